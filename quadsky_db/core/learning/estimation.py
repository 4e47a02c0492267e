"""Expectation-maximisation of two sources' match weights, as in Fellegi and Sunter's model.

A record's other neighbours are the examples of non-matches. Every estimate starts with some made-up examples that
follow the prior weights, so that a few pairs move it little.
"""

from dataclasses import dataclass, replace

import numpy as np

from quadsky_db.core.arrays import Array
from quadsky_db.core.learning.sample import Sample
from quadsky_db.core.learning.weighted import mean, quantile
from quadsky_db.core.matching.model import NAME_KNOTS, RING_MIDDLES, RINGS, Calibration
from quadsky_db.core.matching.pairs import NAME
from quadsky_db.core.matching.weighing import learnt_weights
from quadsky_db.core.space.neighbours import NEIGHBOURS

ROUNDS = 12
MADE_UP = 10  # matches
AREAS = np.pi * np.diff(RINGS**2)
USUAL_MISS = 60.0  # metres: the prior weights were fitted where half of the matches lie nearer than about this
PRIOR_DISTANCES = AREAS / (1 + RING_MIDDLES / USUAL_MISS) ** 3
PRIOR_NEIGHBOURS = 0.7 * 0.35 ** np.arange(len(NAME_KNOTS))  # how alike the names of mere neighbours are
PRIOR_NAME_WEIGHTS = np.minimum(NAME_KNOTS + 4, 9)


@dataclass(frozen=True)
class Estimate:
    learnt: Calibration
    log_odds: Array  # of each pair, before its rivals
    p: Array  # and its probability after them
    by_position: float  # the share of the matches that position would find by itself


def estimate(learnt: Calibration, pairs: Sample, p: Array, metres: Array, telling: Array, fixed: Array) -> Estimate:
    """From first guesses `p`. Only `telling` pairs show how far apart matches lie, and the weights `fixed` stay."""
    name, nameless, i = pairs.weights[:, NAME], pairs.nameless, pairs.ends[0]
    for _ in range(ROUNDS):
        by_name = _name_weights(name[~nameless], p[~nameless], pairs.is_neighbour[~nameless])
        learnt = replace(
            learnt,
            share=_share(p, i, metres),
            distance_weights=_distance_weights(pairs, p, p * telling, metres, i),
            name_weights=by_name,
            # A missing name counts against a pair only as far as its rivals have names.
            nameless_weight=round(min(max(by_name[0], -1.5), 0) * (1 - mean(nameless, p)) ** 2, 2),
        )
        table = learnt_weights(learnt, name, nameless, metres, np.log(pairs.density))
        log_odds = table.sum(axis=1) + fixed
        p = pairs.one_to_one(log_odds)
    return Estimate(learnt, log_odds, p, mean(pairs.one_to_one(table[:, 1:].sum(axis=1)), p))


def _share(p: Array, i: Array, metres: Array) -> float:
    """Records far from all of the other source's lie outside the area that it covers, and do not count."""
    closest = np.full(i.max() + 1, np.inf)
    np.minimum.at(closest, i, metres)
    covered = closest <= max(5000, 20 * quantile(metres, p, 0.9))
    return round(float(np.clip((p.sum() + MADE_UP / 2) / (covered.sum() + MADE_UP), 0.001, 0.97)), 3)


def _distance_weights(pairs: Sample, p: Array, counted: Array, metres: Array, i: Array) -> list[float]:
    ring = np.minimum(np.digitize(metres, RINGS[1:]), len(AREAS) - 1)
    count = np.bincount(ring, counted, len(AREAS))
    count = np.convolve(np.concatenate([count[:1], count, [0]]), [0.15, 0.7, 0.15], "valid")
    count += MADE_UP * PRIOR_DISTANCES / PRIOR_DISTANCES.sum()
    # Places huddle, so more strangers lie close by than the neighbourhood's density would put there.
    density = pairs.density[np.unique(i, return_index=True)[1]]
    reached = np.minimum(np.pi * RINGS**2 * density[:, None], NEIGHBOURS)
    strangers = np.bincount(ring, (1 - p) * pairs.is_neighbour, len(AREAS))
    huddle = np.maximum((strangers + 5) / (np.diff(reached).sum(axis=0) + 5), 1)
    falling = np.maximum.accumulate(np.log(count / count.sum() / AREAS / huddle)[::-1])[::-1]
    return list(map(float, falling.round(2)))


def _name_weights(name: Array, p: Array, is_neighbour: Array) -> list[float]:
    position = np.interp(name, NAME_KNOTS, np.arange(len(NAME_KNOTS)))
    below = np.minimum(position.astype(int), len(NAME_KNOTS) - 2)

    def shares(weight: Array, made_up: Array, how_many: float) -> Array:
        count = np.bincount(below, weight * (below + 1 - position), len(NAME_KNOTS))
        count = count + np.bincount(below + 1, weight * (position - below), len(NAME_KNOTS))
        return (count + how_many * made_up / made_up.sum()) / (count.sum() + how_many)

    matches = shares(p, PRIOR_NEIGHBOURS * np.exp(PRIOR_NAME_WEIGHTS), MADE_UP)
    strangers = shares((1 - p) * is_neighbour, PRIOR_NEIGHBOURS, 10 * MADE_UP)
    most = PRIOR_NAME_WEIGHTS + 1 + np.maximum(-NAME_KNOTS, 0)
    return list(map(float, np.maximum.accumulate(np.minimum(np.log(matches / strangers), most)).round(2)))
