"""Stage 4: block by position, and weigh the evidence about each pair. Earlier pairs that are still right are kept."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from quadsky_db.core.arrays import Array
from quadsky_db.core.matching.evidence import Weights
from quadsky_db.core.matching.pairs import Pairs
from quadsky_db.core.matching.region import MAX_AT_SPOT, Region, compare_region
from quadsky_db.core.matching.term_frequencies import NEIGHBOURHOOD
from quadsky_db.core.paper.similarity import Lineages
from quadsky_db.core.records import Records
from quadsky_db.core.space.locations import Locations
from quadsky_db.core.space.regions import Regions
from quadsky_db.core.space.sweep import Sweep
from quadsky_db.core.stages.dataset import SWEPT, Dataset, Earlier
from quadsky_db.core.stages.setup import Setup
from quadsky_db.core.stages.workers import Kept, Task, Workers, held
from quadsky_db.errors import InputError
from quadsky_db.settings import Settings

MAX_PAIRS = 20_000_000  # where all are ranked together
REGION_PAIRS = 2_000_000
UNRANKED_FACTOR = 5  # where only some near pairs are compared, so many times as many may lie within the radius
DENSITY_MARGIN = 3  # radii round a region. A leaf's density is counted over twice its side
DISC_OF_SWEEP = np.pi / 6  # a sweep looks at three squares, and finds the pairs in half a disc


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
        found = compare_region(self.region, self.settings, self.lineages, self.weights)
        return Pairs.join([self.kept, found.outside(self.rows)])


def cut_regions(records: Records, settings: Settings, workers: Workers) -> Regions:
    workers.expect(len(records))
    size = workers.region_size(len(records))
    if settings.compare or settings.blocker != "quadflex":
        size = min(size, int(len(records) * REGION_PAIRS / max(expected_pairs(records.locations, settings), 1)))
    return Regions(records.locations, max(size, 1), settings.word_radius)


def compare(setup: Setup, dataset: Dataset, earlier: Earlier | None, only: Array | None = None) -> list[Kept[Pairs]]:
    """For each region, the pairs that have one of its records. With `only`, just the pairs of those records."""
    settings = setup.settings
    regions = dataset.regions
    width = len(settings.compare)
    old = earlier.pairs if earlier and len(earlier.pairs.a) else Pairs.none(width)
    old_in = regions.touching(old.a, old.b)
    stale = dataset.stale if only is None else np.isin(np.arange(len(dataset.stale)), only)
    margin = _margin(dataset, settings)

    def task(number: int) -> Task[Pairs]:
        kept = old.take(old_in(number))
        kept = kept.take(~stale[kept.a] & ~stale[kept.b] & ~kept.by_decision & ~kept.by_key)
        kept = kept._replace(similarities=kept.similarities[:, :width])
        rows = regions.around(number, margin)
        if not stale[rows].any():
            return partial(Pairs.join, [kept])
        region = _region(rows, regions.home[rows] == number, stale[rows], dataset, settings)
        return Comparing(rows, region, kept, settings, setup.weights, setup.workers.lineages)

    found = list(setup.workers.map(map(task, range(regions.placed_count)), regions.placed_count, setup.progress))
    return found + [held(Pairs.none(width))] * (len(regions) - regions.placed_count)


def _margin(dataset: Dataset, settings: Settings) -> float:
    """How many metres round a region its pairs can be affected from."""
    margin = dataset.model.radius(settings)
    if settings.density:
        margin *= DENSITY_MARGIN
    if any(each.is_code for each in dataset.model.columns):  # a code's records are counted over their neighbourhood
        margin += SWEPT * NEIGHBOURHOOD
    return margin


def _region(rows: Array, own: Array, stale: Array, dataset: Dataset, settings: Settings) -> Region:
    records = dataset.records
    region = dataset.detailed_region(rows)
    region.own = own
    region.stale = stale
    if dataset.neighbours:
        region.surroundings = dataset.neighbours.take(rows).among(rows)
    region.near = records.near_pairs(rows, region.active, region.model.radius(settings), settings.blocker)
    region.values = {attribute: records.texts(rows, attribute) for attribute, _ in settings.compare}
    return region


def expected_pairs(locations: Locations, settings: Settings) -> float:
    """About how many pairs lie within the radius. Too many are refused before any is made."""
    sweep = Sweep(locations.lon[locations.placed], locations.lat[locations.placed], settings.word_radius)
    work = sweep.work()
    if work.max(initial=0) > 2 * MAX_AT_SPOT:
        sweep.pairs(crowd=MAX_AT_SPOT)
    pairs = float(work.sum()) * DISC_OF_SWEEP
    are_all_ranked = settings.compare and not settings.density
    if pairs > (MAX_PAIRS if are_all_ranked else UNRANKED_FACTOR * MAX_PAIRS):
        raise too_many(settings)
    return pairs


def too_many(settings: Settings) -> InputError:
    return InputError(
        f"A radius of {settings.word_radius:g} m gives more than {MAX_PAIRS:,} pairs, the limit where all are "
        "ranked together. Use a smaller --radius, a --density limit, or a linkage for each region."
    )
