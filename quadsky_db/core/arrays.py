"""Small NumPy idioms that the algorithms share."""

import os
import signal
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any, TypeVar
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
T = TypeVar("T")
R = TypeVar("R")

CORES = min(len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1, 4)
_worker = threading.local()


def in_threads(work: Callable[[T], R], items: Sequence[T]) -> list[R]:
    """Map in order, on several cores. It pays only for work that releases the interpreter lock."""
    if len(items) < 2 or CORES < 2 or getattr(_worker, "busy", False):
        return [work(item) for item in items]
    with ThreadPoolExecutor(CORES, initializer=_leave_signals) as pool:
        return list(pool.map(work, items))


def _leave_signals() -> None:
    """Inside PostgreSQL, only the main thread may handle a signal."""
    _worker.busy = True
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())


def offsets(counts: Array) -> Array:
    """Where each of several runs starts when they are laid end to end, and the total last."""
    return np.concatenate([[0], np.cumsum(counts, dtype=np.int64)])


def runs(starts: Array, counts: Array) -> Array:
    """The ranges start..start+count, laid end to end."""
    at = offsets(counts)
    found = np.repeat(starts - at[:-1], counts)
    found += np.arange(len(found))
    return found


def pairs_within(group: Array) -> Array:
    """The (n, 2) positions, i < j, of the elements that are in one group."""
    order = np.argsort(group, kind="stable")
    following = np.arange(len(order)) + 1
    later = np.searchsorted(group[order], group[order], side="right") - following
    return np.column_stack([order.repeat(later), order[runs(following, later)]])


def owners(counts: Array) -> Array:
    """For runs laid end to end, the number of the run that each element is in."""
    return np.repeat(np.arange(len(counts)), counts)


def batches(counts: Array, size: int) -> Iterator[slice]:
    """Consecutive slices whose counts add up to about `size`."""
    total = np.cumsum(counts, dtype=np.int64)
    if len(total):
        cuts = np.searchsorted(total, np.arange(size, total[-1], size), side="right")
        for start, stop in pairwise(distinct(np.concatenate([[0], cuts, [len(total)]])).tolist()):
            yield slice(start, stop)


def in_batches(rows: Array, size: int = 20_000) -> Iterator[Array]:
    return (rows[start : start + size] for start in range(0, len(rows), size))


def firsts(ordered: Array) -> Array:
    """True where a sorted array takes a new value."""
    mask = np.ones(len(ordered), bool)
    mask[1:] = ordered[1:] != ordered[:-1]
    return mask


def distinct(values: Array) -> Array:
    """Sorted distinct values. Sorting is several times faster here than the hashing in `np.unique`."""
    ordered = np.sort(values)
    return ordered[firsts(ordered)]


def group_sizes(values: Array) -> Array:
    """For each element, how many have its value."""
    _, which, count = np.unique(values, return_inverse=True, return_counts=True)
    return count[which]


def locate(keys: Array, wanted: Array) -> Array:
    """The position of each wanted value in the sorted `keys`, or -1."""
    if not len(keys):
        return np.full(len(wanted), -1)
    at = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return np.where(keys[at] == wanted, at, -1)


def find(keys: Array, wanted: Array) -> Array:
    """The position of each wanted value in `keys`, which may be in any order, or -1."""
    order = np.argsort(keys)
    return np.append(order, -1)[locate(keys[order], wanted)]


def pack(high: Array, low: Array | int) -> Array:
    """One sortable key from two non-negative 32-bit numbers."""
    return (high.astype(np.int64) << 32) | low


def unpack(keys: Array) -> tuple[Array, Array]:
    return keys >> 32, keys & 0xFFFFFFFF


def best_of(group: Array, *merits: Array) -> Array:
    """The position of each group's best element, in group order. Later merits, then position, break ties."""
    order = np.lexsort((*(-merit for merit in reversed(merits)), group))
    return order[firsts(group[order])]


def digest(*columns: Array) -> Array:
    """A 64-bit fingerprint of each row, the same on every machine."""
    state = np.zeros(len(columns[0]), np.uint64)
    for column in columns:
        bits = column.astype(np.float64).view(np.uint64) if column.dtype.kind == "f" else column.astype(np.uint64)
        state = (state ^ bits) * np.uint64(0x9FB21C651E98DF25) + np.uint64(0x2545F4914F6CDD1D)
        state ^= state >> np.uint64(31)
    return state.view(np.int64)


def totals(group: Array, weights: Array, size: int) -> Array:
    """Sums for each group, as floats even where there is nothing to add."""
    return np.bincount(group, weights, size).astype(float)


def sum_by(group: Array, values: Array, size: int) -> Array:
    """Integer sums for each group. They wrap round, so fingerprints can be added in any order."""
    total = np.zeros(size, np.int64)
    np.add.at(total, group, values)
    return total


def text_codes(texts: Iterable[str]) -> Array:
    """A 32-bit code for each text, the same in every process; 0 for the empty text."""
    return np.fromiter(map(crc32, map(str.encode, texts)), np.int64)


def objects(items: Sequence[Any]) -> Array:
    """An array of Python objects, to be indexed like any other."""
    return np.fromiter(items, object, len(items))


def or_none(values: Array) -> list[float | None]:
    """As a list, with None for NaN."""
    return list(np.where(np.isnan(values), None, values).tolist())  # type: ignore[call-overload]


def ramp(values: Array | float, start: float, end: float) -> Array:
    """0 up to `start`, 1 from `end`, and a straight line between."""
    return np.clip((np.asarray(values) - start) / (end - start), 0, 1)


def sigmoid(log_odds: Array) -> Array:
    return 1 / (1 + np.exp(-np.clip(log_odds, -40, 40)))
