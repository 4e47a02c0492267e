"""Stage 3: complete the model on a sample, and find which records must be compared under it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from quadsky_db.core.arrays import digest, distinct, pack
from quadsky_db.core.learning.model_learning import learn_model
from quadsky_db.core.matching import surroundings
from quadsky_db.core.matching.model import Model
from quadsky_db.core.matching.pairs import Pairs
from quadsky_db.core.matching.probabilities import pair_log_odds, teach
from quadsky_db.core.records import Labels, encoded_columns
from quadsky_db.core.repeats import Repeats
from quadsky_db.core.stages.compare import compare
from quadsky_db.core.stages.count import count
from quadsky_db.core.stages.dataset import SWEPT, Dataset, Earlier
from quadsky_db.core.stages.key_search import KeySearch
from quadsky_db.core.stages.members import of_originals
from quadsky_db.core.stages.prepare import Prepared, prepare_again
from quadsky_db.core.stages.progress import Progress
from quadsky_db.core.stages.setup import Setup
from quadsky_db.core.stages.workers import ByRegion, Task


class Learnt(NamedTuple):
    """All of it is in the rows of `dataset`, which has no repeats."""

    dataset: Dataset  # with the whole model
    repeats: Repeats
    decisions: Labels
    earlier: Earlier | None
    key_search: KeySearch  # with the keys that learning has made


def learn(setup: Setup, prepared: Prepared, dataset: Dataset, earlier: Earlier | None) -> Learnt:
    key_search = KeySearch(dataset, setup.weights, setup.workers)
    model = prepared.model
    if not prepared.is_kept:
        model = learn_model(dataset, key_search, setup.settings, setup.weights, setup.asked.evidence)
        if again := prepare_again(setup, prepared, model):
            prepared = again
            dataset = count(setup, prepared)
            key_search = KeySearch(dataset, setup.weights, setup.workers)
    model = replace(model, columns=setup.asked.beside(model.columns))

    earlier = of_originals(earlier, prepared.repeats)
    decisions = prepared.repeats.labels(setup.decisions)
    dataset = replace(dataset, model=model)
    dataset = replace(dataset, neighbours=_neighbours(setup, dataset))
    dataset = _with_stale_records(setup, dataset, earlier)
    if not prepared.is_kept:
        dataset = replace(dataset, model=_taught(setup, dataset, decisions))
    return Learnt(dataset, prepared.repeats, decisions, earlier, key_search)


def _neighbours(setup: Setup, dataset: Dataset) -> ByRegion[surroundings.Neighbours] | None:
    """Each record's nearest, where the model says that position alone may make a match."""
    records = dataset.records
    regions = dataset.regions
    radius = surroundings.search_radius(records.sources, bool(dataset.nameless.any()), dataset.model, setup.settings)
    if not radius:
        return None

    def tasks() -> Iterator[Task[surroundings.Neighbours]]:
        for region in range(len(regions)):
            rows = regions.around(region, SWEPT * radius)
            yield partial(
                surroundings.neighbours,
                locations=records.locations.take(rows),
                sources=records.sources,
                source=records.source[rows],
                rows=rows,
                own=regions.home[rows] == region,
                nameless=dataset.nameless[rows],
                model=dataset.model,
                settings=setup.settings,
            )

    return ByRegion(regions, list(setup.workers.map(tasks(), len(regions), setup.progress)))


def _with_stale_records(setup: Setup, dataset: Dataset, earlier: Earlier | None) -> Dataset:
    """A record is stale if anything has changed that it brings to a comparison: itself, its surroundings, the model."""
    records = dataset.records
    of_model = dataset.model.fingerprint()
    fingerprint = dataset.fingerprint.copy()
    for region, rows in enumerate(dataset.regions.own):
        around = dataset.neighbours.of(region).fingerprints(records.digest) if dataset.neighbours else rows * 0
        columns = map(np.nan_to_num, encoded_columns(records, rows, dataset.model.columns).values())
        fingerprint[rows] = digest(fingerprint[rows], around, records.digest[rows] ^ of_model, *columns)
    # Under a density limit, a pair's blocking depends on every record near it, so all stay stale.
    if earlier is None or setup.settings.density is not None:
        return replace(dataset, fingerprint=fingerprint)

    stale = earlier.fingerprint != fingerprint
    # A pair that was stored by key may have taken the place of a near one, which must be compared again.
    is_near = earlier.pairs.distance <= dataset.model.radius(setup.settings)
    stale[earlier.pairs.a[earlier.pairs.by_key & is_near]] = True
    return replace(dataset, fingerprint=fingerprint, stale=stale)


def _taught(setup: Setup, dataset: Dataset, decisions: Labels) -> Model:
    """The model with what decisions teach, from the pairs of their own records."""
    decided_rows = distinct(np.concatenate([decisions.a, decisions.b]))
    if not len(decided_rows):
        return dataset.model
    near = compare(replace(setup, progress=Progress()), dataset, None, only=decided_rows)
    found = Pairs.join([kept() for kept in near])
    pairs = found.take(np.unique(pack(found.a, found.b), return_index=True)[1])
    decided = pairs.given(decisions.a, decisions.b, decisions.is_match)

    records = dataset.records
    rows = distinct(np.concatenate([pairs.a, pairs.b]))
    log_odds = pair_log_odds(
        pairs.within(rows), records.sources, records.source[rows], decided, dataset.model, setup.weights
    )
    return replace(dataset.model, taught=teach(pairs, records.source, log_odds, decided))
