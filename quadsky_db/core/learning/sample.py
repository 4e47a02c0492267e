"""Pairs of two sources to learn from: some records of the smaller, with their neighbours and namesakes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from quadsky_db.core.arrays import Array, digest, distinct, pack, sigmoid, unpack
from quadsky_db.core.matching.candidates import namesakes
from quadsky_db.core.matching.comparison import Comparison
from quadsky_db.core.matching.evidence import Weights
from quadsky_db.core.matching.region import Region, comparisons
from quadsky_db.core.matching.rivals import competing
from quadsky_db.core.matching.weighing import prior_weights
from quadsky_db.core.records import Records
from quadsky_db.core.space.neighbours import nearest

CELL = 0.002  # degrees: records are sampled by the cell, so that rivals are sampled together
MOST_NAMESAKES = 20_000


@dataclass(frozen=True)
class Sample:
    """Each pair is of row `asking` in the smaller source, and row `found` in the other."""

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


def sample(
    region: Region, records: Records, first: int, second: int, radius: float, size: int, weights: Weights
) -> Sample | None:
    """None where the two sources have nothing near each other."""
    locations, source = region.locations, region.source
    rows = np.flatnonzero(source == first)
    lon, lat = locations.lon[rows], locations.lat[rows]
    order = np.lexsort((digest(lon, lat), digest(np.floor(lon / CELL), np.floor(lat / CELL))))
    rows = np.sort(rows[order[:size]])
    near = nearest(locations, rows, np.flatnonzero(source == second), radius)

    active = np.zeros(len(source), bool)
    active[rows] = True
    x, y = unpack(namesakes(locations, region.frequencies, min(radius, 1000), active))
    x, y = np.concatenate([x, y]), np.concatenate([y, x])
    named = np.flatnonzero(active[x] & (source[y] == second))[:MOST_NAMESAKES]
    keys = distinct(np.concatenate([pack(near.asking, near.found), pack(x[named], y[named])]))
    if not len(keys):
        return None
    asking, found = unpack(keys)
    distance = records.distances(asking, found)
    [(_, comparison)] = comparisons(region, asking, found, distance)
    is_neighbour, density = np.isin(keys, pack(near.asking, near.found)), near.density[np.searchsorted(rows, asking)]
    return Sample(
        asking, found, distance, is_neighbour, density, prior_weights(comparison.measured, weights), comparison
    )
