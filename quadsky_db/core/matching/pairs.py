"""Compared pairs of records, as columns."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from quadsky_db.core.arrays import Array, find, pack
from quadsky_db.core.matching.evidence import UNSCORED

NO_CHANCE = -20.0  # the log-odds of a pair that was not scored


class Pairs(NamedTuple):
    """Pairs of rows a < b, and all that depends on their two records alone."""

    a: Array
    b: Array
    distance: Array
    reasons: Array
    what: Array  # match weight of names, kinds and contacts
    where: Array  # and of distance and address
    similarities: Array  # a column for each chosen comparison

    def take(self, which: Array) -> "Pairs":
        return Pairs(*(column[which] for column in self))

    def given(self, a: Array, b: Array, values: Array) -> Array:
        """For each of these pairs, its value in a list of other pairs, or NaN."""
        return np.append(values, np.nan)[find(pack(a, b), pack(self.a, self.b))]

    @staticmethod
    def unscored(a: Array, b: Array, distance: Array, width: int, reason: int = UNSCORED) -> "Pairs":
        what, where = np.full(len(a), NO_CHANCE, np.float32), np.zeros(len(a), np.float32)
        bits, table = np.full(len(a), reason, np.int64), np.zeros((len(a), width), np.float32)
        return Pairs(a, b, distance.astype(np.float32), bits, what, where, table)

    @staticmethod
    def join(parts: Sequence["Pairs"]) -> "Pairs":
        """One table, in the order of (a, b)."""
        whole = Pairs(*(np.concatenate(columns) for columns in zip(*parts, strict=True)))
        return whole.take(np.argsort(pack(whole.a, whole.b)))
