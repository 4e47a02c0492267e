"""Pairs of points within a radius, found by sweeping along rows of QuadFlex leaves.

Points are sorted by row and then by longitude. A point's neighbours then lie in one short stretch of each of three
rows, so no pair is met twice and few far ones are met at all. With keys, each key has rows of its own.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from quadsky_db.core.arrays import Array, batches, firsts, locate, runs
from quadsky_db.core.space import earth
from quadsky_db.errors import InputError

TURN = 1 << 32  # longitudes are sorted as fractions of a turn, about a centimetre each
ROOM = 1 << 27  # pairs
BATCH = 1 << 15  # candidates checked at a time: their arrays stay in the processor's cache


def crowded(lon: float, lat: float, limit: int) -> InputError:
    return InputError(
        f"More than {limit:,} records round ({lon:.5f}, {lat:.5f}) would all be compared with each other, which is "
        "past the limit for one spot. Remove repeated rows or stand-in coordinates there, or use a smaller --radius."
    )


class Sweep:
    """An index of points, for one radius in metres."""

    def __init__(self, lon: Array, lat: Array, radius: float, keys: Array | None = None) -> None:
        self.lon = lon
        self.lat = lat
        self.radius = radius
        row, turn = self._cell(lon, lat)
        if keys is not None:
            row += keys.astype(np.int64) << 31
        by_row = np.argsort(row)
        new = firsts(row[by_row])
        self.rows = row[by_row[new]]
        place = ((np.cumsum(new) - 1) << 32) | turn[by_row]
        by_place = np.argsort(place)
        self.order = by_row[by_place].astype(np.int32)
        self.place = place[by_place]
        self.span = self._span(lat[self.order])

    @cached_property
    def xyz(self) -> Array:
        return earth.cartesian(self.lon[self.order], self.lat[self.order])

    def around(self, lon: Array, lat: Array) -> tuple[Array, Array, Array]:
        """The stretches round points that are not in the index: the point, and a start and count in `order`."""
        row, turn = self._cell(lon, lat)
        span = self._span(lat)
        parts: list[tuple[Array, Array, Array]] = []
        by_place = np.argsort((row << 32) | turn)  # searching is faster in order
        for step in (-1, 0, 1):
            at = locate(self.rows, row[by_place] + step)
            point = by_place[at >= 0]
            parts += self._windows(point, at[at >= 0] << 32, turn[point], span[point])
        point, start, stop = (np.concatenate(column) for column in zip(*parts, strict=True))
        return point, start, stop - start

    def _cell(self, lon: Array, lat: Array) -> tuple[Array, Array]:
        height = max(self.radius * 1.01, 0.1) / earth.SHORTEST_DEGREE
        return ((lat + 90) / height).astype(np.int64) + 1, ((lon + 180) * (TURN / 360)).astype(np.int64) % TURN

    def _span(self, lat: Array) -> Array:
        return np.minimum((earth.longitude_span(lat, self.radius) * (TURN / 360)).astype(np.int64) + 2, TURN // 2)

    def pairs(self, active: Array | None = None, crowd: int | None = None) -> Array:
        """Each pair once as (i, j) with i < j; with `active`, only pairs that have an active point.

        More than `crowd` points in one stretch are refused before any pair is made.
        """
        point, start, count = self._stretches(active)
        if crowd is not None and count.max(initial=0) > crowd:
            row = self.order[(start + count // 2)[np.argmax(count)]]
            raise crowded(self.lon[row], self.lat[row], crowd)
        # The pairs are written once, into room for every candidate. Memory that stays untouched costs nothing.
        found = np.empty((min(int(count.sum()), ROOM), 2), np.int64)
        filled = 0
        for part in batches(count, BATCH):
            i, j = self._check(point[part], start[part], count[part], active)
            if filled + len(i) > len(found):
                found.resize((2 * len(found) + len(i), 2), refcheck=False)
            found[filled : filled + len(i), 0] = np.minimum(i, j)
            found[filled : filled + len(i), 1] = np.maximum(i, j)
            filled += len(i)
        found.resize((filled, 2), refcheck=False)
        return found

    def pair_batches(self, size: int) -> Iterator[Array]:
        """As `pairs`, for about `size` candidates at a time."""
        point, start, count = self._stretches(None)
        for part in batches(count, size):
            i, j = self._check(point[part], start[part], count[part], None)
            yield np.column_stack([np.minimum(i, j), np.maximum(i, j)])

    def work(self, active: Array | None = None) -> Array:
        """For each point, how many candidates `pairs` would check. It is cheap however many those are."""
        point, _, count = self._stretches(active)
        return np.bincount(self.order[point], count, len(self.order))

    def _stretches(self, active: Array | None) -> tuple[Array, Array, Array]:
        asking = np.arange(len(self.order)) if active is None else np.flatnonzero(active[self.order])
        parts = []
        for step in (0, 1) if active is None else (-1, 0, 1):
            row = locate(self.rows, self.rows + step)[self.place[asking] >> 32]
            own = asking[row >= 0]
            for point, start, stop in self._windows(own, row[row >= 0] << 32, self.place[own] % TURN, self.span[own]):
                if active is None:
                    start = np.maximum(start, point + 1)
                some = stop > start
                parts.append((point[some], start[some], (stop - start)[some]))
        point, start, count = (np.concatenate(column) for column in zip(*parts, strict=True))
        return point, start, count

    def _windows(self, point: Array, row: Array, turn: Array, span: Array) -> Iterator[tuple[Array, Array, Array]]:
        """Each point's stretch of a row, and then the parts that lie across the antimeridian."""
        west = turn - span
        east = turn + span
        for which, shift in ((slice(None), 0), (west < 0, TURN), (east > TURN, -TURN)):
            start, stop = (
                np.searchsorted(self.place, row[which] + np.clip(edge[which] + shift, 0, TURN)) for edge in (west, east)
            )
            yield point[which], start, stop

    def _check(self, point: Array, start: Array, count: Array, active: Array | None) -> tuple[Array, Array]:
        other = runs(start, count)
        # No index is out of range: the mode "wrap" is only faster than the check.
        x, y, z = gaps = [axis.take(other, mode="wrap") for axis in self.xyz]
        for axis, gap in zip(self.xyz, gaps, strict=True):
            gap -= axis.take(point).repeat(count)
            gap *= gap
        x += y
        x += z
        near = np.flatnonzero(x <= self.radius**2)
        i = self.order.take(point).repeat(count).take(near, mode="wrap")
        j = self.order.take(other.take(near, mode="wrap"), mode="wrap")
        if active is not None:
            once = ~active[j] | (i < j)
            i, j = i[once], j[once]
        return i, j
