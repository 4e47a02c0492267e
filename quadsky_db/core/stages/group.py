"""Stage 6: rivals compete, and links are grouped into places, a part of the linkage at a time.

A pair's rivals, link and place depend only on the records that a chain of pairs joins it to. So a region settles every
such component that lies wholly inside it, and only those that cross a border wait for the others.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from quadsky_db.core.arrays import Array, distinct, locate, pack
from quadsky_db.core.matching.evidence import BY_DECISION, Weights
from quadsky_db.core.matching.pairs import Pairs
from quadsky_db.core.matching.probabilities import Ranking, pair_log_odds, rank_pairs
from quadsky_db.core.matching.region import Region
from quadsky_db.core.places.classification import Classification, choose_cut, classify
from quadsky_db.core.places.clustering import components
from quadsky_db.core.places.must_agree import with_rules
from quadsky_db.core.records import NO_LABELS, Labels
from quadsky_db.core.stages.compare import MAX_PAIRS, too_many
from quadsky_db.core.stages.cut_labels import pair_labels
from quadsky_db.core.stages.dataset import Dataset
from quadsky_db.core.stages.progress import Progress
from quadsky_db.core.stages.setup import Setup
from quadsky_db.core.stages.workers import Kept, Task, held
from quadsky_db.settings import Settings

BORDER_RECORDS = 20_000  # settled at a time


@dataclass(frozen=True)
class Part:
    """Some records that have no pair with any other. Its pairs and places are of positions in `rows`."""

    rows: Array
    pairs: Pairs
    decided: Array  # the decision on each pair: 1, 0 or NaN
    ranking: Ranking  # each pair's probability and skyline level
    classes: Classification  # the cut, the links and each record's place
    warnings: list[str]

    @property
    def probability(self) -> Array:
        """Each pair's: 1 or 0 where a person has decided."""
        return np.where(np.isnan(self.decided), self.ranking.probability, self.decided)


class Unsettled(NamedTuple):
    """A region's own records that must wait, and the pairs that start at them. Both are of the linkage's rows."""

    rows: Array
    pairs: Pairs
    decided: Array


def group(
    setup: Setup, dataset: Dataset, near: Sequence[Kept[Pairs]], far: Pairs, decisions: Labels
) -> Iterator[Kept[Part]]:
    found = _region_pairs(dataset, near, far, decisions, len(setup.settings.compare))
    if setup.is_local:
        return _region_by_region(setup, dataset, found, decisions)
    return iter([held(_all_together(setup, dataset, found, decisions))])


def settle(
    rows: Array,
    region: Region,
    pairs: Pairs,
    decided: Array,
    settings: Settings,
    weights: Weights,
    labels: Labels = NO_LABELS,
) -> Part:
    """Probabilities among rivals, SkyRank's levels, the SkyEx cut, and then links, clustered into places."""
    warnings: list[str] = []
    pairs = with_rules(pairs, region)
    log_odds = pair_log_odds(pairs, region.sources, region.source, decided, region.model, weights)
    ranking = rank_pairs(pairs, region.source, log_odds, region.model, settings)
    cut = choose_cut(ranking, pair_labels(pairs, labels, decided, region, settings, warnings), settings)
    return Part(rows, pairs, decided, ranking, classify(pairs, ranking, cut, decided, region, settings), warnings)


@dataclass(frozen=True)
class Grouping:
    """A region's own records, and every pair that has one of them, as the linkage's rows."""

    rows: Array
    region: Region
    pairs: Pairs
    decided: Array
    settings: Settings
    weights: Weights

    def __call__(self) -> tuple[Part, Unsettled]:
        rows, pairs = self.rows, self.pairs
        a, b = locate(rows, pairs.a), locate(rows, pairs.b)
        is_inside = (a >= 0) & (b >= 0)
        root = components(len(rows), a[is_inside], b[is_inside])
        waits = np.isin(root, root[np.maximum(a, b)[~is_inside]])
        settles = is_inside & ~waits[a]
        left = (a >= 0) & ~settles
        at = np.flatnonzero(~waits)
        inside = pairs.take(settles).within(rows[at])
        part = settle(rows[at], self.region.take(at), inside, self.decided[settles], self.settings, self.weights)
        return part, Unsettled(rows[waits], pairs.take(left), self.decided[left])


