"""From ranked pairs to a cut, links and places."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from quadsky_db.core.arrays import Array
from quadsky_db.core.matching.pairs import Pairs
from quadsky_db.core.matching.probabilities import Ranking
from quadsky_db.core.matching.region import Region, conflicts
from quadsky_db.core.paper import skyex
from quadsky_db.core.places.clustering import cluster
from quadsky_db.settings import Settings

DOUBTFUL = 0.1, 0.9


@dataclass(frozen=True)
class Classification:
    cut: skyex.Cut
    is_match: Array
    doubt: Array  # how useful a person's answer would be, up to 1; 0 keeps a pair out of the review queue
    place: Array  # for each record, the lowest row of its place


def choose_cut(ranking: Ranking, labels: Array, settings: Settings) -> skyex.Cut:
    levels = ranking.sky.levels
    if settings.level is not None:
        return skyex.Cut(settings.level, levels, np.empty(0))
    if settings.cut == "skyex-d":
        return skyex.cut_by_distance(ranking.sky, settings.window)
    if settings.cut != "auto":
        return skyex.cut_by_f1(levels, labels, "bound" if settings.cut == "skyex-fes" else None)
    expected = np.where(np.isnan(labels), ranking.probability, labels)
    return skyex.cut_by_f1(levels, expected * (expected >= 0.5).any())


def classify(
    pairs: Pairs,
    ranking: Ranking,
    cut: skyex.Cut,
    decisions: Array,
    records: Region,
    settings: Settings,
) -> Classification:
    """Label the pairs and cluster the records. A person's word outranks everything."""
    source, duplicate_free = records.source, np.isin(records.sources, settings.no_duplicates)[records.source]
    probability, automatic = ranking.probability, settings.cut == "auto" and settings.level is None
    # Levels depend on every pair of the linkage, so the automatic cut leaves each link to its own probability.
    is_match = ranking.log_odds >= 0 if automatic else cut.is_match
    is_match = np.where(np.isnan(decisions), is_match, decisions == 1)

    chosen = np.flatnonzero(is_match)
    certain = decisions[chosen] == 1
    order = np.lexsort(
        (pairs.distance[chosen], -ranking.log_odds[chosen], cut.levels[chosen] * (not automatic), ~certain)
    )
    ends = np.column_stack([pairs.a, pairs.b])
    unlike = partial(conflicts, records) if automatic else None
    place = cluster(source, duplicate_free, ends[chosen[order]], certain[order], ends[decisions == 0], unlike)
    # The paper's cuts keep their links as they are, unless a rule of the user's parts the two records.
    together = place[pairs.a] == place[pairs.b]
    refused = is_match & ~together & (automatic | _parted_by_user(pairs, place, decisions, source, duplicate_free))

    doubt = 1 - 2 * np.abs(probability - 0.5)
    doubt *= (probability >= DOUBTFUL[0]) & (probability <= DOUBTFUL[1])
    doubt = np.where(refused | (is_match != (probability >= 0.5)), np.maximum(doubt, 0.5), doubt)
    # Users mostly want to join sources, so their pairs come before duplicates inside one.
    doubt = doubt * np.where(source[pairs.a] == source[pairs.b], 0.5, 1) * np.isnan(decisions)
    return Classification(cut, is_match & ~refused, doubt.round(3), place)


def _parted_by_user(pairs: Pairs, place: Array, decisions: Array, source: Array, duplicate_free: Array) -> Array:
    """Whether a pair's two places hold a rejected pair, or two records of a source that is free of duplicates."""
    x, y = place[pairs.a], place[pairs.b]
    both = np.minimum(x, y) * len(place) + np.maximum(x, y)
    parted = np.isin(both, both[decisions == 0])
    for each in np.unique(source[duplicate_free]):
        holds = np.bincount(place[source == each], minlength=len(place)) > 0
        parted |= holds[x] & holds[y]
    return parted
