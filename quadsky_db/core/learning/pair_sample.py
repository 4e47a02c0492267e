"""Pairs of two sources to learn from: some records of the smaller, with their neighbours and namesakes."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from quadsky_db.core.arrays import Array, digest, distinct, in_batches, pack, sigmoid, unpack
from quadsky_db.core.matching.candidates import namesakes
from quadsky_db.core.matching.comparison import Comparison
from quadsky_db.core.matching.evidence import Weights
from quadsky_db.core.matching.model import LEAST_RADIUS, Calibration, Model
from quadsky_db.core.matching.pairs import ADDRESS, CONTACT, DIFFERENCE, KIND, NAME
from quadsky_db.core.matching.region import Region, comparisons
from quadsky_db.core.matching.rivals import competing
from quadsky_db.core.matching.weighing import prior_weights
from quadsky_db.core.records import Records
from quadsky_db.core.space.neighbours import nearest
from quadsky_db.core.space.shapes import middle_displacements
from quadsky_db.core.tokens import NAME as WHOLE_NAME

CELL = 0.002  # degrees: records are sampled by the cell, so that rivals are sampled together
AREA = 0.02  # degrees: the same for samples in which a record's namesakes must be too
WITHOUT_POSITIONS = 10  # times as many rows are sampled
MOST_NAMESAKES = 20_000  # pairs
MANY_NAMESAKES = 30  # records with a rare name that the other source has too, from which their distances tell
MOSTLY_NEAR = 0.7  # the share of those whose namesake must be within NAMESAKE_RADIUS
ALIKE = -2.0  # the prior weight from which two names count as agreeing
BARRED = -1.5  # the weight of kinds below which two records look like different kinds of place
SAME_GROUND = 0.5  # the overlap from which two shapes count as agreeing
NAMESAKE_RADIUS = 1000.0  # metres
SUREST_GUESS = 8  # the match weight above which distance alone ranks two candidates in a first guess
HALF_WEIGHT_METRES = 50  # the distance that halves the odds of a first guess
RIVAL_ROUNDS = 6  # fewer than in a run, since a sample has only short chains of rivals
PRIOR_DISTINCTIVE, PRIOR_OTHERS = 0.1, 10  # made-up neighbours, of which one in a hundred shares a distinctive word
CHANCE_FACTOR = 1.5  # the nearest stranger shares a word more often than farther ones do
CHANCE_DEVIATIONS = 3  # standard deviations of a count by chance


class CountedRecords(Protocol):
    """All the records, under a model that has only counted their terms."""

    @property
    def records(self) -> Records: ...

    @property
    def model(self) -> Model: ...

    def detailed_region(self, rows: Array) -> Region: ...

    def named_alike(self, rows: Array) -> Array: ...


@dataclass(frozen=True)
class Matches:
    """The rows in a sample, and their pairs with their probabilities."""

    rows: Array
    asking: Array
    found: Array
    p: Array
    scale: float = 1
    radius: float = LEAST_RADIUS


_NO_ROWS = np.empty(0, np.int64)
NO_MATCHES = Matches(_NO_ROWS, _NO_ROWS, _NO_ROWS, np.empty(0))


@dataclass(frozen=True)
class Sample:
    """Each pair is of row `asking` in the smaller source, and row `found` in the other."""

    rows: Array  # all that were sampled, also those with no pair
    asking: Array
    found: Array
    displacements: Array  # from middle to middle, before any shift is taken off
    is_neighbour: Array
    density: Array  # of the other source, round `asking`
    weights: Array  # the prior's
    comparison: Comparison
    namesakes_are_near: bool  # most records with a rare name that the other source has too lie near its bearer

    @property
    def nameless(self) -> Array:
        return self.comparison["name_missing"] > 0

    @cached_property
    def ends(self) -> tuple[Array, Array]:
        """The records of each side, numbered from 0."""
        return np.unique(self.asking, return_inverse=True)[1], np.unique(self.found, return_inverse=True)[1]

    @cached_property
    def alike(self) -> Array:
        """Whether the names agree."""
        return ~self.nameless & (self.weights[:, NAME] + self.weights[:, DIFFERENCE] > ALIKE)

    @cached_property
    def distinctive(self) -> Array:
        """Whether more than position says that the two are one: a distinctive word, or their shapes."""
        shares_a_word = self.comparison.where_named(self.comparison.names.least("specific_found")) > 0
        shares_a_word |= self.comparison["sounds_alike"] > 0
        return (self.alike & shares_a_word) | (self.comparison.fit.overlap > SAME_GROUND)

    @cached_property
    def rest(self) -> Array:
        """The weight of addresses, of contacts, and of what tells alike names apart, such as a number."""
        return self.weights[:, [DIFFERENCE, CONTACT, ADDRESS]].sum(axis=1)

    @cached_property
    def kind(self) -> Array:
        """The weight of kinds, or 0 where it would bar most matches: the sources have other words for one kind."""
        kind = self.weights[:, KIND]
        barred = self.one_to_one(self._guess) * (kind < BARRED)
        return kind * 0 if barred.sum() > self.one_to_one(self._guess + kind).sum() else kind

    @cached_property
    def first_guess(self) -> Array:
        """Each pair's probability, with little regard for how far apart its records lie."""
        return self.one_to_one(self._guess + self.kind)

    @cached_property
    def _guess(self) -> Array:
        return np.minimum(self.weights[:, NAME] + self.rest, SUREST_GUESS) - np.log1p(
            self.comparison.fit.gap / HALF_WEIGHT_METRES
        )

    def one_to_one(self, log_odds: Array) -> Array:
        """Probabilities, if no record has two partners."""
        return sigmoid(competing(log_odds, *self.ends, rounds=RIVAL_ROUNDS))

    def agree_beyond_chance(self, chosen: Array) -> bool:
        """Whether some pairs are distinctive clearly more often than other neighbours are."""
        others = self.is_neighbour & ~chosen
        rate = (self.distinctive[others].sum() + PRIOR_DISTINCTIVE) / (others.sum() + PRIOR_OTHERS)
        by_chance = rate * chosen.sum()
        beyond_chance = CHANCE_FACTOR * by_chance + CHANCE_DEVIATIONS * np.sqrt(by_chance)
        return bool(self.distinctive[chosen].sum() > beyond_chance)


