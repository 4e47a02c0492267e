"""From evidence to log-odds: a pair's own "what" and "where", then its standing among its rivals."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from quadsky_db.core.arrays import Array, sigmoid
from quadsky_db.core.matching.evidence import Weights, has_reason
from quadsky_db.core.matching.model import Model, of_sources
from quadsky_db.core.matching.pairs import Pairs
from quadsky_db.core.matching.rivals import DECIDED, HOPELESS, among_rivals, competing, with_far_rivals
from quadsky_db.core.paper.skyrank import Skylines, skylines
from quadsky_db.settings import Settings

STEP = 0.5  # log-odds between two values of a skyline dimension
WHAT_RANGE = (-4.0, 8.0)  # log-odds
SURE = 4.0  # log-odds, about 98%
WHERE_RANGE = (-10.0, 0.0)  # position mostly counts against a pair
HALF_FIT, FIT_SOFTNESS = -3.0, 2.0  # the match weight of a middling position, and the scale of its changes
FIT_RANGE = 0.5  # position counts in the first dimension too, so its own is the shorter
TEACHING_SPREADS = 0.4, 0.1, 0.1, 0.6  # the standard deviation of each of the changes in `teach`, before any decision
TEACHING_ROUNDS = 20
MOST_FIT = 6  # so that one stray pair does not teach much


@dataclass(frozen=True)
class Ranking:
    similarities: Array
    log_odds: Array
    sky: Skylines

    @property
    def probability(self) -> Array:
        return sigmoid(self.log_odds).round(3)


def pair_log_odds(
    pairs: Pairs, sources: Sequence[str], source: Array, decisions: Array, model: Model, weights: Weights
) -> Array:
    """Each pair's match weight, after its rivals. `decisions` holds the decision on each pair: 1, 0 or NaN."""
    by_key = pairs.by_key
    log_odds = pairs.total
    log_odds[~by_key] = _near_log_odds(pairs.take(~by_key), sources, source, decisions[~by_key], model, weights)
    if by_key.any():
        across = source[pairs.a] != source[pairs.b]
        log_odds[across] = with_far_rivals(
            pairs.a[across], pairs.b[across], source, log_odds[across], by_key[across], decisions[across]
        )
    return log_odds


def _near_log_odds(
    pairs: Pairs, sources: Sequence[str], source: Array, decisions: Array, model: Model, weights: Weights
) -> Array:
    a = pairs.a
    b = pairs.b
    what = pairs.what
    where = pairs.where
    log_odds = among_rivals(a, b, source, what, where, weights)
    for first, second, learnt in model.between(sources):
        if learnt.second_partner is not None:
            at = of_sources(source, a, b, first, second)
            at = at[~has_reason(pairs.reasons[at], "lines_alongside")]  # two surveys cut one line into other pieces
            own = (what + where)[at]
            word = decisions[at]
            asking = np.where(source[a[at]] == first, a[at], b[at])
            # A decided pair takes its records, or frees them, and keeps its own weight.
            claims = np.where(np.isnan(word), own, np.where(word == 1, DECIDED, -DECIDED))
            won = competing(claims, asking, a[at] + b[at] - asking, learnt.second_partner)
            log_odds[at] = np.where(np.isnan(word), won, own)
    return log_odds


def rank_pairs(pairs: Pairs, source: Array, log_odds: Array, model: Model, settings: Settings) -> Ranking:
    terms = _terms(pairs, source, log_odds).T
    log_odds = (log_odds + sum(step * term for step, term in zip(model.taught, terms, strict=True))).round(2)
    if settings.compare:
        table = pairs.similarities
    elif settings.cut == "skyex-d":
        table = saturating_dimensions(log_odds, pairs.where).astype(np.float32)
    elif settings.cut == "auto":
        table = steady_dimensions(log_odds - pairs.where, pairs.where).astype(np.float32)
    else:
        table = dimensions(log_odds - pairs.where, pairs.where).astype(np.float32)
    return Ranking(table, log_odds, skylines(table))


def dimensions(what: Array, where: Array) -> Array:
    """The two skyline dimensions, from 0 to 1, in equal steps of log-odds so that levels follow the probability."""
    return np.column_stack([_in_steps(what, *WHAT_RANGE), _in_steps(where, *WHERE_RANGE)])


def steady_dimensions(what: Array, where: Array) -> Array:
    """The same where levels decide no link. `what` ends sooner, and its surplus makes up for `where`.

    So all the surest pairs share the first level, and no new pair can outrank them and move every stored level down.
    """
    surplus = np.maximum(what - SURE, 0)
    return np.column_stack([_in_steps(what, WHAT_RANGE[0], SURE), _in_steps(where + surplus, *WHERE_RANGE)])


def _in_steps(log_odds: Array, low: float, high: float) -> Array:
    rounded = np.round(log_odds / STEP) * STEP
    return (np.clip(rounded, low, high) - low) / (high - low)


def saturating_dimensions(log_odds: Array, where: Array) -> Array:
    """For SkyEx-D: how alike two records are in all, and how well their positions fit, on scales that level off.

    SkyEx-D cuts where a level is crowded beside those above it. In steps of log-odds the surest matches trail off into
    levels of one or two pairs, so it would cut among them. Here they share the first levels, as the equal names and
    addresses do in the paper's similarities.
    """
    fit = FIT_RANGE * sigmoid((where - HALF_FIT) / FIT_SOFTNESS)
    return np.column_stack([sigmoid(log_odds), fit]).round(1)


def teach(pairs: Pairs, source: Array, log_odds: Array, decisions: Array) -> list[float]:
    """What people's answers add to the log-odds: a shift, a scale, and more or less for distance and for duplicates.

    A prior holds each change near 0, so a few answers move little.
    """
    known = ~np.isnan(decisions) & (log_odds > HOPELESS)
    x = _terms(pairs.take(known), source, log_odds[known])
    change = np.zeros(len(TEACHING_SPREADS))
    prior = np.diag(1 / np.array(TEACHING_SPREADS) ** 2)
    for _ in range(TEACHING_ROUNDS):  # a logistic regression, by Newton's method
        p = sigmoid(log_odds[known] + x @ change)
        # 1/4 bounds the curvature, so every step is downhill.
        change -= np.linalg.solve(x.T @ x / 4 + prior, x.T @ (p - decisions[known]) + prior @ change)
    return [float(step) + 0 for step in change.round(2)]


def _terms(pairs: Pairs, source: Array, log_odds: Array) -> Array:
    where = np.clip(pairs.where - HALF_FIT, -MOST_FIT, MOST_FIT)
    return np.column_stack([np.ones(len(where)), log_odds, where, source[pairs.a] == source[pairs.b]])
