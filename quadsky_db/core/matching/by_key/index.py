"""An inverted index from keys to records, and the few best candidates that it gives for a record.

A record follows its rarest keys until a budget is spent, so the work for it is bounded however common its name is.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from quadsky_db.core.arrays import Array, offsets, pack, runs, unpack

MOST_WITH_KEY = 32  # records of one source; a key that more have is not followed
BUDGET = 96  # records that one search may meet, counted once for each key
CANDIDATES = 8  # kept for each search
STEPS_A_DOUBLING = 8  # of a key's rarity
_COUNT_BITS = MOST_WITH_KEY.bit_length()


class Hits(NamedTuple):
    """For each key of a search that is worth following, the stretch of `rows` that has it."""

    search: Array
    key: Array
    start: Array
    size: Array
    rows: Array

    @staticmethod
    def join(parts: Sequence["Hits"]) -> "Hits":
        bases = offsets(np.array([len(part.rows) for part in parts]))
        moved = [part._replace(start=part.start + base) for part, base in zip(parts, bases, strict=False)]
        return Hits(*map(np.concatenate, zip(*moved, strict=True)))


def look_up(listed: Array, row: Array, search: Array, wanted: Array) -> Hits:
    """`listed` and `wanted` are keys, each packed with a source. A `row` has the one; a `search` seeks the other."""
    order = np.argsort(listed)
    listed = listed[order]
    by_key = np.argsort(wanted)  # searching is faster in order
    search, wanted = search[by_key], wanted[by_key]
    start = np.searchsorted(listed, wanted)
    count = np.searchsorted(listed, wanted, side="right") - start
    followed = (count > 0) & (count <= MOST_WITH_KEY)
    key = unpack(wanted[followed])[1].astype(np.uint32)
    return Hits(search[followed], key, start[followed], count[followed].astype(np.int16), row[order])


def best_candidates(hits: Hits, asking: Array) -> tuple[Array, Array]:
    """Searches, each with a row that it finds. `asking` is the row of each search, which does not find itself.

    The hits of a search must all be there. Candidates are ranked by how many keys they share, and how rare those are.
    """
    order = np.argsort(_sort_key(hits.search, hits.size, hits.key), kind="stable")
    search = hits.search[order]
    start = hits.start[order]
    count = hits.size[order].astype(np.int64)
    spent = offsets(count)
    affordable = spent[1:] - spent[np.searchsorted(search, search)] <= BUDGET
    search = search[affordable]
    start = start[affordable]
    count = count[affordable]

    met, which = np.unique(pack(search.repeat(count), hits.rows[runs(start, count)]), return_inverse=True)
    rarity = np.round(STEPS_A_DOUBLING * np.log2(2 * MOST_WITH_KEY / count))  # whole numbers add up alike in any order
    score = np.bincount(which, rarity.repeat(count), len(met)).astype(np.int64)
    search, found = unpack(met)
    is_other = found != asking[search]
    search = search[is_other]
    found = found[is_other]
    score = score[is_other]

    best_first = np.argsort(pack(search, score.max(initial=0) - score), kind="stable")
    rank = np.arange(len(search)) - np.searchsorted(search, search)
    kept = np.sort(best_first[rank < CANDIDATES])
    return search[kept], found[kept]


def _sort_key(search: Array, count: Array, key: Array) -> Array:
    """By search, then the rarest key first. A part of the key's hash breaks ties, whatever order hits came in."""
    return pack(search, count.astype(np.int64) << (32 - _COUNT_BITS) | key >> _COUNT_BITS)
