"""Calibrating two sources: how far apart they put one place, how well their names agree, and how many have a partner.

The prior weights suit shops whose positions are good to about 60 m. Other sources differ, so three things are done with
a sample of their pairs:

1. `estimation` gives each pair a probability `p` of being a match, with no labels.
2. Statistics of the matches, each pair counting by its `p`, give the scale of distances and the radius of the search.
3. `position_trust` decides how far the estimated weights replace the prior ones. They do so only where position is good
   enough to find matches by itself, as between two surveys of bus stops. Elsewhere the prior weights are the safer.

`matching/weighing.py` applies the result to every pair.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from quadsky_db.core.arrays import Array, best_of, ramp, sigmoid
from quadsky_db.core.learning.estimation import PRIOR_MATCHES, USUAL_MISS, Estimate, estimate
from quadsky_db.core.learning.pair_sample import HALF_WEIGHT_METRES, Sample
from quadsky_db.core.learning.weighted import mean, quantile
from quadsky_db.core.matching.model import LEAST_RADIUS, Calibration
from quadsky_db.core.matching.pairs import DISTANCE, NAME
from quadsky_db.languages.form import KINDS
from quadsky_db.settings import MAX_RADIUS

LIKELY = 0.5  # the probability from which a pair is counted as a match
CLOSE = 100.0  # metres. Farther pairs tell of the distances only if they share a distinctive word
FEWEST_MATCHES = 2.5  # in the sum of `p`. From fewer, no distance is learnt

# Starting from position, where names find few matches.
RETRY_BELOW_SHARE = 0.2  # of the records that have a partner
NEAREST_IS_MATCH = 0.9  # the first guess for a record's nearest neighbour, if that is CLOSE
CONVINCING = 0.85  # the share of the matches that position must then find by itself

# Distances.
SCALE_QUANTILE = 0.75  # distances are scaled once this share of the matches no longer lies within twice USUAL_MISS
SCALE_DOUBT = 2  # matches. With so many, the scale moves half of the way
RADIUS_QUANTILE = 0.9
RADIUS_FACTOR = (
    10  # the search reaches this many times as far as that share of the matches lie, since errors have a tail
)
LONELIEST = 20  # no spot counts as more than so many times emptier than the typical one, however empty it is

# Rivals.
DISTANCE_PENALTY = 1.5  # how fast a pair stops being plausible with the log of its distance
AS_CLOSE_AS_MATCHES = 0.8  # the quantile of the matches' distances within which a second partner may be a duplicate
MANY_CONTESTED = 0.1  # see `Rivalry`
SOME_REPEATED = 0.03
ONE_TO_ONE = 0.001  # the odds of a second partner against a first, where sources do not repeat themselves
SOME_DUPLICATES = 0.1  # and where they do

# Position is trusted more and more between each two of these.
FOUND_BY_POSITION = 0.5, 0.7  # the share of the matches that it would find by itself
MISSED_BY_PRIOR = 0.03, 0.08  # the share that the prior weights would miss or confuse
MATCHES_SEEN = FEWEST_MATCHES, 10

USUAL_KIND = 0.02  # the share of the matches that must be of a kind of place, for the trust to extend to that kind
SIZE_GAP_QUANTILE = 0.95
UNLIKE_SIZE = 1.0  # the log of the ratio of two records' sizes


class Rivalry(NamedTuple):
    """Shares of the plausible pairs that lose to a better pair."""

    contested: float  # both records have a better partner: they are look-alikes, as two stops across a street are
    repeated: float  # only one has, and they are as close as matches are: the other record is a duplicate


def calibrate(start: Calibration, pairs: Sample) -> tuple[Calibration, Array]:
    """Also gives each pair's probability by all but the kinds of place, from which the categories are learnt."""
    metres = pairs.comparison.miss
    is_nearest = np.isin(np.arange(len(metres)), best_of(pairs.asking, -metres))
    # Unrelated sources share some words too. Far namesakes count only if there are more than chance would give.
    are_related = pairs.namesakes_are_near or pairs.agree_beyond_chance(is_nearest)
    is_namesake = pairs.distinctive & are_related
    shows_distance = is_namesake | (metres < CLOSE)

    found = _best_estimate(start, pairs, is_nearest, shows_distance)
    p = found.p
    p_shown = p * shows_distance
    matches = float(p_shown.sum())
    scale = distance_scale(pairs.comparison.sized_miss, p * is_namesake)
    rivalry = _rivalry(pairs, p, scale)
    trust = position_trust(found.by_position, _missed_by_prior(pairs, p) + rivalry.contested, matches)

    learnt = replace(
        found.learnt,
        matches=round(matches, 1),
        typical=round(quantile(pairs.comparison.fit.apart, p_shown, 0.5), 1),
        scale=round(scale, 2),
        radius=_search_radius(metres, p_shown, start.shift_length),
        names_agree=_names_agree(pairs, p),
        trust=trust,
        kinds=_usual_kinds(pairs, p),
        least_density=float(f"{quantile(pairs.density, p, 0.5) / LONELIEST:.2g}"),
        second_partner=_second_partner(rivalry, trust),
        namesakes_differ=rivalry.contested > MANY_CONTESTED,
    )
    return learnt, pairs.one_to_one(found.log_odds - pairs.kind)


