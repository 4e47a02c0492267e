"""Compared pairs of records, as columns."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from quadsky_db.core.arrays import Array, find, pack
from quadsky_db.core.matching.evidence import BY_DECISION, BY_KEY, REASON_WORDS, TOPICS, UNSCORED

NO_CHANCE = -20.0  # the log-odds of a pair that was not scored
HUNDREDTHS = 100  # match weights are kept as whole numbers of these, which add up alike in any order
_LARGEST = 30_000  # within 16 bits
# A pair's match weight is kept in these parts. The last is for how many of its sources' records have a partner.
PARTS = (*TOPICS, "share")
NAME, DIFFERENCE, KIND, CONTACT, ADDRESS, DISTANCE, SHARE = range(len(PARTS))


class Pairs(NamedTuple):
    """Pairs of rows a < b, and all that depends on their two records and the model alone."""

    a: Array
    b: Array
    distance: Array
    reasons: Array  # a column for each of REASON_WORDS
    weights: Array  # a column for each of PARTS, in hundredths
    similarities: Array  # a column for each chosen comparison

    @property
    def by_key(self) -> Array:
        return self.reasons[:, 0] & BY_KEY > 0

    @property
    def by_decision(self) -> Array:
        """Stored only because a person has decided it."""
        return self.reasons[:, 0] & BY_DECISION > 0

    @property
    def total(self) -> Array:
        """The match weight, before any rivals."""
        return self.weights.sum(axis=1) / HUNDREDTHS

    @property
    def where(self) -> Array:
        """The match weight of distance and address."""
        return self.weights[:, [ADDRESS, DISTANCE]].sum(axis=1) / HUNDREDTHS

    @property
    def what(self) -> Array:
        """The match weight of all else."""
        return self.total - self.where

    def take(self, which: Array) -> "Pairs":
        return Pairs(*(column[which] for column in self))

    def within(self, rows: Array) -> "Pairs":
        """As positions in some sorted rows, which hold all their records."""
        return self._replace(a=np.searchsorted(rows, self.a), b=np.searchsorted(rows, self.b))

    def outside(self, rows: Array) -> "Pairs":
        """The reverse of `within`."""
        return self._replace(a=rows[self.a], b=rows[self.b])

    def given(self, a: Array, b: Array, values: Array) -> Array:
        """For each of these pairs, its value in a list of other pairs, or NaN."""
        return np.append(values, np.nan)[find(pack(a, b), pack(self.a, self.b))]

    @staticmethod
    def unscored(a: Array, b: Array, distance: Array, width: int, reason: int = UNSCORED) -> "Pairs":
        weights = np.zeros((len(a), len(PARTS)), np.int16)
        weights[:, NAME] = HUNDREDTHS * NO_CHANCE
        bits = np.zeros((len(a), REASON_WORDS), np.int64)
        bits[:, 0] = reason
        return Pairs(a, b, distance.astype(np.float32), bits, weights, np.zeros((len(a), width), np.float32))

    @staticmethod
    def none(width: int = 0) -> "Pairs":
        nothing = np.empty(0, np.int64)
        return Pairs.unscored(nothing, nothing, nothing, width)

    @staticmethod
    def join(parts: Sequence["Pairs"]) -> "Pairs":
        """One table, in the order of (a, b)."""
        whole = Pairs(*(np.concatenate(columns) for columns in zip(*parts, strict=True)))
        return whole.take(np.argsort(pack(whole.a, whole.b)))


def in_hundredths(weights: Array) -> Array:
    return np.clip(np.round(weights * HUNDREDTHS), -_LARGEST, _LARGEST).astype(np.int16)
