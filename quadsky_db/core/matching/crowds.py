"""Spots with thousands of records, such as a company agent's address or a geocoder's town centre.

Comparing all that share a word there would take hours. So only tokens that few records at the spot have are followed,
and the larger the crowd, the fewer: the work then stays within a fixed multiple of BUDGET.
"""

import numpy as np

from quadsky_db.core.arrays import Array
from quadsky_db.core.code_lists import CodeLists
from quadsky_db.core.space.sweep import Sweep
from quadsky_db.core.tokens import key_of

CLOSE = 125.0  # metres
CROWD = 1024  # records that are close to one
BUDGET = 2**19  # pairs
ALWAYS_FOLLOWED = 8  # records at the spot that have a token
SPOTS_NAMED = 3


def crowd_sizes(lon: Array, lat: Array) -> Array:
    """About how many records are close to each; 0 where they are no crowd."""
    near = np.zeros(len(lon), np.int64)
    placed = np.flatnonzero(~np.isnan(lon))
    if len(placed) > CROWD:
        near[placed] = Sweep(lon[placed], lat[placed], CLOSE).work(np.ones(len(placed), bool))
    return near * (near > CROWD)


def thronged(lists: CodeLists, lon: Array, lat: Array) -> Array:
    """Which tokens too many records at their spot have."""
    size = crowd_sizes(lon, lat)
    found = np.zeros(len(lists.codes), bool)
    at = np.flatnonzero(size[lists.owner])
    if len(at):
        owner = lists.owner[at]
        sharing = Sweep(lon[owner], lat[owner], CLOSE, key_of(lists.codes[at])).work(np.ones(len(at), bool))
        found[at] = sharing > np.maximum(BUDGET >> np.log2(size[owner]).astype(np.int64), ALWAYS_FOLLOWED)
    return found


def crowd_warnings(lon: Array, lat: Array) -> list[str]:
    """For the largest spots among records that have a thronged token."""
    spots, first, count = np.unique(np.round(lon, 2) + 1j * np.round(lat, 2), return_index=True, return_counts=True)
    if not len(spots):
        return []
    named = [
        f"{count[n]:,} records round ({lon[first[n]]:.5f}, {lat[first[n]]:.5f})"
        for n in np.argsort(-count, kind="stable")[:SPOTS_NAMED]
    ]
    more = f", and {len(spots) - SPOTS_NAMED:,} more spots" if len(spots) > SPOTS_NAMED else ""
    return [
        f"Crowded: {'; '.join(named)}{more}. They were compared only by the words and contacts that few of them "
        "share, so matches there may be missed. Is it a stand-in position, or are rows repeated?"
    ]
