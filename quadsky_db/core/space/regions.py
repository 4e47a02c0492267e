"""Cutting the Earth into regions that are done one at a time, so that memory follows a region and not the whole."""

from collections.abc import Callable

import numpy as np

from quadsky_db.core.arrays import Array, distinct
from quadsky_db.core.space import earth
from quadsky_db.core.space.locations import Locations


class Regions:
    """Boxes of at most `size` records, so they are small where records are dense. There is always at least one.

    None is cut narrower than `narrowest` metres, since its margin would then hold all the others. Records
    with no position have regions of their own, after the others, which have no margin and lie in none.
    """

    def __init__(self, locations: Locations, size: int, narrowest: float) -> None:
        self.locations = locations
        self.home = np.zeros(len(locations.lon), np.int32)
        self.own: list[Array] = []  # each region's rows, in order
        placed = np.flatnonzero(locations.placed).astype(np.int32)
        unplaced = np.flatnonzero(~locations.placed).astype(np.int32)
        waiting = [placed] if len(placed) or not len(unplaced) else []
        while waiting:
            rows = waiting.pop()
            parts = -(-len(rows) // size)
            if parts > 1:
                lon, lat = locations.lon[rows], locations.lat[rows]
                width = np.ptp(lon) * np.cos(np.radians(np.abs(lat).min()))
                height = np.ptp(lat)
                if max(width, height) * earth.SHORTEST_DEGREE > narrowest:
                    half = len(rows) * (parts // 2) // parts
                    order = np.argpartition(lon if width > height else lat, half)
                    waiting += [rows[order[half:]], rows[order[:half]]]
                    continue
            self.home[rows] = len(self.own)
            self.own.append(np.sort(rows))
        self._boxes = np.array([_box(locations.take(rows)) for rows in self.own]).T
        self.placed_count = len(self.own)  # of regions
        for rows in np.array_split(unplaced, -(-len(unplaced) // size)) if len(unplaced) else ():
            self.home[rows] = len(self.own)
            self.own.append(rows)

    def __len__(self) -> int:
        return len(self.own)

    def around(self, region: int, margin: float) -> Array:
        """The rows that may lie within some metres of a region's own, and those, in order."""
        if self.placed_count == 1 or region >= self.placed_count:
            return self.own[region]
        lon, lat, half_width, half_height, extent = self._boxes[:, region]

        def near(x: Array, y: Array, reach: Array, wide: Array | float = 0, high: Array | float = 0) -> Array:
            metres = (margin + extent + reach) * 1.1
            east = np.abs((x - lon + 180) % 360 - 180) - wide - half_width
            north = np.abs(y - lat) - high - half_height
            return (north <= metres / earth.SHORTEST_DEGREE) & (
                east <= earth.longitude_span(abs(lat) + half_height, metres)
            )

        x, y, wide, high, reach = self._boxes
        rows = np.concatenate([self.own[each] for each in np.flatnonzero(near(x, y, reach, wide, high))])
        found = self.locations.take(rows)
        return np.sort(rows[near(found.lon, found.lat, found.extent)])

    def touching(self, a: Array, b: Array) -> Callable[[int], Array]:
        """Gives, for a region, the positions of those pairs that have one of its records."""
        homes = self.home[np.concatenate([a, b])]
        order = np.argsort(homes, kind="stable").astype(np.int32)
        starts = np.searchsorted(homes[order], np.arange(len(self) + 1))
        return lambda region: distinct(order[starts[region] : starts[region + 1]] % max(len(a), 1))


def _box(own: Locations) -> tuple[float, ...]:
    """Its middle, half its width and height, and its largest shape."""
    if not len(own.lon):
        return (0,) * 5
    west = own.lon.min()
    east = own.lon.max()
    south = own.lat.min()
    north = own.lat.max()
    return (west + east) / 2, (south + north) / 2, (east - west) / 2, (north - south) / 2, own.extent.max()
