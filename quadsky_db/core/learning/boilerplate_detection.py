"""Finding each source's boilerplate from its names, in any script and with no word list.

Two things show it. Nearly all of a source's names begin or end alike. Or another source has the same names, but for
some words at one end.
"""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

from quadsky_db.core.learning.pair_sample import rows_by_area
from quadsky_db.core.records import Records
from quadsky_db.core.text import kinds, words
from quadsky_db.core.text.boilerplate import MOST_UNITS, Boilerplate, Edge, Units, units, whole_phrase
from quadsky_db.core.text.lexicon import Lexicon

READ_CHARACTERS = 500  # of a name
MOST_NAMES = 0.6  # a share of those that have a phrase
SAMPLE, MOST_ALIGNED = 1500, 600  # names of one source
FEWEST_NAMES = 10
NEARLY_ALL = 0.85  # of a source's names, which a constant phrase begins or ends
MOST_ALIGNMENTS = 0.6  # of the names that another source has too, which must have more at one end
SAME_WORD_COUNT = 0.75  # of those, for that count to be taken off names with an unseen phrase
LISTED_FROM = 3  # names with a phrase
ENOUGH_GAIN = 0.05  # the share of names that must come to agree with another source's
GAIN_FACTOR = 2  # and how many for each that agreed before
SELDOM = 0.1  # other sources may have the phrases this often, compared with their own source


class Alignment(NamedTuple):
    """The units of a name from `start` to `stop` are a whole name in another source."""

    name: Units
    start: int
    stop: int


def learn_boilerplate(records: Records, lexicon: Lexicon) -> list[Boilerplate]:
    names = _sampled_names(records)
    phrases = [set(map(whole_phrase, own)) - {""} for own in names]
    constant = [_constant(source, own) for source, own in zip(records.sources, phrases, strict=True)]
    # A name may agree with another source's as that is written, or only once its own boilerplate is gone.
    known = [own | _stripped(own, each) for own, each in zip(phrases, constant, strict=True)]
    found = []
    for n, source in enumerate(records.sources):
        others = [m for m in range(len(names)) if m != n and names[m]]
        theirs = set().union(*(known[m] for m in others))
        unshared = Boilerplate(
            source,
            _unless_used(constant[n].lead, [phrases[m] for m in others], [constant[m].lead for m in others]),
            _unless_used(constant[n].tail, [phrases[m] for m in others], [constant[m].tail for m in others]),
        )
        chosen = unshared
        if not _mostly_agree(names[n][:MOST_ALIGNED], theirs):
            chosen = _aligned(unshared, names[n][:MOST_ALIGNED], theirs) or unshared
        chosen = Boilerplate(source, _unless_annex(chosen.lead, lexicon), _unless_annex(chosen.tail, lexicon))
        if chosen != Boilerplate(source):
            found.append(chosen)
    return found


def _sampled_names(records: Records) -> list[list[str]]:
    """Distinct names of each source, in an order of which any start is a fair sample."""
    samples = (rows_by_area(records, source, SAMPLE) for source in range(len(records.sources)))
    return [
        list(dict.fromkeys(words.fold(name[:READ_CHARACTERS]) for name, _ in records.names_and_addresses(rows) if name))
        for rows in samples
    ]


def _constant(source: str, phrases: Collection[str]) -> Boilerplate:
    names = [phrase.split() for phrase in phrases]
    lead = _common_start(names)
    tail = _common_start([name[::-1] for name in names])[::-1]
    return Boilerplate(source, _edge_of([" ".join(lead)] if lead else []), _edge_of([" ".join(tail)] if tail else []))


def _common_start(names: list[list[str]]) -> list[str]:
    """The longest that nearly all have, and that leaves more of them than a number."""
    start: list[str] = []
    needed = max(NEARLY_ALL * len(names), FEWEST_NAMES)
    while len(names) >= needed:
        depth = len(start)
        longer = [name for name in names if any(len(text) > 1 and text.isalpha() for text in name[depth + 1 :])]
        for unit, count in Counter(name[depth] for name in longer).most_common(1):
            if count >= needed:
                start.append(unit)
        names = [name for name in longer if len(start) > depth and name[depth] == start[depth]]
    return start


def _edge_of(phrases: Sequence[str], word_count: int = 0) -> Edge:
    return Edge(tuple(sorted(phrases)), word_count)


def _unless_annex(edge: Edge, lexicon: Lexicon) -> Edge:
    """A source of car parks or entrances, each named after its place, says so for a reason."""
    is_annex = any(lexicon.category_kinds.of((phrase,)) & kinds.NAMED_ANNEX for phrase in edge.phrases)
    return Edge() if is_annex else edge


