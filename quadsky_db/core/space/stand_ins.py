"""Positions that may stand in for a better one: a geocoder's town centre, or coordinates cut to few decimals."""

import numpy as np

from quadsky_db.core.arrays import Array, digest, group_sizes
from quadsky_db.core.space.locations import Locations

STACK = 4  # records of one source on exactly one point
COARSE_DECIMALS = 2  # about a kilometre


def decimals(locations: Locations) -> Array:
    """How many each record's coordinates were written with, up to nine."""
    lon, lat = locations.lon, locations.lat
    return np.sum([(lon.round(n) != lon) | (lat.round(n) != lat) for n in range(9)], axis=0)


def suspect_positions(locations: Locations, source: Array) -> Array:
    """How far such positions are really off is learnt: the shops of a mall share a point too, and rightly."""
    lon, lat = locations.lon, locations.lat
    is_coarse = (lon.round(COARSE_DECIMALS) == lon) & (lat.round(COARSE_DECIMALS) == lat)
    return locations.placed & ((group_sizes(digest(lon, lat, source)) >= STACK) | is_coarse)
