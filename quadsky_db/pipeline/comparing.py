"""Comparing a linkage's records tile by tile, and keeping the stored pairs that are still right."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from quadsky_db import wordnet
from quadsky_db.core.arrays import Array, find, pack, unpack
from quadsky_db.core.census import Census
from quadsky_db.core.comparison import MAX_AT_SPOT, Compared, Tile, compare
from quadsky_db.core.findings import BIT
from quadsky_db.core.shapes import Sites
from quadsky_db.core.sweep import Sweep
from quadsky_db.core.tiles import tiles
from quadsky_db.errors import InputError
from quadsky_db.pipeline.plan import Plan
from quadsky_db.pipeline.preparing import Prepared
from quadsky_db.pipeline.progress import Stages
from quadsky_db.settings import Settings
from quadsky_db.store import entities
from quadsky_db.store.database import Database
from quadsky_db.store.results import Stored

MAX_PAIRS = 20_000_000
TILE_RECORDS, TILE_PAIRS = 80_000, 2_000_000


@dataclass(frozen=True)
class Job:
    """One tile's work, without the records' own text and geometry."""

    rows: Array
    ids: Array
    source: Array
    distinct_source: Array
    own: Array
    stale: Array
    census: Census
    settings: Settings
    spellings: dict[str, list[str]]

    def compare(self, db: Database, sites: Sites, profiles: Sequence[str]) -> Compared:
        """The pairs, as rows of the tile."""
        tile = Tile(sites, self.source, self.distinct_source, self.own, self.stale, self.census, profiles)
        tile.shapes = entities.shapes(db, self.ids, np.flatnonzero(sites.reach > 0))
        tile.values = {name: entities.values(db, self.ids, name, spelt) for name, spelt in self.spellings.items()}
        if self.settings.blocker != "quadflex":
            from quadsky_db.baselines.fnn import near

            tile.near = near(db, sites, self.own, self.settings.radius, self.settings.blocker)
        return compare(tile, self.settings, wordnet.lineages)


@dataclass(frozen=True)
class Remote:
    """Does the jobs elsewhere, and gives each one's pairs in any order. `job` marks what it wrote to tile_pair."""

    job: int
    run: Callable[[str, Iterable[Job]], Iterator[tuple[Job, Compared]]]
    tiles: int  # at least this many keep it busy


def compare_all(
    db: Database, plan: Plan, prepared: Prepared, old: Stored, stages: Stages, remote: Remote | None
) -> Compared:
    sites = prepared.records.sites
    size = min(max(len(sites.lon) // remote.tiles, 500), TILE_RECORDS) if remote else TILE_RECORDS
    if plan.settings.compare or plan.settings.blocker != "quadflex":
        size = min(size, int(len(sites.lon) * TILE_PAIRS / max(expected_pairs(sites, plan.settings), 1)))
    jobs = _jobs(plan, prepared, size)
    if remote:
        results = remote.run(plan.linkage, jobs)
    else:
        results = (
            (job, job.compare(db, sites.take(job.rows), [prepared.profiles[n] for n in job.rows.tolist()]))
            for job in jobs
        )
    parts, done = [_still_right(old, prepared, len(plan.settings.compare))], 0
    for job, found in results:
        parts.append(found._replace(a=job.rows[found.a], b=job.rows[found.b]))
        if sum(len(part.a) for part in parts) > MAX_PAIRS:
            raise _too_many(plan.settings)
        done += int(job.own.sum())
        stages.advance(done / prepared.stale.sum())
    return Compared.join(parts)


def with_decided(db: Database, pairs: Compared, prepared: Prepared) -> tuple[Compared, Array]:
    """Add the pairs that people decided and blocking did not find. Returns each pair's decision, or NaN, too."""
    records = prepared.records
    a, b, word, _ = entities.answers(db, records)
    new = ~np.isin(pack(a, b), pack(pairs.a, pairs.b))
    if new.any():
        ends = np.union1d(a[new], b[new])
        distance = records.sites.distances(
            a[new], b[new], entities.shapes(db, records.ids, ends[records.sites.reach[ends] > 0])
        )
        pairs = Compared.join(
            [pairs, Compared.unscored(a[new], b[new], distance, pairs.similarities.shape[1], "by_decision")]
        )
    return pairs, np.append(word, np.nan)[find(pack(a, b), pack(pairs.a, pairs.b))]


def _jobs(plan: Plan, prepared: Prepared, size: int) -> Iterator[Job]:
    records, settings, spellings = prepared.records, plan.settings, plan.spellings()
    # A leaf's density is counted over twice its side.
    margin = settings.radius * (3 if settings.density else 1)
    # Scattered stale records have all the others round them, so a tile's size counts those too.
    share = max(prepared.stale.mean(), 0.25) if len(records.ids) else 1
    for rows, own in tiles(records.sites, prepared.stale, margin, max(int(size * share), 1)):
        columns = (records.ids, records.source, prepared.distinct_source)
        ids, source, distinct = (column[rows] for column in columns)
        yield Job(
            rows, ids, source, distinct, own, prepared.stale[rows], prepared.census.take(rows), settings, spellings
        )


def _still_right(old: Stored, prepared: Prepared, width: int) -> Compared:
    a, b = (prepared.records.rows(ids) for ids in unpack(old["key"]))
    fresh = np.append(~prepared.stale, False)
    keep = np.flatnonzero(fresh[a] & fresh[b] & (old["findings"] & BIT["by_decision"] == 0))
    table = old.similarities()[keep, :width] if len(keep) else np.empty((0, width), np.float32)
    return Compared(
        a[keep], b[keep], old["distance"][keep], old["findings"][keep], old["what"][keep], old["where"][keep], table
    )


def expected_pairs(sites: Sites, settings: Settings) -> float:
    """About how many pairs lie within the radius. Too many are refused before any is made."""
    sweep = Sweep(sites.lon, sites.lat, settings.radius)
    work = sweep.work()
    if work.max(initial=0) > 2 * MAX_AT_SPOT:
        sweep.pairs(crowd=MAX_AT_SPOT)
    pairs = float(work.sum()) * np.pi / 6  # a half disc out of three squares
    if pairs > MAX_PAIRS * (5 if settings.density or not settings.compare else 1):
        raise _too_many(settings)
    return pairs


def _too_many(settings: Settings) -> InputError:
    return InputError(
        f"A radius of {settings.radius:g} m gives more than {MAX_PAIRS:,} pairs, the limit for one linkage. "
        "Use a smaller --radius, a --density limit, or a linkage for each region."
    )
