"""Blocking and comparing one region's records, and keeping the earlier pairs that are still right."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from quadsky_db.core.arrays import Array, distinct, pack
from quadsky_db.core.matching.evidence import Weights, has_reason
from quadsky_db.core.matching.pairs import Pairs
from quadsky_db.core.matching.region import MAX_AT_SPOT, Region, compare
from quadsky_db.core.matching.term_frequencies import NEIGHBOURHOOD
from quadsky_db.core.paper.similarity import Lineages
from quadsky_db.core.records import Answers, Records
from quadsky_db.core.space.locations import Locations
from quadsky_db.core.space.regions import Regions
from quadsky_db.core.space.sweep import Sweep
from quadsky_db.core.stages.preparing import SWEPT, Earlier, Prepared
from quadsky_db.core.stages.progress import Progress
from quadsky_db.core.stages.workers import Kept, Task, Workers, held
from quadsky_db.errors import InputError
from quadsky_db.settings import Settings

MAX_PAIRS = 20_000_000  # where all are ranked together
REGION_PAIRS = 2_000_000
PLAUSIBLE = -1.5  # a match weight, about 20%
FAR_ABROAD = 100_000.0  # metres. A nearer one may be a stray, while the namesake is the stop across the street
SURE = 3.0  # the match weight, about 95%, from which a near pair ends its records' search


@dataclass(frozen=True)
class Comparing:
    rows: Array
    region: Region
    kept: Pairs  # of the linkage's rows, as the result is
    settings: Settings
    weights: Weights
    lineages: Lineages

    def __call__(self) -> Pairs:
        """Every near pair that has one of the region's own records."""
        found = compare(self.region, self.settings, self.lineages, self.weights)
        return Pairs.join([self.kept, found.outside(self.rows)])


def cut_regions(records: Records, settings: Settings, workers: Workers) -> Regions:
    workers.expect(len(records))
    size = workers.region_size(len(records))
    if settings.compare or settings.blocker != "quadflex":
        size = min(size, int(len(records) * REGION_PAIRS / max(expected_pairs(records.locations, settings), 1)))
    return Regions(records.locations, max(size, 1), settings.word_radius)


def near_pairs(
    prepared: Prepared,
    settings: Settings,
    weights: Weights,
    earlier: Earlier | None,
    workers: Workers,
    progress: Progress,
    only: Array | None = None,
) -> list[Kept[Pairs]]:
    """For each region, the pairs that have one of its records. With `only`, just the pairs of those records."""
    regions, width = prepared.regions, len(settings.compare)
    old = earlier.pairs if earlier and len(earlier.pairs.a) else Pairs.none(width)
    old_in = regions.touching(old.a, old.b)
    stale = prepared.stale if only is None else np.isin(np.arange(len(prepared.stale)), only)
    # A leaf's density is counted over twice its side, and a code's records over their neighbourhood.
    margin = prepared.model.radius(settings) * (3 if settings.density else 1)
    margin += SWEPT * NEIGHBOURHOOD * any(each.is_code for each in prepared.model.columns)

    def task(number: int) -> Task[Pairs]:
        kept = old.take(old_in(number))
        kept = kept.take(~stale[kept.a] & ~stale[kept.b] & ~kept.by_decision & ~kept.by_key)
        kept = kept._replace(similarities=kept.similarities[:, :width])
        rows = regions.around(number, margin)
        if not stale[rows].any():
            return partial(Pairs.join, [kept])
        region = _region(rows, regions.home[rows] == number, stale[rows], prepared, settings)
        return Comparing(rows, region, kept, settings, weights, workers.lineages)

    found = list(workers.map(map(task, range(regions.placed_count)), regions.placed_count, progress))
    return found + [held(Pairs.none(width))] * (len(regions) - regions.placed_count)


def _region(rows: Array, own: Array, stale: Array, prepared: Prepared, settings: Settings) -> Region:
    records, region = prepared.records, prepared.detailed_region(rows)
    region.own, region.stale = own, stale
    if prepared.neighbours:
        region.surroundings = prepared.neighbours.take(rows).among(rows)
    region.near = records.near_pairs(rows, region.active, region.model.radius(settings), settings.blocker)
    region.values = {attribute: records.texts(rows, attribute) for attribute, _ in settings.compare}
    return region


def partnered(near: Sequence[Kept[Pairs]], source: Array, decisions: Answers) -> Array:
    """The rows that have a sure partner nearby, each packed with that partner's source.

    A partner is sure if their pair is strong, and it has no stronger pair with another record of the row's source.
    """
    both_ways = [
        columns
        for pairs in _strong(near, decisions)
        for columns in ((pairs.a, pairs.b, pairs.total), (pairs.b, pairs.a, pairs.total))
    ]
    row, partner, strength = map(np.concatenate, zip(*both_ways, strict=True))
    claimed, which = np.unique(pack(partner, source[row]), return_inverse=True)
    strongest = np.zeros(len(claimed))
    np.maximum.at(strongest, which, strength)
    return distinct(pack(row, source[partner])[strength >= strongest[which]])


def without_outranked(far: Pairs, near: Sequence[Kept[Pairs]], source: Array) -> Pairs:
    """A record with a plausible namesake nearby takes no partner from that source in another part of the world.

    Otherwise a chain's new branch on another continent would weaken the links of the old ones.
    """
    served = [np.empty(0, np.int64)]
    for pairs in (kept() for kept in near):
        namesakes = pairs.take(has_reason(pairs.reasons, "same_name") & (pairs.total >= PLAUSIBLE))
        served += pack(namesakes.a, source[namesakes.b]), pack(namesakes.b, source[namesakes.a])
    ends = np.stack([pack(far.a, source[far.b]), pack(far.b, source[far.a])])
    is_outranked = np.isin(ends, np.concatenate(served)).any(axis=0) & (far.distance > FAR_ABROAD)
    return far.take(~is_outranked | (source[far.a] == source[far.b]))


def _strong(near: Sequence[Kept[Pairs]], decisions: Answers) -> Iterator[Pairs]:
    for pairs in (kept() for kept in near):
        strong = pairs.take(pairs.total >= SURE)
        yield strong.take(strong.given(*decisions[:3]) != 0)


def expected_pairs(locations: Locations, settings: Settings) -> float:
    """About how many pairs lie within the radius. Too many are refused before any is made."""
    sweep = Sweep(locations.lon[locations.placed], locations.lat[locations.placed], settings.word_radius)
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
