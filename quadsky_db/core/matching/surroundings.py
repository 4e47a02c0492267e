"""What lies round each record, where the model says that position alone may make a match."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from quadsky_db.core.arrays import Array, digest, distinct, locate, pack, sum_by, unpack
from quadsky_db.core.matching.model import Model
from quadsky_db.core.space.locations import Locations
from quadsky_db.core.space.neighbours import nearest
from quadsky_db.settings import Settings

NAMELESS_RADIUS = 60.0  # metres


class Surroundings(NamedTuple):
    pairs: Array  # nearest neighbours, packed and sorted
    density: dict[int, Array]  # by source: log of its records per m² round each row, in steps of a half

    def take(self, rows: Array) -> "Surroundings":
        """For some sorted rows, by their positions."""
        a, b = (locate(rows, end) for end in unpack(self.pairs))
        inside = (a >= 0) & (b >= 0)
        return Surroundings(pack(a[inside], b[inside]), {source: each[rows] for source, each in self.density.items()})

    def fingerprints(self, content: Array) -> Array:
        """`content` is a digest of each record."""
        a, b = unpack(self.pairs)
        found = sum_by(a, content[b], len(content))  # a changed pair needs only one of its records compared again
        return digest(found, *self.density.values())


def surroundings(
    locations: Locations, sources: Sequence[str], source: Array, nameless: Array, model: Model, settings: Settings
) -> Surroundings:
    found = [np.empty(0, np.int64)]
    density: dict[int, Array] = {}

    def search(asking: Array, among: Array, radius: float) -> Array:
        near = nearest(locations, asking, among, radius)
        keys = pack(np.minimum(near.asking, near.found), np.maximum(near.asking, near.found))
        found.append(keys[near.asking != near.found])
        return near.density

    for first, second, learnt in model.between(sources):
        if learnt.wants_neighbours:
            asking = np.flatnonzero(source == first)
            crowd = search(asking, np.flatnonzero(source == second), settings.radius or learnt.radius)
            steps = np.round(2 * np.log(np.maximum(crowd, learnt.least_density))) / 2
            density.setdefault(second, np.zeros(len(source), np.float16))[asking] = steps
    for each in range(len(sources) * (nameless.any() and not settings.compare)):
        search(np.flatnonzero(nameless), np.flatnonzero(source == each), min(NAMELESS_RADIUS, settings.word_radius))
    return Surroundings(distinct(np.concatenate(found)), density)
