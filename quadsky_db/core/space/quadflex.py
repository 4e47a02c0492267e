"""QuadFlex: a quadtree whose leaves overlap, so that near points always share one.

The tree's roots tile the Earth in bands of latitude, each with as many columns as keep its leaves at least one
radius wide. A child takes the points in its own area widened by a quarter of its parent's side. Two points within the
radius are therefore both in the leaf that holds their midpoint.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from quadsky_db.core.arrays import (
    Array,
    batches,
    digest,
    distinct,
    firsts,
    in_batches,
    offsets,
    owners,
    pack,
    runs,
    unpack,
)
from quadsky_db.core.space import earth
from quadsky_db.core.space.sweep import Sweep
from quadsky_db.errors import InputError

ROOT_ROWS = 64  # a root is halved six times to reach leaves of one radius
SMALLEST_SIDE = 2.0  # metres; a mall's shops share one point, and no split would part them
MAX_RADIUS = 50_000.0


@dataclass(frozen=True)
class Leaves:
    """The leaves that hold two points or more. `members` lists their points, leaf after leaf."""

    depth: Array  # splits that the density limit added
    row: Array
    column: Array
    size: Array
    members: Array


class QuadFlex:
    """Spatial blocks over points; see `quadflex`."""

    def __init__(self, lon: Array, lat: Array, radius: float, density: float | None) -> None:
        self.lon = lon
        self.lat = lat
        self.radius = radius
        self.density = density
        self._height = max(radius, 0.1) * 1.0001 / earth.SHORTEST_DEGREE

    def pairs(self) -> Array:
        """The (n, 2) row numbers, i < j, of points that share a leaf and lie within the radius."""
        if self.density is None:
            return Sweep(self.lon, self.lat, self.radius).pairs()
        leaves = self.leaves
        xyz = earth.cartesian(self.lon, self.lat)
        position = np.arange(len(leaves.members))
        later = np.repeat(offsets(leaves.size)[1:], leaves.size) - position - 1
        found = [np.empty(0, np.int64)]
        for part in batches(later, 1 << 21):
            i = leaves.members[part].repeat(later[part])
            j = leaves.members[runs(position[part] + 1, later[part])]
            near = earth.chord(xyz, i, j) <= self.radius
            found.append(distinct(pack(np.minimum(i, j)[near], np.maximum(i, j)[near])))
        return np.column_stack(unpack(distinct(np.concatenate(found))))

    def pair_batches(self, size: int) -> Iterator[Array]:
        """The same pairs in another order. Without a density limit, they are never all held at once."""
        if self.density is None:
            return Sweep(self.lon, self.lat, self.radius).pair_batches(size)
        return in_batches(self.pairs(), size)

    def share_leaf(self, a: Array, b: Array) -> Array:
        """Whether the points of each pair have a leaf in common."""
        leaves = self.leaves
        held = np.sort(pack(leaves.members, owners(leaves.size)))
        count = np.bincount(leaves.members, minlength=len(self.lon))
        pair = owners(count[a])
        leaf = unpack(held[runs(offsets(count)[a], count[a])])[1]
        return np.bincount(pair, np.isin(pack(b[pair], leaf), held), len(a)) > 0

    def strips(self, size: int) -> Iterator[tuple[Leaves, Array]]:
        """The leaves and their bounds, for some rows of them at a time: those of about `size` points."""
        below = np.floor((self.lat + 90) / self._height - 0.5).astype(np.int32)
        edges = [-2, *distinct(np.sort(below[::16])[size // 16 :: size // 16]).tolist(), 2**31 - 1]
        for first, end in pairwise(edges):
            points = np.flatnonzero((below >= first - 1) & (below < end))
            strip = QuadFlex(self.lon[points], self.lat[points], self.radius, self.density)
            leaves = strip.leaves
            own = (leaves.row >> leaves.depth >= first) & (leaves.row >> leaves.depth < end)
            members = points[leaves.members[own.repeat(leaves.size)]]
            yield (
                Leaves(leaves.depth[own], leaves.row[own], leaves.column[own], leaves.size[own], members),
                strip.bounds()[:, own],
            )

    @cached_property
    def leaves(self) -> Leaves:
        point = np.arange(len(self.lon))
        found = []
        crowded = None
        depth = 0
        while True:
            point, row, column = self._cells(point, depth)
            if crowded is not None:
                inside = np.isin(digest(row >> 1, column >> 1), crowded)
                point = point[inside]
                row = row[inside]
                column = column[inside]
            order = np.argsort(digest(row, column))
            point = point[order]
            row = row[order]
            column = column[order]
            start = np.flatnonzero(firsts(row) | firsts(column))
            size = np.diff(start, append=len(point))
            row = row[start]
            column = column[start]
            side = self.radius / 2**depth
            split = np.zeros(len(size), bool)
            if self.density is not None and side / 2 >= SMALLEST_SIDE:
                split = (size > 1) & (size * 1000 / (2 * side) ** 2 > self.density)
            keep = (size > 1) & ~split
            found.append((np.full(keep.sum(), depth), row[keep], column[keep], size[keep], point[keep.repeat(size)]))
            if not split.any():
                return Leaves(*(np.concatenate(part) for part in zip(*found, strict=True)))
            point = distinct(point[split.repeat(size)])
            crowded = digest(row[split], column[split])
            depth = depth + 1

    def bounds(self) -> Array:
        """West, south, east and north of each leaf's own area, with shape (4, n)."""
        leaves = self.leaves
        height = self._height / 2.0**leaves.depth
        width = 360 / (self._columns(leaves.row >> leaves.depth) << leaves.depth)
        west = leaves.column * width - 180
        south = leaves.row * height - 90
        return np.stack([west, np.clip(south, -90, 90), west + width, np.clip(south + height, -90, 90)])

    def _columns(self, row: Array) -> Array:
        """How many leaves go round the Earth in the band of roots that holds each row."""
        band = row // ROOT_ROWS
        poleward = np.abs((band + 0.5) * ROOT_ROWS * self._height - 90) + (ROOT_ROWS + 1) / 2 * self._height
        return np.maximum(360 / earth.longitude_span(poleward, max(self.radius, 0.1) * 1.0001), 2).astype(np.int64)

    def _cells(self, point: Array, depth: int) -> tuple[Array, Array, Array]:
        """The two rows by two columns of cells whose widened areas hold each point."""
        below = np.floor((self.lat[point] + 90) / self._height * 2**depth - 0.5).astype(np.int64)
        point = np.tile(point, 2)
        row = np.concatenate([below, below + 1])
        columns = self._columns(row >> depth) << depth
        left = np.floor((self.lon[point] + 180) / 360 * columns - 0.5).astype(np.int64)
        return np.tile(point, 2), np.tile(row, 2), np.concatenate([left % columns, (left + 1) % columns])


def quadflex(lon: ArrayLike, lat: ArrayLike, radius: float = 100.0, density: float | None = None) -> QuadFlex:
    """Block points given in WGS 84 degrees.

    Without `density`, `.pairs()` is exactly the pairs within `radius` ground metres. With it, a leaf that holds more
    than `density` points per 1,000 m² is split further, which gives up far pairs there.
    """
    x, y = np.asarray(lon, float), np.asarray(lat, float)
    if x.ndim != 1 or x.shape != y.shape:
        raise InputError(f"lon and lat must be two lists of one length, not of shapes {x.shape} and {y.shape}.")
    bad = np.flatnonzero(~((np.abs(x) <= 180) & (np.abs(y) <= 90)))
    if len(bad):
        raise InputError(f"Row {bad[0]} is at ({x[bad[0]]}, {y[bad[0]]}), which is no longitude and latitude.")
    if not 0 < radius <= MAX_RADIUS:
        raise InputError(f"The radius must be more than 0 and at most {MAX_RADIUS:,.0f} metres, not {radius}.")
    if density is not None and not density > 0:
        raise InputError(f"The density must be more than 0 entities per 1,000 m², not {density}.")
    return QuadFlex(x, y, float(radius), density)
