"""SkyRank: each pair's level is the Pareto front that its similarities lie on."""

from bisect import bisect_right
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from quadsky_db.core.arrays import Array, distinct
from quadsky_db.errors import InputError

FEW_VECTORS = 20_000  # up to here, ranking two similarities in Python is faster than importing moocore


@dataclass(frozen=True)
class Skylines:
    """The distinct similarity vectors with their levels, and which of them each pair has."""

    vectors: Array
    counts: Array
    vector_levels: Array
    inverse: Array

    @property
    def levels(self) -> Array:
        return self.vector_levels[self.inverse]

    @property
    def depth(self) -> int:
        return int(self.vector_levels.max(initial=0))


def skylines(similarities: ArrayLike) -> Skylines:
    """Rank the distinct vectors only: real pairs repeat few."""
    table = _checked(similarities)
    code = np.zeros(len(table), np.int64)
    room = 1
    for column in table.T:
        values = distinct(column)
        if room * len(values) >= 1 << 62:
            code = np.unique(code, return_inverse=True)[1]
            room = len(table)
        code = code * len(values) + np.searchsorted(values, column)
        room = room * len(values)
    _, inverse, counts = np.unique(code, return_inverse=True, return_counts=True)
    example = np.empty(len(counts), np.int64)
    example[inverse] = np.arange(len(table))
    vectors = table[example]
    if table.shape[1] == 1 or len(vectors) < 2:
        levels = np.arange(len(vectors), 0, -1)
    elif table.shape[1] == 2 and len(vectors) <= FEW_VECTORS:
        levels = _levels_in_a_plane(vectors)
    else:
        import moocore

        levels = moocore.pareto_rank(-vectors).astype(np.int64)
        levels += 1 - levels.min()
    return Skylines(vectors, counts, levels, inverse)


def _levels_in_a_plane(vectors: Array) -> Array:
    """Of distinct vectors in rising order. From the last on, each joins the first level that does not beat it."""
    highest: list[float] = []  # the second similarity of each level's latest vector, negated so that they rise
    levels = []
    for value in (-vectors[::-1, 1]).tolist():
        level = bisect_right(highest, value)
        highest[level : level + 1] = [value]
        levels.append(level + 1)
    return np.array(levels[::-1], np.int64)


def skyrank(similarities: ArrayLike) -> Array:
    """A level for each row, from 1. Higher similarity is better, and equal rows share a level."""
    return skylines(similarities).levels


def _checked(similarities: ArrayLike) -> Array:
    try:
        table = np.asarray(similarities, float)
    except (TypeError, ValueError) as error:
        raise InputError(f"Similarities must be a table of numbers: {error}") from None
    if table.ndim == 1:
        table = table[:, None]
    if table.ndim != 2 or not 1 <= table.shape[1] <= 255:
        raise InputError(f"Similarities must have a row for each pair and 1 to 255 columns, not shape {table.shape}.")
    if not np.isfinite(table).all():
        row = np.flatnonzero(~np.isfinite(table).all(axis=1))[0]
        raise InputError(f"Row {row} of the similarities is {table[row].tolist()}. Give a missing similarity as 0.")
    return table
