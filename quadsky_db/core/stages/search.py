"""Stage 5: records with no sure partner nearby look for one by key, at any distance."""

from collections.abc import Iterator, Sequence

import numpy as np

from quadsky_db.core.arrays import Array, distinct, pack
from quadsky_db.core.matching.evidence import has_reason
from quadsky_db.core.matching.pairs import Pairs
from quadsky_db.core.records import Labels
from quadsky_db.core.stages.learn import Learnt
from quadsky_db.core.stages.setup import Setup
from quadsky_db.core.stages.workers import Kept

PLAUSIBLE = -1.5  # a match weight, about 20%
FAR_ABROAD = 100_000.0  # metres. A nearer one may be a stray, while the namesake is the stop across the street
SURE = 3.0  # the match weight, about 95%, from which a near pair ends its records' search


def search(setup: Setup, learnt: Learnt, near: Sequence[Kept[Pairs]]) -> Pairs:
    source = learnt.dataset.records.source
    have_partners = _partnered(near, source, learnt.decisions)
    far = learnt.key_search.pairs(learnt.dataset, setup.settings, have_partners, setup.progress)
    return _without_outranked(far, near, source)


def _partnered(near: Sequence[Kept[Pairs]], source: Array, decisions: Labels) -> Array:
    """The rows that have a sure partner nearby, each packed with that partner's source.

    A partner is sure if their pair is strong, and it has no stronger pair with another record of the row's source.
    """
    both_ways = [
        columns
        for pairs in _strong(near, decisions)
        for columns in ((pairs.a, pairs.b, pairs.total), (pairs.b, pairs.a, pairs.total))
    ]
    row, partner, strength = map(np.concatenate, zip(*both_ways, strict=True))
    claimed, which = np.unique(pack(partner, source[row]), return_inverse=True)
    strongest = np.zeros(len(claimed))
    np.maximum.at(strongest, which, strength)
    return distinct(pack(row, source[partner])[strength >= strongest[which]])


def _without_outranked(far: Pairs, near: Sequence[Kept[Pairs]], source: Array) -> Pairs:
    """A record with a plausible namesake nearby takes no partner from that source in another part of the world.

    Otherwise a chain's new branch on another continent would weaken the links of the old ones.
    """
    served = [np.empty(0, np.int64)]
    for pairs in (kept() for kept in near):
        namesakes = pairs.take(has_reason(pairs.reasons, "same_name") & (pairs.total >= PLAUSIBLE))
        served += pack(namesakes.a, source[namesakes.b]), pack(namesakes.b, source[namesakes.a])
    ends = np.stack([pack(far.a, source[far.b]), pack(far.b, source[far.a])])
    is_outranked = np.isin(ends, np.concatenate(served)).any(axis=0) & (far.distance > FAR_ABROAD)
    return far.take(~is_outranked | (source[far.a] == source[far.b]))


def _strong(near: Sequence[Kept[Pairs]], decisions: Labels) -> Iterator[Pairs]:
    for pairs in (kept() for kept in near):
        strong = pairs.take(pairs.total >= SURE)
        yield strong.take(strong.given(decisions.a, decisions.b, decisions.is_match) != 0)
