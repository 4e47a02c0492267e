"""The match weight of a pair found by key: how much likelier its agreement is for a match than by chance."""

from typing import NamedTuple

import numpy as np

from quadsky_db.core.arrays import Array
from quadsky_db.core.matching.by_key.agreement import NAMELESS, UNKNOWN, Agreement
from quadsky_db.core.matching.by_key.index import CANDIDATES
from quadsky_db.core.matching.key_calibration import FAR_RINGS, KeyCalibration
from quadsky_db.core.matching.model import WIDE_RADIUS
from quadsky_db.core.matching.pairs import ADDRESS, CONTACT, DISTANCE, KIND, NAME, PARTS, SHARE

NOTHING_KNOWN = -10  # the match weight of a pair with neither names nor details to compare
MOST_SHARE = 0.9  # however complete two sources look, the last two records left over need not be one place


class Odds(NamedTuple):
    """The parts of each pair's match weight, in log-odds."""

    name: Array
    details: Array
    kind: Array
    columns: Array
    distance: Array

    @property
    def total(self) -> Array:
        return self.name + self.details + self.kind + self.columns + self.distance


def ring_of(distance: Array) -> Array:
    return np.digitize(np.nan_to_num(distance), FAR_RINGS[1:])


def evidence_odds(learnt: KeyCalibration, pairs: Agreement, suspect: Array, size_scale: float = 1) -> Odds:
    """`suspect` marks pairs with a stand-in position. `size_scale` is for candidates in another source than usual."""
    level = pairs.name_level
    by_chance = pairs.namesakes + np.array(learnt.name_u)[level] * size_scale
    name = np.log(np.array(learnt.name_m)[level] / by_chance)

    detail = np.minimum(pairs.detail_level, UNKNOWN - 1)
    usual = np.array(learnt.detail_u)[level, detail]
    shared = usual + (1 - usual) * pairs.housemates / CANDIDATES
    details = np.where(pairs.detail_level == UNKNOWN, 0, np.log(np.array(learnt.detail_m)[detail] / shared))
    # With neither a name nor details, a pair has only met by a collision of hashes.
    details[(level == NAMELESS) & (pairs.detail_level == UNKNOWN)] = NOTHING_KNOWN

    by_ring = np.array(learnt.ring_weights)[suspect.astype(int), ring_of(pairs.distance)]
    # What was learnt of shops does not hold for the few towns and lakes among them.
    by_ring = np.where(pairs.are_wide & (pairs.distance <= WIDE_RADIUS), np.maximum(by_ring, 0), by_ring)
    return Odds(name, details, np.minimum(pairs.kind, 1), pairs.columns, np.where(np.isnan(pairs.distance), 0, by_ring))


def weight_table(learnt: KeyCalibration, pairs: Agreement, suspect: Array, smaller_asks: bool) -> Array:
    """A column for each of the pairs' PARTS."""
    odds = evidence_odds(learnt, pairs, suspect, 1 if smaller_asks else learnt.size_ratio)
    table = np.zeros((len(pairs.asking), len(PARTS)))
    table[:, NAME], table[:, KIND] = odds.name, odds.kind
    table[:, CONTACT] = odds.columns
    table[:, ADDRESS] = odds.details
    table[:, DISTANCE] = odds.distance
    if learnt.source == learnt.other:
        table[:, SHARE] = np.log(learnt.share)
        return table
    smaller = min(learnt.share, MOST_SHARE)
    larger = min(learnt.share * learnt.size_ratio, MOST_SHARE)
    # The odds that both records are one place, against each being a place that only its own source has.
    table[:, SHARE] = np.log((smaller if smaller_asks else larger) / (1 - smaller) / (1 - larger))
    return table
