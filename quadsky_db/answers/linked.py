"""Some inputs' rows with their links and places, computed in memory."""

import os
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

import numpy as np

from quadsky_db import decisions, readers
from quadsky_db.answers.input_rows import Rows, read_rows
from quadsky_db.answers.shared_ids import Rules
from quadsky_db.answers.weighed_pairs import Weighed, candidates_of
from quadsky_db.core import link as engine
from quadsky_db.core import summary
from quadsky_db.core.arrays import Array, best_of, in_threads, offsets
from quadsky_db.core.columns.asked import Headings, asked_columns
from quadsky_db.core.diagnosis import diagnose
from quadsky_db.core.matching import evidence
from quadsky_db.core.matching.evidence.in_words import Reason, in_words, reasons_of
from quadsky_db.core.places.sightings import Sighting
from quadsky_db.core.records import NO_LABELS, Key, Labels, RecordLists
from quadsky_db.core.stages.progress import Progress, without_collection
from quadsky_db.core.stages.workers import REGION_RECORDS
from quadsky_db.datatypes.arguments import File, Watcher
from quadsky_db.datatypes.summaries import Outcome
from quadsky_db.errors import InputError
from quadsky_db.readers.options import ReadOptions
from quadsky_db.readers.own_words import own_words
from quadsky_db.settings import FIELD_METHODS, Settings, check_ignored, parse
from quadsky_db.workers.processes import Processes

BYTES_A_ROW = 200  # of a CSV file, by which its rows are guessed. Few have longer ones


class Links(NamedTuple):
    """Pairs of rows, which are numbered through all the inputs."""

    a: Array
    b: Array
    probability: Array
    distance: Array

    def take(self, which: Array) -> "Links":
        return Links(*(column[which] for column in self))


class Doubtful(NamedTuple):
    """The pairs that a person should look at, the most useful first."""

    pairs: Links
    reasons: Array  # as bits
    meanings: list[Reason]

    def take(self, which: Array) -> "Doubtful":
        return Doubtful(self.pairs.take(which), self.reasons[which], self.meanings)

    def in_words(self, pair: int) -> str:
        return in_words(self.reasons[pair], self.meanings)


@dataclass
class Linked:
    inputs: list[Rows]
    links: Links  # those inside a place
    place: Array  # each row's; 0 for one that could not be linked
    doubtful: Doubtful | None = None
    decided: list[decisions.Decision] = field(default_factory=list)  # as they were given
    matched: list[Outcome] = field(default_factory=list)
    learnt: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    ignored: Sequence[str] = ()  # the columns that are no evidence
    weighed: Weighed | None = None  # every candidate, where that was asked for
    rules: Rules = field(default_factory=Rules)

    @property
    def starts(self) -> Array:
        return offsets(np.array([len(rows) for rows in self.inputs]))

    def places_of(self, which: int) -> Array:
        return self.place[self.starts[which] : self.starts[which + 1]]

    def between(self, first: int, second: int) -> Links:
        """The links of two inputs, as rows of the first and rows of the second."""
        a, b, probability, distance = self.links
        both = Links(np.concatenate([a, b]), np.concatenate([b, a]), np.tile(probability, 2), np.tile(distance, 2))
        owner = self.owner(np.stack(both[:2]))
        found = both.take((owner[0] == first) & (owner[1] == second))
        return found._replace(a=found.a - self.starts[first], b=found.b - self.starts[second])

    def numbered(self, links: Links, first: int, second: int) -> Links:
        """The reverse of `between`."""
        return links._replace(a=links.a + self.starts[first], b=links.b + self.starts[second])

    def owner(self, rows: Array) -> Array:
        return np.searchsorted(self.starts, rows, side="right") - 1

    def records(self, rows: Array) -> list[tuple[Rows, int]]:
        """Each row's input, and its number there."""
        owner = self.owner(rows)
        return [
            (self.inputs[n], row) for n, row in zip(owner.tolist(), (rows - self.starts[owner]).tolist(), strict=True)
        ]

    def best(self, first: int, second: int) -> Links:
        """Each row's likeliest link, then its nearest, then the one with the lowest id: as in the view `matches`."""
        found = self.between(first, second)
        rivals = np.flatnonzero(np.bincount(found.a)[found.a] > 1)
        ids = self.inputs[second].ids(found.b[rivals].tolist())
        by_id = np.zeros(len(found.a))
        by_id[rivals[sorted(range(len(ids)), key=lambda n: ids[n] or "")]] = np.arange(len(ids))
        return found.take(best_of(found.a, found.probability, -found.distance, -by_id))


