"""Blocking and comparing one region's records, and keeping the earlier pairs that are still right."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from quadsky_db.core.arrays import Array, distinct, pack
from quadsky_db.core.matching.codes import code_keys
from quadsky_db.core.matching.evidence import BY_DECISION, Weights
from quadsky_db.core.matching.pairs import Pairs
from quadsky_db.core.matching.region import MAX_AT_SPOT, Region, compare
from quadsky_db.core.matching.term_frequencies import NEIGHBOURHOOD
from quadsky_db.core.paper.similarity import Lineages
from quadsky_db.core.records import Answers, Records
from quadsky_db.core.space.locations import Locations
from quadsky_db.core.space.regions import Regions
from quadsky_db.core.space.sweep import Sweep
from quadsky_db.core.stages.preparing import SWEPT, Earlier, Prepared
from quadsky_db.core.stages.workers import Workers
from quadsky_db.errors import InputError
from quadsky_db.settings import Settings

MAX_PAIRS = 20_000_000  # where all are ranked together
REGION_PAIRS = 2_000_000


@dataclass(frozen=True)
class Comparing:
    """Pairs are of positions in `rows`."""

    rows: Array
    region: Region
    kept: Pairs
    decided: Pairs  # unscored, in case blocking does not find them
    is_match: Array  # of those
    settings: Settings
    weights: Weights
    lineages: Lineages

    def __call__(self) -> tuple[Pairs, Array]:
        """Every pair of the region's own records, and each one's decision, or NaN."""
        parts = [self.kept]
        if self.region.stale.any():
            parts.append(compare(self.region, self.settings, self.lineages, self.weights))
        found = np.concatenate([pack(part.a, part.b) for part in parts])
        pairs = Pairs.join([*parts, self.decided.take(~np.isin(pack(self.decided.a, self.decided.b), found))])
        return pairs, pairs.given(self.decided.a, self.decided.b, self.is_match)


def cut_regions(records: Records, settings: Settings, workers: Workers) -> Regions:
    workers.expect(len(records))
    size = workers.region_size(len(records))
    if settings.compare or settings.blocker != "quadflex":
        size = min(size, int(len(records) * REGION_PAIRS / max(expected_pairs(records.locations, settings), 1)))
    return Regions(records.locations, max(size, 1), settings.word_radius)


def comparings(
    prepared: Prepared,
    settings: Settings,
    weights: Weights,
    decisions: Answers,
    earlier: Earlier | None,
    lineages: Lineages,
    only: Array | None = None,
) -> Iterator[Comparing]:
    """One for each region. With `only`, one for each that has any of those records, about their pairs alone."""
    records, regions, model, width = prepared.records, prepared.regions, prepared.model, len(settings.compare)
    decided = Pairs.unscored(decisions.a, decisions.b, records.distances(decisions.a, decisions.b), width, BY_DECISION)
    old = earlier.pairs if earlier and len(earlier.pairs.a) else decided.take(np.zeros(0, np.int64))
    decided_in, old_in = regions.touching(decided.a, decided.b), regions.touching(old.a, old.b)
    # A leaf's density is counted over twice its side, and a code's records over their neighbourhood.
    margin = model.radius(settings) * (3 if settings.density else 1)
    margin += SWEPT * NEIGHBOURHOOD * any(each.codes for each in model.calibrations)
    for number in range(len(regions)) if only is None else distinct(regions.home[only]).tolist():
        at, kept = decided_in(number), old.take(old_in(number))
        kept = kept.take(~prepared.stale[kept.a] & ~prepared.stale[kept.b] & (kept.reasons & BY_DECISION == 0))
        kept = kept._replace(similarities=kept.similarities[:, :width])
        rows = distinct(np.concatenate([regions.around(number, margin), decided.a[at], decided.b[at], kept.a, kept.b]))
        region = prepared.region(rows)
        region.own = (regions.home[rows] == number) & (True if only is None else np.isin(rows, only))
        region.stale = prepared.stale[rows] | (only is not None)
        if region.stale.any():
            _add_details(region, rows, prepared, settings)
        local = kept.within(rows), decided.take(at).within(rows)
        yield Comparing(rows, region, *local, decisions.is_match[at], settings, weights, lineages)


def _add_details(region: Region, rows: Array, prepared: Prepared, settings: Settings) -> None:
    """What only some linkages compare."""
    records, source = prepared.records, region.source
    if prepared.neighbours:
        region.surroundings = prepared.neighbours.take(rows).among(rows)
    region.shapes = records.shapes_among(rows)
    region.near = records.near_pairs(rows, region.active, region.model.radius(settings), settings.blocker)
    region.values = {attribute: records.texts(rows, attribute) for attribute, _ in settings.compare}
    for first, second, learnt in region.model.between(records.sources):
        for each, column in sorted(
            {key for ours, theirs, _ in learnt.codes for key in ((first, ours), (second, theirs))}
        ):
            values = (columns.get(column) for columns in records.columns(rows[source == each], [column]))
            region.codes[each, column] = np.zeros(len(rows), np.int64)
            region.codes[each, column][source == each] = code_keys(values)


def expected_pairs(locations: Locations, settings: Settings) -> float:
    """About how many pairs lie within the radius. Too many are refused before any is made."""
    sweep = Sweep(locations.lon, locations.lat, settings.word_radius)
    work = sweep.work()
    if work.max(initial=0) > 2 * MAX_AT_SPOT:
        sweep.pairs(crowd=MAX_AT_SPOT)
    pairs = float(work.sum()) * np.pi / 6  # a half disc out of three squares
    if pairs > MAX_PAIRS * (5 if settings.density or not settings.compare else 1):
        raise too_many(settings)
    return pairs


def too_many(settings: Settings) -> InputError:
    return InputError(
        f"A radius of {settings.word_radius:g} m gives more than {MAX_PAIRS:,} pairs, the limit where all are "
        "ranked together. Use a smaller --radius, a --density limit, or a linkage for each region."
    )
