"""Cutting the Earth into regions that are compared one at a time, so that memory follows a region and not the whole."""

from collections.abc import Iterator

import numpy as np

from quadsky_db.core.arrays import Array
from quadsky_db.core.space import earth
from quadsky_db.core.space.locations import Locations


def regions(locations: Locations, wanted: Array, margin: float, size: int) -> Iterator[tuple[Array, Array]]:
    """Quadrants with at most `size` wanted records each, unless they share a spot.

    Each is given as the rows within `margin` metres of it, in order, and which of those are its own.
    """
    waiting = [(np.flatnonzero(wanted), np.arange(len(wanted)))]
    while waiting:
        own, around = waiting.pop()
        if not len(own):
            continue
        lon, lat = locations.lon[own], locations.lat[own]
        mid_lon, mid_lat = (lon.min() + lon.max()) / 2, (lat.min() + lat.max()) / 2
        metres = (margin + locations.extent[own].max() + locations.extent[around]) * 1.1
        height = np.ptp(lat) / 2 + metres / earth.SHORTEST_DEGREE
        width = np.ptp(lon) / 2 + earth.longitude_span(np.abs(lat).max(), metres)
        east = (locations.lon[around] - mid_lon + 180) % 360 - 180
        around = around[(np.abs(locations.lat[around] - mid_lat) <= height) & (np.abs(east) <= width)]
        if len(own) <= size or max(np.ptp(lon), np.ptp(lat)) * earth.SHORTEST_DEGREE < margin:
            yield around, np.isin(around, own)
        else:
            quadrant = (lon > mid_lon) + 2 * (lat > mid_lat)
            waiting += [(own[quadrant == each], around) for each in range(4)]
