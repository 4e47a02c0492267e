"""SkyEx-D's distances: how far each skyline level lies from all deeper ones."""

from collections.abc import Iterator

import numpy as np

from quadsky_db.core.arrays import Array, batches, digest, in_threads, offsets
from quadsky_db.core.paper.skyrank import Skylines

EXACT_VECTORS = 12_000  # up to here every distance is computed
CELLS = 2048  # beyond, deeper levels are summed up in at most this many cells
BLOCK = 1024  # vectors measured at a time


def level_distances(sky: Skylines, exact: bool | None = None) -> Iterator[Array]:
    """The mean distance from each level's pairs to all deeper pairs, a block of levels at a time.

    The last level has none. The estimate for large inputs draws no random numbers: it measures exactly inside a block
    of levels, and replaces what lies deeper by the weight, centre and spread of each cell of a grid.
    """
    order = np.argsort(sky.vector_levels, kind="stable")
    points = sky.vectors[order]
    weight = sky.counts[order].astype(float)
    level = sky.vector_levels[order] - 1
    points = points - points.mean(axis=0) if len(points) else points
    vectors = np.bincount(level)
    pairs = np.bincount(level, weight)
    at = offsets(vectors)
    deeper = weight.sum() - np.cumsum(pairs)
    if exact is None:
        exact = len(points) <= EXACT_VECTORS
    cell = None if exact else _cells(points)
    for block in batches(vectors[:-1], BLOCK):
        here = slice(at[block.start], at[block.stop])
        rest = slice(at[block.stop], None)
        if cell is None:
            total = _distance_sums(points[here], points[rest], weight[rest], 0.0)
        else:
            total = _distance_sums(points[here], *_summary(points[rest], weight[rest], cell[rest]))
        for j in range(block.start, block.stop - 1):
            own = slice(at[j], at[j + 1])
            below = slice(at[j + 1], here.stop)
            total[at[j] - here.start : at[j + 1] - here.start] += _distance_sums(
                points[own], points[below], weight[below], 0.0
            )
        yield np.bincount(level[here] - block.start, total * weight[here]) / (pairs[block] * deeper[block])


def _distance_sums(points: Array, others: Array, weight: Array, spread: Array | float) -> Array:
    columns = np.ascontiguousarray(others.T)

    def sums(part: Array) -> Array:
        squared = np.zeros((len(part), len(others))) + spread
        for own, column in zip(part.T, columns, strict=True):
            gap = own[:, None] - column
            gap *= gap
            squared += gap
        return np.einsum("ij,j->i", np.sqrt(squared, out=squared), weight)

    step = max(1, (1 << 16) // max(len(others), 1))
    return np.concatenate(in_threads(sums, [points[i : i + step] for i in range(0, len(points), step)]))


def _cells(points: Array) -> Array:
    """Each vector's cell in the finest grid that has few enough occupied."""
    side = float(np.ptp(points, axis=0).max(initial=1e-9)) / 48
    while True:
        occupied, cell = np.unique(digest(*np.floor(points.T / side).astype(np.int64)), return_inverse=True)
        if len(occupied) <= CELLS or side > np.abs(points).max(initial=0):
            return cell
        side *= 1.4


def _summary(points: Array, weight: Array, cell: Array) -> tuple[Array, Array, Array]:
    mass = np.bincount(cell, weight)
    some = mass > 0
    centre = np.column_stack([np.bincount(cell, weight * column)[some] for column in points.T]) / mass[some, None]
    variance = np.bincount(cell, weight * np.einsum("ij,ij->i", points, points))[some] / mass[some]
    variance = np.maximum(variance - np.einsum("ij,ij->i", centre, centre), 0)
    # Only the spread across the line of sight lengthens the mean distance.
    return centre, mass[some], variance * (1 - 1 / points.shape[1])
