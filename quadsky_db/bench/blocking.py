"""QuadFlex against the other ways of finding near pairs.

The rivals get points already projected to metres, and PostGIS gets them already in a table. Building each index counts.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from statistics import median

import numpy as np

from quadsky_db.baselines import quadtree
from quadsky_db.bench.timing import Figures, timed
from quadsky_db.core.arrays import Array, pack
from quadsky_db.core.space import earth
from quadsky_db.core.space.quadflex import quadflex
from quadsky_db.core.space.sweep import Sweep
from quadsky_db.errors import InputError, ServerError
from quadsky_db.store.database import Database, query
from quadsky_db.store.packed import unpacked

AREA = 139e6  # m², the paper's Aalborg
MOST_POINTS, MOST_PAIRS, MOST_WITHOUT_INDEX = 1_000_000, 150_000_000, 3000
CHECKED = 50_000  # coverage is measured on the pairs of this many points, which are also fetched at a time
INDEXES = {"GiST": "gist", "SP-GiST": "spgist"}
Found = tuple[float, int, Array | None]  # seconds, pairs, and the checked pairs


def random_points(size: int) -> tuple[Array, Array]:
    if not 2 <= size <= MOST_POINTS:
        raise InputError(f"--size must be from 2 to {MOST_POINTS:,} points, not {size:,}.")
    east, north = (np.random.default_rng(0).random((2, size)) - 0.5) * AREA**0.5
    return 9.92 + east / 60_700, 57.04 + north / 111_360


def race(db: Database, lon: Array, lat: Array, radius: float, density: float | None, repeats: int) -> list[Figures]:
    quadflex(lon, lat, radius, density)
    if Sweep(lon, lat, radius).work().sum() / 2 > MOST_PAIRS:
        raise InputError(f"That would be more than {MOST_PAIRS:,} pairs. Use a smaller --radius or --size.")
    points = earth.flatten(lon, lat, np.median(lon, keepdims=True), np.median(lat, keepdims=True))
    db.run("bench_buffers")
    db.run("bench_table")
    db.run("bench_fill", *points.T)
    db.run("bench_analyze")
    db.run("bench_degrees_table")
    db.run("bench_degrees_fill", lon, lat)
    in_memory: dict[str, Callable[[], Array]] = {
        "QuadFlex": lambda: quadflex(lon, lat, radius, density).pairs(),
        "Quadtree": lambda: quadtree.pairs(points, radius),
    }
    with suppress(ImportError):  # it comes with the extra `compare`
        from scipy.spatial import cKDTree

        in_memory["cKDTree"] = lambda: cKDTree(points).query_pairs(radius, output_type="ndarray")
    runs: dict[str, list[Found]] = defaultdict(list)
    plans: dict[str, str] = {}
    for _ in range(repeats):
        for method, work in in_memory.items():
            runs[method].append(_in_memory(work))
        for method, plan, found in _in_postgis(db, len(lon), radius):
            runs[method].append(found)
            plans[method] = plan
        if db.value("has_python"):
            seconds, count = timed(lambda: db.value("bench_quadflex_pairs", radius, density))
            runs["QuadFlex in SQL"].append((seconds, count, None))
    db.run("bench_drop")
    reference = runs["FNN GiST, fetched"][0][2]
    ours = median(seconds for seconds, _, _ in runs["QuadFlex"])
    assert reference is not None
    return [
        {
            "points": len(lon),
            "method": method,
            "seconds": round(seconds := median(each[0] for each in found), 4),
            "times_quadflex": round(seconds / ours, 2),
            "pairs": found[0][1],
            "coverage": None
            if found[0][2] is None
            else round(float(np.isin(reference, found[0][2]).mean()) if len(reference) else 1, 6),
            "plan": plans.get(method),
        }
        for method, found in runs.items()
    ]


def _in_memory(work: Callable[[], Array]) -> Found:
    # Whichever method came first after the wait for PostGIS would pay for fresh memory, and the next would reuse it.
    work()
    seconds, pairs = timed(work)
    return seconds, len(pairs), pack(*pairs[pairs[:, 0] < CHECKED].T)


def _in_postgis(db: Database, size: int, radius: float) -> Iterator[tuple[str, str, Found]]:
    def fetch() -> tuple[int, Array]:
        parts = (
            unpacked(db.run("bench_fetch", radius, start, start + CHECKED), {"key": "i8"})["key"]
            for start in range(0, size, CHECKED)
        )
        first = next(parts)
        return len(first) + sum(map(len, parts)), first

    for title, method in INDEXES.items():
        built = timed(lambda method=method: db.execute(query("bench_index").format(method=method)))[0]  # type: ignore[misc]
        plan = _scan(db, radius, f"quadsky_bench_{method}")
        seconds, count = timed(lambda: db.value("bench_count", radius, 0, size))
        yield f"FNN {title}", plan, (built + seconds, count, None)
        seconds, (count, checked) = timed(fetch)
        yield f"FNN {title}, fetched", plan, (built + seconds, count, checked)
        db.execute(query("bench_drop_index").format(method=method))
    if size <= MOST_WITHOUT_INDEX:
        seconds, (count, checked) = timed(fetch)
        yield "No index", _scan(db, radius, "Seq Scan"), (seconds, count, checked)


def _scan(db: Database, radius: float, expected: str) -> str:
    """The plan's line that reads the inner table. It must be the same with and without fetching."""
    for name in ("bench_count", "bench_fetch"):
        lines = [row["QUERY PLAN"] for row in db.execute(f"EXPLAIN (COSTS OFF) {query(name)}", radius, 0, CHECKED)]
        found = next((line for line in reversed(lines) if expected in line), None)
        if found is None:
            raise ServerError(f"The query plan does not use {expected}, so its time would mislead: {' '.join(lines)}")
    return str(found).strip(" ->").split(" on quadsky_bench b")[0]