def _unless_used(edge: Edge, other_names: Sequence[Collection[str]], other_edges: Sequence[Edge]) -> Edge:
    """A list of schools keeps that word beside a list of all places, in which it tells the school from the village."""
    for phrase in edge.phrases:
        for names, other in zip(other_names, other_edges, strict=True):
            if other != edge and any(f" {phrase} " in f" {name} " for name in names):
                return Edge()
    return edge


def _stripped(names: Collection[str], boilerplate: Boilerplate) -> set[str]:
    if boilerplate == Boilerplate(boilerplate.source):
        return set()
    return {whole_phrase(boilerplate.split(name)[0]) for name in names}


def _mostly_agree(names: Sequence[str], theirs: Collection[str]) -> bool:
    """Whether so many names agree as they stand that nothing could be gained. It saves aligning them."""
    return (1 + GAIN_FACTOR) * sum(whole_phrase(name) in theirs for name in names) > MOST_NAMES * len(names)


def _aligned(constant: Boilerplate, names: Sequence[str], theirs: Collection[str]) -> Boilerplate | None:
    """None unless taking it off makes clearly more names agree with the other sources'."""
    # A branch or remark in brackets is weighed as one, and is worth keeping.
    names = [name for name in names if not name.endswith(")")]
    found = [each for name in names if theirs and (each := _longest_known(units(name), theirs))]
    uses = Counter(each.name.phrase(each.start, each.stop) for each in found)
    # What many names hold, such as a chain or a trade, is no name of theirs.
    found = [each for each in found if uses[each.name.phrase(each.start, each.stop)] <= 2]
    if len(found) < FEWEST_NAMES:
        return None
    leads = [(name.phrase(0, start), _words_before(name, start)) for name, start, _ in found if start]
    tails = [
        (name.phrase(stop, len(name.texts)), _words_after(name, stop))
        for name, _, stop in found
        if stop < len(name.texts)
    ]
    learnt = Boilerplate(
        constant.source, _edge(leads, len(found), constant.lead), _edge(tails, len(found), constant.tail)
    )
    if learnt == constant or _is_theirs_too(learnt, constant, names, theirs):
        return None
    before = sum(whole_phrase(constant.split(name)[0]) in theirs for name in names)
    after = len(_stripped(names, learnt).intersection(theirs))
    return learnt if after - before >= max(ENOUGH_GAIN * min(len(names), len(theirs)), GAIN_FACTOR * before) else None


def _is_theirs_too(learnt: Boilerplate, constant: Boilerplate, names: Sequence[str], theirs: Collection[str]) -> bool:
    """Branches that both sources name are worth comparing, even if only one names them always."""
    leads = tuple(f"{phrase} " for phrase in learnt.lead.known - constant.lead.known)
    tails = tuple(f" {phrase}" for phrase in learnt.tail.known - constant.tail.known)

    def share(phrases: Collection[str]) -> float:
        return sum(phrase.startswith(leads) or phrase.endswith(tails) for phrase in phrases) / len(phrases)

    return share(theirs) > SELDOM * share(list(map(whole_phrase, names)))


def _longest_known(name: Units, theirs: Collection[str]) -> Alignment | None:
    size = min(len(name.texts), MOST_UNITS)
    for length in range(size, 0, -1):
        for start in range(size - length + 1):
            if name.phrase(start, start + length) in theirs:
                return Alignment(name, start, start + length)
    return None


def _words_before(name: Units, cut: int) -> int:
    """0 where the cut lies inside a word."""
    gaps = name.gaps()
    return gaps.index(cut) + 1 if cut in gaps else 0


def _words_after(name: Units, cut: int) -> int:
    gaps = name.gaps()
    return len(gaps) - gaps.index(cut) if cut in gaps else 0


def _edge(left_over: Sequence[tuple[str, int]], alignments: int, constant: Edge) -> Edge:
    """From each phrase that an alignment leaves over at one end, with its count of words."""
    if len(left_over) < MOST_ALIGNMENTS * alignments:
        return constant
    listed = [phrase for phrase, count in Counter(phrase for phrase, _ in left_over).items() if count >= LISTED_FROM]
    word_count, times = Counter(count for _, count in left_over).most_common(1)[0]
    is_steady = times >= SAME_WORD_COUNT * len(left_over)
    return _edge_of(list({*listed, *constant.phrases}), word_count if is_steady else 0)
