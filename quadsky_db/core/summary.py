"""What a run found and what it learnt, in the user's terms."""

from itertools import combinations, groupby

import numpy as np

from quadsky_db.core.arrays import Array, distinct
from quadsky_db.core.columns.evidence import ColumnPair
from quadsky_db.core.matching.key_calibration import KeyCalibration
from quadsky_db.core.matching.model import Calibration, Model, of_sources
from quadsky_db.core.matching.traits import Traits
from quadsky_db.core.stages.rank import Linkage, Shown
from quadsky_db.core.text.boilerplate import Boilerplate
from quadsky_db.datatypes.summaries import Outcome
from quadsky_db.languages import FALLBACK
from quadsky_db.settings import Settings
from quadsky_db.wording import counted, metres

# No candidate search finds every match. On the public data it misses about this share of them, and more in proportion
# to how doubtful the links that it does find are.
NEVER_COMPARED, NEVER_COMPARED_BY_DOUBT = 0.01, 0.5


def matched(found: Linkage, pairs: Shown, settings: Settings) -> list[Outcome]:
    """For each two sources that have pairs, the smaller first, and for each source with itself."""
    records = found.records
    sizes = np.bincount(records.source, minlength=len(records.sources))
    unplaced = np.bincount(records.source[~records.locations.placed], minlength=len(sizes))
    order = np.argsort(sizes, kind="stable").tolist()
    radii = {frozenset(two): learnt.radius for *two, learnt in found.model.between(records.sources)}
    rows: list[Outcome] = []
    for first, second in [*combinations(order, 2), *zip(order, order, strict=True)]:
        at = of_sources(records.source, pairs.a, pairs.b, first, second)
        if not len(at) and (first == second or len(order) > 2):
            continue
        links = at[pairs.is_match[at]]
        ends = distinct(np.concatenate([pairs.a[links], pairs.b[links]]))
        partnered = int((records.source[ends] == first).sum())
        wrong = float((1 - pairs.probability[links]).sum())
        missed = float(found.unlinked[min(first, second), max(first, second)])
        if first != second:
            missed += _never_compared(int(sizes[first]), partnered, wrong)
        rows.append(
            {
                "source": records.sources[first],
                "other_source": records.sources[second],
                "records": int(sizes[first]),
                "matched": partnered,
                "links": len(links),
                "typical_distance": typical_distance(pairs.distance[links]),
                "to_review": int((pairs.doubt[at] > 0).sum()),
                "wrong_links": None if settings.compare else round(wrong, 1),
                "radius": settings.radius or radii.get(frozenset((first, second)), settings.word_radius),
                "missed_links": None if settings.compare else round(missed, 1),
                "unplaced_records": int(unplaced[list({first, second})].sum()),
                "unplaced_links": int(np.isnan(pairs.distance[links]).sum()),
            }
        )
    return rows


def _never_compared(records: int, partnered: int, wrong: float) -> float:
    """Of the records left alone, those whose partner was not among their candidates, by Bayes's rule."""
    missed = partnered * NEVER_COMPARED + wrong * NEVER_COMPARED_BY_DOUBT
    alone = records - partnered
    return alone * missed / max(missed + alone, 1)


def typical_distance(metres: Array) -> float | None:
    known = metres[~np.isnan(metres)]
    return round(float(np.median(known)), 1) if len(known) else None


def learnt(model: Model) -> list[str]:
    """The model in plain words."""
    said = [f"{each.source} and {each.other}: {'; '.join(_source_traits(each))}." for each in model.calibrations]
    said += [f"{_sources(each.source, each.other)}: {_far_lesson(each)}." for each in model.keyed if each.is_wide]
    said += [f"{each.source}: {lesson}." for each in model.traits if (lesson := _own_lesson(each))]
    weighed = [each for each in model.columns if not each.must_agree]
    for sources, pairs in groupby(weighed, lambda each: (each.source, each.other)):
        said.append(f"{_sources(*sources)}: {'; '.join(map(_column_lesson, pairs))}.")
    said += [f"{each.source}: {_boilerplate_lesson(each)}." for each in model.boilerplate]
    if model.vocabulary.languages != (FALLBACK,):
        said.append(f"Names were read in these languages: {', '.join(model.vocabulary.languages)}.")
    return said + ["Decisions have moved the probabilities of similar pairs."] * any(model.taught)


def _sources(source: str, other: str) -> str:
    return source if source == other else f"{source} and {other}"


def _own_lesson(each: Traits) -> str | None:
    if each.has_siblings:
        return "namesakes that lie close and are written just alike are different places"
    return "some rows have a copy that is written otherwise, as in a list pasted together" if each.duplication else None


def _column_lesson(each: ColumnPair) -> str:
    if each.is_code:
        return f"equal codes in {each.title} name one place"
    return (
        f"rows that differ in {each.title} are different places"
        if each.marks_siblings
        else f"agreeing in {each.title} counts"
    )


def _far_lesson(each: KeyCalibration) -> str:
    return f"about {each.far_share:.0%} of the matches lie over 1 km apart, so rare names link at any distance"


def _boilerplate_lesson(each: Boilerplate) -> str:
    ends = [
        f"{verb} with words that count for nothing" + (f", such as “{edge.phrases[0]}”" if edge.phrases else "")
        for verb, edge in (("begin", each.lead), ("end", each.tail))
        if edge.phrases or edge.word_count
    ]
    return f"names {', and '.join(ends)}"


def _source_traits(each: Calibration) -> list[str]:
    if each.matches < 3:
        return ["too few matches to learn from, so the built-in weights decide"]
    said = [
        f"matches lie about {metres(each.typical)} apart" if each.typical >= 0.5 else "most matches lie on one spot"
    ]
    if any(each.shift):
        east, north = each.shift
        said[0] += (
            f", once {each.other} is moved {metres(abs(east))} {'west' if east > 0 else 'east'} "
            f"and {metres(abs(north))} {'south' if north > 0 else 'north'}"
        )
    if each.names_agree is not None:
        said.append(f"names agree in {each.names_agree:.0%} of them")
    said.append(
        "position can decide where names do not" if each.trust >= 0.5 else "it takes more than position to match"
    )
    said.append("a record has one partner" if each.one_to_one else "a record may have several partners")
    if each.namesakes_differ:
        said.append("alike neighbours in one source are different places")
    if each.together:
        said.append(f"{counted(len(each.together), 'pair')} of related categories")
    return said