def _best_estimate(start: Calibration, pairs: Sample, is_nearest: Array, shows_distance: Array) -> Estimate:
    """From the names. Where they find few matches they may be in two languages, so position is tried too."""
    by_names = estimate(start, pairs, pairs.first_guess, shows_distance)
    if by_names.learnt.share >= RETRY_BELOW_SHARE:
        return by_names
    first_guess = NEAREST_IS_MATCH * (is_nearest & (pairs.comparison.miss < CLOSE))
    by_position = estimate(start, pairs, first_guess, shows_distance)
    if by_position.by_position > CONVINCING and by_position.learnt.share > RETRY_BELOW_SHARE:
        return by_position
    return by_names


def distance_scale(metres: Array, p: Array) -> float:
    """How much farther apart matches lie than the prior weights expect. A few matches move it only part of the way."""
    matches = float(p.sum())
    if matches < FEWEST_MATCHES:
        return 1.0
    stretch = max(quantile(metres, p, SCALE_QUANTILE) / (2 * USUAL_MISS), 1)
    return float(stretch ** (matches / (matches + SCALE_DOUBT)))


def _search_radius(metres: Array, p: Array, shift: float) -> float:
    """In whole kilometres, so that it seldom changes."""
    reach = RADIUS_FACTOR * quantile(metres, p, RADIUS_QUANTILE) if p.sum() >= FEWEST_MATCHES else 0
    return float(np.clip(round(reach + shift, -3), LEAST_RADIUS, MAX_RADIUS))


def position_trust(found_by_position: float, missed_by_prior: float, matches: float) -> float:
    """From 0 to 1. Position must be good, the prior weights must fall short, and the sample must show both."""
    is_good = ramp(found_by_position, *FOUND_BY_POSITION)
    is_needed = ramp(missed_by_prior, *MISSED_BY_PRIOR)
    is_shown = ramp(matches, *MATCHES_SEEN)
    return round(float(is_good * is_needed * is_shown), 2)


def _missed_by_prior(pairs: Sample, p: Array) -> float:
    """The share of the matches that the prior weights alone would not link."""
    return 1 - mean(sigmoid(_without_distance(pairs) + pairs.weights[:, DISTANCE]), p)


def _without_distance(pairs: Sample) -> Array:
    return pairs.weights[:, NAME] + pairs.rest + pairs.kind


def _rivalry(pairs: Sample, p: Array, scale: float) -> Rivalry:
    penalty = DISTANCE_PENALTY * np.log1p(pairs.comparison.sized_miss / scale / HALF_WEIGHT_METRES)
    is_plausible = _without_distance(pairs) - penalty > 0
    metres = pairs.comparison.miss
    is_close = metres <= quantile(metres, p, AS_CLOSE_AS_MATCHES)
    ours_is_taken, theirs_is_taken = (_has_better_partner(record, p) for record in pairs.ends)
    contested = is_plausible & ours_is_taken & theirs_is_taken
    repeated = is_plausible & is_close & (ours_is_taken != theirs_is_taken)
    total = is_plausible.sum() + PRIOR_MATCHES
    return Rivalry(float(contested.sum() / total), float(repeated.sum() / total))


def _has_better_partner(record: Array, p: Array) -> Array:
    """Which pairs are unlikely, while another pair of the same record is likely."""
    best = best_of(record, p)[record]
    return (p[best] > LIKELY) & (p < LIKELY)


def _second_partner(rivalry: Rivalry, trust: float) -> float | None:
    """None where records need not compete for partners, since names keep neighbours apart."""
    if rivalry.contested <= MANY_CONTESTED and not trust:
        return None
    return SOME_DUPLICATES if rivalry.repeated > max(SOME_REPEATED, rivalry.contested) else ONE_TO_ONE


def _names_agree(pairs: Sample, p: Array) -> float | None:
    if p[~pairs.nameless].sum() < 1:
        return None
    return round(mean(pairs.alike, p * ~pairs.nameless), 2)


def _usual_kinds(pairs: Sample, p: Array) -> int:
    """Kinds of place are flags in one number."""
    kinds = np.bitwise_or(*pairs.comparison.kinds)
    flags = (1 << number for number in range(len(KINDS)))
    return sum(flag for flag in flags if mean(kinds & flag > 0, p) >= USUAL_KIND)


def usual_size_gap(pairs: Sample) -> float:
    """Where most namesakes differ much in size, one source has points for what the other has as areas."""
    gaps = pairs.comparison.size_gap[pairs.distinctive & (pairs.first_guess > LIKELY)]
    if len(gaps) < PRIOR_MATCHES / 2 or np.median(gaps) <= UNLIKE_SIZE:
        return 0
    return round(float(np.quantile(gaps, SIZE_GAP_QUANTILE)), 1)
