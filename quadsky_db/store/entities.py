"""A linkage's records, read from the table `entity` in bulk."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from quadsky_db.core.arrays import Array, find, owners
from quadsky_db.core.matching.term_frequencies import tokens
from quadsky_db.core.records import Answers, Records
from quadsky_db.core.space.locations import Locations
from quadsky_db.core.text.profile import Profile, profile
from quadsky_db.store import fnn
from quadsky_db.store.database import Database
from quadsky_db.store.packed import unpacked
from quadsky_db.store.profiles import PackedProfiles, pack_profile
from quadsky_db.store.results import BATCH, Stored, in_batches


@dataclass
class StoredRecords(Records):
    db: Database
    sources: list[str]
    source: Array
    locations: Locations
    digest: Array
    ids: Array
    spellings: Mapping[str, Sequence[str]] = field(default_factory=dict)  # the users' columns of compared attributes
    lines: list[str] = field(default_factory=list)  # packed profiles
    tokens: list[bytes] = field(default_factory=list)
    outdated: Array | None = None  # the rows whose line and tokens are yet to be made
    unpacked: dict[int, Profile] = field(default_factory=dict)  # some that were just made, to save unpacking them
    new: int = 0  # how many profiles differ from the last run's

    def rows(self, ids: Array) -> Array:
        """The row of each entity id, or -1."""
        return find(self.ids, ids)

    def portable(self, rows: Array) -> tuple[Any, ...]:
        """All that another process needs, beside a connection of its own, to make these rows into `StoredRecords`."""
        return (
            self.sources,
            self.source[rows],
            self.locations.take(rows),
            self.digest[rows],
            self.ids[rows],
            self.spellings,
        )

    def reuse(self, members: Stored) -> None:
        """Take the profiles that the last run made, for the records that have not changed since."""
        self.lines, self.tokens = members.profiles(self.ids)
        self.outdated = members.at("entity_digest", self.ids) != self.digest

    def answers(self, labels_of: str | None = None) -> Answers:
        """The decisions, or a linkage's labels."""
        found = unpacked(self.db.run("answers", labels_of), {"a": "i4", "b": "i4", "is_match": "u1"})
        return Answers.of_rows(self.rows(found["a"]), self.rows(found["b"]), found["is_match"])

    def standardised(self, advance: Callable[[float], None]) -> tuple[Sequence[Profile], Sequence[bytes]]:
        if self.outdated is None:
            self.lines, self.tokens, self.outdated = [""] * len(self), [b""] * len(self), np.ones(len(self), bool)
        for rows in in_batches(np.flatnonzero(self.outdated)):
            for row, fields in zip(rows.tolist(), self.fields(rows), strict=True):
                made = profile(*fields)
                line = pack_profile(made)
                self.new += line != self.lines[row]
                self.lines[row], self.tokens[row] = line, tokens(made)
                if len(self.unpacked) < BATCH:
                    self.unpacked[row] = made
            advance(0.8 * rows[-1] / len(self))
        self.outdated[:] = False
        return PackedProfiles(self.lines, self.unpacked), self.tokens

    def fields(self, rows: Array) -> Iterable[Sequence[Any]]:
        return each(self.db, "record_fields", self.ids[rows])

    def shapes(self, rows: Array) -> Iterable[bytes]:
        return map(bytes.fromhex, each(self.db, "record_shapes", self.ids[rows], size=500))

    def values(self, rows: Array, attribute: str) -> Iterable[Any]:
        return each(self.db, "record_values", self.ids[rows], attribute, list(self.spellings[attribute]))

    def near_pairs(self, rows: Array, active: Array, radius: float, blocker: str) -> Array | None:
        return None if blocker == "quadflex" else fnn.near(self.db, self.locations.take(rows), active, radius, blocker)

    def columns(self, rows: Array, only: Sequence[str] | None = None) -> Iterable[dict[str, Any]]:
        return each(self.db, "record_columns", self.ids[rows], only and list(only))


def records(db: Database, sources: Sequence[str]) -> StoredRecords:
    parts = [db.run("records", source)[0] for source in sources]
    found = unpacked(parts, {"entity_id": "i4", "digest": "i8", "lon": "f8", "lat": "f8", "reach": "f8"})
    source = owners(np.array([len(part["entity_id"] or b"") // 4 for part in parts]))
    locations = Locations(found["lon"], found["lat"], found["reach"])
    return StoredRecords(db, list(sources), source, locations, found["digest"], found["entity_id"].astype(np.int64))


def each(db: Database, name: str, ids: Array, *values: Any, size: int = BATCH) -> Iterator[Any]:
    """What one of the record_ queries gives for each id."""
    for part in in_batches(ids, size):
        yield from json.loads(db.value(name, part, *values))