def _region_pairs(
    dataset: Dataset, near: Sequence[Kept[Pairs]], far: Pairs, decisions: Labels, width: int
) -> Iterator[Pairs]:
    """Each region's near pairs, its pairs by key, and its decided pairs that neither search has found."""
    distance = dataset.records.distances(decisions.a, decisions.b)
    decided = Pairs.unscored(decisions.a, decisions.b, distance, width, BY_DECISION)
    far = far if len(far.a) else Pairs.none(width)
    far_in = dataset.regions.touching(far.a, far.b)
    decided_in = dataset.regions.touching(decided.a, decided.b)
    for number, kept in enumerate(near):
        found = _stronger(kept(), far.take(far_in(number)))
        unmet = decided.take(decided_in(number))
        yield Pairs.join([found, unmet.take(locate(pack(found.a, found.b), pack(unmet.a, unmet.b)) < 0)])


def _stronger(near: Pairs, far: Pairs) -> Pairs:
    """A pair that was found both ways keeps the weights that explain it better."""
    if not len(far.a):
        return near
    at = locate(pack(near.a, near.b), pack(far.a, far.b))
    wins = far.total > np.append(near.total, -np.inf)[at]
    return Pairs.join([near.take(~np.isin(np.arange(len(near.a)), at[wins])), far.take(wins)])


def _region_by_region(
    setup: Setup, dataset: Dataset, found: Iterator[Pairs], decisions: Labels
) -> Iterator[Kept[Part]]:
    """Each region's part as soon as it is done, and then those across the borders."""
    tasks = (
        Grouping(
            rows,
            dataset.region_with_columns(rows),
            pairs,
            pairs.given(decisions.a, decisions.b, decisions.is_match),
            setup.settings,
            setup.weights,
        )
        for rows, pairs in zip(dataset.regions.own, found, strict=True)
    )
    waiting = []
    for kept in setup.workers.map(tasks, len(dataset.regions), setup.progress):
        waiting.append(kept()[1])
        yield partial(_first, kept)
    yield from _across_borders(setup, dataset, _joined(waiting))


def _across_borders(setup: Setup, dataset: Dataset, waiting: Unsettled) -> Iterator[Kept[Part]]:
    rows, pairs, decided = waiting
    if not len(rows):
        return iter(())
    batch = _batches(dataset.regions.home[rows], components(len(rows), pairs.a, pairs.b))

    def task(number: int) -> Task[Part]:
        at = np.flatnonzero(batch == number)
        inside = batch[pairs.a] == number
        region = dataset.region_with_columns(rows[at])
        own_pairs = pairs.take(inside).within(at)
        return partial(settle, rows[at], region, own_pairs, decided[inside], setup.settings, setup.weights)

    numbers = distinct(batch)
    return setup.workers.map(map(task, numbers), len(numbers), Progress())


def _all_together(setup: Setup, dataset: Dataset, found: Iterator[Pairs], decisions: Labels) -> Part:
    waiting = []
    for number, pairs in enumerate(found):
        own = pairs.take(dataset.regions.home[pairs.a] == number)
        decided = own.given(decisions.a, decisions.b, decisions.is_match)
        waiting.append(Unsettled(dataset.regions.own[number], own, decided))
        if sum(len(each.decided) for each in waiting) > MAX_PAIRS:
            raise too_many(setup.settings)
    rows, pairs, decided = _joined(waiting)
    return settle(rows, dataset.region_with_columns(rows), pairs, decided, setup.settings, setup.weights, setup.labels)


def _first(kept: Kept[tuple[Part, Unsettled]]) -> Part:
    return kept()[0]


def _joined(parts: Sequence[Unsettled]) -> Unsettled:
    """Its pairs are of positions in its rows."""
    rows = np.sort(np.concatenate([each.rows for each in parts]))
    order = np.argsort(np.concatenate([pack(each.pairs.a, each.pairs.b) for each in parts]))
    return Unsettled(
        rows,
        Pairs.join([each.pairs for each in parts]).within(rows),
        np.concatenate([each.decided for each in parts])[order],
    )


def _batches(home: Array, root: Array) -> Array:
    """A number for each record, shared by whole components that lie near each other."""
    return (np.cumsum(np.bincount(home[root])) // BORDER_RECORDS)[home[root]]
