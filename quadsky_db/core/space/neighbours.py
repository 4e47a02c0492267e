"""Each record's nearest neighbours among other records, and how crowded it is round it."""

from typing import NamedTuple

import numpy as np

from quadsky_db.core.arrays import Array, batches, firsts, runs
from quadsky_db.core.space.locations import Locations
from quadsky_db.core.space.sweep import Sweep

NEIGHBOURS = 6
FIRST_RADIUS, GROWTH = 40.0, 3.0  # metres; the search widens until a record has enough
THRONG = 2000  # with this many in one step of the search, none is anybody's nearest
SMALLEST_AREA = np.pi * 10.0**2  # m²: shops that share one point still take up room


class Neighbours(NamedTuple):
    asking: Array
    found: Array
    density: Array  # for each asking record, the others round it per m²


def nearest(locations: Locations, asking: Array, among: Array, radius: float) -> Neighbours:
    """Rows of `among` within the radius that are strictly nearer than a record's (NEIGHBOURS + 1)th.

    So ties are left out together, and the answer depends on nothing farther away than the radius.
    """
    density, waiting = np.zeros(len(asking)), np.arange(len(asking))
    parts, reach = [np.empty((2, 0), np.int64)], min(FIRST_RADIUS, radius)
    lon, lat = locations.lon[among], locations.lat[among]
    while len(waiting):
        sweep, rows = Sweep(lon, lat, reach), asking[waiting]
        point, start, count = sweep.around(locations.lon[rows], locations.lat[rows])
        total = np.bincount(point, count, len(rows))
        settled = (total > THRONG) | (reach >= radius)
        density[waiting] = np.maximum(total * (total > THRONG), 1) / (np.pi * reach**2)
        worth = np.flatnonzero((count > 0) & ((total <= THRONG) & ((total > NEIGHBOURS) | settled))[point])
        worth = worth[np.argsort(point[worth], kind="stable")]
        bounds = np.searchsorted(point[worth], np.arange(len(rows) + 1))
        for part in batches(total * (total <= THRONG), 1 << 20):
            some = worth[bounds[part.start] : bounds[part.stop]]
            own, other = point[some].repeat(count[some]), among[sweep.order[runs(start[some], count[some])]]
            metres = locations.between_points(rows[own], other)
            order = np.flatnonzero(metres <= reach)
            order = order[np.lexsort((metres[order], own[order]))]
            own, other, metres = own[order], other[order], metres[order]
            first = np.flatnonzero(firsts(own))
            within = np.diff(first, append=len(own))
            full, who = within > NEIGHBOURS, own[first]
            edge = np.where(full, metres[first + NEIGHBOURS * full], np.inf)
            area = np.maximum(np.pi * np.minimum(edge, reach) ** 2, SMALLEST_AREA)
            density[waiting[who]] = np.minimum(within, NEIGHBOURS) / area
            settled[who[full]] = True
            keep = settled[own] & (metres < edge.repeat(within))
            parts.append(np.stack([rows[own[keep]], other[keep]]))
        waiting, reach = waiting[~settled], min(reach * GROWTH, radius)
    pairs = np.concatenate(parts, axis=1)
    return Neighbours(pairs[0], pairs[1], density)
