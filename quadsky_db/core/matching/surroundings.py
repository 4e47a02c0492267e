"""What lies round each record, where the model says that position alone may make a match."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from quadsky_db.core.arrays import Array, digest, distinct, locate, pack, sum_by, unpack
from quadsky_db.core.code_lists import CodeLists
from quadsky_db.core.matching.model import Model
from quadsky_db.core.space.locations import Locations
from quadsky_db.core.space.neighbours import nearest
from quadsky_db.settings import Settings

NAMELESS_RADIUS = 60.0  # metres


class Surroundings(NamedTuple):
    pairs: Array  # nearest neighbours, packed and sorted
    density: dict[int, Array]  # by source: log of its records per m² round each row, in steps of a half


class Neighbours(NamedTuple):
    """The same for each of some records, with its neighbours as the linkage's rows."""

    rows: CodeLists
    density: dict[int, Array]

    def take(self, which: Array) -> "Neighbours":
        return Neighbours(self.rows.take(which), {source: each[which] for source, each in self.density.items()})

    @staticmethod
    def join(parts: Sequence["Neighbours"]) -> "Neighbours":
        density = {source: np.concatenate([each.density[source] for each in parts]) for source in parts[0].density}
        return Neighbours(CodeLists.join([each.rows for each in parts]), density)

    def among(self, rows: Array) -> Surroundings:
        """`rows` are the records' own, in order."""
        a = self.rows.owner
        b = locate(rows, self.rows.codes)
        return Surroundings(distinct(pack(np.minimum(a, b), np.maximum(a, b))[b >= 0]), self.density)

    def fingerprints(self, content: Array) -> Array:
        """`content` is a digest of each of the linkage's records."""
        found = sum_by(self.rows.owner, content[self.rows.codes], len(self.rows.counts))
        return digest(found, *self.density.values()) - digest(found * 0)  # 0 where there is nothing


def search_radius(sources: Sequence[str], any_nameless: bool, model: Model, settings: Settings) -> float:
    """How far `neighbours` looks; 0 if it need not."""
    learnt = [
        (settings.radius or each.radius) + each.shift_length
        for *_, each in model.between(sources)
        if each.wants_neighbours
    ]
    return max([*learnt, NAMELESS_RADIUS * (any_nameless and not settings.compare)])


def neighbours(
    locations: Locations,
    sources: Sequence[str],
    source: Array,
    rows: Array,
    own: Array,
    nameless: Array,
    model: Model,
    settings: Settings,
) -> Neighbours:
    """Of a region's `own` records. `rows` gives the linkage's row of each record in and round it."""
    found = [np.empty(0, np.int64)]
    position = np.cumsum(own) - 1
    density: dict[int, Array] = {}

    def search(asking: Array, among: Array, radius: float, shift: Sequence[float] = (0, 0)) -> Array:
        near = nearest(locations.moved(asking, shift), np.flatnonzero(asking & own), np.flatnonzero(among), radius)
        found.append(pack(position[near.asking], rows[near.found])[near.asking != near.found])
        return near.density

    for first, second, learnt in model.between(sources):
        if learnt.wants_neighbours:
            crowd = search(source == first, source == second, settings.radius or learnt.radius, learnt.shift)
            steps = np.round(2 * np.log(np.maximum(crowd, learnt.least_density))) / 2
            density.setdefault(second, np.zeros(own.sum(), np.float16))[source[own] == first] = steps
    for each in range(len(sources) * (not settings.compare)):
        search(nameless, source == each, min(NAMELESS_RADIUS, settings.word_radius))
    asking, others = unpack(distinct(np.concatenate(found)))
    return Neighbours(CodeLists(np.bincount(asking, minlength=own.sum()), others), density)
