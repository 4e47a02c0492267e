"""Calibrating each two sources of a linkage."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from quadsky_db.core.learning.calibration import calibrate
from quadsky_db.core.learning.categories import category_pairs
from quadsky_db.core.learning.code_columns import code_columns
from quadsky_db.core.learning.key_sample import Search, calibrate_keys
from quadsky_db.core.learning.sample import NO_NEAR_MATCHES, Counted, NearMatches, sample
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
    found, keyed = [], []
    for first, second in two_sources:
        near = NO_NEAR_MATCHES
        if pairs := sample(whole, first, second, settings.radius or MAX_RADIUS, size, weights):
            learnt, p = calibrate(
                Calibration(records.sources[first], records.sources[second]), pairs, records.locations
            )
            together, apart = category_pairs(pairs, p)
            found.append(replace(learnt, together=together, apart=apart, codes=code_columns(records, pairs, p)))
            near = NearMatches(pairs.rows, pairs.asking, pairs.found, p, learnt.scale, learnt.radius)
        keyed.append(calibrate_keys(search, first, second, size, near))
    for each in smallest_first:
        keyed.append(calibrate_keys(search, each, each, size, NO_NEAR_MATCHES))
    return replace(whole.model, calibrations=found, keyed=keyed)
