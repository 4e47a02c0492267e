"""quadsky db"""

import os
import shutil
from contextlib import closing
from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option, Typer

from quadsky_db.cli import common
from quadsky_db.errors import InputError, ServerError

app = Typer(help="The database: the private cluster, or your own server.", no_args_is_help=True, rich_markup_mode=None)


@app.command()
def install(dsn: common.Dsn = None) -> None:
    """Install or upgrade the schema."""
    from quadsky_db.outputs import styles
    from quadsky_db.store import schema
    from quadsky_db.store.connection import Connection

    with closing(Connection(own) if (own := common.given_dsn(dsn)) else common.client(None).db) as db:
        db.raw.add_notice_handler(
            lambda n: common.warn([n.message_primary or ""] * (n.severity_nonlocalized == "WARNING"))
        )
        found = schema.install(db)
        if not styles.install(db):
            common.warn(["QGIS's default styles were not installed: this role may not write public.layer_styles."])
        where = "inside the server" if db.value("has_python") else "by the client; `quadsky doctor` says why"
    common.say(f"The schema quadsky is at version {found['version']}. Linkages are computed {where}.")


@app.command()
def url(dsn: common.Dsn = None) -> None:
    """Print a libpq URL, starting the private cluster if need be."""
    common.say(_url(dsn))


@app.command()
def status(as_json: common.Json = False, dsn: common.Dsn = None) -> None:
    """Show the sources and linkages. It starts nothing."""
    from quadsky_db.server.cluster import Cluster

    state: dict[str, object] = {"running": True}
    if not common.given_dsn(dsn):
        cluster = Cluster()
        state = {"running": cluster.is_running(), "data": str(cluster.data), "url": cluster.url()}
        if not as_json:
            common.say(
                f"The private cluster in {cluster.home.cluster} is {'running' if state['running'] else 'stopped'}."
            )
    if state["running"]:
        with common.client(dsn) as client, client.db.transaction():
            state |= {name: client.db.run(name) for name in ("sources", "linkages")}
    if as_json:
        common.say_json(state)
        return
    for name, columns in (("sources", ["source", "entities", "set_aside", "origin"]), ("linkages", None)):
        if isinstance(rows := state.get(name), list):
            common.say()
            common.say_table(rows, columns) if rows else common.say(f"No {name} yet.")


@app.command(
    context_settings={"allow_extra_args": True, "ignore_unknown_options": True, "help_option_names": ["--help"]}
)
def psql(context: Context, dsn: common.Dsn = None) -> None:
    """Open psql. Further arguments go to it."""
    from quadsky_db.server import binaries

    program = shutil.which("psql") or str(binaries.find().folder / "psql")
    os.execv(program, [program, "--dbname", _url(dsn), *context.args])


@app.command()
def stop() -> None:
    """Stop the private cluster. Its data stays."""
    from quadsky_db.server.cluster import Cluster

    common.say("The private cluster is stopped." if Cluster().stop() else "The private cluster was not running.")


@app.command()
def extension(
    folder: Annotated[Path | None, Argument(help="Default: the server's folder of extensions.")] = None,
) -> None:
    """Write the files for CREATE EXTENSION quadsky."""
    from quadsky_db.server import binaries
    from quadsky_db.store.extension import write

    try:
        for file in write(folder or binaries.find().extensions):
            common.say(file)
    except OSError as error:
        raise InputError(f"{error.filename} cannot be written: {error.strerror}. Run this as root.") from None


@app.command()
def python(
    folder: Annotated[Path, Argument(help="A new folder that the server can read, for its PYTHONPATH.")],
    interpreter: Annotated[
        str, Option(metavar="PATH", help="The Python that PL/Python was built with.")
    ] = "/usr/bin/python3",
) -> None:
    """Copy the package and its libraries for your own server's PL/Python."""
    from quadsky_db.server import environment

    try:
        environment.build(folder.resolve(), interpreter)
    except OSError as error:
        raise ServerError(f"{error.filename} cannot be written: {error.strerror}.") from None
    common.say(f"Start the server with PYTHONPATH={folder.resolve()}")


def _url(dsn: str | None) -> str:
    if own := common.given_dsn(dsn):
        return own
    with common.client(None) as client:
        return client.url
