"""Pairs of two sources to learn from: some records of the smaller, with their neighbours and namesakes."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from quadsky_db.core.arrays import Array, digest, distinct, in_batches, pack, sigmoid, unpack
from quadsky_db.core.matching.candidates import namesakes
from quadsky_db.core.matching.comparison import Comparison
from quadsky_db.core.matching.evidence import Weights
from quadsky_db.core.matching.model import LEAST_RADIUS, Model
from quadsky_db.core.matching.region import Region, comparisons
from quadsky_db.core.matching.rivals import competing
from quadsky_db.core.matching.weighing import prior_weights
from quadsky_db.core.records import Records
from quadsky_db.core.space.neighbours import nearest

CELL = 0.002  # degrees: records are sampled by the cell, so that rivals are sampled together
MOST_NAMESAKES = 20_000


class Counted(Protocol):
    """All the records, under a model that has only counted their terms."""

    @property
    def records(self) -> Records: ...

    @property
    def model(self) -> Model: ...

    def region(self, rows: Array) -> Region: ...

    def named_alike(self, rows: Array) -> Array: ...


@dataclass(frozen=True)
class NearMatches:
    """What position says of a sample: the rows in it, and their pairs with their probabilities."""

    rows: Array
    asking: Array
    found: Array
    p: Array
    scale: float = 1
    radius: float = LEAST_RADIUS


NO_NEAR_MATCHES = NearMatches(*np.empty((3, 0), np.int64), np.empty(0))


@dataclass(frozen=True)
class Sample:
    """Each pair is of row `asking` in the smaller source, and row `found` in the other."""

    rows: Array  # all that were sampled, also those with no pair
    asking: Array
    found: Array
    distance: Array
    is_neighbour: Array
    density: Array  # of the other source, round `asking`
    weights: Array  # the prior's
    comparison: Comparison

    @property
    def nameless(self) -> Array:
        return self.comparison["name_missing"] > 0

    @cached_property
    def ends(self) -> tuple[Array, Array]:
        """The records of each side, numbered from 0."""
        return np.unique(self.asking, return_inverse=True)[1], np.unique(self.found, return_inverse=True)[1]

    def one_to_one(self, log_odds: Array) -> Array:
        """Probabilities, if no record has two partners."""
        return sigmoid(competing(log_odds, *self.ends, rounds=6))


def sample(whole: Counted, first: int, second: int, radius: float, size: int, weights: Weights) -> Sample | None:
    """None where the two sources have nothing near each other."""
    records, locations, source = whole.records, whole.records.locations, whole.records.source
    rows = np.flatnonzero((source == first) & locations.placed)
    cell = np.concatenate(
        [
            digest(np.floor(locations.lon[some] / CELL), np.floor(locations.lat[some] / CELL))
            for some in [*in_batches(rows), rows[:0]]
        ]
    )
    if len(rows) > size:
        chosen = cell <= np.partition(cell, size)[size]
        rows, cell = rows[chosen], cell[chosen]
    rows = np.sort(rows[np.lexsort((digest(locations.lon[rows], locations.lat[rows]), cell))[:size]])
    near = nearest(locations, rows, np.flatnonzero(source == second), radius)

    alike = whole.named_alike(rows)
    needed = distinct(np.concatenate([rows, near.found, alike[source[alike] == second]]))
    region, active = whole.region(needed), np.isin(needed, rows)
    x, y = unpack(namesakes(region.locations, region.frequencies, min(radius, 1000), active))
    x, y = np.concatenate([x, y]), np.concatenate([y, x])
    named = np.sort(pack(needed[x], needed[y])[active[x] & (region.source[y] == second)])[:MOST_NAMESAKES]
    keys = distinct(np.concatenate([pack(near.asking, near.found), named]))
    if not len(keys):
        return None
    asking, found = unpack(keys)
    distance = records.distances(asking, found)
    [(_, comparison)] = comparisons(region, np.searchsorted(needed, asking), np.searchsorted(needed, found), distance)
    is_neighbour, density = np.isin(keys, pack(near.asking, near.found)), near.density[np.searchsorted(rows, asking)]
    return Sample(
        rows, asking, found, distance, is_neighbour, density, prior_weights(comparison.measured, weights), comparison
    )
