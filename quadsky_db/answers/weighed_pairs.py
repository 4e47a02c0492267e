"""Every pair that a run has weighed between two sources, linked or not, with the reasons in words."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from quadsky_db.core.arrays import Array, best_of, distinct, pack, runs
from quadsky_db.core.matching import evidence
from quadsky_db.core.matching.evidence.in_words import Reason, holding, in_words
from quadsky_db.core.matching.region import comparisons
from quadsky_db.core.space.neighbours import nearest
from quadsky_db.core.stages.group import Part
from quadsky_db.core.stages.rank import Linkage

MOST_REASONS = 2  # on each side, in a short sentence
NEAREST_WITHIN = 1000.0  # metres; a farther neighbour explains nothing


class Candidates(NamedTuple):
    """Pairs of a left record `a` and a right record `b`."""

    a: Array
    b: Array
    probability: Array  # 0 where the pair is too unlikely to be kept
    distance: Array
    is_linked: Array
    decided: Array  # a decision: 1, 0 or NaN
    reasons: Array  # as bits

    def take(self, which: Array) -> "Candidates":
        return Candidates(*(column[which] for column in self))

    @staticmethod
    def join(parts: list["Candidates"]) -> "Candidates":
        return Candidates(*map(np.concatenate, zip(*parts, strict=True)))


@dataclass(frozen=True)
class Weighed:
    """The candidates of a linkage, as rows of the left input and of the right."""

    pairs: Candidates
    reasons: list[Reason]  # the weightiest first
    threshold: float | None  # None where skyline levels decide

    def said(self, pair: int, is_for: bool) -> list[str]:
        return [each.says for each in self._holding(pair, is_for)]

    def chiefly(self, pair: int, is_for: bool) -> list[str]:
        """One reason for each of the parts of the match weight that say most."""
        by_part: dict[int, str] = {}
        for each in self._holding(pair, is_for):
            by_part.setdefault(each.part, each.says)
        return list(by_part.values())[:MOST_REASONS]

    def all_reasons(self, pair: int) -> str:
        return in_words(self.pairs.reasons[pair], self.reasons, is_decided=not np.isnan(self.pairs.decided[pair]))

    def _holding(self, pair: int, is_for: bool) -> list[Reason]:
        return holding(self.pairs.reasons[pair], self.reasons, is_for)


def candidates_of(found: Linkage, left: int) -> Candidates:
    """As the rows of a linkage of two sources. A left record with none has its nearest neighbour."""
    source = found.records.source
    kept = Candidates.join([_of_part(part, source, left) for part in found.parts()])
    alone = np.setdiff1d(found.members.repeats.rows, kept.a)
    return _with_repeats(found, Candidates.join([kept, _nearest(found, alone[source[alone] == left], left)]))


def _of_part(part: Part, source: Array, left: int) -> Candidates:
    pairs, classes = part.pairs, part.classes
    a, b = part.rows[pairs.a], part.rows[pairs.b]
    is_linked = classes.is_match & (classes.place[pairs.a] == classes.place[pairs.b])
    ours = np.where(source[a] == left, a, b)
    every = Candidates(ours, a + b - ours, part.probability, pairs.distance, is_linked, part.decided, pairs.reasons)
    return every.take(source[a] != source[b])


def _nearest(found: Linkage, asking: Array, left: int) -> Candidates:
    prepared = found.dataset
    repeats = found.members.repeats
    compared = prepared.records
    near = nearest(
        compared.locations, repeats.position[asking], np.flatnonzero(compared.source != left), NEAREST_WITHIN
    )
    distance = compared.distances(near.asking, near.found)
    best = best_of(near.asking, -distance)
    a = near.asking[best]
    b = near.found[best]
    distance = distance[best]

    reasons = np.zeros((len(a), evidence.REASON_WORDS), np.int64)
    if len(a):
        rows = distinct(np.concatenate([a, b]))
        ends = np.sort(np.searchsorted(rows, [a, b]), axis=0)
        for batch, comparison in comparisons(prepared.detailed_region(rows), ends[0], ends[1], distance):
            reasons[batch] = evidence.reasons(comparison)
    hopeless = np.zeros(len(a))
    unlinked = np.zeros(len(a), bool)
    undecided = np.full(len(a), np.nan)
    return Candidates(repeats.rows[a], repeats.rows[b], hopeless, distance, unlinked, undecided, reasons)


def _with_repeats(found: Linkage, known: Candidates) -> Candidates:
    """A repeated row has its original's links already. This adds that one's other candidates."""
    original = found.members.repeats.original
    repeats = np.flatnonzero(original != np.arange(len(original)))
    known = known.take(np.argsort(known.a, kind="stable"))
    start = np.searchsorted(known.a, original[repeats])
    count = np.searchsorted(known.a, original[repeats], side="right") - start
    copies = known.take(runs(start, count))._replace(a=repeats.repeat(count), is_linked=np.zeros(count.sum(), bool))
    is_new = ~np.isin(pack(copies.a, copies.b), pack(known.a, known.b)) & (original[copies.b] == copies.b)
    return Candidates.join([known, copies.take(is_new)])
