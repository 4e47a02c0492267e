"""Expectation-maximisation of two sources' match weights, as in Fellegi and Sunter's model.

A match weight is log(m / u): how often something is seen among matches, against how often among non-matches. Here the
non-matches are a record's other neighbours. Each round counts m and u with every pair weighted by its probability `p`,
and then gives each pair a new `p` from those weights. Every count starts with some made-up examples that follow the
prior weights, so that a few pairs move it little.
"""

from dataclasses import dataclass, replace

import numpy as np

from quadsky_db.core.arrays import Array
from quadsky_db.core.learning.pair_sample import Sample
from quadsky_db.core.learning.weighted import mean, quantile
from quadsky_db.core.matching.model import NAME_KNOTS, RING_MIDDLES, RINGS, Calibration
from quadsky_db.core.matching.pairs import NAME
from quadsky_db.core.matching.weighing import learnt_weights
from quadsky_db.core.space.neighbours import NEIGHBOURS

ROUNDS = 12
PRIOR_MATCHES = 10  # made-up examples
PRIOR_STRANGERS = 100  # more, since every record has several neighbours that are no match

# The share of records with a partner.
LEAST_SHARE, MOST_SHARE = 0.001, 0.97  # so that its log-odds never settle a pair
COVERED_METRES = 5000  # a record with none of the other source this near lies outside the area that that one covers
COVERED_QUANTILE, COVERED_FACTOR = 0.9, 20  # or, with poor positions, so many times as far as that share of matches lie

# Distances, which are counted in RINGS.
RING_AREAS = np.pi * np.diff(RINGS**2)
USUAL_MISS = 60.0  # metres: the prior weights were fitted where half of the matches lie nearer than about this
PRIOR_DISTANCES = RING_AREAS / (1 + RING_MIDDLES / USUAL_MISS) ** 3  # wider than usual, and with a heavy tail
RING_SMOOTHING = 0.15, 0.7, 0.15  # a match lends some of its weight to the rings on either side
PRIOR_STRANGERS_A_RING = 5

# Names, which are counted at NAME_KNOTS.
# Most neighbours' names are wholly unlike, and each step of likeness is about a third as common as the one before.
PRIOR_NEIGHBOURS = 0.7 * 0.35 ** np.arange(len(NAME_KNOTS))
PRIOR_BASE = -4  # about what the prior weight of names holds for "most neighbours are different places"
SUREST_NAME = 9  # the match weight beyond which a name says no more
PRIOR_NAME_WEIGHTS = np.minimum(NAME_KNOTS - PRIOR_BASE, SUREST_NAME)
MOST_NAME_WEIGHTS = PRIOR_NAME_WEIGHTS + 1 + np.maximum(-NAME_KNOTS, 0)  # unlike names may gain more than alike ones
MOST_AGAINST_NAMELESS = -1.5  # a missing name is never as telling as an unlike one


@dataclass(frozen=True)
class Estimate:
    learnt: Calibration
    log_odds: Array  # of each pair, before its rivals
    p: Array  # and its probability after them
    by_position: float  # the share of the matches that position would find by itself


def estimate(start: Calibration, pairs: Sample, first_guess: Array, shows_distance: Array) -> Estimate:
    """The weights of names and distance are learnt. Those of addresses, contacts and kinds stay the prior's."""
    name = pairs.weights[:, NAME]
    fixed = pairs.rest + pairs.kind
    p = first_guess
    for _ in range(ROUNDS):
        learnt = _maximised(start, pairs, p, shows_distance)
        table = learnt_weights(learnt, name, pairs.nameless, pairs.comparison.miss, np.log(pairs.density))
        log_odds = table.sum(axis=1) + fixed
        p = pairs.one_to_one(log_odds)
    without_names = table[:, 1:].sum(axis=1)
    return Estimate(learnt, log_odds, p, by_position=mean(pairs.one_to_one(without_names), p))


