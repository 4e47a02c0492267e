"""quadsky export, report and qgis"""

from typing import Annotated

from typer import Argument, Option

from quadsky_db.cli import common


def export(
    file: Annotated[str, Argument(help="Ends in .csv, .gpkg, .geojson or .parquet.")],
    what: Annotated[
        str, Option(metavar="links|entities|places", help="Entities come with your own columns.")
    ] = "links",
    name: common.Name = None,
    dsn: common.Dsn = None,
) -> None:
    """Write links, linked entities or places to a file."""
    with common.client(dsn) as client:
        common.say(f"Wrote {client.export(file, what, name):,} {what} to {file}")


def report(
    file: Annotated[str, Argument(metavar="FILE.html")],
    truth: Annotated[
        str | None, Option(metavar="FILE", help="Labelled pairs, for precision and recall by level.")
    ] = None,
    name: common.Name = None,
    dsn: common.Dsn = None,
) -> None:
    """Write one page about the last run, which works offline."""
    with common.client(dsn) as client:
        client.report(file, name, truth)
    common.say(f"Wrote {file}")


def qgis(file: Annotated[str, Argument(metavar="FILE.qgz")], name: common.Name = None, dsn: common.Dsn = None) -> None:
    """Write a QGIS project with styled layers."""
    with common.client(dsn) as client:
        client.qgis(file, name)
    common.say(f"Wrote {file}")
