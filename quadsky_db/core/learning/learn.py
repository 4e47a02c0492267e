"""Calibrating each two sources of a linkage."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from quadsky_db.core.learning.calibration import calibrate
from quadsky_db.core.learning.categories import category_pairs
from quadsky_db.core.learning.code_columns import code_columns
from quadsky_db.core.learning.sample import Counted, sample
from quadsky_db.core.matching.evidence import Weights
from quadsky_db.core.matching.model import Calibration, Model
from quadsky_db.settings import MAX_RADIUS, Settings

# Records of the smaller source: for two sources, for all pairs of sources together, and at the least.
SAMPLE, ALL_SAMPLES, SMALLEST_SAMPLE = 1000, 10_000, 100


def learn(whole: Counted, settings: Settings, weights: Weights) -> Model:
    records = whole.records
    if settings.compare:  # the chosen attributes decide
        return whole.model
    sizes = np.bincount(records.source, minlength=len(records.sources))
    two_sources = list(combinations(np.argsort(sizes, kind="stable").tolist(), 2))
    size = int(np.clip(ALL_SAMPLES // max(len(two_sources), 1), SMALLEST_SAMPLE, SAMPLE))
    found = []
    for first, second in two_sources:
        if pairs := sample(whole, first, second, settings.radius or MAX_RADIUS, size, weights):
            learnt, p = calibrate(
                Calibration(records.sources[first], records.sources[second]), pairs, records.locations
            )
            together, apart = category_pairs(pairs, p)
            found.append(replace(learnt, together=together, apart=apart, codes=code_columns(records, pairs, p)))
    return replace(whole.model, calibrations=found)