@without_collection()
def link_inputs(
    data: Mapping[str, object],
    options: ReadOptions,
    given: Mapping[str, object],
    decided: File | None,
    watcher: Watcher | None,
    with_candidates: bool = False,
) -> Linked:
    warnings: list[str] = []
    settings = parse({**given, "words": own_words(given.get("words", ""), warnings)})
    stage = Progress(watcher)
    answers = [] if decided is None else decisions.read(decided, warnings)
    with Processes(job=repr(list(data))) as workers:
        workers.expect(sum(map(_likely_rows, data.values())))  # they start while the inputs are read
        inputs = _read(data, options, stage, warnings)
        workers.expect(sum(map(len, inputs)))
        _check(settings, inputs)
        asked = asked_columns(settings, [Headings(rows.name, rows.columns, rows.mapping) for rows in inputs])
        records = RecordLists({rows.name: rows.entity_table() for rows in inputs})
        known = _applied(answers, records, str(decided), warnings)
        found = engine.link(records, settings, known, asked=asked, workers=workers, progress=stage)
        shown, places = found.shown(), found.places()
        candidates = candidates_of(found, records.sources.index(inputs[0].name)) if with_candidates else None

    first_rows = dict(zip(data, offsets(np.array([len(rows) for rows in inputs])).tolist(), strict=False))
    row = np.array([first_rows[name] for name in records.sources])[records.source] + records.row_in_source
    every = Links(row[shown.a], row[shown.b], shown.probability, shown.distance.astype(float).round(2))
    linked = Linked(inputs, every.take(shown.is_match & shown.together), row)
    linked.place = _numbered(row, places, int(linked.starts[-1]))
    meanings = reasons_of(evidence.sentences(found.model.columns))
    by_doubt = np.argsort(-shown.doubt, kind="stable")[: (shown.doubt > 0).sum()]
    linked.doubtful = Doubtful(every, shown.reasons, meanings).take(by_doubt)
    linked.matched = summary.matched(found, shown, settings)
    linked.learnt = summary.learnt(found.model)
    linked.decided = answers
    linked.ignored = settings.ignore
    linked.rules = Rules(asked.must_agree, _refused(known, records))
    if candidates:
        own_rows = candidates._replace(a=row[candidates.a], b=row[candidates.b] - len(inputs[0]))
        linked.weighed = Weighed(own_rows, meanings, settings.threshold if settings.cut == "auto" else None)
    linked.warnings = warnings + found.warnings + diagnose(records, found.model, linked.matched, settings)
    return linked


def _likely_rows(data: object) -> int:
    if isinstance(data, str | os.PathLike) and os.fspath(data).lower().endswith(".csv") and os.path.isfile(data):
        return os.path.getsize(data) // BYTES_A_ROW
    return 0


def _read(data: Mapping[str, object], options: ReadOptions, stage: Progress, warnings: list[str]) -> list[Rows]:
    """Large texts are read side by side, since Arrow leaves the interpreter free meanwhile."""
    told: dict[str, list[str]] = {name: [] for name in data}

    def read(name: str) -> Rows:
        return read_rows(name, data[name], options.of(name, data), told[name])

    large = [name for name, each in data.items() if _likely_rows(each) > REGION_RECORDS]
    try:
        with stage(f"read {', '.join(large)}") if large else nullcontext():
            found = dict(zip(large, in_threads(read, large), strict=True))
        for name in (name for name in data if name not in found):
            with stage(f"read {name}"):
                found[name] = read(name)
    except readers.UnknownSystem as error:
        raise readers.explained(error, data, options) from None
    warnings += chain.from_iterable(told.values())
    return [found[name] for name in data]


def _check(settings: Settings, inputs: list[Rows]) -> None:
    names = [rows.name for rows in inputs]
    columns = sorted({column for rows in inputs for column in rows.columns})
    if missing := sorted(set(settings.no_duplicates) - set(names)):
        raise InputError(f"no_duplicates names {missing[0]!r}, which is not among the inputs: {', '.join(names)}.")
    check_ignored(settings, columns)
    for name, _ in settings.compare:
        if name not in FIELD_METHODS and name.casefold() not in map(str.casefold, columns):
            raise InputError(f"No input has a column {name!r} to compare. There are: {', '.join(columns[:60])}.")


def _applied(given: list[decisions.Decision], records: RecordLists, label: str, warnings: list[str]) -> Labels:
    if not given:
        return NO_LABELS
    seen: dict[str, dict[str, Sighting]] = {name: {} for name in records.sources}
    looks = (records.field(name, np.arange(len(records))) for name in ("name", "lon", "lat"))
    for (source, key), sighting in zip(records.keys(), map(Sighting, *looks), strict=True):
        seen[source][key] = sighting
    now = decisions.applied(given, seen)
    if lost := [old for old, new in zip(given, now, strict=True) if new is None]:
        a, b, _ = lost[0]
        warnings.append(
            f"{len(lost):,} of the {len(given):,} decisions in {label} are orphaned, such as that on {a.source} {a.id} "
            f"and {b.source} {b.id}: no such record is in {', '.join(seen)}. Correct the ids there, or give an input "
            "its old name, as in NAME=FILE."
        )
    return records.labels({(min(a[:2], b[:2]), max(a[:2], b[:2])): match for a, b, match in filter(None, now)})


def _refused(known: Labels, records: RecordLists) -> set[frozenset[Key]]:
    against = known.is_match == 0
    keys = records.keys() if against.any() else []
    return {frozenset([keys[a], keys[b]]) for a, b in zip(known.a[against], known.b[against], strict=True)}


def _numbered(row: Array, cluster: Array, size: int) -> Array:
    """Places from 1, in the order of their first rows."""
    first = np.full(len(row), size)
    np.minimum.at(first, cluster, row)
    place = np.zeros(size, np.int64)
    place[row] = np.unique(first[cluster], return_inverse=True)[1] + 1
    return place
