"""Installing and upgrading the schema. One script serves `quadsky db install` and the extension."""

from __future__ import annotations

import io
import json
import re
from functools import cache
from typing import TYPE_CHECKING, TypedDict

from quadsky_db import __version__, resources
from quadsky_db.errors import ServerError, WouldForget
from quadsky_db.packages import advice
from quadsky_db.store.connection import Connection
from quadsky_db.store.database import query, quoted, text_digest

if TYPE_CHECKING:
    from quadsky_db.store.database import Row

_PYTHON_BODY = re.compile(r"LANGUAGE plpython3u AS \$python\$.*?\$python\$", re.DOTALL)
_NO_PYTHON_BODY = "LANGUAGE plpgsql AS $$ BEGIN PERFORM quadsky._needs_python(); END $$"


class Installed(TypedDict):
    version: str
    revision: str
    digest: str
    plpython: bool


def installed(db: Connection) -> Installed | None:
    """Version, revision and digest of the schema in a database."""
    return json.loads(db.value("installed")) if db.value("is_installed") else None


def is_current(found: Installed | None) -> bool:
    return found is not None and found["digest"] == _digest()


def check(db: Connection) -> None:
    found = installed(db)
    if found is None:
        raise ServerError("This database has no quadsky schema. Make it with `quadsky db install`.")
    _refuse_newer(found)
    if not is_current(found):
        raise ServerError(f"The schema was made by an earlier build ({found['version']}). Run `quadsky db install`.")


def install(db: Connection) -> Installed:
    """Bring the schema up to date in one transaction, with PL/Python and pg_cron where they are to be had."""
    with db.transaction():
        db.run("lock_install")
        facts = db.run("server_facts")[0]
        found = installed(db)
        if facts["version"] < 150000 or facts["encoding"] != "UTF8":
            raise ServerError("quadsky-db needs PostgreSQL 15 or later, and a database with the encoding UTF8.")
        if found:
            _refuse_newer(found)
        if "quadsky" in facts["created"]:
            db.script("ALTER EXTENSION quadsky UPDATE")
            if not is_current(installed(db)):
                raise ServerError(
                    "The extension's files are older than this package. Run `quadsky db extension` there."
                )
        else:
            python = _create_extensions(db, facts)
            if not facts["has_schema"]:
                db.script("CREATE SCHEMA quadsky")
            db.script(script(found["revision"] if found else None, python))
        db.run("mend_schedules", False)
        made: Installed = json.loads(db.value("installed"))
        return made


def uninstall(db: Connection, forget_decisions: bool) -> None:
    """Remove the schema, its jobs and its styles. Users' own objects that depend on it stop that."""
    with db.transaction():
        db.run("lock_install")
        if not installed(db):
            raise ServerError("This database has no quadsky schema.")
        if dependents := [row["name"] for row in db.run("dependents")]:
            raise ServerError(f"These depend on the schema quadsky: {', '.join(dependents)}. Drop them first.")
        if (count := db.value("count_answers")) and not forget_decisions:
            raise WouldForget(f"Uninstalling forgets every place id, and {count:,} decisions and labels.")
        db.script(query("uninstall"))


def python_functions() -> set[str]:
    """The names of those that a server without PL/Python cannot restore."""
    text = "".join(file.read_text("utf-8") for file in resources.folder("sql").glob("*.sql"))
    made = re.findall(r"(?s)CREATE OR REPLACE \w+ quadsky\.(\w+)(.*?)(?:\$\w*\$|;)", text)
    return {name for name, head in made if "plpython3u" in head or "RETURN quadsky." in head}


def script(revision: str | None, python: bool = True) -> str:
    """The migrations after a revision, and then every function and view."""
    tables, head = _migrations(revision)
    stamp = json.dumps({"version": __version__, "revision": head, "digest": _digest(), "plpython": python})
    functions = "\n".join(file.read_text("utf-8") for file in sorted(resources.folder("sql").glob("*.sql")))
    if not python:
        functions = _PYTHON_BODY.sub(_NO_PYTHON_BODY, functions)
    return "\n".join([query("prepare_script"), tables, query("stamp").replace("{stamp}", stamp), functions])


def _migrations(revision: str | None) -> tuple[str, str | None]:
    from alembic import command
    from alembic.config import Config
    from alembic.script import ScriptDirectory

    text = io.StringIO()
    config = Config(output_buffer=text)
    config.set_main_option("script_location", str(resources.folder("migrations")).replace("%", "%%"))
    command.upgrade(config, f"{revision}:head" if revision else "head", sql=True)
    return text.getvalue(), ScriptDirectory.from_config(config).get_current_head()


def _create_extensions(db: Connection, facts: Row) -> bool:
    """Returns whether PL/Python functions can be made."""
    if "postgis" not in facts["created"]:
        if "postgis" not in facts["available"]:
            cure = advice("postgis", major=facts["version"] // 10000, system=facts["build"])
            raise ServerError(f"The server lacks PostGIS. Install it there: {cure}.")
        try:
            db.script("SET LOCAL search_path TO DEFAULT; CREATE EXTENSION postgis")
        except ServerError as error:
            raise ServerError(
                f"PostGIS is not enabled in this database. Ask an administrator to run CREATE EXTENSION postgis. "
                f"({error.__cause__})".replace("\n", " ")
            ) from None
    wanted = {"plpython3u", *["pg_cron"] * facts["cron_lives_here"]} if facts["superuser"] else set()
    for name in wanted & set(facts["available"]) - set(facts["created"]):
        db.script(f"CREATE EXTENSION {quoted(name)}")
    return "plpython3u" in wanted & set(facts["available"])


def _refuse_newer(found: Installed) -> None:
    if [*map(int, re.findall(r"\d+", found["version"]))] > [*map(int, re.findall(r"\d+", __version__))]:
        raise ServerError(
            f"The schema is from quadsky-db {found['version']}, and this is {__version__}. Upgrade the package."
        )


@cache
def _digest() -> str:
    files = [*resources.folder("sql").glob("*.sql"), *resources.folder("migrations").glob("versions/*.py")]
    return str(text_digest(__version__ + "".join(file.read_text("utf-8") for file in sorted(files))))
