"""Ground metres on the WGS 84 ellipsoid, as PostGIS geography measures them."""

import math

import numpy as np

from quadsky_db.core.arrays import Array

EQUATOR = 6378137.0
MEAN_RADIUS = 6371008.8
ECCENTRICITY2 = 0.00669437999014
SHORTEST_DEGREE = 110574.0  # a degree of latitude is never shorter, in metres


def cartesian(lon: Array, lat: Array) -> Array:
    """Earth-centred x, y and z in metres, with shape (3, n)."""
    lam, phi = np.radians(lon), np.radians(lat)
    sine = np.sin(phi)
    normal = EQUATOR / np.sqrt(1 - ECCENTRICITY2 * sine * sine)
    ring = normal * np.cos(phi)
    return np.stack([ring * np.cos(lam), ring * np.sin(lam), normal * (1 - ECCENTRICITY2) * sine])


def chord(xyz: Array, a: Array, b: Array) -> Array:
    """Straight distances between rows a and b. Up to 10 km they are within a millimetre of the geodesic."""
    return np.sqrt(sum((axis[a] - axis[b]) ** 2 for axis in xyz))


def metres_between(lon_a: float, lat_a: float, lon_b: float, lat_b: float) -> float:
    """`chord` of one pair, to within half a percent."""
    east = ((lon_b - lon_a + 180) % 360 - 180) * math.cos(math.radians((lat_a + lat_b) / 2))
    return math.radians(math.hypot(east, lat_b - lat_a)) * MEAN_RADIUS


def longitude_span(lat: Array, metres: Array | float) -> Array:
    """The most that the longitudes of two points this close can differ, if one lies at `lat`."""
    ratio = metres / np.maximum(EQUATOR * np.cos(np.radians(np.minimum(np.abs(lat), 90))), 1e-9)
    return np.where(ratio < 1, np.degrees(np.arcsin(np.minimum(ratio, 1))), 180.0)


def flatten(lon: Array, lat: Array, origin_lon: Array, origin_lat: Array) -> Array:
    """Metres east and north of each point's origin, on the plane that touches the Earth there."""
    x, y, z = cartesian(lon, lat) - cartesian(origin_lon, origin_lat)
    lam, phi = np.radians(origin_lon), np.radians(origin_lat)
    outward = x * np.cos(lam) + y * np.sin(lam)
    return np.column_stack([y * np.cos(lam) - x * np.sin(lam), z * np.cos(phi) - outward * np.sin(phi)])
