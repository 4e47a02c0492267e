"""Which categories of two sources go together, in whatever language each has them."""

import numpy as np

from quadsky_db.core.arrays import Array
from quadsky_db.core.learning.pair_sample import BARRED, Sample
from quadsky_db.core.matching.pairs import KIND

ENOUGH = 3  # matches, seen or expected, from which two categories are judged
TOGETHER_FACTOR = 2  # they go together if matches have them so many times as often as chance would give
APART_FACTOR = 10  # and not if so many times less often
# A stop shares its name with a shop often enough to look like a habit, so it takes more to overrule the known kinds.
OVERRULING_SHARE = 0.25  # of all matches


def category_pairs(pairs: Sample, p: Array) -> tuple[list[int], list[int]]:
    """Those that matches have, and those that they lack. `p` is each pair's probability by all but its kinds."""
    comparison = pairs.comparison
    keys, example, which = np.unique(comparison.category_pair, return_index=True, return_inverse=True)
    matches = np.bincount(which, p)
    all_matches = max(p.sum(), 1)
    with_ours, with_theirs = (_matches_with(code, p)[example] for code in comparison.category_codes)
    by_chance = with_ours * with_theirs / all_matches
    both_have_one = np.logical_and(*comparison.categorised)[example]

    is_habit = both_have_one & ((matches > TOGETHER_FACTOR * by_chance) | (matches > all_matches / 2))
    is_barred = np.bincount(which, p * (pairs.weights[:, KIND] < BARRED)) > matches / 2
    both_are_known = (np.minimum(*comparison.category_kinds) > 0)[example]
    is_usual_for_both = matches > np.maximum(with_ours, with_theirs) / 2
    overrules = (matches > OVERRULING_SHARE * all_matches) | (both_have_one & ~both_are_known & is_usual_for_both)

    together = (matches >= ENOUGH) & np.where(is_barred, overrules, is_habit)
    apart = both_have_one & (by_chance >= ENOUGH) & (matches < by_chance / APART_FACTOR)
    return keys[together].tolist(), keys[apart].tolist()


def _matches_with(code: Array, p: Array) -> Array:
    """For each pair, how many matches have its code."""
    which = np.unique(code, return_inverse=True)[1]
    return np.bincount(which, p)[which]
