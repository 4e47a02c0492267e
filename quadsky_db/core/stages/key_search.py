"""Candidates by key, for the records that have no sure partner nearby.

The index is cut by the keys' hashes, and the comparing by the records that ask, so that both run on the workers. The
search is made anew in every run. What it gives for a record depends only on those that share a rare key with it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from quadsky_db.core.arrays import Array, batches, distinct, firsts, offsets, pack, runs
from quadsky_db.core.matching.by_key import index
from quadsky_db.core.matching.by_key.agreement import Agreement, agreement
from quadsky_db.core.matching.by_key.index import Hits
from quadsky_db.core.matching.by_key.keys import Keys, all_keys, strong_keys
from quadsky_db.core.matching.by_key.scoring import scored
from quadsky_db.core.matching.evidence import Weights
from quadsky_db.core.matching.pairs import Pairs
from quadsky_db.core.matching.region import Region
from quadsky_db.core.records import encoded_columns
from quadsky_db.core.space.stand_ins import suspect_positions
from quadsky_db.core.stages.dataset import Dataset
from quadsky_db.core.stages.progress import Progress
from quadsky_db.core.stages.workers import Task, Workers
from quadsky_db.settings import Settings

KEYS_A_TASK = 500_000
HITS_A_BATCH = 400_000  # records met, of which each search keeps a few
PAIRS_A_TASK = 25_000  # with their records, about as large as a region


@dataclass(frozen=True)
class Searches:
    """Each is of row `asking` in the source `target`. They are in the order of their rows."""

    asking: Array
    target: Array
    is_wide: Array  # it follows all the record's keys, and not only the strong ones


class KeySearch:
    """The records' keys are made once, and serve both learning and linking."""

    def __init__(self, dataset: Dataset, weights: Weights, workers: Workers) -> None:
        self.dataset = dataset
        self.records = dataset.records
        self.weights = weights
        self.workers = workers
        self._keys: dict[bool, Keys] = {}  # by whether they are for wide searches
        self._codes: list[Keys] = []  # once the model knows which columns hold codes

    @cached_property
    def suspect(self) -> Array:
        return suspect_positions(self.records.locations, self.records.source)

    def candidates(self, asking: Array, target: Array, is_wide: Array) -> Agreement:
        """For a sample, whose pairs fit in one task."""
        order = np.argsort(asking, kind="stable")
        searches = Searches(asking[order], target[order], is_wide[order])
        ours, theirs = self._found(searches)
        rows = distinct(np.concatenate([ours, theirs]))
        a, b = np.searchsorted(rows, [ours, theirs])
        found = agreement(self.dataset.detailed_region(rows), a, b, self.weights)
        return found._replace(asking=ours, found=theirs)

    def pairs(self, dataset: Dataset, settings: Settings, partnered: Array, progress: Progress) -> Pairs:
        """Those that are not hopeless. `partnered` are rows, each packed with a source that it need not search."""
        self._codes = _code_keys(dataset)
        ours, theirs = self._found(_searches(dataset, settings, partnered))
        starts = np.append(np.flatnonzero(firsts(ours)), len(ours))
        cuts = [slice(starts[part.start], starts[part.stop]) for part in batches(np.diff(starts), PAIRS_A_TASK)]

        def tasks() -> Iterator[Task[Pairs]]:
            for part in cuts:
                rows = distinct(np.concatenate([ours[part], theirs[part]]))
                a, b = np.searchsorted(rows, [ours[part], theirs[part]])
                region = dataset.detailed_region(rows)
                yield partial(_compared, rows, region, a, b, self.suspect[rows], self.weights)

        found = Pairs.join([Pairs.none(), *(kept() for kept in self.workers.map(tasks(), len(cuts), progress))])
        return _each_once(found)

    def _found(self, searches: Searches) -> tuple[Array, Array]:
        """Rows that ask, in order, each with a candidate."""
        ours = [np.empty(0, np.int64)]
        theirs = [np.empty(0, np.int64)]
        if not len(searches.asking):
            return ours[0], theirs[0]
        hits = self._hits(searches)
        order = np.argsort(hits.search, kind="stable")
        starts = offsets(np.bincount(hits.search, minlength=len(searches.asking)))
        met = np.minimum(np.bincount(hits.search, hits.size, len(searches.asking)), index.BUDGET)
        for part in batches(met, HITS_A_BATCH):
            at = order[starts[part.start] : starts[part.stop]]
            some = Hits(hits.search[at], hits.key[at], hits.start[at], hits.size[at], hits.rows)
            search, found = index.best_candidates(some, searches.asking)
            ours.append(searches.asking[search])
            theirs.append(found)
        return np.concatenate(ours), np.concatenate(theirs)

    def _hits(self, searches: Searches) -> Hits:
        """A narrow search meets only strong keys, even where the others are at hand for some wide one."""
        wide = np.flatnonzero(searches.is_wide)
        narrow = np.flatnonzero(~searches.is_wide)
        found = []
        for is_wide, chosen in ((True, wide), (False, narrow)):
            if len(chosen):
                keys = Keys.join([self._keys_of(is_wide), *self._codes])
                count = -(-len(keys.key) // KEYS_A_TASK) or 1
                tasks = (self._look_up(keys.take(keys.key % count == n), searches, chosen) for n in range(count))
                found += [kept() for kept in self.workers.map(tasks, count, Progress())]
        return Hits.join(found)

    def _look_up(self, keys: Keys, searches: Searches, chosen: Array) -> Task[Hits]:
        asking = searches.asking[chosen]
        first = np.searchsorted(asking, keys.row)
        count = np.searchsorted(asking, keys.row, side="right") - first
        search = chosen[runs(first, count)].astype(np.int32)
        listed = pack(self.records.source[keys.row], keys.key)
        return partial(index.look_up, listed, keys.row, search, pack(searches.target[search], keys.key.repeat(count)))

    def _keys_of(self, is_wide: bool) -> Keys:
        if is_wide not in self._keys:
            dataset = self.dataset
            regions = self.dataset.regions
            numbers = range(len(regions))
            if is_wide:
                tasks = (partial(all_keys, dataset.frequencies.of(n), dataset.profiles.of(n)) for n in numbers)
                found = (kept() for kept in self.workers.map(tasks, len(regions), Progress()))
            else:
                found = (strong_keys(dataset.frequencies.of(n)) for n in numbers)
            parts = [keys._replace(row=rows[keys.row]) for rows, keys in zip(regions.own, found, strict=True)]
            self._keys[is_wide] = Keys.join(parts)
        return self._keys[is_wide]


def _code_keys(dataset: Dataset) -> list[Keys]:
    codes = [pair for pair in dataset.model.columns if pair.is_code]
    found = []
    for rows in dataset.regions.own if codes else ():
        for values in encoded_columns(dataset.records, rows, codes).values():
            has_one = ~np.isnan(values)
            found.append(Keys(rows[has_one], values[has_one].astype(np.uint32), np.ones(has_one.sum(), bool)))
    return found


def _searches(dataset: Dataset, settings: Settings, partnered: Array) -> Searches:
    """A record with no position searches every source. One with a position searches those that are no smaller."""
    records = dataset.records
    parts = [(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0, bool))]
    placed = records.locations.placed
    for first, second, learnt in dataset.model.keyed_between(records.sources):
        if settings.compare or (first == second and learnt.source in settings.no_duplicates):
            continue
        # A radius that the user has set is a limit on all pairs that have a distance.
        may_stray = settings.radius is None and (first != second or learnt.is_wide)
        rows = np.flatnonzero((records.source == first) & (~placed | may_stray))
        if first != second:  # a record may have any number of duplicates
            rows = rows[~np.isin(pack(rows, second), partnered)]
        parts.append((rows, np.full(len(rows), second), ~placed[rows] | learnt.is_wide))
        if first != second:
            rows = np.flatnonzero((records.source == second) & ~placed)
            parts.append((rows, np.full(len(rows), first), np.ones(len(rows), bool)))
    asking, target, is_wide = map(np.concatenate, zip(*parts, strict=True))
    order = np.argsort(asking, kind="stable")
    return Searches(asking[order], target[order], is_wide[order])


def _compared(rows: Array, region: Region, asking: Array, found: Array, suspect: Array, weights: Weights) -> Pairs:
    return scored(agreement(region, asking, found, weights), region, suspect).outside(rows)


def _each_once(pairs: Pairs) -> Pairs:
    """Two records of one source may each find the other. The more doubtful view counts."""
    order = np.lexsort((*pairs.weights.T, pairs.total, pack(pairs.a, pairs.b)))
    return pairs.take(order[firsts(pack(pairs.a, pairs.b)[order])])
