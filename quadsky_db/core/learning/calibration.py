"""How far apart two sources put one place, how well their names agree, and how many records have a partner."""

from dataclasses import replace

import numpy as np

from quadsky_db.core.arrays import Array, best_of, sigmoid
from quadsky_db.core.learning.estimation import MADE_UP, USUAL_MISS, estimate
from quadsky_db.core.learning.sample import Sample
from quadsky_db.core.learning.weighted import mean, quantile
from quadsky_db.core.matching.model import LEAST_RADIUS, Calibration
from quadsky_db.core.matching.pairs import ADDRESS, CONTACT, DIFFERENCE, DISTANCE, KIND, NAME
from quadsky_db.core.space.locations import Locations
from quadsky_db.core.text.kinds import NAMES as KIND_NAMES
from quadsky_db.settings import MAX_RADIUS

ALIKE = -2.0  # the prior weight from which two names count as agreeing
CLOSE = 100.0  # metres: farther pairs tell of the distances only if they share a distinctive word
LEAST = 2.5  # matches, from which anything is learnt
FEW = 0.2  # a share of the records
CONTESTED = 0.1  # see `_rivalry`
ONE_TO_ONE, SOME_DUPLICATES = 0.001, 0.1


def calibrate(learnt: Calibration, pairs: Sample, locations: Locations) -> tuple[Calibration, Array]:
    """Also gives each pair's probability, by all but the kinds of place."""
    weights, names = pairs.weights, pairs.comparison.names
    name, kind, rest = weights[:, NAME], weights[:, KIND], weights[:, [DIFFERENCE, CONTACT, ADDRESS]].sum(axis=1)
    alike = ~pairs.nameless & (name + weights[:, DIFFERENCE] > ALIKE)
    distinctive = alike & (pairs.comparison.where_named(names.least("specific_found")) > 0)
    guess = np.minimum(name + rest, 8) - np.log1p(pairs.distance / 50)
    if (pairs.one_to_one(guess) * (kind < -1.5)).sum() > pairs.one_to_one(guess + kind).sum():
        kind = kind * 0  # these sources have other words for one kind of place
    p = pairs.one_to_one(guess + kind)

    shift = _shift(locations.displacements(pairs.asking, pairs.found), distinctive, p, pairs)
    metres = locations.less_shift(pairs.asking, pairs.found, pairs.distance, shift)
    nearest = np.isin(np.arange(len(p)), best_of(pairs.asking, -metres))
    agreeing = distinctive & _beyond_chance(distinctive, nearest, pairs)
    telling = agreeing | (metres < CLOSE)
    found = estimate(learnt, pairs, p, metres, telling, rest + kind)
    if found.learnt.share < FEW:  # the names may be in two languages, so start from position too
        other = estimate(learnt, pairs, nearest * (metres < CLOSE) * 0.9, metres, telling, rest + kind)
        found = other if other.by_position > 0.85 and other.learnt.share > FEW else found
    p = found.p

    matches, named_matches = float((p * telling).sum()), float((p * agreeing).sum())
    stretch = max(quantile(metres, p * agreeing, 0.75) / (2 * USUAL_MISS), 1) if named_matches >= LEAST else 1
    scale = stretch ** (named_matches / (named_matches + 2))
    radius = 10 * quantile(metres, p * telling, 0.9) * (matches >= LEAST) + np.hypot(*shift)
    plausible = name + rest + kind - 1.5 * np.log1p(metres / scale / 50) > 0
    contested, repeated = _rivalry(plausible, metres <= quantile(metres, p, 0.8), p, *pairs.ends)
    # Position is trusted where it finds the matches by itself, and the prior weights would miss or confuse some.
    need = 1 - mean(sigmoid(name + rest + kind + weights[:, DISTANCE]), p) + contested
    trust = round(_ramp(found.by_position, 0.5, 0.7) * _ramp(need, 0.03, 0.08) * _ramp(matches, LEAST, 10), 2)
    second_partner = SOME_DUPLICATES if repeated > max(0.03, contested) else ONE_TO_ONE
    learnt = replace(
        found.learnt,
        matches=round(matches, 1),
        typical=round(quantile(metres, p * telling, 0.5), 1),
        shift=shift,
        scale=round(float(scale), 2),
        radius=float(np.clip(round(radius, -3), LEAST_RADIUS, MAX_RADIUS)),
        names_agree=round(mean(alike, p * ~pairs.nameless), 2) if p[~pairs.nameless].sum() >= 1 else None,
        trust=trust,
        kinds=_usual_kinds(np.bitwise_or(*pairs.comparison.kinds), p),
        least_density=float(f"{quantile(pairs.density, p, 0.5) / 20:.2g}"),
        second_partner=second_partner if contested > CONTESTED or trust else None,
        namesakes_differ=contested > CONTESTED,
    )
    return learnt, pairs.one_to_one(found.log_odds - kind)


def _shift(displacements: Array, alike: Array, p: Array, pairs: Sample) -> tuple[float, float]:
    """The matches' common displacement, where it is well beyond their scatter, as between two datums."""
    sure = alike & (p > 0.5)
    if sure.sum() >= MADE_UP:
        middle = np.median(displacements[sure], axis=0)
        left = np.hypot(*(displacements - middle).T)
        scatter = np.median(left[sure])
        if np.hypot(*middle) > max(2 * scatter, 10) and _beyond_chance(alike, left <= scatter, pairs):
            return float(round(middle[0])), float(round(middle[1]))
    return 0.0, 0.0


def _beyond_chance(alike: Array, chosen: Array, pairs: Sample) -> bool:
    """Whether the names of some pairs agree clearly more often than those of other neighbours."""
    others = pairs.is_neighbour & ~chosen
    by_chance = (alike[others].sum() + 0.1) / (others.sum() + MADE_UP) * chosen.sum()
    return bool(alike[chosen].sum() > 1.5 * by_chance + 3 * np.sqrt(by_chance))


def _usual_kinds(kinds: Array, p: Array) -> int:
    return sum(1 << n for n in range(len(KIND_NAMES)) if mean(kinds >> n & 1, p) >= 0.02)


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


def _ramp(value: float, start: float, end: float) -> float:
    return float(np.clip((value - start) / (end - start), 0, 1))
