"""How far apart two sources put one place, how well their names agree, and how many records have a partner."""

from dataclasses import replace

import numpy as np

from quadsky_db.core.arrays import Array, best_of, ramp, sigmoid
from quadsky_db.core.learning.estimation import MADE_UP, USUAL_MISS, Estimate, estimate
from quadsky_db.core.learning.sample import Sample
from quadsky_db.core.learning.weighted import mean, quantile
from quadsky_db.core.matching.model import LEAST_RADIUS, Calibration
from quadsky_db.core.matching.pairs import DISTANCE, NAME
from quadsky_db.languages.form import KINDS
from quadsky_db.settings import MAX_RADIUS

CLOSE = 100.0  # metres: farther pairs tell of the distances only if they share a distinctive word
LEAST = 2.5  # matches, from which anything is learnt
FEW = 0.2  # a share of the records
CONTESTED = 0.1  # see `_rivalry`
ONE_TO_ONE, SOME_DUPLICATES = 0.001, 0.1  # the odds of a second partner against a first
RADIUS_FACTOR = 10  # the search reaches this many times as far as nine matches in ten lie
# Position is trusted more and more between each two of these.
FOUND_BY_POSITION = 0.5, 0.7  # the share of the matches that it would find by itself
MISSED_BY_PRIOR = 0.03, 0.08  # the share that the prior weights would miss or confuse
MATCHES_SEEN = LEAST, 10


def calibrate(learnt: Calibration, pairs: Sample) -> tuple[Calibration, Array]:
    """Also gives each pair's probability, by all but the kinds of place."""
    metres = pairs.comparison.miss
    nearest = np.isin(np.arange(len(metres)), best_of(pairs.asking, -metres))
    agreeing = pairs.distinctive & (pairs.namesakes_are_near or pairs.agree_beyond_chance(nearest))
    telling = agreeing | (metres < CLOSE)
    found = _best_estimate(learnt, pairs, nearest, telling)
    p = found.p

    matches = float((p * telling).sum())
    scale = distance_scale(pairs.comparison.sized_miss, p * agreeing)
    reach = RADIUS_FACTOR * quantile(metres, p * telling, 0.9) if matches >= LEAST else 0
    undistanced = pairs.weights[:, NAME] + pairs.rest + pairs.kind
    plausible = undistanced - 1.5 * np.log1p(pairs.comparison.sized_miss / scale / 50) > 0
    contested, repeated = _rivalry(plausible, metres <= quantile(metres, p, 0.8), p, *pairs.ends)
    missed = 1 - mean(sigmoid(undistanced + pairs.weights[:, DISTANCE]), p) + contested
    trust = _position_trust(found.by_position, missed, matches)
    second_partner = SOME_DUPLICATES if repeated > max(0.03, contested) else ONE_TO_ONE
    has_names = p[~pairs.nameless].sum() >= 1
    learnt = replace(
        found.learnt,
        matches=round(matches, 1),
        typical=round(quantile(pairs.comparison.fit.apart, p * telling, 0.5), 1),
        scale=round(scale, 2),
        radius=float(np.clip(round(reach + learnt.shift_length, -3), LEAST_RADIUS, MAX_RADIUS)),
        names_agree=round(mean(pairs.alike, p * ~pairs.nameless), 2) if has_names else None,
        trust=trust,
        kinds=_usual_kinds(np.bitwise_or(*pairs.comparison.kinds), p),
        least_density=float(f"{quantile(pairs.density, p, 0.5) / 20:.2g}"),
        second_partner=second_partner if contested > CONTESTED or trust else None,
        namesakes_differ=contested > CONTESTED,
    )
    return learnt, pairs.one_to_one(found.log_odds - pairs.kind)


def usual_size_gap(pairs: Sample) -> float:
    """Where most namesakes differ much in size, one source has points for what the other has as areas."""
    gaps = pairs.comparison.size_gap[pairs.distinctive & (pairs.first_guess > 0.5)]
    return round(float(np.quantile(gaps, 0.95)), 1) if len(gaps) >= MADE_UP / 2 and np.median(gaps) > 1 else 0


def _best_estimate(learnt: Calibration, pairs: Sample, nearest: Array, telling: Array) -> Estimate:
    """From the names. Where they find few matches they may be in two languages, so position is tried too."""
    metres, fixed = pairs.comparison.miss, pairs.rest + pairs.kind
    by_names = estimate(learnt, pairs, pairs.first_guess, metres, telling, fixed)
    if by_names.learnt.share >= FEW:
        return by_names
    by_position = estimate(learnt, pairs, nearest * (metres < CLOSE) * 0.9, metres, telling, fixed)
    return by_position if by_position.by_position > 0.85 and by_position.learnt.share > FEW else by_names


def distance_scale(metres: Array, p: Array) -> float:
    """How much farther apart matches lie than the prior weights expect. A few matches move it only part of the way."""
    matches = float(p.sum())
    if matches < LEAST:
        return 1.0
    stretch = max(quantile(metres, p, 0.75) / (2 * USUAL_MISS), 1)
    return float(stretch ** (matches / (matches + 2)))


def _position_trust(found_by_position: float, missed_by_prior: float, matches: float) -> float:
    """Position is trusted where it finds the matches by itself, and the prior weights would miss or confuse some."""
    trust = ramp(found_by_position, *FOUND_BY_POSITION) * ramp(missed_by_prior, *MISSED_BY_PRIOR)
    return round(float(trust * ramp(matches, *MATCHES_SEEN)), 2)


def _usual_kinds(kinds: Array, p: Array) -> int:
    return sum(1 << n for n in range(len(KINDS)) if mean(kinds >> n & 1, p) >= 0.02)


def _rivalry(plausible: Array, close: Array, p: Array, i: Array, j: Array) -> tuple[float, float]:
    """Of the plausible pairs: the share whose records both have a better partner, and the share where only one has.

    The first are alike neighbours that are different places. The second are duplicates if they are as close as matches.
    """
    taken = np.zeros((2, len(p)), bool)
    for side, record in enumerate((i, j)):
        best = best_of(record, p)[record]
        taken[side] = (best != np.arange(len(p))) & (p[best] > 0.5) & (p < 0.5)
    count = plausible.sum() + MADE_UP
    return float((plausible & taken.all(axis=0)).sum() / count), float(
        (plausible & close & (taken[0] != taken[1])).sum() / count
    )
