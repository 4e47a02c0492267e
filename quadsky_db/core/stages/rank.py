"""Stage 7: rank the pairs of all the parts together. Only the skyline levels and the cut need them all."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from quadsky_db.core.arrays import Array, offsets, pack
from quadsky_db.core.matching.pairs import Pairs
from quadsky_db.core.matching.probabilities import Ranking
from quadsky_db.core.paper import skyex
from quadsky_db.core.paper.skyrank import skylines
from quadsky_db.core.places.classification import Classification
from quadsky_db.core.stages.group import Part
from quadsky_db.core.stages.members import Members
from quadsky_db.core.stages.workers import Kept

THOUSANDTHS = 1000  # probabilities are summed as whole numbers, which add up alike in any order


class Shown(NamedTuple):
    """The links and the doubtful pairs, as the linkage's rows."""

    a: Array
    b: Array
    distance: Array
    probability: Array
    is_match: Array
    doubt: Array
    together: Array  # in one place
    reasons: Array  # as bits

    @staticmethod
    def of(part: Part) -> "Shown":
        pairs, classes = part.pairs, part.classes
        at = classes.is_match | (classes.doubt > 0)
        a = pairs.a[at]
        b = pairs.b[at]
        rows = part.rows.astype(np.int32)
        return Shown(
            a=rows[a],
            b=rows[b],
            distance=pairs.distance[at],
            probability=part.probability[at],
            is_match=classes.is_match[at],
            doubt=classes.doubt[at],
            together=classes.place[a] == classes.place[b],
            reasons=pairs.reasons[at],
        )


class Linkage:
    """A run's result. Its parts stay wherever the workers have put them, until they are asked for."""

    def __init__(self, members: Members, kept: Sequence[Kept[Part]]) -> None:
        dataset = members.dataset
        self.members = members
        self.records = members.records
        self.dataset = dataset
        self.model = dataset.model
        self._kept = kept
        self.warnings = list(dataset.warnings)
        self.pair_count = 0
        self.link_count = 0
        sources = len(dataset.records.sources)
        self.unlinked = np.zeros((sources, sources))  # by two sources: the summed probabilities of pairs left apart
        vectors = []
        counts = []
        expected = []
        contradicted = 0
        any_likely = False
        for part in (each() for each in kept):
            sky = part.ranking.sky
            classes = part.classes
            vectors.append(sky.vectors)
            counts.append(sky.counts)
            expected.append(np.bincount(sky.inverse, np.round(part.probability * THOUSANDTHS), len(sky.counts)))
            any_likely = any_likely or bool((part.probability >= 0.5).any())
            contradicted += int(((part.decided == 1) & ~classes.is_match).sum())
            self._add_unlinked(part)
            self.pair_count += len(part.decided)
            self.link_count += int(classes.is_match.sum())
            self.warnings += part.warnings
            self.cut = classes.cut
            self.depth = sky.depth
        self._levels: list[Array] = []  # of each part's vectors, where there are several parts
        if len(kept) > 1:
            sky = skylines(np.concatenate(vectors))
            self._levels = np.split(sky.levels, offsets(np.array(list(map(len, vectors))))[1:-1])
            likely = np.concatenate(expected) / THOUSANDTHS * any_likely
            self.cut = skyex.cut_by_f1(sky.levels, likely, counts=np.concatenate(counts))
            self.depth = sky.depth
        if contradicted:
            self.warnings.append(
                f"{contradicted:,} decisions for a match contradict decisions against, which were followed."
            )

    def _add_unlinked(self, part: Part) -> None:
        pairs = part.pairs
        place = part.classes.place
        source = self.records.source[part.rows]
        apart = np.flatnonzero(place[pairs.a] != place[pairs.b])
        np.add.at(self.unlinked, (source[pairs.a[apart]], source[pairs.b[apart]]), part.probability[apart])

    def parts(self) -> Iterator[Part]:
        """With the levels and the cut of the whole."""
        for n, part in enumerate(each() for each in self._kept):
            if self._levels:
                sky = replace(part.ranking.sky, vector_levels=self._levels[n])
                classes = replace(part.classes, cut=replace(self.cut, levels=sky.levels))
                part = replace(part, ranking=replace(part.ranking, sky=sky), classes=classes)
            yield part

    def shown(self) -> Shown:
        """In the order of (a, b)."""
        columns = [np.concatenate(each) for each in zip(*map(Shown.of, self.parts()), strict=True)]
        order = np.argsort(pack(*columns[:2]))
        return Shown(*(column[order] for column in columns))

    def places(self) -> Array:
        """For each record, the lowest row of its place."""
        place = np.zeros(len(self.records), np.int64)
        for part in self.parts():
            place[part.rows] = part.rows[part.classes.place]
        return place

    @cached_property
    def whole(self) -> Part:
        """Every pair at once, for a linkage that is small enough to be studied."""
        parts = list(self.parts())
        pairs = [part.pairs.outside(part.rows) for part in parts]
        order = np.argsort(np.concatenate([pack(each.a, each.b) for each in pairs]))
        columns = (
            (p.decided, p.ranking.similarities, p.ranking.log_odds, p.classes.is_match, p.classes.doubt) for p in parts
        )
        decided, table, log_odds, is_match, doubt = (np.concatenate(each)[order] for each in zip(*columns, strict=True))
        ranking = Ranking(table, log_odds, skylines(table))
        place = self.places()
        classes = Classification(replace(self.cut, levels=ranking.sky.levels), is_match, doubt, place)
        return Part(np.arange(len(place)), Pairs.join(pairs), decided, ranking, classes, self.warnings)


def rank(members: Members, parts: Sequence[Kept[Part]]) -> Linkage:
    return Linkage(members, parts)
