"""A linkage's stored result: reading it in bulk, and making it equal to a new one by writing only what differs."""

from collections.abc import Iterator

import numpy as np

from quadsky_db.core.arrays import Array, find, in_batches, locate, objects, unpack
from quadsky_db.core.code_lists import CodeLists
from quadsky_db.core.matching.evidence import REASON_WORDS
from quadsky_db.core.matching.pairs import PARTS, Pairs
from quadsky_db.store.database import Database, Row, query, quoted
from quadsky_db.store.packed import unpacked

PAGES = 4096  # read at a time
FEW = 100_000  # records, up to which a linkage's rows are found by the index and read at once
TYPES = {
    "member": {"fid": "i4", "place_id": "i4", "entity_digest": "i8", "fingerprint": "i8", "id_digest": "i4"},
    "pair": {"findings": "i8", "distance": "f4", "weights": "i2", "similarities": "f4"},
    "pair_line": {"fid": "i4", "is_match": "u1"},
    "place": {},
    "block": {"fid": "i4"},
}


class Stored:
    """The rows that a linkage has in one table, by their `key`. Each has a `digest` of all the rest."""

    def __init__(self, db: Database, table: str, linkage: str) -> None:
        self.db = db
        self.table = quoted("quadsky", table)
        types = {"position": "i8", "digest": "i8", "key": "i8", **TYPES[table]}
        parts = [_compact(unpacked([row], types)) for row in self._scan(table, linkage)] or [
            _compact(unpacked([], types))
        ]
        order = np.argsort(np.concatenate([part["key"] for part in parts]))
        self.columns = {name: np.concatenate([part.pop(name) for part in parts])[order] for name in types}
        self._settled = np.zeros(len(order), bool)  # kept or deleted
        self._deleted = np.zeros(len(order), bool)

    def _scan(self, table: str, linkage: str) -> Iterator[Row]:
        size = self.db.value("result_size", linkage)
        columns = query(f"scan_{table}")
        if size is not None and size <= FEW:
            yield self.db.execute(
                query("scan").format(table=self.table, columns=columns, rows="linkage = $1"), linkage
            )[0]
        elif size is not None:
            sql = query("scan").format(table=self.table, columns=columns, rows=query("in_pages"))
            for start in range(0, self.db.value("pages", self.table), PAGES):
                row = self.db.execute(sql, linkage, f"({start},0)", f"({start + PAGES},0)")[0]
                if row["key"]:
                    yield row

    def __getitem__(self, name: str) -> Array:
        return self.columns[name]

    def __len__(self) -> int:
        return len(self._settled)

    def at(self, name: str, keys: Array) -> Array:
        """A column's value for each key, and 0 for a new key."""
        at = locate(self["key"], keys)
        return np.where(at >= 0, self[name][at], 0) if len(self) else np.zeros(len(keys), self[name].dtype)

    def outdated(self, keys: Array, digests: Array) -> Array:
        """Delete those of these rows that differ, and return which must be written."""
        at = locate(self["key"], keys)
        known = np.flatnonzero(at >= 0)
        same = known[(self["digest"][at[known]] == digests[known]) & ~self._deleted[at[known]]]
        self._settled[at[same]] = True
        self.delete(at[known])
        return np.delete(np.arange(len(keys)), same)

    def unmet(self) -> Array:
        return ~self._settled

    def delete(self, which: Array | None = None) -> None:
        """Delete those of some rows, or of all, that `outdated` has not kept."""
        which = np.flatnonzero(~self._settled) if which is None else which[~self._settled[which]]
        self._settled[which] = self._deleted[which] = True
        for part in in_batches(np.sort(self["position"][which])):
            self.db.execute(query("delete_positions").format(table=self.table), _as_tids(part))

    def pairs(self, ids: Array) -> Pairs:
        """The stored pairs of these entities, as their positions."""
        a, b = find(ids, np.concatenate(unpack(self["key"]))).reshape(2, -1)
        found = Pairs(a, b, *(self[name] for name in ("distance", "findings", "weights", "similarities")))
        return found.take((a >= 0) & (b >= 0))

    def profiles(self, ids: Array) -> tuple[list[str], CodeLists]:
        """The profile line and tokens of each entity, empty for one that is no member."""
        position = self.at("position", ids)
        rows = [self.db.run("member_profiles", _as_tids(part))[0] for part in in_batches(position[position > 0])]
        lines = np.full(len(ids), "", object)
        counts = np.zeros(len(ids), np.int64)
        lines[position > 0] = objects([line for row in rows for line in row["profiles"].split("\n")])
        counts[position > 0] = unpacked(rows, {"token_bytes": "i4"})["token_bytes"] // 4
        return lines.tolist(), CodeLists(counts, np.frombuffer(b"".join(row["tokens"] for row in rows), "<u4"))


def _compact(columns: dict[str, Array]) -> dict[str, Array]:
    """PostgreSQL sends four bytes of length before each number of an array. A pair's last weight is never kept."""
    if "weights" in columns:
        size = len(columns["key"])
        columns["findings"] = columns["findings"].reshape(size, REASON_WORDS)
        columns["weights"] = columns["weights"][2::3].reshape(-1, len(PARTS) + 1)[:, :-1].copy()
        columns["similarities"] = columns["similarities"][1::2].reshape(size, -1 if size else 1).copy()
    return columns


def _as_tids(positions: Array) -> str:
    return "{" + ",".join([f'"({position >> 16},{position & 0xFFFF})"' for position in positions.tolist()]) + "}"