def rows_by_area(records: Records, source: int, size: int) -> Array:
    """Some of a source's rows, from the same areas for every source. Each start of them is a fair sample.

    Where positions are missing, a record's likes are met only by chance, so many more rows are taken.
    """
    locations = records.locations
    rows = np.flatnonzero(records.source == source)
    area = digest(np.floor(locations.lon[rows] / AREA), np.floor(locations.lat[rows] / AREA))
    is_placed = locations.placed[rows]
    smallest_source = np.bincount(records.source, minlength=1).min()
    if (~locations.placed).sum() >= smallest_source / 2:
        size *= WITHOUT_POSITIONS
    return rows[np.argsort(np.where(is_placed, area, digest(rows)), kind="stable")[:size]]


def sampled_rows(records: Records, source: int, size: int) -> Array:
    """Some of a source's records with a position, in order."""
    locations = records.locations
    rows = np.flatnonzero((records.source == source) & locations.placed)
    batches = [*in_batches(rows), rows[:0]]
    cell = np.concatenate(
        [digest(np.floor(locations.lon[n] / CELL), np.floor(locations.lat[n] / CELL)) for n in batches]
    )
    if len(rows) > size:
        chosen = cell <= np.partition(cell, size)[size]
        rows, cell = rows[chosen], cell[chosen]
    return np.sort(rows[np.lexsort((digest(locations.lon[rows], locations.lat[rows]), cell))[:size]])


def sample_pairs(
    counted: CountedRecords, rows: Array, known: Calibration, radius: float, weights: Weights
) -> Sample | None:
    """Compared under what is `known` so far. None where the two sources have nothing near each other."""
    records = counted.records
    source = counted.records.source
    second = records.sources.index(known.other)
    near = nearest(records.locations.moved(rows, known.shift), rows, np.flatnonzero(source == second), radius)

    alike = counted.named_alike(rows)
    needed = distinct(np.concatenate([rows, near.found, alike[source[alike] == second]]))
    region = counted.detailed_region(needed)
    active = np.isin(needed, rows)
    region.model = replace(region.model, calibrations=[known])
    x, y = unpack(namesakes(region.locations, region.frequencies, min(radius, NAMESAKE_RADIUS), active))
    x, y = np.concatenate([x, y]), np.concatenate([y, x])
    is_named = active[x] & (region.source[y] == second)
    named = np.sort(pack(needed[x], needed[y])[is_named])[:MOST_NAMESAKES]
    keys = distinct(np.concatenate([pack(near.asking, near.found), named]))
    if not len(keys):
        return None
    asking, found = unpack(keys)
    a, b = np.searchsorted(needed, [asking, found])
    [(_, comparison)] = comparisons(region, a, b, region.locations.distances(a, b, region.shapes))
    return Sample(
        rows=rows,
        asking=asking,
        found=found,
        displacements=middle_displacements(region.locations, region.shapes, a, b),
        is_neighbour=np.isin(keys, pack(near.asking, near.found)),
        density=near.density[np.searchsorted(rows, asking)],
        weights=prior_weights(comparison.measured, weights),
        comparison=comparison,
        namesakes_are_near=_namesakes_are_near(region, active, region.source == second, x[is_named]),
    )


def _namesakes_are_near(region: Region, asking: Array, in_other: Array, has_one_near: Array) -> bool:
    """In a city, rough positions put a stranger nearest to every record, so its nearest neighbours cannot show this."""
    tokens = region.frequencies.tokens
    is_rare_name = region.frequencies.has_role(WHOLE_NAME) & (region.frequencies.overall == 0)
    theirs = tokens.codes[is_rare_name & in_other[tokens.owner]]
    has_one = distinct(tokens.owner[is_rare_name & asking[tokens.owner] & np.isin(tokens.codes, theirs)])
    return len(has_one) >= MANY_NAMESAKES and np.isin(has_one, has_one_near).mean() > MOSTLY_NEAR
