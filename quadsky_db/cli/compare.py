"""quadsky compare"""

from typing import Annotated

from typer import Argument, Option

from quadsky_db.cli import common


def compare(
    truth: Annotated[str, Argument(help="The linkage's truth, or a bare table of similarities and match.")],
    judged: common.Judged = False,
    radius: Annotated[list[float] | None, Option(metavar="M", help="A radius to sweep. Repeatable.")] = None,
    density: Annotated[list[float] | None, Option(metavar="D", help="A density to sweep. Repeatable.")] = None,
    plots: common.Plots = None,
    name: common.Name = None,
    as_json: common.Json = False,
    dsn: common.Dsn = None,
) -> None:
    """Score the paper's cuts and baselines side by side."""
    from quadsky_db.baselines import contest, problem

    if problem.is_bare_table(truth):
        found = contest.hold(problem.from_table(truth), plots)
    else:
        with common.client(dsn) as client:
            found = client.compare(truth, name, judged, plots=plots, radii=radius or (), densities=density or ())
    common.warn(found["warnings"])
    if as_json:
        common.say_json(found)
        return
    common.say(
        f"{found['pairs']:,} pairs on {', '.join(found['dimensions'])}; {found['true_matches']:,} true matches\n"
    )
    common.say_table(
        found["methods"], ["method", "precision", "recall", "f1", "seconds", "saw_labels", "sampled", "note"]
    )
    if found["sweeps"]:
        common.say("\nThe paper's preset under other blocking, cut by SkyEx-F:\n")
        common.say_table(
            [row | {key: row[key] and f"{row[key]:g}" for key in ("radius", "density")} for row in found["sweeps"]]
        )
