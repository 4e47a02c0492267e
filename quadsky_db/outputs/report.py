"""One self-contained HTML page about a run."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from jinja2 import Environment, StrictUndefined

from quadsky_db import __version__
from quadsky_db.core.arrays import Array, digest, find, pack
from quadsky_db.core.paper import skyex
from quadsky_db.core.paper.skyrank import skylines
from quadsky_db.core.space import earth
from quadsky_db.core.stages.cut_labels import automatic
from quadsky_db.datatypes.arguments import File
from quadsky_db.datatypes.summaries import RunSummary
from quadsky_db.outputs import report_plots
from quadsky_db.outputs.evaluation import evaluate, located
from quadsky_db.outputs.files import atomic
from quadsky_db.outputs.styles import CONFIDENCE, SOURCE_COLOURS
from quadsky_db.settings import parse
from quadsky_db.store.database import Database
from quadsky_db.store.finished import Finished, finished
from quadsky_db.store.packed import unpacked

if TYPE_CHECKING:
    from quadsky_db.store.database import Row

ROWS = 30  # of each list
MAP_PLACES = 40_000
CLOSE_UP = 400.0  # metres from its middle to an edge


def write(db: Database, run: RunSummary, path: Path, truth_file: File | None) -> None:
    linkage = run["linkage"]
    overlap = db.run("overlap", run["linkage"])
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    environment.filters["n"] = "{:,}".format
    page = environment.from_string(Path(__file__).with_name("report.html").read_text("utf-8")).render(
        run=run,
        version=__version__,
        overlap=overlap[:ROWS],
        shared=_shared(overlap, run["sources"]),
        colours=SOURCE_COLOURS,
        confidence=CONFIDENCE,
        maps=_maps(db, run),
        plots=_ranking_plots(db, run, truth_file),
        scores=evaluate(db, run, truth_file, False) if truth_file else None,
        doubtful=db.run("review_queue", linkage, ROWS),
        reasons=db.run("set_aside_reasons", run["sources"]),
        set_aside=db.run("set_aside_rows", run["sources"], ROWS),
    )
    with atomic(path) as draft:
        draft.write_text(page, "utf-8")


def _shared(overlap: list[Row], sources: list[str]) -> dict[str, tuple[int, int]]:
    """For each source, its places, and how many of them another source has too."""
    own = {name: [row for row in overlap if name in row["sources"]] for name in sources}
    return {
        name: (sum(r["places"] for r in rows), sum(r["places"] for r in rows if len(r["sources"]) > 1))
        for name, rows in own.items()
    }


def _maps(db: Database, run: RunSummary) -> dict[str, str] | None:
    rows = db.run("sample_places", run["linkage"], 1 + run["places"] // MAP_PLACES)
    if not rows:
        return None
    lon, lat, linked = np.array([list(row.values()) for row in rows], float).T
    # The close-up is of the spot with the most linked places.
    _, cell, count = np.unique(
        digest(np.round(lon * 120), np.round(lat * 160)), return_inverse=True, return_counts=True
    )
    busiest = cell == np.argmax(np.bincount(cell, linked) + count / 1e6)
    x = float(np.median(lon[busiest]))
    y = float(np.median(lat[busiest]))
    degree = earth.SHORTEST_DEGREE * np.array([max(np.cos(np.radians(y)), 0.01), 1])

    def metres(points: Array | Sequence[Sequence[float]]) -> Array:
        away = np.array(points, float).reshape(-1, 2) - (x, y)
        return np.column_stack([(away[:, 0] + 180) % 360 - 180, away[:, 1]]) * degree

    places = metres(np.column_stack([lon, lat]))
    window = CLOSE_UP * np.array([[-1, -0.85], [1, 0.85]])
    box = (np.array([x, y]) + 1.2 * window / degree).ravel().tolist()
    entities, links = (db.run(name, run["linkage"], *box) for name in ("entities_in_box", "links_in_box"))
    return {
        "overview": report_plots.overview(places, linked > 0, window),
        "close_up": report_plots.close_up(
            metres([(row["lon"], row["lat"]) for row in entities]),
            np.array([run["sources"].index(row["source"]) for row in entities]),
            metres([[row[end] for end in ("x1", "y1", "x2", "y2")] for row in links]).reshape(-1, 2, 2),
            np.array([row["probability"] for row in links]),
            window,
        ),
        "middle": f"{x:.4f}, {y:.4f}",
    }


def _ranking_plots(db: Database, run: RunSummary, truth_file: File | None) -> dict[str, object] | None:
    if not run["pairs"]:
        return None
    result = finished(db, run["linkage"])
    settings = parse(run["settings"])
    sky = skylines(result.pairs.similarities)
    labels = _labels(db, run, result, truth_file)
    spread = sky.vectors.std(axis=0)
    axes = max(combinations(range(len(spread)), 2), key=lambda two: spread[list(two)].sum(), default=(0, 0))
    names = [settings.dimensions[n] for n in dict.fromkeys(axes)]
    return {
        "axes": names,
        "skyline": report_plots.skyline(sky, run["k"], axes, names),
        "distance": report_plots.distance_curve(skyex.cut_by_distance(sky, settings.window), run["k"]),
        "quality": report_plots.quality_curve(skyex.cut_by_f1(sky.levels, labels), run["k"])
        if (labels == 1).any()
        else None,
        "labelled": int((~np.isnan(labels)).sum()),
    }


def _labels(db: Database, run: RunSummary, result: Finished, truth_file: File | None) -> Array:
    """From the truth, else the linkage's labels and people's decisions, else the automatic ones of its cut."""
    a, b = result.pairs.a, result.pairs.b
    if truth_file:
        listed, found = located(db, run, truth_file, [])
        return result.labels(found, list(listed.values()), False, a, b)
    given = unpacked(
        [*db.run("answers", run["linkage"]), *db.run("answers", None)], {"a": "i4", "b": "i4", "is_match": "u1"}
    )
    x, y = np.sort([find(result.ids, given["a"]), find(result.ids, given["b"])], axis=0)
    if (x < 0).all() and run["settings"]["cut"] in ("skyex-f", "skyex-fes"):
        return automatic(result.profiles(db, run["linkage"])[0], a, b)
    return np.append(given["is_match"], np.nan)[find(pack(x, y), pack(a, b))]
