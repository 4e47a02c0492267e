"""Calibrating each two sources of a linkage."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from quadsky_db.core.columns.evidence import ColumnPair
from quadsky_db.core.learning.asked_columns import weigh_asked
from quadsky_db.core.learning.calibration import calibrate, usual_size_gap
from quadsky_db.core.learning.categories import category_pairs
from quadsky_db.core.learning.key_sample import Search, calibrate_keys
from quadsky_db.core.learning.pair_sample import NO_MATCHES, CountedRecords, Matches, sample_pairs, sampled_rows
from quadsky_db.core.learning.paired_columns import paired_columns
from quadsky_db.core.learning.shift import estimate_shift
from quadsky_db.core.matching.evidence import Weights
from quadsky_db.core.matching.model import Calibration, Model
from quadsky_db.settings import MAX_RADIUS, Settings

SAMPLE = 1000  # records of the smaller of two sources
ALL_SAMPLES = 10_000  # for all pairs of sources together, so that many sources do not take long
SMALLEST_SAMPLE = 100
PASTED = 0.5  # the duplication from which a source's duplicates are looked for at any distance


def learn_model(
    counted: CountedRecords, search: Search, settings: Settings, weights: Weights, asked: Sequence[ColumnPair] = ()
) -> Model:
    """`counted` has a model that knows each source by itself. This adds what is learnt of each two.

    The `asked` columns are weighed whatever the rows show.
    """
    records, model = counted.records, counted.model
    if settings.compare:  # the chosen attributes decide
        return model
    sizes = np.bincount(records.source, minlength=len(records.sources))
    smallest_first = np.argsort(sizes, kind="stable").tolist()
    two_sources = list(combinations(smallest_first, 2))
    size = int(np.clip(ALL_SAMPLES // max(len(two_sources), 1), SMALLEST_SAMPLE, SAMPLE))
    calibrations: list[Calibration] = []
    keyed = []
    columns = list(model.columns)
    for first, second in two_sources:
        by_position, near = _by_position(counted, first, second, size, settings, weights)
        by_key, far = calibrate_keys(search, first, second, size, near)
        if by_position:
            calibrations.append(by_position)
        keyed.append(by_key)
        # Columns are learnt from the near matches, which are surer, unless position finds few.
        matches = near if near.p.sum() >= far.p.sum() / 2 else far
        columns += paired_columns(records, matches, columns, settings.ignore)
        columns += weigh_asked(records, asked, columns, (first, second), matches)
    for each in smallest_first:
        is_pasted = model.traits_of(records.sources[each]).duplication >= PASTED
        keyed.append(calibrate_keys(search, each, each, size, NO_MATCHES, is_pasted)[0])
        columns += weigh_asked(records, asked, columns, (each, each), NO_MATCHES)
    return replace(model, calibrations=calibrations, keyed=keyed, columns=columns)


def _by_position(
    counted: CountedRecords, first: int, second: int, size: int, settings: Settings, weights: Weights
) -> tuple[Calibration | None, Matches]:
    records = counted.records
    radius = settings.radius or MAX_RADIUS
    rows = sampled_rows(records, first, size)
    ratio = float((records.source == first).sum() / max((records.source == second).sum(), 1))
    learnt = Calibration(records.sources[first], records.sources[second], size_ratio=round(ratio, 3))
    pairs = sample_pairs(counted, rows, learnt, radius, weights)
    if pairs is None:
        return None, NO_MATCHES
    aligned = replace(learnt, shift=estimate_shift(records, pairs, second), size_gap=usual_size_gap(pairs))
    if aligned != learnt:  # the neighbours and their distances are others now
        learnt = aligned
        pairs = sample_pairs(counted, rows, learnt, radius, weights) or pairs
    learnt, p = calibrate(learnt, pairs)
    together, apart = category_pairs(pairs, p)
    learnt = replace(learnt, together=together, apart=apart)
    return learnt, Matches(rows, pairs.asking, pairs.found, p, learnt.scale, learnt.radius)
