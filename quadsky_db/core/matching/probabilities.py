"""From evidence to log-odds: a pair's own "what" and "where", then its standing among its rivals."""

from dataclasses import dataclass

import numpy as np

from quadsky_db.core.arrays import Array, firsts, sigmoid
from quadsky_db.core.matching.evidence import Weights
from quadsky_db.core.matching.evidence.entry import Rule
from quadsky_db.core.matching.pairs import NO_CHANCE, Pairs
from quadsky_db.core.paper.skyrank import Skylines, skylines
from quadsky_db.settings import Settings

HOPELESS = -4.5  # log-odds, about 1%: the default preset stores no pair below
STEP = 0.5  # log-odds between two values of a skyline dimension
WHAT_RANGE, WHERE_RANGE = (-4.0, 8.0), (-10.0, 0.0)

# The weights of a second step, which sees the other candidates of both records. "own" scales the pair's match weight.
RIVALS: dict[str, tuple[float, Rule]] = {
    "rivals_base": (0.01, "free"),
    "own": (0.89, "+"),
    "behind_rival": (-0.14, "-"),
    "behind_on_both_sides": (-0.04, "-"),
    "rival_has_better_name": (-0.05, "-"),
    "lead": (0.09, "+"),
    "duplicates": (0.69, "+"),
    "look_alikes": (-0.55, "-"),
}


@dataclass(frozen=True)
class Ranking:
    similarities: Array
    log_odds: Array
    sky: Skylines

    @property
    def probability(self) -> Array:
        return sigmoid(self.log_odds).round(3)


def rank(pairs: Pairs, source: Array, decisions: Array, settings: Settings, weights: Weights) -> Ranking:
    """`decisions` holds a person's word on each pair: 1, 0 or NaN."""
    what, where = pairs.what.astype(float), pairs.where.astype(float)
    log_odds = np.zeros(len(what))
    for name, values in rival_evidence(pairs.a, pairs.b, source, what, where).items():
        log_odds += weights.get(name, RIVALS[name][0]) * values
    log_odds = learn_from(decisions, log_odds, where, source[pairs.a] == source[pairs.b]).round(3)
    table = pairs.similarities if settings.compare else dimensions(log_odds - where, where).astype(np.float32)
    return Ranking(table, log_odds, skylines(table))


def rival_evidence(a: Array, b: Array, source: Array, what: Array, where: Array) -> dict[str, Array]:
    """How each pair stands among the pairs that either record has with the other record's source."""
    own = what + where
    found = {"rivals_base": np.ones(len(own)), "own": own}
    live = np.flatnonzero(own >= HOPELESS)
    a, b, own, what = a[live], b[live], own[live], what[live]
    sources = int(source.max(initial=0)) + 1
    group = np.unique(np.concatenate([a * sources + source[b], b * sources + source[a]]), return_inverse=True)[1]
    rival = _best_other(group, np.tile(own, 2), HOPELESS).reshape(2, -1)
    better_name = _best_other(group, np.tile(np.where(own > -2, what, NO_CHANCE), 2), NO_CHANCE).reshape(2, -1) - what
    behind, chance = np.clip(rival - own, 0, 6), np.tile(sigmoid(own), 2)
    others = np.maximum(np.bincount(group, chance)[group] - chance, 0).reshape(2, -1)
    for name, values in {
        "behind_rival": behind.max(axis=0),
        "behind_on_both_sides": behind.min(axis=0),
        "rival_has_better_name": np.clip(better_name.max(axis=0), 0, 6),
        "lead": np.clip(own - rival.max(axis=0), 0, 4),
        "duplicates": np.log1p(np.minimum(others, 3)).sum(axis=0),
        "look_alikes": np.log(np.bincount(group)[group].reshape(2, -1).min(axis=0)),
    }.items():
        found[name] = np.zeros(len(where))
        found[name][live] = values
    return found


def _best_other(group: Array, score: Array, nothing: float) -> Array:
    """For each element, the best score among the others of its group."""
    best, second = np.full((2, int(group.max(initial=-1)) + 1), nothing)
    np.maximum.at(best, group, score)
    top = np.flatnonzero(score == best[group])
    top = top[np.argsort(group[top], kind="stable")]
    leader = np.zeros(len(group), bool)
    leader[top[firsts(group[top])]] = True
    np.maximum.at(second, group[~leader], score[~leader])
    return np.where(leader, second[group], best[group])


def dimensions(what: Array, where: Array) -> Array:
    """The two skyline dimensions, from 0 to 1, in equal steps of log-odds so that levels follow the probability."""
    return np.column_stack(
        [
            (np.clip(np.round(values / STEP) * STEP, low, high) - low) / (high - low)
            for values, (low, high) in ((what, WHAT_RANGE), (where, WHERE_RANGE))
        ]
    )


def learn_from(labels: Array, log_odds: Array, where: Array, same_source: Array) -> Array:
    """Log-odds after people's answers, which may shift them and reweigh distance and duplicates. NaN is no answer.

    A prior holds each change near 0, so a few answers move little.
    """
    known = ~np.isnan(labels) & (log_odds > HOPELESS)
    if not known.any():
        return log_odds
    terms = np.column_stack([np.ones(len(where)), log_odds, np.clip(where + 3, -6, 6), same_source])
    x, change, prior = terms[known], np.zeros(4), np.diag(1 / np.array([0.4, 0.1, 0.1, 0.6]) ** 2)
    for _ in range(20):
        p = sigmoid(log_odds[known] + x @ change)
        # 1/4 bounds the curvature, so every step is downhill.
        change -= np.linalg.solve(x.T @ x / 4 + prior, x.T @ (p - labels[known]) + prior @ change)
    return log_odds + sum(step * term for step, term in zip(change.round(2), terms.T, strict=True))
