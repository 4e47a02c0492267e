"""From a record's candidates by key to the pairs that are kept."""

import numpy as np

from quadsky_db.core.arrays import Array
from quadsky_db.core.matching.by_key.agreement import Agreement
from quadsky_db.core.matching.by_key.weights import weight_table
from quadsky_db.core.matching.evidence import BY_KEY
from quadsky_db.core.matching.pairs import Pairs, in_hundredths
from quadsky_db.core.matching.region import Region
from quadsky_db.core.matching.rivals import HOPELESS


def scored(found: Agreement, region: Region, suspect: Array) -> Pairs:
    """Each pair is weighed by one of its records: the one with no position, or else that of the smaller source."""
    asking_source = region.source[found.asking]
    found_source = region.source[found.found]
    asking_placed = region.locations.placed[found.asking]
    found_placed = region.locations.placed[found.found]
    parts = [Pairs.none()]
    for first, second, learnt in region.model.keyed_between(region.sources):
        is_far = ~(found.distance <= learnt.beyond)
        for ours, theirs in {(first, second), (second, first)}:
            weighs = (asking_placed == found_placed) & (ours == first) | (~asking_placed & found_placed)
            some = found.take((asking_source == ours) & (found_source == theirs) & weighs & is_far)
            table = weight_table(learnt, some, suspect[some.asking] | suspect[some.found], ours == first)
            parts.append(_as_pairs(some, table))
    pairs = Pairs.join(parts)
    return pairs.take(pairs.total >= HOPELESS)


def _as_pairs(found: Agreement, table: Array) -> Pairs:
    reasons = found.reasons.copy()
    reasons[:, 0] |= BY_KEY
    a = np.minimum(found.asking, found.found)
    b = np.maximum(found.asking, found.found)
    return Pairs(
        a, b, found.distance.astype(np.float32), reasons, in_hundredths(table), np.zeros((len(a), 0), np.float32)
    )
