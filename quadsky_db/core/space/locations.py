"""Where records are: a point each, and for lines and polygons the shape as well."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from quadsky_db.core.arrays import Array, distinct, pack, unpack
from quadsky_db.core.space import earth
from quadsky_db.core.space.sweep import Sweep


@dataclass(frozen=True)
class Locations:
    """`extent` is how far a record's shape extends from its point, in metres; 0 for a point.

    A record with no position has NaN for `lon` and `lat`, and so for every distance.
    """

    lon: Array
    lat: Array
    extent: Array

    def take(self, rows: Array) -> "Locations":
        return Locations(self.lon[rows], self.lat[rows], self.extent[rows])

    def __reduce__(self) -> tuple[type, tuple[Array, ...]]:
        """Without what is cached."""
        return Locations, (self.lon, self.lat, self.extent)

    @property
    def placed(self) -> Array:
        return ~np.isnan(self.lon)

    @cached_property
    def xyz(self) -> Array:
        return earth.cartesian(self.lon, self.lat)

    def between_points(self, a: Array, b: Array) -> Array:
        return earth.chord(self.xyz, a, b)

    def gaps(self, a: Array, b: Array) -> Array:
        """The distance between points, and the least that it can be between shapes."""
        return np.maximum(earth.chord(self.xyz, a, b) - (self.extent[a] + self.extent[b]), 0)

    def displacements(self, a: Array, b: Array) -> Array:
        """Metres east and north from a to b, with shape (n, 2)."""
        return earth.flatten(self.lon[b], self.lat[b], self.lon[a], self.lat[a])

    def less_shift(self, a: Array, b: Array, distance: Array, shift: Sequence[float]) -> Array:
        """The distances that would be left if every b were moved back by the shift."""
        if not any(shift):
            return distance
        left = np.hypot(*(self.displacements(a, b) - shift).T)
        return np.maximum(left - self.extent[a] - self.extent[b], 0)

    def pairs(self, radius: float, active: Array, crowd: int | None, keys: Array | None = None) -> Array:
        """The pairs (i < j) with an active record, equal keys, and a gap within the radius.

        A record with more than `crowd` others round it is refused before any pair is made.
        """
        found = [np.empty((0, 2), np.int64)]
        # Each class of size is searched against itself and the smaller ones, so a large park slows only its own search.
        size = np.where(self.extent > 0, 1 + np.ceil(np.log2(1 + self.extent / radius) / 2), 0)
        for each in distinct(size):
            rows = np.flatnonzero((size <= each) & self.placed)
            asking = size[rows] == each if each else active[rows]
            if asking.any():
                widest = radius + 2 * float(self.extent[rows].max())
                sweep = Sweep(self.lon[rows], self.lat[rows], widest, None if keys is None else keys[rows])
                # A large shape rightly has many records on it.
                near = rows[sweep.pairs(None if asking.all() else asking, None if each else crowd)]
                if each:
                    near = near[(self.gaps(*near.T) <= radius) & active[near].any(axis=1)]
                found.append(near)
        return np.concatenate(found)

    def distances(self, a: Array, b: Array, shapes: dict[int, bytes]) -> Array:
        """Ground metres between records, to the nearest part of any shape. `shapes` holds WKB by row."""
        result = earth.chord(self.xyz, a, b)
        shaped = np.flatnonzero(((self.extent[a] > 0) | (self.extent[b] > 0)) & ~np.isnan(result))
        if len(shaped):
            from quadsky_db.geos import shapely

            a, b = a[shaped], b[shaped]
            smaller = np.where(self.extent[a] <= self.extent[b], a, b)
            origin = a + b - smaller
            result[shaped] = shapely.distance(self._flat(origin, origin, shapes), self._flat(smaller, origin, shapes))
        return result

    def _flat(self, rows: Array, origins: Array, shapes: dict[int, bytes]) -> Any:
        """Each row's geometry in metres round the point of its origin."""
        from quadsky_db.geos import shapely

        unique, inverse = np.unique(pack(rows, origins), return_inverse=True)
        rows, origins = unpack(unique)
        geometries = shapely.points(self.lon[rows], self.lat[rows])
        shaped = self.extent[rows] > 0
        # Long edges are straight in degrees, so they bend on the plane.
        geometries[shaped] = shapely.segmentize(shapely.from_wkb([shapes[row] for row in rows[shaped].tolist()]), 0.05)
        points, owner = shapely.get_coordinates(geometries, return_index=True)
        flat = earth.flatten(points[:, 0], points[:, 1], self.lon[origins][owner], self.lat[origins][owner])
        return shapely.set_coordinates(geometries, flat)[inverse]


def extent(shape: bytes, lon: float, lat: float) -> float:
    """How far the farthest corner of a shape is from its point. Never 0, which marks a point."""
    from quadsky_db.geos import shapely

    corners = np.vstack([[lon, lat], shapely.get_coordinates(shapely.from_wkb(shape))])
    xyz = earth.cartesian(*corners.T)
    return float(np.linalg.norm(xyz - xyz[:, :1], axis=0).max()) + 0.01
