"""Expectation-maximisation of the weights of pairs found by key.

Each record of a sample has at most one partner among its candidates, and all the others show what chance gives. So do
its candidates in its own source. Every estimate starts from some made-up examples, so that a few rows move it little.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from quadsky_db.core.arrays import Array, distinct, sigmoid, totals
from quadsky_db.core.matching.by_key.agreement import (
    AGREEING,
    ALIKE,
    AS_WELL,
    DETAIL_LEVELS,
    NAME_LEVELS,
    NAMELESS,
    SAME_NAME,
    SOMEWHAT_ALIKE,
    UNKNOWN,
    Agreement,
    name_order,
    rival_pairs,
)
from quadsky_db.core.matching.by_key.weights import MOST_SHARE, evidence_odds, ring_of
from quadsky_db.core.matching.key_calibration import FAR_RINGS, KeyCalibration
from quadsky_db.core.matching.rivals import DECIDED

ROUNDS, SETTLED = 20, 0.01  # it stops early once no probability moves by more
MADE_UP_MATCHES, MADE_UP_STRANGERS = 20, 10
MADE_UP_RECORDS, MADE_UP_SHARE = 30, 4  # records: for the namesakes that they meet, and for the share with a partner
# By level of names, from unlike to equal, and then for a missing name.
PRIOR_NAME_M = np.array([0.02, 0.03, 0.05, 0.08, 0.1, 0.12, 0.6, 1])
MOST_NAME_M = np.array([0.08, 0.15, 1, 1, 1, 1, 1])
# In a source that seldom repeats itself, names that are only alike are those of two bodies, even in one house.
CLEAN_SOURCE_NAME_M = np.array([0.0001, 0.0002, 0.001, 0.003, 0.03, 0.12, 0.85, 1])
PRIOR_NAME_U = np.array([2, 0.6, 0.25, 0.1, 0.05, 0.03, 0.03, 1])  # among a thousand records
# By level of details, from all different to one address and one phone.
PRIOR_DETAIL_M = np.array([0.01, 0.03, 0.05, 0.05, 0.12, 0.44, 0.3])
MOST_DUPLICATE_DETAIL_M = np.array([0.03, 0.09, 0.15, 1, 1, 1, 1])
PRIOR_DETAIL_U = np.array([0.3, 0.3, 0.3, 0.05, 0.03, 0.008, 0.003])
PRIOR_STRAYS = 0.002  # the share of matches in each far ring
PRIOR_SHARE, PRIOR_DUPLICATES = 0.5, 0.1
MANY_COPIES = 0.05  # the share of records whose name and details another has, which shows a pasted list too
HARDLY_NEARER = 0.65  # the chance that a match lies nearer than a random pair; 0.5 if position says nothing
SELF_SUPPORT = 2  # matches in a ring that do not count for it
STRAY = 1000.0  # metres
SMALLEST_SOURCE, PRIOR_SOURCE = 100, 1000  # records: the least that is assumed, and those that PRIOR_NAME_U is for
LEAST_WITHOUT_NAMESAKE = 0.25  # the share of records that is assumed to have none, however many do
SUREST = 0.999  # a probability that still leaves room for a rival
DECOY_FADING = 3  # the power by which decoys count less as more records have a partner
LEAST_IN_RING = 0.02  # of the made-up strangers, since namesakes lie nearer than random pairs do


@dataclass(frozen=True)
class KeySample:
    """Some records of the smaller source, numbered from 0, with their candidates."""

    placed: Array  # of each record
    pairs: Agreement  # with the other source
    suspect: Array  # of each pair: one of its positions is a stand-in
    record_suspect: Array
    near_p: Array  # of each pair: its probability by position, or 0
    near_partner: Array  # of each record: the probability of a partner by position that is not among its candidates
    decoys: Agreement  # with other places of their own source
    random_rings: Array  # the share of all pairs of the two sources in each of FAR_RINGS

    @property
    def size(self) -> int:
        return len(self.placed)

    @cached_property
    def taken(self) -> Array:
        """Each record's probability of a partner by position."""
        return np.minimum(totals(self.pairs.asking, self.near_p, self.size) + self.near_partner, 1)


