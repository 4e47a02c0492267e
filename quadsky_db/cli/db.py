"""quadsky db"""

import os
import shutil
from contextlib import ExitStack, closing
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Context, Option, Typer

from quadsky_db.cli import common
from quadsky_db.errors import InputError, ServerError

if TYPE_CHECKING:
    from quadsky_db.store.connection import Connection

app = Typer(help="The database: the private cluster, or your own server.", no_args_is_help=True, rich_markup_mode=None)


@app.command()
def install(dsn: common.Dsn = None) -> None:
    """Install or upgrade the schema."""
    with _database(dsn) as db:
        _finish_install(db)


@app.command()
def uninstall(yes: common.Yes = False, dsn: common.Dsn = None) -> None:
    """Remove the schema, its schedules and its styles. Your own tables stay."""
    from quadsky_db.store import schema

    with _database(dsn) as db:
        common.with_consent(lambda agreed: schema.uninstall(db, agreed), yes)
    common.say("The schema quadsky is removed.")
    if not common.given_dsn(dsn):
        from quadsky_db.server.private import private_cluster

        cluster = private_cluster()
        cluster.stop()
        common.say(
            f"The private cluster is stopped. To remove it too, with any tables of yours, delete {cluster.home.cluster}"
        )


@app.command()
def backup(file: Annotated[Path, Argument(help="The file to write.")], dsn: common.Dsn = None) -> None:
    """Write the whole database to one file."""
    from quadsky_db.server.backup import backup

    with _database(dsn) as db:
        backup(db, file)
    common.say(f"Wrote {file}. `quadsky db restore` reads it.")


@app.command()
def restore(
    file: Annotated[Path, Argument(help="From `quadsky db backup`.")],
    new_cluster: Annotated[
        bool,
        Option(
            "--new-cluster", help="Make the private cluster anew, with the newest PostgreSQL. The old data is kept."
        ),
    ] = False,
    dsn: common.Dsn = None,
) -> None:
    """Restore a backup, under any name. The database is made if it is missing."""
    from quadsky_db.server import backup
    from quadsky_db.store.database import query

    backup.check(file)
    own = common.given_dsn(dsn)
    if own and new_cluster:
        raise InputError("--new-cluster is for the private cluster. Leave out --dsn and QUADSKY_DSN, or that flag.")
    with ExitStack() as stack:
        kept = None
        if new_cluster:
            from quadsky_db.server.private import private_cluster

            kept = stack.enter_context(private_cluster().renewed())
        if own:
            backup.connect_or_create(own).close()
        db = stack.enter_context(_database(own))
        common.warn(backup.restore(db, file, not own))
        _finish_install(db)
        if not own:
            db.script(query("share_cron"))
    old_data = f" The old cluster's data is in {kept}; delete it when you are content." if kept else ""
    common.say(f"Restored {file}.{old_data}")


def _database(dsn: str | None) -> "closing[Connection]":
    """Whatever its schema's state. Each of the server's warnings is told once."""
    from quadsky_db.store.connection import Connection

    db = Connection(own) if (own := common.given_dsn(dsn)) else common.client(None).db
    db.on_warning(cache(lambda warning: common.warn([warning])))
    return closing(db)


def _finish_install(db: "Connection") -> None:
    from quadsky_db.outputs import styles
    from quadsky_db.server.health import style_checks
    from quadsky_db.store import schema

    found = schema.install(db)
    if not styles.install(db):
        common.warn(["QGIS's default styles were not installed: this role may not write public.layer_styles."])
    common.warn(check.detail for check in style_checks(db))
    where = "inside the server" if db.value("has_python") else "by the client; `quadsky doctor` says why"
    common.say(f"The schema quadsky is at version {found['version']}. Linkages are computed {where}.")


@app.command()
def url(dsn: common.Dsn = None) -> None:
    """Print a libpq URL, starting the private cluster if need be."""
    common.say(_url(dsn))


@app.command()
def status(as_json: common.Json = False, dsn: common.Dsn = None) -> None:
    """Show the sources, linkages and schedules. It starts nothing."""
    state: dict[str, object] = {"running": True}
    if not common.given_dsn(dsn):
        from quadsky_db.server.private import private_cluster

        cluster = private_cluster()
        state = {"running": cluster.is_running(), "data": str(cluster.data), "url": cluster.url()}
        if not as_json:
            common.say(
                f"The private cluster in {cluster.home.cluster} is {'running' if state['running'] else 'stopped'}."
            )
    if state["running"]:
        with common.client(dsn) as client, client.db.transaction():
            state |= {name: client.db.run(name) for name in ("sources", "linkages", "schedules")}
    if as_json:
        common.say_json(state)
        return
    for name, columns in (
        ("sources", ["source", "entities", "set_aside", "origin"]),
        ("linkages", None),
        ("schedules", None),
    ):
        if isinstance(rows := state.get(name), list):
            common.say()
            common.say_table(rows, columns) if rows else common.say(f"No {name} yet.")


@app.command(
    context_settings={"allow_extra_args": True, "ignore_unknown_options": True, "help_option_names": ["--help"]}
)
def psql(context: Context, dsn: common.Dsn = None) -> None:
    """Open psql. Further arguments go to it."""
    from quadsky_db.server import binaries

    program = shutil.which("psql") or str(binaries.client_program("psql"))
    os.execv(program, [program, "--dbname", _url(dsn), *context.args])


@app.command()
def stop() -> None:
    """Stop the private cluster. Its data stays."""
    from quadsky_db.server.private import private_cluster

    common.say(
        "The private cluster is stopped." if private_cluster().stop() else "The private cluster was not running."
    )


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
