"""Each record's nearest neighbours among other records, and how crowded it is round it."""

from itertools import product
from typing import NamedTuple

import numpy as np

from quadsky_db.core.arrays import Array, batches, firsts, in_batches, runs
from quadsky_db.core.space import earth
from quadsky_db.core.space.locations import Locations
from quadsky_db.core.space.sweep import Sweep

NEIGHBOURS = 6
FIRST_RADIUS, GROWTH = 40.0, 3.0  # metres; the search widens until a record has enough
THRONG = 2000  # with this many in one step of the search, none is anybody's nearest
SMALLEST_AREA = np.pi * 10.0**2  # m²: shops that share one point still take up room


class Nearest(NamedTuple):
    asking: Array
    found: Array
    density: Array  # for each asking record, the others round it per m²


def nearest(locations: Locations, asking: Array, among: Array, radius: float) -> Nearest:
    """Rows of `among` within the radius that are strictly nearer than a record's (NEIGHBOURS + 1)th.

    So ties are left out together, and the answer depends on nothing farther away than the radius.
    """
    density = np.full(len(asking), 1 / (np.pi * radius**2))
    waiting = np.flatnonzero(~np.isnan(locations.lon[asking]))
    among = among[~np.isnan(locations.lon[among])]
    parts = [np.empty((2, 0), np.int64)]
    reach = min(FIRST_RADIUS, radius)
    while len(waiting):
        rows = asking[waiting]
        lon, lat = locations.lon[rows], locations.lat[rows]
        near = _roughly_near(locations, among, lon, lat, reach) if len(among) > 50 * len(rows) + 20_000 else among
        sweep = Sweep(locations.lon[near], locations.lat[near], reach)
        xyz = earth.cartesian(lon, lat)
        point, start, count = sweep.around(lon, lat)
        total = np.bincount(point, count, len(rows))
        settled = (total > THRONG) | (reach >= radius)
        density[waiting] = np.maximum(total * (total > THRONG), 1) / (np.pi * reach**2)
        worth = np.flatnonzero((count > 0) & ((total <= THRONG) & ((total > NEIGHBOURS) | settled))[point])
        worth = worth[np.argsort(point[worth], kind="stable")]
        bounds = np.searchsorted(point[worth], np.arange(len(rows) + 1))
        for part in batches(total * (total <= THRONG), 1 << 20):
            some = worth[bounds[part.start] : bounds[part.stop]]
            own = point[some].repeat(count[some])
            at = runs(start[some], count[some])
            other = near[sweep.order[at]]
            metres = np.sqrt(sum((x[own] - y[at]) ** 2 for x, y in zip(xyz, sweep.xyz, strict=True)))
            order = np.flatnonzero(metres <= reach)
            order = order[np.lexsort((metres[order], own[order]))]
            own = own[order]
            other = other[order]
            metres = metres[order]
            first = np.flatnonzero(firsts(own))
            within = np.diff(first, append=len(own))
            full = within > NEIGHBOURS
            who = own[first]
            edge = np.where(full, metres[first + NEIGHBOURS * full], np.inf)
            area = np.maximum(np.pi * np.minimum(edge, reach) ** 2, SMALLEST_AREA)
            density[waiting[who]] = np.minimum(within, NEIGHBOURS) / area
            settled[who[full]] = True
            keep = settled[own] & (metres < edge.repeat(within))
            parts.append(np.stack([rows[own[keep]], other[keep]]))
        waiting = waiting[~settled]
        reach = min(reach * GROWTH, radius)
    pairs = np.concatenate(parts, axis=1)
    return Nearest(pairs[0], pairs[1], density)


def _roughly_near(locations: Locations, among: Array, lon: Array, lat: Array, metres: float) -> Array:
    """All of many rows that a sweep round a few points would meet, and not many more. It sorts nothing."""
    side = max(2.1 * float(earth.longitude_span(np.abs(lat).max(), metres)), 2.1 * metres / earth.SHORTEST_DEGREE)
    columns = max(int(360 / side), 1)

    def slots(x: Array, y: Array, east: int = 0, north: int = 0) -> Array:
        column = (((x + 180) * (columns / 360)).astype(np.int64) + east) % columns
        return (column * 40_503 + ((y + 90) / side).astype(np.int64) + north) % len(wanted)

    wanted = np.zeros(2**20 - 3, bool)
    for east, north in product((-1, 0, 1), repeat=2):
        wanted[slots(lon, lat, east, north)] = True
    return np.concatenate([rows[wanted[slots(locations.lon[rows], locations.lat[rows])]] for rows in in_batches(among)])