def _maximised(start: Calibration, pairs: Sample, p: Array, shows_distance: Array) -> Calibration:
    """The weights that best explain these probabilities."""
    is_named = ~pairs.nameless
    name_weights = _name_weights(pairs.weights[is_named, NAME], p[is_named], pairs.is_neighbour[is_named])
    # A missing name counts as an unlike one, but only as far as its rivals have names.
    unlike = min(max(name_weights[0], MOST_AGAINST_NAMELESS), 0)
    share_named = 1 - mean(pairs.nameless, p)
    return replace(
        start,
        share=_share_with_partner(pairs, p),
        distance_weights=_distance_weights(pairs, p, shows_distance),
        name_weights=name_weights,
        nameless_weight=round(unlike * share_named**2, 2),
    )


def _share_with_partner(pairs: Sample, p: Array) -> float:
    """Among the records in the area that the other source covers."""
    record = pairs.ends[0]
    metres = pairs.comparison.miss
    closest = np.full(record.max() + 1, np.inf)
    np.minimum.at(closest, record, metres)
    is_covered = closest <= max(COVERED_METRES, COVERED_FACTOR * quantile(metres, p, COVERED_QUANTILE))
    share = (p.sum() + PRIOR_MATCHES / 2) / (is_covered.sum() + PRIOR_MATCHES)
    return round(float(np.clip(share, LEAST_SHARE, MOST_SHARE)), 3)


def _distance_weights(pairs: Sample, p: Array, shows_distance: Array) -> list[float]:
    """For each ring, the log of the matches' density per m². `learnt_weights` sets it against the neighbours'."""
    ring = np.minimum(np.digitize(pairs.comparison.miss, RINGS[1:]), len(RING_AREAS) - 1)
    matches = np.bincount(ring, p * shows_distance, len(RING_AREAS))
    matches = np.convolve(np.concatenate([matches[:1], matches, [0]]), RING_SMOOTHING, "valid")
    matches += PRIOR_MATCHES * PRIOR_DISTANCES / PRIOR_DISTANCES.sum()
    weights = np.log(matches / matches.sum() / RING_AREAS / _huddling(pairs, p, ring))
    never_rising = np.maximum.accumulate(weights[::-1])[::-1]
    return list(map(float, never_rising.round(2)))


def _huddling(pairs: Sample, p: Array, ring: Array) -> Array:
    """For each ring, how many times more strangers lie there than an even spread would give, since places huddle."""
    first_pair_of_record = np.unique(pairs.ends[0], return_index=True)[1]
    density = pairs.density[first_pair_of_record]
    within_ring = np.minimum(np.pi * RINGS**2 * density[:, None], NEIGHBOURS)
    if_even = np.diff(within_ring).sum(axis=0)
    strangers = np.bincount(ring, (1 - p) * pairs.is_neighbour, len(RING_AREAS))
    return np.maximum((strangers + PRIOR_STRANGERS_A_RING) / (if_even + PRIOR_STRANGERS_A_RING), 1)


def _name_weights(name: Array, p: Array, is_neighbour: Array) -> list[float]:
    """log(m / u) at each of NAME_KNOTS. `name` is each pair's prior weight, which says how alike its names are."""
    position = np.interp(name, NAME_KNOTS, np.arange(len(NAME_KNOTS)))
    below = np.minimum(position.astype(int), len(NAME_KNOTS) - 2)

    def shares(weight: Array, made_up: Array, how_many: float) -> Array:
        """A pair is shared between the two knots that it lies between."""
        count = np.bincount(below, weight * (below + 1 - position), len(NAME_KNOTS))
        count = count + np.bincount(below + 1, weight * (position - below), len(NAME_KNOTS))
        return (count + how_many * made_up / made_up.sum()) / (count.sum() + how_many)

    m = shares(p, PRIOR_NEIGHBOURS * np.exp(PRIOR_NAME_WEIGHTS), PRIOR_MATCHES)
    u = shares((1 - p) * is_neighbour, PRIOR_NEIGHBOURS, PRIOR_STRANGERS)
    never_falling = np.maximum.accumulate(np.minimum(np.log(m / u), MOST_NAME_WEIGHTS))
    return list(map(float, never_falling.round(2)))
