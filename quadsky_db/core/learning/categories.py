"""Which categories of two sources go together, in whatever language each has them."""

import numpy as np

from quadsky_db.core.arrays import Array
from quadsky_db.core.learning.sample import Sample
from quadsky_db.core.matching.pairs import KIND

ENOUGH = 3  # matches


def category_pairs(pairs: Sample, p: Array) -> tuple[list[int], list[int]]:
    """Those that matches have, and those that they lack. `p` is each pair's probability by all but its kinds."""
    comparison = pairs.comparison
    keys, first, which = np.unique(comparison.category_pair, return_index=True, return_inverse=True)
    count, total = np.bincount(which, p), max(p.sum(), 1)
    ours, theirs = (_total_of(code, p)[first] for code in comparison.category_codes)
    by_chance = ours * theirs / total
    both, known = np.logical_and(*comparison.categorised)[first], (np.minimum(*comparison.category_kinds) > 0)[first]
    # A stop shares its name with a shop often enough to look like a habit, so it takes more to overrule the kinds.
    barred = np.bincount(which, p * (pairs.weights[:, KIND] < -1.5)) > count / 2
    overruled = (count > total / 4) | (both & ~known & (count > np.maximum(ours, theirs) / 2))
    together = (count >= ENOUGH) & np.where(barred, overruled, both & ((count > 2 * by_chance) | (count > total / 2)))
    return keys[together].tolist(), keys[both & (by_chance >= ENOUGH) & (count < by_chance / 10)].tolist()


def _total_of(code: Array, p: Array) -> Array:
    which = np.unique(code, return_inverse=True)[1]
    return np.bincount(which, p)[which]
