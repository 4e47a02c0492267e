"""How a pair fares against the other candidates of its two records."""

import numpy as np

from quadsky_db.core.arrays import Array, firsts, pack, sigmoid
from quadsky_db.core.matching.evidence import Weights
from quadsky_db.core.matching.evidence.entry import Rule
from quadsky_db.core.matching.pairs import NO_CHANCE

HOPELESS = -4.5  # log-odds, about 1%: the default preset stores no pair below
DECIDED = 25.0  # the log-odds with which a decided pair takes its records, or frees them
SECOND_BY_KEY = 0.003  # the odds of a second partner, found by key, against a first
ROUNDS = 12  # so that no pair is moved by one more than this many rivals away
LOWEST = -30.0  # log-odds, well before `exp` gives 0
SERIOUS_RIVAL = -2.0  # the match weight, about 12%, from which a rival's better name counts
# Beyond these, more says nothing more.
MOST_BEHIND, MOST_LEAD = 6, 4  # log-odds
MOST_DUPLICATES = 3
# Where sources repeat themselves, rivals are weighed like any evidence. "own" scales the pair's match weight.
RIVALS: dict[str, tuple[float, Rule]] = {
    "rivals_base": (-0.05, "free"),
    "own": (0.83, "+"),
    "behind_rival": (-0.14, "-"),
    "behind_on_both_sides": (-0.12, "-"),
    "rival_has_better_name": (-0.07, "-"),
    "lead": (0.12, "+"),
    "duplicates": (0.61, "+"),
    "look_alikes": (-0.3, "-"),
}


def among_rivals(a: Array, b: Array, source: Array, what: Array, where: Array, weights: Weights) -> Array:
    """Log-odds where a record may have several partners."""
    log_odds = np.zeros(len(what))
    for name, values in rival_evidence(a, b, source, what, where).items():
        log_odds += weights.get(name, RIVALS[name][0]) * values
    return log_odds


def competing(log_odds: Array, i: Array, j: Array, second_partner: float = 0, rounds: int = ROUNDS) -> Array:
    """Log-odds where records i and j compete for partners, by belief propagation.

    The odds of a pair are multiplied by `second_partner` for each of its records that has another partner.
    """
    odds = np.exp(np.clip(log_odds, LOWEST, DECIDED))
    j_free = i_free = np.ones(len(odds))

    def free(record: Array, claim: Array) -> Array:
        return _freedom(np.maximum(np.bincount(record, claim)[record] - claim, 0), second_partner)

    for _ in range(rounds * (len(odds) > 0)):
        i_free = free(i, odds * j_free)
        j_free = free(j, odds * i_free)
    return np.log(odds * i_free * j_free)


def with_far_rivals(a: Array, b: Array, source: Array, log_odds: Array, by_key: Array, decisions: Array) -> Array:
    """Pairs found by key compete with each other, and with the near pairs, which have already met their near rivals."""
    ends = np.concatenate([pack(a, source[b]), pack(b, source[a])])
    slot = np.unique(ends, return_inverse=True)[1].reshape(2, -1)  # a record, as one other source sees it
    slots = int(slot.max(initial=-1)) + 1
    is_decided = ~np.isnan(decisions)
    claims = np.where(is_decided, np.where(decisions == 1, DECIDED, -DECIDED), log_odds)

    near = slot[:, ~by_key]
    far = slot[:, by_key]
    near_claim = np.bincount(near.ravel(), np.tile(np.exp(np.clip(claims[~by_key], LOWEST, DECIDED)), 2), slots)
    odds = np.exp(np.clip(claims[by_key], LOWEST, DECIDED))
    free = np.ones(far.shape)
    for _ in range(ROUNDS):
        for side in (0, 1):
            claim = odds * free[1 - side]
            others = np.maximum(np.bincount(far[side], claim, slots)[far[side]] - claim, 0)
            free[side] = _freedom(others + near_claim[far[side]], SECOND_BY_KEY)

    far_claim = np.bincount(far.ravel(), (odds * free[::-1]).ravel(), slots)
    moved = log_odds.copy()
    moved[by_key] += np.log(free).sum(axis=0)
    moved[~by_key] += np.log(_freedom(far_claim, SECOND_BY_KEY))[near].sum(axis=0)
    return np.where(is_decided, log_odds, moved)


def _freedom(other_claims: Array, second_partner: float) -> Array:
    """What is left of a pair's odds, given the summed odds of a record's other pairs."""
    return (1 + second_partner * other_claims) / (1 + other_claims)


def rival_evidence(a: Array, b: Array, source: Array, what: Array, where: Array) -> dict[str, Array]:
    """How each pair stands among the pairs that either record has with the other record's source."""
    own = what + where
    found = {"rivals_base": np.ones(len(own)), "own": own}
    live = np.flatnonzero(own >= HOPELESS)
    a = a[live]
    b = b[live]
    own = own[live]
    what = what[live]
    sources = int(source.max(initial=0)) + 1
    group = np.unique(np.concatenate([a * sources + source[b], b * sources + source[a]]), return_inverse=True)[1]
    rival = _best_other(group, np.tile(own, 2), HOPELESS).reshape(2, -1)
    better_name = (
        _best_other(group, np.tile(np.where(own > SERIOUS_RIVAL, what, NO_CHANCE), 2), NO_CHANCE).reshape(2, -1) - what
    )
    behind = np.clip(rival - own, 0, MOST_BEHIND)
    chance = np.tile(sigmoid(own), 2)
    others = np.maximum(np.bincount(group, chance)[group] - chance, 0).reshape(2, -1)
    for name, values in {
        "behind_rival": behind.max(axis=0),
        "behind_on_both_sides": behind.min(axis=0),
        "rival_has_better_name": np.clip(better_name.max(axis=0), 0, MOST_BEHIND),
        "lead": np.clip(own - rival.max(axis=0), 0, MOST_LEAD),
        "duplicates": np.log1p(np.minimum(others, MOST_DUPLICATES)).sum(axis=0),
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
