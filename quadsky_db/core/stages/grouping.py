"""From compared pairs to links and places, a part of the linkage at a time.

A pair's rivals, link and place depend only on the records that a chain of pairs joins it to. So a region settles every
such component that lies wholly inside it, and only those that cross a border wait for the others.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from quadsky_db.core.arrays import Array, distinct, locate, pack
from quadsky_db.core.matching.evidence import BY_DECISION, Weights
from quadsky_db.core.matching.model import Model
from quadsky_db.core.matching.pairs import Pairs
from quadsky_db.core.matching.probabilities import Ranking, pair_log_odds, rank, teach
from quadsky_db.core.matching.region import Region
from quadsky_db.core.places.classification import Classification, choose_cut, classify
from quadsky_db.core.places.clustering import components
from quadsky_db.core.places.must_agree import with_rules
from quadsky_db.core.records import NO_ANSWERS, Answers
from quadsky_db.core.stages.comparing import MAX_PAIRS, near_pairs, too_many
from quadsky_db.core.stages.labelling import pair_labels
from quadsky_db.core.stages.preparing import Prepared
from quadsky_db.core.stages.progress import Progress
from quadsky_db.core.stages.workers import Kept, Workers, held
from quadsky_db.settings import Settings

BORDER_RECORDS = 20_000  # settled at a time


@dataclass(frozen=True)
class Part:
    """Some records that have no pair with any other. Its pairs and places are of positions in `rows`."""

    rows: Array
    pairs: Pairs
    decided: Array  # a person's word on each pair: 1, 0 or NaN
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


def settle(
    rows: Array,
    region: Region,
    pairs: Pairs,
    decided: Array,
    settings: Settings,
    weights: Weights,
    labels: Answers = NO_ANSWERS,
) -> Part:
    """Probabilities among rivals, SkyRank's levels, the SkyEx cut, and then links, clustered into places."""
    warnings: list[str] = []
    pairs = with_rules(pairs, region)
    log_odds = pair_log_odds(pairs, region.sources, region.source, decided, region.model, weights)
    ranking = rank(pairs, region.source, log_odds, region.model, settings)
    cut = choose_cut(ranking, pair_labels(pairs, labels, decided, region, settings, warnings), settings)
    return Part(rows, pairs, decided, ranking, classify(pairs, ranking, cut, decided, region, settings), warnings)


def is_local(settings: Settings, labels: Answers) -> bool:
    """Whether a link follows from its own probability. Under the paper's cuts it follows from every pair's level."""
    return settings.cut == "auto" and not (settings.compare or len(labels.a) or labels.unknown)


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


def region_pairs(
    prepared: Prepared, near: Sequence[Kept[Pairs]], far: Pairs, decisions: Answers, width: int
) -> Iterator[Pairs]:
    """Each region's near pairs, its pairs by key, and its decided pairs that neither search has found."""
    distance = prepared.records.distances(decisions.a, decisions.b)
    decided = Pairs.unscored(decisions.a, decisions.b, distance, width, BY_DECISION)
    far = far if len(far.a) else Pairs.none(width)
    far_in, decided_in = prepared.regions.touching(far.a, far.b), prepared.regions.touching(decided.a, decided.b)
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


def parts(
    prepared: Prepared,
    found: Iterator[Pairs],
    settings: Settings,
    weights: Weights,
    decisions: Answers,
    labels: Answers,
    workers: Workers,
    progress: Progress,
) -> Iterator[Kept[Part]]:
    """Each region's as soon as it is done, and then those across the borders. `found` gives each region's pairs."""
    local, regions = is_local(settings, labels), prepared.regions
    waiting: list[Unsettled] = []
    if local:
        tasks = (
            Grouping(rows, prepared.region_with_columns(rows), pairs, pairs.given(*decisions[:3]), settings, weights)
            for rows, pairs in zip(regions.own, found, strict=True)
        )
        for kept in workers.map(tasks, len(regions), progress):
            waiting.append(kept()[1])
            yield partial(_first, kept)
    else:
        for number, pairs in enumerate(found):
            own = pairs.take(regions.home[pairs.a] == number)
            waiting.append(Unsettled(regions.own[number], own, own.given(*decisions[:3])))
            if sum(len(each.decided) for each in waiting) > MAX_PAIRS:
                raise too_many(settings)
    rows, pairs, decided = _joined(waiting)
    if not local:
        yield held(settle(rows, prepared.region_with_columns(rows), pairs, decided, settings, weights, labels))
    elif len(rows):
        batch = _batches(prepared.regions.home[rows], components(len(rows), pairs.a, pairs.b))
        chosen = ((np.flatnonzero(batch == n), batch[pairs.a] == n) for n in distinct(batch))
        yield from workers.map(
            (
                partial(
                    settle,
                    rows[at],
                    prepared.region_with_columns(rows[at]),
                    pairs.take(inside).within(at),
                    decided[inside],
                    settings,
                    weights,
                )
                for at, inside in chosen
            ),
            len(distinct(batch)),
            Progress(),
        )


def _first(kept: Kept[tuple[Part, Unsettled]]) -> Part:
    return kept()[0]


def _joined(parts: Sequence[Unsettled]) -> tuple[Array, Pairs, Array]:
    rows = np.sort(np.concatenate([each.rows for each in parts]))
    order = np.argsort(np.concatenate([pack(each.pairs.a, each.pairs.b) for each in parts]))
    return (
        rows,
        Pairs.join([each.pairs for each in parts]).within(rows),
        np.concatenate([each.decided for each in parts])[order],
    )


def _batches(home: Array, root: Array) -> Array:
    """A number for each record, shared by whole components that lie near each other."""
    return (np.cumsum(np.bincount(home[root])) // BORDER_RECORDS)[home[root]]


def taught(prepared: Prepared, settings: Settings, weights: Weights, decisions: Answers, workers: Workers) -> Model:
    """The model with what decisions teach, from the pairs of their own records."""
    only, source = distinct(np.concatenate(decisions[:2])), prepared.records.source
    if not len(only):
        return prepared.model
    near = near_pairs(prepared, settings, weights, None, workers, Progress(), only)
    found = Pairs.join([kept() for kept in near])
    pairs = found.take(np.unique(pack(found.a, found.b), return_index=True)[1])
    decided, rows = pairs.given(*decisions[:3]), distinct(np.concatenate(pairs[:2]))
    log_odds = pair_log_odds(
        pairs.within(rows), prepared.records.sources, source[rows], decided, prepared.model, weights
    )
    return replace(prepared.model, taught=teach(pairs, source, log_odds, decided))
