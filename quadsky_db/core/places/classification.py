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
from quadsky_db.core.places.must_agree import disagree, ruled_values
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
    """Label the pairs and cluster the records. A decision outranks everything."""
    source = records.source
    duplicate_free = np.isin(records.sources, settings.no_duplicates)[records.source]
    probability = ranking.probability
    automatic = settings.cut == "auto" and settings.level is None
    must_agree = ruled_values(records)
    is_ruled_out = disagree(must_agree, pairs)
    if settings.one_to_one and len(records.sources) > 1:
        duplicate_free = np.ones(len(source), bool)
        is_ruled_out |= source[pairs.a] == source[pairs.b]
    # Levels depend on every pair of the linkage, so the automatic cut leaves each link to its own probability.
    is_match = probability >= settings.threshold if automatic else cut.is_match
    is_match = np.where(np.isnan(decisions), is_match & ~is_ruled_out, decisions == 1)

    chosen = np.flatnonzero(is_match)
    certain = decisions == 1
    merits = pairs.distance, -ranking.log_odds, cut.levels * (not automatic), ~certain
    chosen = chosen[np.lexsort([merit[chosen] for merit in merits])]
    ends = np.column_stack([pairs.a, pairs.b])
    if settings.one_to_one and len(records.sources) == 1:
        chosen = chosen[_first_partners(ends[chosen]) | certain[chosen]]
    unlike = partial(conflicts, records) if automatic else None
    place = cluster(source, duplicate_free, ends[chosen], certain[chosen], ends[decisions == 0], unlike, must_agree)
    # The paper's cuts keep their links as they are, unless a rule of the user's parts the two records.
    together = place[pairs.a] == place[pairs.b]
    is_parted = settings.one_to_one | _parted_by_user(pairs, place, decisions, source, duplicate_free)
    refused = is_match & ~together & (automatic | is_parted)

    doubt = 1 - 2 * np.abs(probability - 0.5)
    doubt *= (probability >= DOUBTFUL[0]) & (probability <= DOUBTFUL[1])
    doubt = np.where(refused | (is_match != (probability >= 0.5)), np.maximum(doubt, 0.5), doubt)
    # Users mostly want to join sources, so their pairs come before duplicates inside one.
    doubt = doubt * np.where(source[pairs.a] == source[pairs.b], 0.5, 1) * (np.isnan(decisions) & ~is_ruled_out)
    return Classification(cut, is_match & ~refused, doubt.round(3), place)


def _first_partners(links: Array) -> Array:
    """Of links in order of strength, those whose two records are both still free."""
    taken: set[int] = set()
    is_kept = np.zeros(len(links), bool)
    for n, ends in enumerate(links.tolist()):
        if taken.isdisjoint(ends):
            is_kept[n] = True
            taken.update(ends)
    return is_kept


def _parted_by_user(pairs: Pairs, place: Array, decisions: Array, source: Array, duplicate_free: Array) -> Array:
    """Whether a pair's two places hold a rejected pair, or two records of a source that is free of duplicates."""
    x, y = place[pairs.a], place[pairs.b]
    both = np.minimum(x, y) * len(place) + np.maximum(x, y)
    parted = np.isin(both, both[decisions == 0])
    for each in np.unique(source[duplicate_free]):
        holds = np.bincount(place[source == each], minlength=len(place)) > 0
        parted |= holds[x] & holds[y]
    return parted
