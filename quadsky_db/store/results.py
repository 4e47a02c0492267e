"""A linkage's stored result: reading it in bulk, and making it equal to a new one by writing only what differs."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from quadsky_db.core.arrays import Array, find, offsets, unpack
from quadsky_db.core.matching.pairs import PARTS, Pairs
from quadsky_db.store.database import Database, Row, query, quoted
from quadsky_db.store.packed import unpacked

PAGES = 16_384  # read at a time, so that no packed value nears PostgreSQL's limit of 1 GB
BATCH = 20_000
TYPES = {
    "member": {"fid": "i4", "place_id": "i4", "entity_digest": "i8", "fingerprint": "i8", "token_bytes": "i4"},
    "pair": {"findings": "i8", "distance": "f4", "weights": "i2", "similarities": "f4"},
    "pair_line": {"fid": "i4", "is_match": "u1"},
    "place": {},
    "block": {"fid": "i4"},
}


@dataclass
class Stored:
    """The rows that a linkage has in one table. Each has a `key`, and a `digest` of all the rest."""

    db: Database
    table: str
    columns: dict[str, Array]
    parts: list[Row]

    def __getitem__(self, name: str) -> Array:
        return self.columns[name]

    def at(self, name: str, keys: Array) -> Array:
        """A column's value for each key, and 0 for a new key."""
        return np.append(self[name], 0)[find(self["key"], keys)]

    def outdated(self, keys: Array, digests: Array) -> Array:
        """Delete the rows that are gone or differ, and return which of the new rows must be written."""
        at = find(self["key"], keys)
        same = (at >= 0) & (np.append(self["digest"], 0)[at] == digests)
        gone = np.sort(np.delete(self["position"], at[same]))
        for part in in_batches(gone):
            positions = [f"({position >> 16},{position & 0xFFFF})" for position in part.tolist()]
            self.db.execute(query("delete_positions").format(table=quoted("quadsky", self.table)), positions)
        return np.flatnonzero(~same)

    def similarities(self) -> Array:
        """A row for each pair. PostgreSQL sends four bytes of length before each number."""
        return self["similarities"][1::2].reshape(len(self["key"]), -1 if len(self["key"]) else 1)

    def pairs(self, ids: Array) -> Pairs:
        """The stored pairs of these entities, as their positions."""
        a, b = (find(ids, end) for end in unpack(self["key"]))
        # Each number follows four bytes of length. The last of a pair's is its rivals', which is never kept.
        weights = self["weights"][2::3].reshape(-1, len(PARTS) + 1)[:, :-1]
        found = Pairs(a, b, self["distance"], self["findings"], weights, self.similarities())
        return found.take((a >= 0) & (b >= 0))

    def profiles(self, ids: Array) -> tuple[list[str], list[bytes]]:
        """The profile line and tokens of each entity, empty for one that is no member. They can be taken once."""
        parts, self.parts = [part for part in self.parts if part["key"]], []
        joined, ends = b"".join(part["tokens"] for part in parts), offsets(self["token_bytes"]).tolist()
        lines = [line for part in parts for line in part["profiles"].split("\n")]
        codes = [joined[start:end] for start, end in pairwise(ends)]
        at = find(self["key"], ids).tolist()
        return [lines[n] if n >= 0 else "" for n in at], [codes[n] if n >= 0 else b"" for n in at]


def stored(db: Database, table: str, linkage: str) -> Stored:
    name = quoted("quadsky", table)
    sql = query("scan").format(table=name, columns=query(f"scan_{table}"))
    starts = range(0, db.value("pages", name), PAGES)
    parts = [db.execute(sql, linkage, f"({start},0)", f"({start + PAGES},0)")[0] for start in starts]
    columns = unpacked(parts, {"position": "i8", "digest": "i8", "key": "i8", **TYPES[table]})
    return Stored(db, table, columns, parts if table == "member" else [])


def in_batches(rows: Array, size: int = BATCH) -> Iterator[Array]:
    return (rows[start : start + size] for start in range(0, len(rows), size))
