"""Calibrating each two sources of a linkage."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from quadsky_db.core.learning.calibration import calibrate, usual_size_gap
from quadsky_db.core.learning.categories import category_pairs
from quadsky_db.core.learning.code_columns import code_columns
from quadsky_db.core.learning.key_sample import Search, calibrate_keys
from quadsky_db.core.learning.sample import NO_NEAR_MATCHES, Counted, NearMatches, sample, sampled_rows
from quadsky_db.core.learning.shift import estimate_shift
from quadsky_db.core.matching.evidence import Weights
from quadsky_db.core.matching.model import Calibration, Model
from quadsky_db.settings import MAX_RADIUS, Settings

# Records of the smaller source: for two sources, for all pairs of sources together, and at the least.
SAMPLE, ALL_SAMPLES, SMALLEST_SAMPLE = 1000, 10_000, 100


def learn(whole: Counted, search: Search, settings: Settings, weights: Weights) -> Model:
    records = whole.records
    if settings.compare:  # the chosen attributes decide
        return whole.model
    sizes = np.bincount(records.source, minlength=len(records.sources))
    smallest_first = np.argsort(sizes, kind="stable").tolist()
    two_sources = list(combinations(smallest_first, 2))
    size = int(np.clip(ALL_SAMPLES // max(len(two_sources), 1), SMALLEST_SAMPLE, SAMPLE))
    found: list[Calibration] = []
    keyed = []
    for first, second in two_sources:
        learnt, near = _by_position(whole, first, second, size, settings, weights)
        found += filter(None, [learnt])
        keyed.append(calibrate_keys(search, first, second, size, near))
    for each in smallest_first:
        keyed.append(calibrate_keys(search, each, each, size, NO_NEAR_MATCHES))
    return replace(whole.model, calibrations=found, keyed=keyed)


def _by_position(
    whole: Counted, first: int, second: int, size: int, settings: Settings, weights: Weights
) -> tuple[Calibration | None, NearMatches]:
    records, radius = whole.records, settings.radius or MAX_RADIUS
    rows = sampled_rows(records, first, size)
    ratio = float((records.source == first).sum() / max((records.source == second).sum(), 1))
    learnt = Calibration(records.sources[first], records.sources[second], size_ratio=round(ratio, 3))
    pairs = sample(whole, rows, learnt, radius, weights)
    if pairs is None:
        return None, NO_NEAR_MATCHES
    aligned = replace(learnt, shift=estimate_shift(records, pairs, second), size_gap=usual_size_gap(pairs))
    if aligned != learnt:
        learnt = aligned
        pairs = sample(whole, rows, learnt, radius, weights) or pairs
    learnt, p = calibrate(learnt, pairs)
    together, apart = category_pairs(pairs, p)
    learnt = replace(learnt, together=together, apart=apart, codes=code_columns(records, pairs, p))
    return learnt, NearMatches(rows, pairs.asking, pairs.found, p, learnt.scale, learnt.radius)
