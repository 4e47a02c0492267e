"""quadsky join, dedupe, merge and diff"""

from typing import Annotated

from typer import Argument, Option

from quadsky_db.cli import common, options
from quadsky_db.cli.options import Keywords

Input = Annotated[str, Argument(help="A table or map file, table:SCHEMA.NAME, or NAME=FILE.")]


def _delivery(
    out: Annotated[
        str,
        Option(metavar="FILE", help="Ends in .csv, .xlsx, .gpkg, .geojson, .fgb or .parquet; or table:SCHEMA.NAME."),
    ],
    links: Annotated[str | None, Option(metavar="FILE", help="Also write a line for each link.")] = None,
    report: Annotated[
        str | None, Option(metavar="FILE.html", help="Also write a page with a map, on which to review.")
    ] = None,
    decisions: common.Decisions = None,
    infer_types: common.InferTypes = False,
    as_json: common.Json = False,
    dsn: Annotated[
        str | None, Option("--dsn", metavar="DSN", help="The server of table:SCHEMA.NAME. Default: as for link.")
    ] = None,
    panel_data: Annotated[str | None, Option(hidden=True)] = None,
) -> Keywords:
    return {
        "out": out,
        "links": links,
        "report": report,
        "decisions": decisions,
        "infer_types": infer_types,
        "as_json": as_json,
        "dsn": dsn,
        "panel_data": panel_data,
    }


answering = options.taking(
    delivery=_delivery, steering=options.steering, settings=options.matching, reading=options.reading
)


@answering
def join(
    left: Input,
    right: Input,
    how: common.How = "left",
    explain: common.Explain = False,
    candidates: common.Candidates = None,
    top: common.Top = None,
    *,
    delivery: Keywords,
    steering: Keywords,
    settings: Keywords,
    reading: Keywords,
) -> None:
    """Add to each row of LEFT its best match in RIGHT. No server is needed."""
    why = {"explain": explain, "candidates": candidates, "top": top}
    _answer("join", [left, right], {"how": how}, why | delivery | steering | settings | reading)


@answering
def dedupe(
    file: Input,
    drop: common.Drop = False,
    *,
    delivery: Keywords,
    steering: Keywords,
    settings: Keywords,
    reading: Keywords,
) -> None:
    """Mark or drop the rows that repeat a place. No server is needed."""
    _answer("dedupe", [file], {"drop": drop}, delivery | steering | settings | reading)


@answering
def merge(
    files: Annotated[list[str], Argument(help="Tables or map files, the most trusted first.")],
    prefer: common.Prefer = None,
    newest: common.Newest = None,
    provenance: common.Provenance = False,
    *,
    delivery: Keywords,
    steering: Keywords,
    settings: Keywords,
    reading: Keywords,
) -> None:
    """Make one best row for each place. No server is needed."""
    choices = {"prefer": prefer, "newest": newest, "provenance": provenance}
    _answer("merge", files, choices, delivery | steering | settings | reading)


@answering
def diff(
    left: Input,
    right: Input,
    tolerance: common.Tolerance = None,
    *,
    delivery: Keywords,
    steering: Keywords,
    settings: Keywords,
    reading: Keywords,
) -> None:
    """Show what is new, gone and changed between LEFT and RIGHT. No server is needed."""
    _answer("diff", [left, right], {"tolerance": tolerance}, delivery | steering | settings | reading)


def _answer(kind: str, data: list[str], choices: Keywords, given: Keywords) -> None:
    from quadsky_db.jobs import Job

    as_json = given.pop("as_json")
    with common.progress_bars() as progress:
        answer = Job(kind, data, choices, given | {"progress": progress}).run()
    linked = answer.linked
    for rows in linked.inputs:
        common.note(f"{rows.name}: {len(rows):,} rows; {common.described(rows.mapping, rows.examples)}")
    common.warn(linked.warnings)
    told: dict[str, object] = {"rows": len(answer), "summary": answer.summary, "matched": linked.matched}
    if as_json:
        common.say_json(told | {"learnt": linked.learnt, "warnings": linked.warnings})
        return
    common.say("\n".join(answer.summary))
    common.say_outcome(linked.matched if kind == "merge" else [], linked.learnt)
    common.say(f"Wrote {len(answer):,} rows to {given['out']}")
    if given["report"]:
        common.say(f"Open {given['report']} to see the map and to review.")
