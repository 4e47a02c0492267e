"""What the SQL functions return: batches of rows, in which each column is the text of an array."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import numpy as np

from quadsky_db.core.arrays import Array, in_batches, offsets
from quadsky_db.core.paper import skyex
from quadsky_db.core.paper.skyrank import skyrank
from quadsky_db.core.space import earth
from quadsky_db.core.space.quadflex import QuadFlex, quadflex
from quadsky_db.core.stages.workers import T, Task
from quadsky_db.errors import InputError
from quadsky_db.pipeline.cancellation import Cancellable
from quadsky_db.pipeline.paper_steps import user_query
from quadsky_db.store.database import Database, array_text
from quadsky_db.workers.processes import Processes

CUTS = "skyex-d", "skyex-f", "skyex-fes"
BATCH = 1 << 16  # rows; between two batches the server notices a cancel
PARTS_OF_A_METRE = 10_000  # whole numbers travel faster than fractions
MOST_IN_LEAVES = 100_000_000  # pairs, which under a density limit are all held at once
QUICK_IN_A_PLANE = 500_000  # pairs with two similarities that are ranked in a moment

Batch = list[str]


def blocks(db: Database, sql: str | None, radius: float | None, density: float | None) -> Iterator[Batch]:
    """A batch is one leaf: its ids, and its bounds."""
    points = user_query.points(db, sql)
    tree = _tree(points, radius, density)
    ids = points.ids[tree.leaves.members]
    ends = pairwise(offsets(tree.leaves.size).tolist())
    return (
        [array_text(np.sort(ids[start:end])), array_text(bounds)]
        for (start, end), bounds in zip(ends, tree.bounds().T, strict=True)
    )


def pairs(db: Database, sql: str | None, radius: float | None, density: float | None) -> Iterator[Batch]:
    points = user_query.points(db, sql)
    tree = _tree(points, radius, density)
    xyz = earth.cartesian(points.lon, points.lat)
    if density is not None and (tree.leaves.size.astype(float) ** 2).sum() / 2 > MOST_IN_LEAVES:
        raise InputError(f"The leaves hold over {MOST_IN_LEAVES:,} pairs, the limit. Lower the density or the radius.")

    def batch(found: Array) -> Batch:
        a, b = found.T
        distance = np.round(earth.chord(xyz, a, b) * PARTS_OF_A_METRE).astype(np.int64)
        return [array_text(column) for column in (points.ids[a], points.ids[b], distance)]

    return map(batch, tree.pair_batches(BATCH))


def levels(db: Database, sql: str | None) -> Iterator[Batch]:
    given = user_query.compared(db, sql, with_labels=False)
    return _ranked(given, _cancellable(db, given, partial(skyrank, given.similarities)))


def cut(db: Database, sql: str | None, method: str | None) -> Iterator[Batch]:
    if method not in CUTS:
        raise InputError(f"cut must be one of {', '.join(CUTS)}, not {method!r}.")
    given = user_query.compared(db, sql, with_labels=method != "skyex-d")
    task: Task[skyex.Cut] = partial(skyex.skyex_d, given.similarities)
    if method != "skyex-d":
        if len(given.labels) and not (given.labels == 1).any():
            raise InputError(f"{method} needs a pair whose label is 1 or true. Without labels, use skyex-d.")
        task = partial(skyex.skyex_f if method == "skyex-f" else skyex.skyex_fes, given.similarities, given.labels)
    found = _cancellable(db, given, task)
    return ([*batch, str(found.k)] for batch in _ranked(given, found.levels))


def _tree(points: user_query.Points, radius: float | None, density: float | None) -> QuadFlex:
    if radius is None:
        raise InputError("The radius is NULL. Give it in metres.")
    return quadflex(points.lon, points.lat, radius, density)


def _cancellable(db: Database, given: user_query.Compared, task: Task[T]) -> T:
    """Long work goes to another process, which a cancel can end."""
    size, width = given.similarities.shape
    with Processes() as workers:
        if width > 2 or size > QUICK_IN_A_PLANE:
            workers.expect(size)
        (result,) = workers.map([task], 1, Cancellable(db))
        return result()


def _ranked(given: user_query.Compared, level: Array) -> Iterator[Batch]:
    for rows in in_batches(np.arange(len(level)), BATCH):
        yield [array_text(column[rows]) for column in (given.id_a, given.id_b, level)]
