"""Every method on one problem, side by side."""

from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from typing import Any

from quadsky_db.baselines.problem import Answer, Problem, Result
from quadsky_db.core.paper import skyex
from quadsky_db.core.paper.skyrank import skylines
from quadsky_db.datatypes.arguments import File
from quadsky_db.errors import InputError


def hold(problem: Problem, plots: File | None = None) -> dict[str, Any]:
    if not (problem.pairs.labels == 1).any():
        raise InputError("No compared pair is labelled as a match, so there is nothing to score. Check the truth file.")
    methods = list(_cuts(problem))
    if problem.extra:
        methods += problem.extra()
    else:
        problem.warnings.append(
            "The automatic cut, Berjawi, Morana and Karam need the records, so a bare table leaves them out."
        )
    if find_spec("sklearn"):
        from quadsky_db.baselines import clusters, learners

        methods += [*learners.results(problem), *clusters.results(problem)]
    else:
        problem.warnings.append(
            "The learners and clustering were left out. Install quadsky-db with its extra [compare]."
        )
    found = {
        "pairs": len(problem.similarities),
        "dimensions": problem.dimensions,
        "true_matches": int((problem.pairs.labels == 1).sum() + problem.pairs.missed),
        "methods": methods,
        "sweeps": problem.sweeps(),
        "warnings": problem.warnings,
    }
    if plots is not None:
        from quadsky_db.outputs import experiment_plots

        experiment_plots.comparison(found, plots)
    return found


def _cuts(problem: Problem) -> Iterator[Result]:
    details: dict[str, Any] = {}

    def cut(stop: str | None) -> Answer:
        sky = skylines(problem.similarities)
        made = (
            skyex.cut_by_distance(sky)
            if stop == "distance"
            else skyex.cut_by_f1(sky.levels, problem.pairs.labels, stop)
        )
        details.update(k=made.k, levels=sky.depth, explored=round(made.explored / sky.depth, 4))
        explored = f"; explored {details['explored']:.0%}" if stop in ("bound", "first-drop") else ""
        return Answer(made.is_match, f"k = {made.k} of {sky.depth}{explored}")

    for method, stop in {
        "SkyEx-F": None,
        "SkyEx-FES": "bound",
        "SkyEx-FES, first drop": "first-drop",
        "SkyEx-D": "distance",
    }.items():
        yield problem.pairs.result(method, "skyline", stop != "distance", partial(cut, stop)) | details
