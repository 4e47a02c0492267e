"""What each record takes from those round it, term frequencies and neighbours; and which must be compared."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from quadsky_db.core.arrays import Array, digest
from quadsky_db.core.code_lists import CodeLists
from quadsky_db.core.matching import surroundings
from quadsky_db.core.matching.crowds import crowd_warnings
from quadsky_db.core.matching.model import Model
from quadsky_db.core.matching.pairs import Pairs
from quadsky_db.core.matching.region import Region
from quadsky_db.core.matching.term_frequencies import NAME, NEIGHBOURHOOD, TermCounts, TermFrequencies, term_frequencies
from quadsky_db.core.records import Records, encoded_columns
from quadsky_db.core.space.locations import Locations
from quadsky_db.core.space.regions import Regions
from quadsky_db.core.stages.progress import Progress
from quadsky_db.core.stages.standardising import Standardised
from quadsky_db.core.stages.workers import ByRegion, Task, Workers
from quadsky_db.core.text.packing import PackedProfiles
from quadsky_db.settings import Settings

SWEPT = 2.1  # a sweep counts what lies up to this many radii away


class Earlier(NamedTuple):
    """What an earlier run with the same method left, in today's rows. Pairs of unchanged records are kept."""

    fingerprint: Array
    pairs: Pairs


@dataclass(frozen=True)
class Prepared:
    """A few numbers for each record. All else stays with its region until it is asked for."""

    records: Records
    regions: Regions
    model: Model
    profiles: ByRegion[PackedProfiles]
    frequencies: ByRegion[TermFrequencies]
    nameless: Array
    warnings: list[str]
    fingerprint: Array  # of all that a record brings to a comparison
    stale: Array
    neighbours: ByRegion[surroundings.Neighbours] | None = None

    def region(self, rows: Array) -> Region:
        """Any records, in order."""
        records = self.records
        known = records.locations.take(rows), records.sources, records.source[rows]
        return Region.of(*known, self.frequencies.take(rows), self.profiles.take(rows), self.model)

    def region_with_columns(self, rows: Array) -> Region:
        """With the user's other columns that the model compares."""
        region = self.region(rows)
        region.columns = encoded_columns(self.records, rows, self.model.columns)
        return region

    def detailed_region(self, rows: Array) -> Region:
        """With their shapes too."""
        region = self.region_with_columns(rows)
        region.shapes = self.records.shapes_among(rows)
        return region

    def named_alike(self, rows: Array) -> Array:
        """The records, anywhere, that have a rare whole name of one of these."""
        own = self.frequencies.take(rows)
        names, found = own.tokens.codes[(own.tokens.codes & 3 == NAME) & (own.overall < 4)], []
        for region, members in enumerate(self.regions.own):
            tokens = self.frequencies.of(region).tokens
            at = np.flatnonzero(tokens.codes & 3 == NAME)
            found.append(members[tokens.owner[at[np.isin(tokens.codes[at], names)]]])
        return np.concatenate(found)


def count_nearby(made: Standardised, model: Model, workers: Workers, progress: Progress) -> Prepared:
    records, regions = made.records, made.regions

    def task(region: int) -> Task[TermFrequencies]:
        rows = regions.around(region, SWEPT * NEIGHBOURHOOD)
        return partial(
            _frequencies,
            made.tokens.take(rows),
            records.locations.take(rows),
            regions.home[rows] == region,
            model.terms,
        )

    kept, crowded = [], []
    nameless, fingerprint = np.zeros(len(records), bool), np.zeros(len(records), np.int64)
    for rows, result in zip(
        regions.own, workers.map(map(task, range(len(regions))), len(regions), progress), strict=True
    ):
        found = result()
        owner, codes = found.tokens.owner, found.tokens.codes
        nameless[rows], fingerprint[rows] = (
            np.bincount(owner[codes & 3 == NAME], minlength=len(rows)) == 0,
            found.fingerprints(),
        )
        crowded.append(rows[np.unique(owner[found.thronged])])
        kept.append(result)
    spots = records.locations.take(np.sort(np.concatenate(crowded)))
    warnings = position_warnings(records) + crowd_warnings(spots.lon, spots.lat)
    stale = np.ones(len(records), bool)
    return Prepared(
        records, regions, model, made.profiles, ByRegion(regions, kept), nameless, warnings, fingerprint, stale
    )


def _frequencies(tokens: CodeLists, locations: Locations, own: Array, counts: TermCounts) -> TermFrequencies:
    return term_frequencies(tokens, locations.lon, locations.lat, counts).take(np.flatnonzero(own))


def prepare(
    counted: Prepared, model: Model, settings: Settings, earlier: Earlier | None, workers: Workers, progress: Progress
) -> Prepared:
    records, regions, near = counted.records, counted.regions, None
    radius = surroundings.search_radius(records.sources, bool(counted.nameless.any()), model, settings)

    def tasks() -> Iterator[Task[surroundings.Neighbours]]:
        for region in range(len(regions)):
            rows = regions.around(region, SWEPT * radius)
            known = records.locations.take(rows), records.sources, records.source[rows], rows
            yield partial(
                surroundings.neighbours, *known, regions.home[rows] == region, counted.nameless[rows], model, settings
            )

    if radius:
        near = ByRegion[surroundings.Neighbours](regions, list(workers.map(tasks(), len(regions), progress)))
    fingerprint, stale, of_model = counted.fingerprint, counted.stale, model.fingerprint()
    for region, rows in enumerate(regions.own):
        around = near.of(region).fingerprints(records.digest) if near else rows * 0
        columns = map(np.nan_to_num, encoded_columns(records, rows, model.columns).values())
        fingerprint[rows] = digest(fingerprint[rows], around, records.digest[rows] ^ of_model, *columns)
    if earlier and settings.density is None:  # under a density limit a pair's blocking depends on every record near it
        stale = earlier.fingerprint != fingerprint
        # A pair that was stored by key may have taken the place of a near one, which must be compared again.
        replaced = earlier.pairs.take(earlier.pairs.by_key & (earlier.pairs.distance <= model.radius(settings)))
        stale[replaced.a] = True
    return replace(counted, model=model, stale=stale, neighbours=near)


def position_warnings(records: Records) -> list[str]:
    """Sources that lie far from each other, and would not if one's axes were exchanged."""
    some = slice(None, None, len(records) // 100_000 + 1)
    points = np.column_stack([records.locations.lon[some], records.locations.lat[some]])
    middles = {
        name: np.median(own, axis=0)
        for n, name in enumerate(records.sources)
        if len(own := points[(records.source[some] == n) & records.locations.placed[some]])
    }
    return [
        f"The axes of {first!r} or {second!r} look swapped: they lie round ({p[0]:.3f}, {p[1]:.3f}) and "
        f"({q[0]:.3f}, {q[1]:.3f}). Load the wrong one again with --map lon=COLUMN --map lat=COLUMN."
        for first, p in middles.items()
        for second, q in middles.items()
        if first < second and np.abs(p - q).max() > max(0.5, 5 * np.abs(p - q[::-1]).max())
    ]
