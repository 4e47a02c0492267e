"""A plain quadtree, whose leaves do not overlap."""

import numpy as np

from quadsky_db.core.arrays import Array, pack, pairs_within


def pairs(points: Array, radius: float) -> Array:
    """The pairs i < j in one leaf, once the square round the points is halved until a diagonal is within the radius."""
    side = max(float(np.ptp(points, axis=0).max()), 1e-9) * (1 + 1e-9)
    side /= 2 ** max(np.ceil(np.log2(side * np.sqrt(2) / radius)), 0)
    leaf = pack(*((points - points.min(axis=0)) // side).astype(np.int64).T)
    return pairs_within(leaf)
