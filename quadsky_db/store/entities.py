"""Reading a linkage's entities in bulk."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from quadsky_db.core.arrays import Array, find, owners
from quadsky_db.core.shapes import Sites
from quadsky_db.store.database import Database
from quadsky_db.store.packed import unpacked

BATCH = 20_000


@dataclass(frozen=True)
class Records:
    """Every entity of a linkage, by source name and then by id, so that the order of loading changes nothing."""

    ids: Array
    digest: Array
    source: Array
    sites: Sites

    def rows(self, ids: Array) -> Array:
        """The row of each entity id, or -1."""
        return find(self.ids, ids)


def records(db: Database, sources: Sequence[str]) -> Records:
    parts = [db.run("records", source)[0] for source in sources]
    found = unpacked(parts, {"entity_id": "i4", "digest": "i8", "lon": "f8", "lat": "f8", "reach": "f8"})
    source = owners(np.array([len(part["entity_id"] or b"") // 4 for part in parts]))
    sites = Sites(found["lon"], found["lat"], found["reach"])
    return Records(found["entity_id"].astype(np.int64), found["digest"], source, sites)


def each(db: Database, name: str, ids: Array, *values: Any, size: int = BATCH) -> Iterator[Any]:
    """What one of the record_ queries gives for each id."""
    for start in range(0, len(ids), size):
        yield from json.loads(db.value(name, ids[start : start + size], *values))


def shapes(db: Database, ids: Array, rows: Array) -> dict[int, bytes]:
    return dict(zip(rows.tolist(), map(bytes.fromhex, each(db, "record_shapes", ids[rows], size=500)), strict=True))


def values(db: Database, ids: Array, attribute: str, spellings: Sequence[str]) -> list[Any]:
    """Text, a list of texts, or None for each id."""

    def text(value: Any) -> Any:
        if isinstance(value, list):
            return [item if isinstance(item, str) else json.dumps(item) for item in value if item is not None]
        return value if value is None or isinstance(value, str) else json.dumps(value)

    return [text(value) for value in each(db, "record_values", ids, attribute, list(spellings))]


def answers(db: Database, linked: Records, labels_of: str | None = None) -> tuple[Array, Array, Array, int]:
    """The decisions, or a linkage's labels: rows a < b, 1 or 0, and how many name a record that is not here."""
    found = unpacked(db.run("answers", labels_of), {"a": "i4", "b": "i4", "is_match": "u1"})
    a, b = np.sort([linked.rows(found["a"]), linked.rows(found["b"])], axis=0)
    here = (a >= 0) & (a != b)
    return a[here], b[here], found["is_match"][here].astype(float), int((~here).sum())
