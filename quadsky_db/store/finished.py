"""A finished run's records and pairs as arrays, for the report and for comparing methods."""

from dataclasses import dataclass

import numpy as np

from quadsky_db.core.arrays import Array, find, pack
from quadsky_db.core.code_lists import CodeLists
from quadsky_db.core.matching.pairs import Pairs
from quadsky_db.core.text.packing import PackedProfiles
from quadsky_db.store.database import Database, Row
from quadsky_db.store.packed import unpacked
from quadsky_db.store.results import Stored


@dataclass(frozen=True)
class Finished:
    """Rows are in the run's own order."""

    ids: Array
    source: Array
    lon: Array
    lat: Array
    pairs: Pairs

    def profiles(self, db: Database, linkage: str) -> tuple[PackedProfiles, CodeLists]:
        lines, tokens = Stored(db, "member", linkage).profiles(self.ids)
        return PackedProfiles(lines), tokens

    def labels(self, listed: list[Row], matches: list[bool], judged: bool, a: Array, b: Array) -> Array:
        """For pairs of rows: 1, 0, or NaN where `evaluate` would not count a link. `listed` is from listed_pairs."""
        x, y = np.sort([find(self.ids, np.array([row[end] for row in listed], np.int64)) for end in "ab"], axis=0)
        here = x >= 0
        found = np.append(np.array(matches, float)[here], np.nan)[find(pack(x[here], y[here]), pack(a, b))]
        if judged:
            return found
        within = self.source[x[here]][self.source[x[here]] == self.source[y[here]]]
        counted = (self.source[a] != self.source[b]) | np.isin(self.source[a], within)
        return np.where(np.isnan(found) & counted, 0, found)


def finished(db: Database, linkage: str) -> Finished:
    members = unpacked(db.run("finished_members", linkage), {"id": "i4", "source": "i8", "lon": "f8", "lat": "f8"})
    pairs = Stored(db, "pair", linkage).pairs(members["id"])
    return Finished(members["id"], members["source"] - 1, members["lon"], members["lat"], Pairs.join([pairs]))
