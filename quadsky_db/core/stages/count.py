"""Stage 2: count how common each record's terms are, overall and nearby."""

from functools import partial
from itertools import combinations

import numpy as np

from quadsky_db.core.arrays import Array
from quadsky_db.core.code_lists import CodeLists
from quadsky_db.core.matching.crowds import crowd_warnings
from quadsky_db.core.matching.term_frequencies import NEIGHBOURHOOD, TermCounts, TermFrequencies, term_frequencies
from quadsky_db.core.records import Records
from quadsky_db.core.space.locations import Locations
from quadsky_db.core.stages.dataset import SWEPT, Dataset
from quadsky_db.core.stages.prepare import Prepared
from quadsky_db.core.stages.setup import Setup
from quadsky_db.core.stages.workers import ByRegion, Task
from quadsky_db.core.tokens import NAME

ROWS_FOR_MIDDLE = 100_000  # enough to find where a source lies
ELSEWHERE_DEGREES = 0.5  # two sources whose middles are farther apart cover other areas
NEARER_IF_SWAPPED = 5  # times, from which exchanged axes are the likely cause


def count(setup: Setup, prepared: Prepared) -> Dataset:
    standardised = prepared.standardised
    records = standardised.records
    regions = standardised.regions

    def task(region: int) -> Task[TermFrequencies]:
        rows = regions.around(region, SWEPT * NEIGHBOURHOOD)
        is_own = regions.home[rows] == region
        tokens = standardised.tokens.take(rows)
        return partial(_frequencies, tokens, records.locations.take(rows), is_own, prepared.model.terms)

    results = []
    crowded = []
    nameless = np.zeros(len(records), bool)
    fingerprint = np.zeros(len(records), np.int64)
    tasks = map(task, range(len(regions)))
    for rows, result in zip(regions.own, setup.workers.map(tasks, len(regions), setup.progress), strict=True):
        frequencies = result()
        owner = frequencies.tokens.owner
        nameless[rows] = np.bincount(owner[frequencies.has_role(NAME)], minlength=len(rows)) == 0
        fingerprint[rows] = frequencies.fingerprints()
        crowded.append(rows[np.unique(owner[frequencies.thronged])])
        results.append(result)

    spots = records.locations.take(np.sort(np.concatenate(crowded)))
    return Dataset(
        records=records,
        regions=regions,
        model=prepared.model,
        profiles=standardised.profiles,
        frequencies=ByRegion(regions, results),
        nameless=nameless,
        warnings=_swapped_axes(records) + crowd_warnings(spots.lon, spots.lat),
        fingerprint=fingerprint,
        stale=np.ones(len(records), bool),
    )


def _frequencies(tokens: CodeLists, locations: Locations, own: Array, counts: TermCounts) -> TermFrequencies:
    return term_frequencies(tokens, locations.lon, locations.lat, counts).take(np.flatnonzero(own))


def _swapped_axes(records: Records) -> list[str]:
    """Warnings of sources that lie far from each other, and would not if one's axes were exchanged."""
    some = slice(None, None, len(records) // ROWS_FOR_MIDDLE + 1)
    points = np.column_stack([records.locations.lon[some], records.locations.lat[some]])
    middles = {}
    for number, name in enumerate(records.sources):
        own = points[(records.source[some] == number) & records.locations.placed[some]]
        if len(own):
            middles[name] = np.median(own, axis=0)

    warnings = []
    for (first, ours), (second, theirs) in combinations(sorted(middles.items()), 2):
        apart = np.abs(ours - theirs).max()
        apart_if_swapped = np.abs(ours - theirs[::-1]).max()
        if apart > max(ELSEWHERE_DEGREES, NEARER_IF_SWAPPED * apart_if_swapped):
            warnings.append(
                f"The axes of {first!r} or {second!r} look swapped: they lie round ({ours[0]:.3f}, {ours[1]:.3f}) and "
                f"({theirs[0]:.3f}, {theirs[1]:.3f}). Load the wrong one again with --map lon=COLUMN --map lat=COLUMN."
            )
    return warnings