def prior(source: str, other: str, size: int, other_size: int, beyond: float) -> KeyCalibration:
    """Where nothing can be learnt. Namesakes grow more slowly than a source does."""
    rings = [float(np.log(PRIOR_STRAYS))] * (len(FAR_RINGS) - 1)
    return KeyCalibration(
        source,
        other,
        size_ratio=round(max(size, 1) / max(other_size, 1), 4),
        share=PRIOR_DUPLICATES if source == other else PRIOR_SHARE,
        name_m=_rounded(PRIOR_NAME_M),
        name_u=_rounded(PRIOR_NAME_U * np.sqrt(max(other_size, SMALLEST_SOURCE) / PRIOR_SOURCE)),
        detail_m=_rounded(PRIOR_DETAIL_M),
        detail_u=[_rounded(PRIOR_DETAIL_U)] * NAME_LEVELS,
        ring_weights=[rings, rings],
        beyond=beyond,
    )


def estimate(start: KeyCalibration, sample: KeySample, is_pasted: bool = False) -> tuple[KeyCalibration, Array]:
    """Also gives each pair's probability.

    Inside one source no record competes for a partner, so relatives could teach that duplicates look like them. How
    duplicates look is therefore learnt only where the source `is_pasted` together, and never that their details differ.
    """
    pairs = sample.pairs
    one_source = start.source == start.other
    is_far = ~(pairs.distance <= start.beyond)
    with_plain_copy = distinct(pairs.asking[(pairs.name_level == SAME_NAME) & pairs.details_agree])
    is_pasted = is_pasted or len(with_plain_copy) > MANY_COPIES * sample.size
    rivalry = Rivalry.of(pairs)
    # Two views of chance that need no matches to be known. Each can only overstate it, so the lower one is taken.
    in_own_source = Rivalry.of(sample.decoys).lone_strangers(np.ones(len(sample.decoys.asking)), sample.size)
    least_strangers = np.minimum(in_own_source / start.size_ratio, runners_up(pairs))
    learnt = replace(
        start,
        name_m=_name_m(pairs, pairs.details_agree & (pairs.name_level >= SOMEWHAT_ALIKE) | (sample.near_p > 0.5)),
        ring_weights=[[-1.0] * (len(FAR_RINGS) - 1)] * 2,  # position has yet to prove itself
    )
    p = np.full(len(is_far), -1.0)
    for _ in range(ROUNDS):
        log_odds = evidence_odds(learnt, pairs, sample.suspect).total
        before = p
        if one_source:
            p = _duplicates(sigmoid(log_odds + np.log(learnt.share)), is_far, pairs)
        else:
            p = _one_partner(log_odds, is_far, min(learnt.share, MOST_SHARE), sample)
        strangers = np.maximum(rivalry.lone_strangers(1 - p, sample.size), least_strangers)
        matches = p.sum() + sample.near_partner.sum()
        learnt = replace(
            learnt,
            share=float(_smoothed(matches, sample.size, start.share, MADE_UP_SHARE)),
            name_m=_name_m(pairs, p),
            name_u=_rounded(_smoothed(strangers * sample.size, sample.size, np.array(start.name_u), MADE_UP_RECORDS)),
            detail_m=_rounded(_detail_shares(pairs.detail_level, p, PRIOR_DETAIL_M, MADE_UP_MATCHES)),
            detail_u=_detail_u(sample, p, one_source),
            ring_weights=_ring_weights(sample, p),
        )
        if one_source:
            learnt = _held_in_bounds(learnt, start, is_pasted)
        if np.abs(p - before).max(initial=0) < SETTLED:
            break
    placed = ~np.isnan(pairs.distance)
    far_share = p[is_far & (pairs.distance > STRAY)].sum() / (
        p[placed].sum() + sample.near_partner.sum() + MADE_UP_MATCHES
    )
    if far_share > 0.5 and _lie_anywhere(sample, p):
        share = _smoothed(sample.taken.sum(), sample.size, start.share, MADE_UP_SHARE)
        return replace(start, share=round(float(share), 4), namesakes_lie_anywhere=True), sample.near_p
    return replace(learnt, share=round(learnt.share, 4), far_share=round(float(far_share), 3)), p


