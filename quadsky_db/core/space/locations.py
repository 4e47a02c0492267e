"""Where records are: a point each, and for lines and polygons the shape as well."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from quadsky_db.core.arrays import Array, distinct, pack, runs, unpack
from quadsky_db.core.space import earth
from quadsky_db.core.space.sweep import Sweep

MOSTLY = 0.6  # where a larger share asks, it is quicker to find all pairs once than those of each from both ends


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

    @staticmethod
    def join(parts: Sequence["Locations"]) -> "Locations":
        columns = ([getattr(part, name) for part in parts] for name in ("lon", "lat", "extent"))
        return Locations(*(np.concatenate([[], *each]) for each in columns))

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

    def moved(self, rows: Array, shift: Sequence[float]) -> "Locations":
        """With some rows moved by metres east and north, roughly."""
        lon, lat = self.lon.copy(), self.lat.copy()
        east, north = np.degrees(np.array(shift) / earth.MEAN_RADIUS)
        lon[rows] = (lon[rows] + east / np.maximum(np.cos(np.radians(lat[rows])), 0.01) + 180) % 360 - 180
        lat[rows] = np.clip(lat[rows] + north, -90, 90)
        return Locations(lon, lat, self.extent) if any(shift) else self

    def near_any(self, rows: Array, others: Array, metres: float) -> Array:
        """Those of some rows whose points lie about so near to one of the others', or nearer."""
        sweep = Sweep(self.lon[rows], self.lat[rows], metres)
        _, start, count = sweep.around(self.lon[others], self.lat[others])
        return rows[distinct(sweep.order[runs(start, count)])]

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
                if asking.all() or (crowd is None and not each and asking.mean() > MOSTLY):
                    near = rows[sweep.pairs(None, None if each else crowd)]
                    near = near if asking.all() else near[active[near[:, 0]] | active[near[:, 1]]]
                else:
                    near = rows[sweep.pairs(asking, None if each else crowd)]
                if each:
                    near = near[(self.gaps(*near.T) <= radius) & active[near].any(axis=1)]
                found.append(near)
        return np.concatenate(found)

    def with_shapes(self, a: Array, b: Array) -> Array:
        """The positions of the pairs that have a line or an area, and two positions."""
        return np.flatnonzero((self.extent[a] + self.extent[b] > 0) & ~np.isnan(self.lon[a] + self.lon[b]))

    def distances(self, a: Array, b: Array, shapes: Mapping[int, bytes]) -> Array:
        """Ground metres between records, to the nearest part of any shape. `shapes` holds WKB by row."""
        result = earth.chord(self.xyz, a, b)
        shaped = self.with_shapes(a, b)
        if len(shaped):
            from quadsky_db.geos import shapely

            result[shaped] = shapely.distance(*self.on_one_plane(a[shaped], b[shaped], shapes))
        return result

    def on_one_plane(
        self, a: Array, b: Array, shapes: Mapping[int, bytes], shift: Array | None = None
    ) -> tuple[Array, Array]:
        """The geometries of each a and each b, in metres round the larger one's point. b is moved back by `shift`."""
        from quadsky_db.geos import shapely

        a_is_smaller = self.extent[a] <= self.extent[b]
        origin = np.where(a_is_smaller, b, a)
        smaller = np.where(a_is_smaller, a, b)
        large = self._flat(origin, origin, shapes)
        small = self._flat(smaller, origin, shapes)
        if shift is not None and shift.any():
            corners, pair = shapely.get_coordinates(small, return_index=True)
            step = np.where(a_is_smaller[:, None], shift, -shift)
            small = shapely.set_coordinates(small, corners + step[pair])
        return np.where(a_is_smaller, small, large), np.where(a_is_smaller, large, small)

    def _flat(self, rows: Array, origins: Array, shapes: Mapping[int, bytes]) -> Array:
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
