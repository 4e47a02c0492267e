"""A linkage's records, read from the table `entity` in bulk."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from quadsky_db.core.arrays import Array, find, in_batches, owners
from quadsky_db.core.records import EarlierProfiles, Labels, Records
from quadsky_db.core.space.locations import Locations
from quadsky_db.core.text.bulk_profiles import FieldRow
from quadsky_db.datatypes.cells import Attributes
from quadsky_db.store import fnn
from quadsky_db.store.database import Database
from quadsky_db.store.packed import unpacked
from quadsky_db.store.results import Stored


@dataclass
class StoredRecords(Records):
    db: Database
    sources: list[str]
    source: Array
    locations: Locations
    digest: Array
    ids: Array
    id_digest: Array  # of each one's id in its source
    spellings: Mapping[str, Sequence[str]] = field(default_factory=dict)  # the users' columns of compared attributes
    members: Stored | None = None  # the last run's, where their profiles can be used again

    def rows(self, ids: Array) -> Array:
        """The row of each entity id, or -1."""
        return find(self.ids, ids) if len(ids) else ids.astype(np.int64)

    def earlier_profiles(self, rows: Array) -> EarlierProfiles | None:
        if not self.members:
            return None
        outdated = self.members.at("entity_digest", self.ids[rows]) != self.digest[rows]
        return EarlierProfiles(*self.members.profiles(self.ids[rows]), outdated)

    def portable_fields(self, rows: Array) -> list[str]:
        return [self.db.value("record_fields", part) for part in in_batches(self.ids[rows], 5000)]

    def names_and_addresses(self, rows: Array) -> Iterable[Sequence[str]]:
        return each(self.db, "record_names_and_addresses", self.ids[rows])

    def labels(self, labels_of: str | None = None) -> Labels:
        """The decisions, or a linkage's labels."""
        found = unpacked(self.db.run("answers", labels_of), {"a": "i4", "b": "i4", "is_match": "u1"})
        return Labels.of_rows(self.rows(found["a"]), self.rows(found["b"]), found["is_match"])

    def fields(self, rows: Array) -> Iterable[FieldRow]:
        return each(self.db, "record_fields", self.ids[rows])

    def shapes(self, rows: Array) -> Iterable[bytes]:
        return map(bytes.fromhex, each(self.db, "record_shapes", self.ids[rows], size=500))

    def values(self, rows: Array, attribute: str) -> Iterable[object]:
        return each(self.db, "record_values", self.ids[rows], attribute, list(self.spellings[attribute]))

    def near_pairs(self, rows: Array, active: Array, radius: float, blocker: str) -> Array | None:
        return None if blocker == "quadflex" else fnn.near(self.db, self.locations.take(rows), active, radius, blocker)

    def columns(self, rows: Array, only: Sequence[str] | None = None) -> Iterable[Attributes]:
        return each(self.db, "record_columns", self.ids[rows], only and list(only))


def records(db: Database, sources: Sequence[str], spellings: Mapping[str, Sequence[str]]) -> StoredRecords:
    compared = sorted({column for columns in spellings.values() for column in columns})
    parts = [db.run("records", source, compared)[0] for source in sources]
    types = {"entity_id": "i4", "digest": "i8", "id_digest": "i4", "lon": "f8", "lat": "f8", "reach": "f8"}
    found = unpacked(parts, types)
    source = owners(np.array([len(part["entity_id"] or b"") // 4 for part in parts])).astype(np.int32)
    locations = Locations(found["lon"], found["lat"], found["reach"])
    return StoredRecords(
        db, list(sources), source, locations, found["digest"], found["entity_id"], found["id_digest"], spellings
    )


def each(db: Database, name: str, ids: Array, *values: object, size: int = 20_000) -> Iterator[Any]:
    """What one of the record_ queries gives for each id."""
    for part in in_batches(ids, size):
        yield from json.loads(db.value(name, part, *values))