def _held_in_bounds(learnt: KeyCalibration, start: KeyCalibration, is_pasted: bool) -> KeyCalibration:
    if is_pasted:
        return replace(learnt, detail_m=_rounded(np.minimum(learnt.detail_m, MOST_DUPLICATE_DETAIL_M)))
    return replace(learnt, name_m=_rounded(CLEAN_SOURCE_NAME_M), detail_m=start.detail_m)


def _lie_anywhere(sample: KeySample, p: Array) -> bool:
    """Whether sound positions put the supposed matches hardly nearer than any two records. Then nothing is assumed."""
    is_sound = ~sample.suspect & ~np.isnan(sample.pairs.distance)
    matches = totals(ring_of(sample.pairs.distance), p * is_sound, len(sample.random_rings))
    farther = 1 - np.cumsum(sample.random_rings) + sample.random_rings / 2
    return bool(matches.sum() > p.sum() / 2 and matches @ farther < HARDLY_NEARER * matches.sum())


@dataclass(frozen=True)
class Rivalry:
    """For each candidate `own`, another candidate `rival` of the same record whose name agrees as well."""

    own: Array
    rival: Array
    level: Array

    @staticmethod
    def of(pairs: Agreement) -> "Rivalry":
        own, rival = rival_pairs(pairs.asking, np.zeros(len(pairs.asking), np.int64))
        order = name_order(pairs)
        as_well = order[rival] >= order[own] - AS_WELL
        return Rivalry(own[as_well], rival[as_well], pairs.name_level)

    def lone_strangers(self, is_stranger: Array, records: int) -> Array:
        """For each level, how often a record with no other namesake meets one by chance: Good and Turing's estimate."""
        others = totals(self.own, is_stranger[self.rival], len(self.level))
        lone = totals(self.level, is_stranger * np.maximum(1 - others, 0), NAME_LEVELS)
        met = totals(self.level, is_stranger / (1 + others), NAME_LEVELS)[:NAMELESS]
        at_least = np.append(np.cumsum(met[::-1])[::-1], 0)
        return lone / np.maximum(records - at_least, max(records, 1) * LEAST_WITHOUT_NAMESAKE)


def _duplicates(p: Array, is_far: Array, pairs: Agreement) -> Array:
    """Inside one source, names alone cannot show whether namesakes are copies. Those whose details are known can."""
    p = np.where(is_far, p, (pairs.name_level >= ALIKE) & (pairs.name_level != NAMELESS))
    is_known = (pairs.detail_level != UNKNOWN) & is_far
    copies, known = (totals(pairs.name_level, each, NAME_LEVELS) for each in (p * is_known, is_known))
    usual = _smoothed(copies, known, PRIOR_DUPLICATES, MADE_UP_STRANGERS)
    return np.where(is_known | ~is_far, p, np.minimum(p, usual[pairs.name_level]))


def runners_up(pairs: Agreement) -> Array:
    """For each level, twice the share of the records with so good a candidate whose second best is at that level.

    A second candidate is a stranger whatever the first is. Where the first is one too, it shows half of chance.
    """
    order = np.lexsort((-name_order(pairs), pairs.asking))
    asking, level = pairs.asking[order], pairs.name_level[order]
    rank = np.arange(len(asking)) - np.searchsorted(asking, asking)
    best, second = (totals(level, rank == n, NAME_LEVELS) for n in (0, 1))
    as_good = np.append(np.cumsum(best[:NAMELESS][::-1])[::-1], best[NAMELESS])
    return 2 * (second + 0.5) / (as_good + 1)


def _one_partner(log_odds: Array, is_far: Array, share: float, sample: KeySample) -> Array:
    """Each pair's probability, where a record's candidates compete with each other and with its partner nearby."""
    asking = sample.pairs.asking
    near_p = np.where(is_far, 0, sample.near_p)
    taken = np.minimum(totals(asking, near_p, sample.size) + sample.near_partner, SUREST)
    odds = np.where(is_far, np.exp(np.minimum(log_odds, DECIDED)) * share / (1 - share), 0)
    total = 1 / (1 - taken) + totals(asking, odds, sample.size)
    return (odds + near_p / (1 - taken[asking])) / total[asking]


