"""The report's pictures, each as a data URL. Their size does not depend on the linkage's."""

import base64
import io

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from quadsky_db.core.arrays import Array
from quadsky_db.core.paper.skyex import DistanceCut, LabelledCut
from quadsky_db.core.paper.skyrank import Skylines
from quadsky_db.outputs.figures import BLUE, GREEN, GREY, INK, ORANGE, figure
from quadsky_db.outputs.styles import CONFIDENCE, SOURCE_COLOURS

MOST_DOTS = 6000
AXES = {
    "what": "What: names, categories and contacts",
    "where": "Where: distance and address",
    **{name: name.capitalize() for name in ("name", "address", "categories", "phone", "website", "postcode", "level")},
}


def overview(points: Array, linked: Array, window: Array) -> str:
    """Points and the close-up's corners are metres east and north."""
    made, axes = _map()
    size = float(np.clip(14_000 / len(points), 1.5, 22))
    axes.scatter(points[~linked, 0], points[~linked, 1], s=size, color=GREY, linewidths=0)
    axes.scatter(points[linked, 0], points[linked, 1], s=size, color=GREEN, linewidths=0)
    axes.plot(window[[0, 1, 1, 0, 0], 0], window[[0, 0, 1, 1, 0], 1], color=INK, linewidth=1)
    return _framed(made, axes, np.vstack([np.percentile(points, [0.2, 99.8], axis=0), window]))


def close_up(points: Array, source: Array, lines: Array, probability: Array, window: Array) -> str:
    made, axes = _map()
    colours = [next(colour for least, _, colour in CONFIDENCE if p >= least) for p in probability]
    axes.add_collection(LineCollection(list(lines), colors=colours, linewidths=1.6))
    dots = [SOURCE_COLOURS[n % len(SOURCE_COLOURS)] for n in source]
    axes.scatter(points[:, 0], points[:, 1], s=14, c=dots, linewidths=0, zorder=3)
    return _framed(made, axes, window)


def skyline(sky: Skylines, k: int, axes_at: tuple[int, int], names: list[str]) -> str:
    """Two of the dimensions, or with one dimension the levels beside it."""
    shown = np.arange(len(sky.vectors))
    if len(shown) > MOST_DOTS:
        shown = np.random.default_rng(0).choice(shown, MOST_DOTS, replace=False)
    x = sky.vectors[shown, axes_at[0]]
    y = sky.vectors[shown, axes_at[1]]
    level = sky.vector_levels[shown]
    size = 5 + 110 * np.sqrt(sky.counts[shown] / sky.counts.max())
    titles = [AXES.get(name, f"Similarity {n + 1}") for n, name in enumerate([*names, "level"])]
    made, axes = figure(titles[0], titles[1])
    y = y if axes_at[0] != axes_at[1] else level
    for which, colour, label in (
        (level > k, GREY, "Beyond the cut"),
        (level < k, GREEN, "Within the cut"),
        (level == k, ORANGE, f"Level {k}"),
    ):
        axes.scatter(x[which], y[which], s=size[which], color=colour, linewidths=0, alpha=0.85, label=label)
    made.legend(loc="outside upper center", ncols=3, frameon=False, handletextpad=0.1)
    return _url(made)


def distance_curve(cut: DistanceCut, k: int) -> str:
    made, axes = figure("Skyline level", "Separation of the classes, μ")
    axes.plot(np.arange(1, cut.explored + 1), cut.curve, color=BLUE)
    return _with_cuts(made, axes, {"SkyEx-D": cut.k, "This run": k})


def quality_curve(cut: LabelledCut, k: int) -> str:
    made, axes = figure("Skyline level")
    for label, values, colour in (
        ("Precision", cut.precision, BLUE),
        ("Recall", cut.recall, GREEN),
        ("F1", cut.f1, INK),
    ):
        axes.plot(np.arange(1, cut.explored + 1), values, color=colour, label=label)
    axes.set_ylim(0, 1.02)
    return _with_cuts(made, axes, {"Best F1": cut.k, "This run": k})


def _with_cuts(made: Figure, axes: Axes, cuts: dict[str, int]) -> str:
    for (label, k), colour, dashes in zip(cuts.items(), (GREY, ORANGE), ("-", "--"), strict=True):
        axes.axvline(k, color=colour, linestyle=dashes, label=f"{label}: k = {k}", zorder=1)
    made.legend(loc="outside upper center", ncols=3, frameon=False)
    return _url(made)


def _map() -> tuple[Figure, Axes]:
    made, axes = figure(size=(5.4, 4.6))
    axes.set_axis_off()
    return made, axes


def _framed(made: Figure, axes: Axes, corners: Array) -> str:
    """Show the corners, with a scale bar."""
    middle = (corners.min(axis=0) + corners.max(axis=0)) / 2
    half = np.ptp(corners, axis=0) * 0.54
    half = max(half[0] / 5.4, half[1] / 4.6) * np.array([5.4, 4.6])
    axes.set(xlim=middle[0] + half[0] * np.array([-1, 1]), ylim=middle[1] + half[1] * np.array([-1, 1]), aspect="equal")
    metres = 10 ** np.floor(np.log10(half[0] / 1.5))
    start = middle - half * 0.94
    axes.plot([start[0], start[0] + metres], [start[1]] * 2, color=INK, linewidth=2, zorder=5)
    axes.annotate(
        f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m", start, (0, 5), textcoords="offset points"
    )
    return _url(made)


def _url(made: Figure) -> str:
    picture = io.BytesIO()
    made.savefig(picture, format="png", metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()
