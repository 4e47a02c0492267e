"""A short list of codes for each row, held in two flat arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from quadsky_db.core.arrays import Array, locate, offsets, owners, pack, runs, text_codes


@dataclass(frozen=True)
class CodeLists:
    counts: Array
    codes: Array

    @staticmethod
    def of_words(lists: Sequence[Sequence[str]]) -> "CodeLists":
        return CodeLists(np.fromiter(map(len, lists), np.int64, len(lists)), text_codes(chain.from_iterable(lists)))

    @cached_property
    def starts(self) -> Array:
        return offsets(self.counts)

    @cached_property
    def owner(self) -> Array:
        return owners(self.counts)

    def spread(self, rows: Array) -> tuple[Array, Array]:
        """For every code of these rows: which of them it belongs to, and its position in `codes`."""
        counts = self.counts[rows]
        return owners(counts), runs(self.starts[rows], counts)

    def take(self, rows: Array) -> "CodeLists":
        return CodeLists(self.counts[rows], self.codes[runs(self.starts[rows], self.counts[rows])])

    @staticmethod
    def join(parts: Sequence["CodeLists"]) -> "CodeLists":
        return CodeLists(
            np.concatenate([each.counts for each in parts]), np.concatenate([each.codes for each in parts])
        )

    def __reduce__(self) -> tuple[type, tuple[Array, Array]]:
        """Without what is cached."""
        return CodeLists, (self.counts, self.codes)

    def position(self, rows: Array, codes: Array) -> Array:
        """Where each row has each code, or -1."""
        keys, order = self._index
        found = np.full(len(rows), -1)
        maybe = np.flatnonzero(self._bits[rows] & _bit(codes))
        found[maybe] = order[locate(keys, pack(rows[maybe], codes[maybe]))]
        return found

    def share_in(self, rows: Array, other: "CodeLists", other_rows: Array) -> Array:
        """The share of each row's codes that the other row has too."""
        pair, at = self.spread(rows)
        found = other.position(other_rows[pair], self.codes[at]) >= 0
        return np.bincount(pair, found, len(rows)) / np.maximum(self.counts[rows], 1)

    @cached_property
    def _bits(self) -> Array:
        """A bit for each of a row's codes, which rules most others out with no search."""
        bits = np.zeros(len(self.counts), np.int64)
        np.bitwise_or.at(bits, self.owner, _bit(self.codes))
        return bits

    @cached_property
    def _index(self) -> tuple[Array, Array]:
        keys = pack(self.owner, self.codes)
        order = np.argsort(keys, kind="stable")
        return keys[order], np.append(order, -1)


def _bit(codes: Array) -> Array:
    return np.int64(1) << (codes >> 2 & 63).astype(np.int64)