def _smoothed(count: Array, total: Array | float, usual: Array | float, made_up: float) -> Array:
    return (count + made_up * usual) / (total + made_up)


def _name_m(pairs: Agreement, p: Array) -> list[float]:
    """Among the matches that have two names. A missing name says nothing.

    Every record has candidates with names a little alike. If those could teach that matches look so, they would all
    come to be matches. So they count only where their details or their positions agree too, and only up to a limit.
    """
    is_confirmed = (pairs.name_level >= ALIKE) | pairs.details_agree | (pairs.distance < STRAY)
    count = totals(pairs.name_level, p * is_confirmed, NAME_LEVELS)[:NAMELESS]
    shares = _smoothed(count, count.sum(), PRIOR_NAME_M[:NAMELESS], MADE_UP_MATCHES)
    return [*_rounded(np.minimum(shares, MOST_NAME_M)), 1.0]


def _detail_shares(level: Array, weight: Array, usual: Array, made_up: float) -> Array:
    count = totals(level, weight, DETAIL_LEVELS)[:UNKNOWN]
    return _smoothed(count, count.sum(), usual, made_up)


def _detail_u(sample: KeySample, p: Array, one_source: bool) -> list[list[float]]:
    """Alike names at one address are taken for chance only as often as records with another partner show them."""
    pairs = sample.pairs
    other_partner = np.minimum(
        totals(pairs.asking, p, sample.size)[pairs.asking] - p + sample.near_partner[pairs.asking], 1
    )
    found = []
    for level in range(NAME_LEVELS):
        strangers = (1 - p) * (pairs.name_level == level)
        shares = _detail_shares(pairs.detail_level, strangers, PRIOR_DETAIL_U, MADE_UP_STRANGERS)
        if SOMEWHAT_ALIKE <= level < NAMELESS:
            proven = _detail_shares(
                pairs.detail_level, strangers * other_partner * (not one_source), PRIOR_DETAIL_U, MADE_UP_STRANGERS
            )
            shares[AGREEING:] = np.minimum(shares, proven)[AGREEING:]
        found.append(_rounded(shares))
    return found


def _ring_weights(sample: KeySample, p: Array) -> list[list[float]]:
    """How much more often matches lie in each ring than namesakes do, for sound positions and for suspect ones."""
    pairs = sample.pairs
    decoys = sample.decoys
    rings = len(FAR_RINGS) - 1
    placed = ~np.isnan(pairs.distance)
    ring = ring_of(pairs.distance)

    def are_namesakes(some: Agreement) -> Array:
        return ~np.isnan(some.distance) & (some.name_level >= ALIKE) & (some.name_level != NAMELESS)

    # A chain's many branches must not drown the rarer names, which are the ones that may link.
    # Only records with a partner nearby count, since the far namesakes of the others are what is in question.
    is_stranger = (1 - p) * sample.taken[pairs.asking]
    strangers = totals(ring, are_namesakes(pairs) * is_stranger / (1 + pairs.namesakes), rings)
    # Namesakes in the own source stand in where few have a partner. They may be strays themselves.
    is_decoy = are_namesakes(decoys) * (1 - sample.taken.mean()) ** DECOY_FADING
    strangers += totals(ring_of(decoys.distance), is_decoy / (1 + decoys.namesakes), rings)
    u = _smoothed(strangers, strangers.sum(), sample.random_rings + LEAST_IN_RING, MADE_UP_STRANGERS)
    u = np.maximum(u, sample.random_rings / 2)  # few strangers are seen, and a ring may have had none by chance

    found = []
    usual = np.full(rings, PRIOR_STRAYS)
    for is_suspect in (False, True):
        count = totals(ring, p * placed * (sample.suspect == is_suspect), rings)
        total = count.sum() + sample.near_partner[sample.record_suspect == is_suspect].sum()
        # A pair or two in a ring would only vouch for themselves.
        usual = _smoothed(np.maximum(count - SELF_SUPPORT, 0), total, usual, MADE_UP_MATCHES)
        found.append(np.log(usual / u).round(2).tolist())
    return found


def _rounded(values: Array) -> list[float]:
    return [float(f"{value:.3g}") for value in values]
