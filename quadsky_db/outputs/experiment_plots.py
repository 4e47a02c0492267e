"""Plots for `quadsky compare` and `quadsky bench`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.patches import Patch

from quadsky_db.datatypes.arguments import File
from quadsky_db.errors import InputError
from quadsky_db.outputs.figures import BLUE, GREY, figure
from quadsky_db.outputs.files import atomic


def comparison(found: dict[str, Any], folder: File) -> None:
    methods = found["methods"][::-1]
    made, axes = figure("F1", size=(7, 1 + 0.26 * len(methods)))
    bars = axes.barh(
        [m["method"] for m in methods],
        [m["f1"] for m in methods],
        color=[GREY if m["saw_labels"] else BLUE for m in methods],
    )
    axes.bar_label(bars, fmt="%.3f", padding=3)
    axes.set_xlim(0, 1.08)
    made.legend(
        handles=[Patch(color=BLUE, label="No labels"), Patch(color=GREY, label="Saw labels")],
        loc="outside upper right",
        ncols=2,
    )
    _save(made, folder, "methods")
    for key, label in (("radius", "Radius (m)"), ("density", "Density limit (entities per 1,000 m²)")):
        if rows := sorted(
            (row for row in found["sweeps"] if bool(row["density"]) == (key == "density")), key=lambda row: row[key]
        ):
            made, axes = figure(label)
            for measure in ("precision", "recall", "f1"):
                axes.plot([row[key] for row in rows], [row[measure] for row in rows], "o-", label=measure.capitalize())
            axes.legend()
            _save(made, folder, key)


def blocking(rows: Sequence[Mapping[str, Any]], folder: File) -> None:
    for measure in ("seconds", "pairs"):
        made, axes = figure("Points", measure.capitalize(), (7.5, 4.2))
        for method in dict.fromkeys(row["method"] for row in rows):
            axes.loglog(
                *zip(
                    *((row["points"], max(row[measure], 1e-4)) for row in rows if row["method"] == method), strict=True
                ),
                "o-",
                label=method,
            )
        made.legend(loc="outside right upper", frameon=False)
        _save(made, folder, f"blocking-{measure}")


def _save(made: Figure, folder: File, name: str) -> None:
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"The folder {folder} cannot be made: {error.strerror}.") from None
    with atomic(Path(folder, f"{name}.png")) as draft:
        made.savefig(draft)
