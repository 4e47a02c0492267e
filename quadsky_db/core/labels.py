"""Labels for SkyEx-F and SkyEx-FES: 1, 0, or NaN where a pair has none."""

from collections.abc import Sequence

import numpy as np

from quadsky_db.core import equality
from quadsky_db.core.arrays import Array, pack
from quadsky_db.core.profile import Profile

MOST_SHARING = 4  # rows with one phone or website; more, and it is a chain's or a mall's


def automatic(profiles: Sequence[str], a: Array, b: Array) -> Array:
    """The paper's labels: a match for an equal phone or website, and none where there is nothing to compare."""
    records = [Profile(*line.split("\t")) for line in profiles]
    known, same = np.zeros((2, len(a)), bool)
    for kind in ("phone", "website"):
        values = [getattr(record, kind) for record in records]
        number = equality.key_numbers(kind, values)
        usable = (number > 0) & (np.bincount(number)[number] <= MOST_SHARING)
        both = usable[a] & usable[b]
        known |= both
        same[both] |= equality.equal(kind, values, a[both], b[both])
    return np.where(known, same, np.nan)


def with_implied_negatives(labels: Array, a: Array, b: Array, source: Array) -> Array:
    """For a list of matches alone: a listed record's other pairs with its match's source are non-matches."""
    ends = np.stack([pack(a, source[b]), pack(b, source[a])])
    return np.where(np.isnan(labels) & np.isin(ends, ends[:, labels == 1]).any(axis=0), 0, labels)
