"""quadsky link"""

from typing import Annotated, Any

from typer import Argument, Option

from quadsky_db.cli import common
from quadsky_db.cli.load import describe


def link(
    sources: Annotated[
        list[str] | None, Argument(metavar="[FILE | NAME=FILE | SOURCE]...", help="Default: as last time.")
    ] = None,
    name: Annotated[str, Option(metavar="LINKAGE", help="The linkage to make or run again.")] = "default",
    out: Annotated[
        str | None, Option(metavar="FILE", help="Write the links: .csv, .gpkg, .geojson or .parquet.")
    ] = None,
    preset: Annotated[str | None, Option(metavar="default|paper", help="Which evidence, radius and cut.")] = None,
    radius: Annotated[
        float | None,
        Option(metavar="M", help="Search radius in metres. Default: learnt, from 1,000 to 50,000; paper: 100."),
    ] = None,
    density: Annotated[
        float | None, Option(metavar="D", help="Split blocks above this many entities per 1,000 m².")
    ] = None,
    cut: Annotated[
        str | None, Option(metavar="auto|skyex-d|skyex-f|skyex-fes", help="How the last level is chosen.")
    ] = None,
    level: Annotated[int | None, Option(metavar="K", help="Link levels 1 to K.")] = None,
    labels: Annotated[
        str | None, Option(metavar="FILE", help="Labelled pairs for the cut; a sample is enough.")
    ] = None,
    window: Annotated[int | None, Option(metavar="N", help="SkyEx-D's smoothing window. Default: 5.")] = None,
    compare: Annotated[
        list[str] | None, Option(metavar="ATTRIBUTE[=METHOD]", help="Rank by these alone. Repeatable.")
    ] = None,
    no_duplicates: Annotated[
        list[str] | None, Option(metavar="SOURCE", help="A source free of duplicates. Repeatable.")
    ] = None,
    blocker: Annotated[
        str | None, Option(metavar="quadflex|fnn-gist|fnn-spgist", help="How near pairs are found.")
    ] = None,
    relearn: Annotated[str | None, Option(metavar="auto|always|never", help="When the model is learnt again.")] = None,
    full: Annotated[bool, Option("--full", help="Learn the model and compare every record again.")] = False,
    compute: Annotated[str, Option(metavar="auto|server|client", help="Where to compute.")] = "auto",
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Compare on this Dask cluster.")] = None,
    columns: common.Map = None,
    crs: common.Crs = None,
    layer: common.Layer = None,
    encoding: common.Encoding = None,
    skip_bad_rows: common.SkipBadRows = False,
    replace: common.Replace = False,
    as_json: common.Json = False,
    dsn: common.Dsn = None,
) -> None:
    """Find matches across sources, and duplicates inside each."""
    with common.client(dsn) as client, common.progress_bars() as progress:
        summary = client.link(
            *sources or (),
            name=name,
            out=out,
            labels=labels,
            full=full,
            compute=compute,
            scheduler=scheduler,
            preset=preset,
            radius=radius,
            density=density,
            cut=cut,
            level=level,
            window=window,
            compare=compare or None,
            no_duplicates=no_duplicates or None,
            blocker=blocker,
            relearn=relearn,
            mapping=common.mapping(columns),
            crs=crs,
            layer=layer,
            encoding=encoding,
            skip_bad_rows=skip_bad_rows,
            replace=replace,
            progress=progress,
        )
    for loaded in summary["loaded"]:
        common.note(describe(loaded))
    common.warn(summary["warnings"])
    common.say_json(summary) if as_json else show(summary, out)


def show(summary: dict[str, Any], out: str | None = None) -> None:
    notes = {
        "entities": f"from {', '.join(summary['sources'])}"
        + f"; {summary['set_aside']:,} set aside" * bool(summary["set_aside"]),
        "pairs": {"full": "", "unchanged": "nothing had changed"}.get(
            summary["mode"], f"{summary['compared']:,} entities compared again"
        ),
        "levels": "",
        "k": f"cut: {summary['settings']['cut']}",
        "links": f"written to {out}" if out else "",
        "places": "",
        "doubtful": "answer them with `quadsky review`" if summary["doubtful"] else "",
    }
    common.say(f"Linkage {summary['linkage']!r}, run {summary['run_id']}")
    for key, note in notes.items():
        common.say(f"  {key:<9}{summary[key]:>10,}  {note}".rstrip())
    stages = ", ".join(f"{stage} {seconds:.2f}" for stage, seconds in summary["seconds"].items())
    common.say(f"  {'seconds':<9}{sum(summary['seconds'].values()):>10.2f}  {stages}")
    common.say()
    common.say_outcome(summary)
