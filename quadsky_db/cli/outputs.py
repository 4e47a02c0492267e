"""quadsky export, report, qgis and qgis-plugin"""

import shutil
import sysconfig
from typing import Annotated

from typer import Argument, Option

from quadsky_db.cli import common


def export(
    file: Annotated[
        str, Argument(help="Ends in .csv, .xlsx, .gpkg, .geojson, .fgb or .parquet; or table:SCHEMA.NAME.")
    ],
    what: Annotated[
        str,
        Option(
            metavar="WHAT", help="links, entities, places, joined, deduplicated, merged, diff, changes or decisions."
        ),
    ] = "links",
    name: common.Name = None,
    left: Annotated[
        str | None,
        Option("--left", "--source", metavar="SOURCE", help="Whose rows. Default: the first that was given."),
    ] = None,
    right: Annotated[str | None, Option(metavar="SOURCE", help="The other side of joined or diff.")] = None,
    how: common.How = "left",
    explain: common.Explain = False,
    candidates: common.Candidates = None,
    top: common.Top = None,
    drop: common.Drop = False,
    prefer: common.Prefer = None,
    newest: common.Newest = None,
    provenance: common.Provenance = False,
    tolerance: common.Tolerance = None,
    infer_types: common.InferTypes = False,
    dsn: common.Dsn = None,
) -> None:
    """Write a stored linkage's links, places or answers to a file."""
    with common.client(dsn) as client:
        told = len(client.warnings)
        count = client.export(
            file,
            what,
            name,
            left=left,
            right=right,
            how=how,
            explain=explain,
            candidates=candidates,
            top=top,
            drop=drop,
            prefer=prefer,
            newest=newest,
            provenance=provenance,
            tolerance=tolerance,
            infer_types=infer_types,
        )
    common.warn(client.warnings[told:])
    common.say(f"Wrote {count:,} {what if what.endswith('s') else 'rows'} to {file}")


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


def qgis_plugin(file: Annotated[str, Argument(metavar="FILE.zip")]) -> None:
    """Write the plugin for QGIS. No server is needed."""
    from quadsky_db.outputs import files
    from quadsky_db.outputs.plugin_zip import write_plugin

    write_plugin(files.checked(file, (".zip",)))
    common.say(f"Wrote {file}. In QGIS, choose Plugins > Manage and Install Plugins > Install from ZIP.")
    if command := shutil.which("quadsky", path=sysconfig.get_path("scripts")):
        common.say(f"It offers to install an engine of its own. To use this one instead, locate {command}")
