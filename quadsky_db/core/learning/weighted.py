"""Statistics of pairs that each count by their probability."""

import numpy as np

from quadsky_db.core.arrays import Array


def mean(values: Array, weight: Array) -> float:
    return float((values * weight).sum() / max(weight.sum(), 1e-9))


def quantile(values: Array, weight: Array, share: float) -> float:
    order = np.argsort(values, kind="stable")
    total = np.cumsum(weight[order])
    return float(values[order][np.searchsorted(total, share * total[-1])])
