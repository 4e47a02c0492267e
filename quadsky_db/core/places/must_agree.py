"""The user's rule that records which differ in some column are never one place."""

import numpy as np

from quadsky_db.core.arrays import Array
from quadsky_db.core.matching.pairs import CONTACT, Pairs, in_hundredths
from quadsky_db.core.matching.region import Region

# No other evidence comes near making up for this match weight, so such a pair takes nothing from its rivals.
FORBIDDEN = -60.0


def ruled_values(region: Region) -> Array:
    """A code for each record and each rule, or 0 where the record has no value."""
    codes = [
        np.fmax(region.columns[first, pair.ours], region.columns[second, pair.theirs])
        for first, second, pair in region.model.columns_between(region.sources)
        if pair.must_agree
    ]
    return np.nan_to_num(np.array(codes).reshape(len(codes), len(region.source))).T.astype(np.int64)


def disagree(values: Array, pairs: Pairs) -> Array:
    """Which pairs break a rule."""
    ours, theirs = values[pairs.a], values[pairs.b]
    return ((ours != theirs) & (ours != 0) & (theirs != 0)).any(axis=1)


def with_rules(pairs: Pairs, region: Region) -> Pairs:
    is_forbidden = disagree(ruled_values(region), pairs)
    if not is_forbidden.any():
        return pairs
    weights = pairs.weights.copy()
    weights[is_forbidden, CONTACT] = in_hundredths(np.array(FORBIDDEN))
    return pairs._replace(weights=weights)
