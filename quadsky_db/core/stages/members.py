"""Giving repeated rows what was found for their originals: a profile, the pairs, and the place."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from quadsky_db.core.arrays import Array, digest, locate, offsets, pack, runs
from quadsky_db.core.code_lists import CodeLists
from quadsky_db.core.matching.evidence import REPEATED
from quadsky_db.core.matching.pairs import HUNDREDTHS, NAME, Pairs
from quadsky_db.core.matching.probabilities import Ranking, steady_dimensions
from quadsky_db.core.paper.skyrank import skylines
from quadsky_db.core.places.classification import Classification, choose_cut
from quadsky_db.core.records import Labels, Records
from quadsky_db.core.repeats import Repeats
from quadsky_db.core.stages.dataset import Dataset, Earlier
from quadsky_db.core.stages.group import Part
from quadsky_db.settings import parse

SAME_ROW = 7.0  # the match weight of a row and its repeat


def of_originals(earlier: Earlier | None, repeats: Repeats) -> Earlier | None:
    """The last run's work, without the pairs that were only copied."""
    if earlier is None:
        return None
    pairs = earlier.pairs.take(earlier.pairs.reasons[:, 0] & REPEATED == 0)
    if not repeats:
        return Earlier(earlier.fingerprint, pairs)
    a = locate(repeats.rows, pairs.a)
    b = locate(repeats.rows, pairs.b)
    return Earlier(earlier.fingerprint[repeats.rows], pairs._replace(a=a, b=b).take((a >= 0) & (b >= 0)))


@dataclass(frozen=True)
class Members:
    """All of a linkage's records. `dataset` has only those that are compared."""

    records: Records
    dataset: Dataset
    repeats: Repeats
    decisions: Labels
    one_to_one: bool = False  # so a repeat shares neither its original's links nor its place

    @cached_property
    def fingerprint(self) -> Array:
        """A repeat's is never its original's, so that it is compared when it takes that one's place."""
        shared = self.dataset.fingerprint[self.repeats.position]
        return np.where(self.repeats.original == np.arange(len(shared)), shared, digest(shared))

    @property
    def stale(self) -> Array:
        return self.dataset.stale[self.repeats.position]

    def profile_lines(self, rows: Array) -> list[str]:
        originals, which = np.unique(self.repeats.position[rows], return_inverse=True)
        return self.dataset.profiles.take(originals).take(which).lines

    def tokens(self, rows: Array) -> CodeLists:
        originals, which = np.unique(self.repeats.position[rows], return_inverse=True)
        return self.dataset.frequencies.take(originals).tokens.take(which)

    @cached_property
    def _by_original(self) -> tuple[Array, Array]:
        """All rows, each original's together and itself first; and where each original's start."""
        return np.argsort(self.repeats.position, kind="stable"), offsets(np.bincount(self.repeats.position))

    def with_repeats(self, part: Part) -> Part:
        """Each repeat has a link to its original, and a copy of each of that one's links to other sources."""
        if not self.repeats:
            return part
        listed, starts = self._by_original
        start = starts[part.rows]
        size = np.diff(starts)[part.rows]
        members = listed[runs(start, size)]
        owner = np.arange(len(size)).repeat(size)
        originals = listed[start]
        is_repeat = members != listed[start][owner]
        pairs = part.pairs
        classes = part.classes
        source = self.records.source[originals]

        # Each new pair is a copy of one of the part's, or of the last: that of a row and its repeat.
        linked = np.flatnonzero((classes.is_match | (part.decided == 1)) & (source[pairs.a] != source[pairs.b]))
        if self.one_to_one:
            linked = linked[:0]
        copy_of = [np.arange(len(pairs.a))]
        ends = [(originals[pairs.a], originals[pairs.b])]
        for ours, theirs in ((pairs.a[linked], pairs.b[linked]), (pairs.b[linked], pairs.a[linked])):
            copy_of.append(linked.repeat(size[ours] - 1))
            ends.append((listed[runs(start[ours] + 1, size[ours] - 1)], originals[theirs].repeat(size[ours] - 1)))
        copy_of.append(np.full(is_repeat.sum(), len(pairs.a)))
        ends.append((members[is_repeat], originals[owner[is_repeat]]))
        a, b = np.sort([np.concatenate(side) for side in zip(*ends, strict=True)], axis=0)
        order = np.argsort(pack(a, b))
        at = np.concatenate(copy_of)[order]
        rows = np.sort(members)

        every = Pairs(*(np.concatenate(columns)[at] for columns in zip(pairs, _same_row(), strict=True)))
        every = every._replace(a=a[order], b=b[order])
        every.reasons[order >= len(pairs.a), 0] |= REPEATED
        every.distance[~self.records.locations.placed[every.a]] = np.nan
        log_odds = np.append(part.ranking.log_odds, SAME_ROW)[at]
        table = steady_dimensions(log_odds - every.where, every.where).astype(np.float32)
        ranking = Ranking(table, log_odds, skylines(table))
        decided = np.fmax(
            np.append(part.decided, np.nan)[at],
            every.given(self.decisions.a, self.decisions.b, self.decisions.is_match),
        )
        place = np.searchsorted(rows, originals[classes.place[owner[np.argsort(members)]]])
        is_match = np.append(classes.is_match, True)[at]
        if self.one_to_one:
            is_match &= order < len(pairs.a)
            place = np.where(is_repeat[np.argsort(members)], np.arange(len(rows)), place)
        doubt = np.where(order < len(pairs.a), np.append(classes.doubt, 0)[at], 0)  # one answer serves all repeats
        cut = choose_cut(ranking, np.full(len(at), np.nan), _AUTOMATIC)
        classes = Classification(cut, is_match, doubt, place)
        return replace(part, rows=rows, pairs=every.within(rows), decided=decided, ranking=ranking, classes=classes)


_AUTOMATIC = parse(None)  # rows are taken for repeats under no other cut


def _same_row() -> Pairs:
    one = np.zeros(1, np.int64)
    pair = Pairs.unscored(one, one, one, 0, REPEATED)
    pair.weights[0, NAME] = HUNDREDTHS * SAME_ROW
    return pair
