"""Checks of the machine and the database, each with its cure."""

from collections.abc import Iterator
from contextlib import closing
from typing import NamedTuple

from quadsky_db import __version__, wordnet
from quadsky_db.errors import QuadskyError
from quadsky_db.packages import advice
from quadsky_db.server import private
from quadsky_db.store import schema
from quadsky_db.store.connection import Connection


class Check(NamedTuple):
    state: str  # "ok"; "note" where something works without it; "fail"
    subject: str
    detail: str


def checks(dsn: str | None) -> Iterator[Check]:
    if not dsn and not private.IS_POSSIBLE:
        yield Check("note", "database", private.NONE_HERE)
        return
    try:
        if dsn:
            db = Connection(dsn)
        else:
            cluster = private.private_cluster()
            yield Check("ok", "programs", f"PostgreSQL {cluster.binaries.major} in {cluster.binaries.folder}")
            db = cluster.connect()
            yield Check("ok", "private cluster", str(cluster.home.cluster))
            yield from (Check("note", "server's Python", warning) for warning in cluster.warnings)
        with closing(db):
            yield from _database(db)
    except QuadskyError as error:
        yield Check("fail", "database", str(error))


def _database(db: Connection) -> Iterator[Check]:
    with db.transaction():
        facts = db.run("server_facts")[0]
    major = facts["version"] // 10000
    created = facts["created"]

    def cure(extension: str) -> str:
        command = advice(extension, major=major, system=facts["build"])
        missing = f"On the server: {command}. Then, as" if extension not in facts["available"] else "As"
        return f"{missing} a superuser, run `quadsky db install`."

    yield (
        Check("ok", "server", f"PostgreSQL {major}")
        if major >= 15
        else Check("fail", "server", "Use PostgreSQL 15 or later.")
    )
    if "postgis" in created:
        yield Check("ok", "PostGIS", "enabled")
    else:
        yield Check("fail", "PostGIS", "It is not enabled. " + cure("postgis"))
    schema.check(db)
    yield Check("ok", "schema", f"version {__version__}")
    db.run("check_postgis")
    yield from _roles(db)
    yield from style_checks(db)

    in_server = db.value("has_python")
    if in_server:
        yield Check("ok", "PL/Python", "linkages are computed inside the server")
    elif (installed := schema.installed(db)) and installed["plpython"]:
        mend = "There, run `quadsky db python FOLDER`, and start the server with PYTHONPATH=FOLDER."
        yield Check(
            "note", "PL/Python", f"The server cannot import quadsky-db {__version__}, so the client computes. {mend}"
        )
    else:
        yield Check(
            "note",
            "PL/Python",
            "Without it, the client computes. " + cure("plpython3u"),
        )

    if "pg_cron" in created:
        yield Check("ok", "pg_cron", "enabled")
    else:
        mend = f"Set shared_preload_libraries = 'pg_cron' and cron.database_name = '{facts['database']}', and restart."
        yield Check(
            "note",
            "pg_cron",
            f"Without it, `quadsky worker` runs schedules. {mend} " + cure("pg_cron"),
        )

    try:
        db.run("try_wordnet") if in_server else wordnet.folder()
    except QuadskyError as error:
        yield Check("note", "WordNet", f"Only the paper's preset and semantic_sim need it. {error}")
    else:
        yield Check("ok", "WordNet", "found" if in_server else f"version {wordnet.version()}")
    yield from _schedules(db)


def _roles(db: Connection) -> Iterator[Check]:
    found = db.run("role_facts")
    if len(found) < 2:
        yield Check(
            "note",
            "roles",
            "quadsky_reader or quadsky_writer is missing. As a role that may create roles, run `quadsky db install`.",
        )
    for row in found:
        if not row["uses_postgis"]:
            who = ", ".join(row["shut_out"]) or "Its members"
            cure = f"As that schema's owner, run: GRANT USAGE ON SCHEMA {row['postgis']} TO {row['role']}"
            yield Check("fail" if row["shut_out"] else "note", row["role"], f"{who} cannot use PostGIS. {cure}")
        if not row["may_grant"]:
            who = " or ".join([*row["administrators"], "a superuser"])
            yield Check(
                "note",
                row["role"],
                f"You cannot grant it; {who} can, or can let you: GRANT {row['role']} TO … WITH ADMIN OPTION",
            )


def style_checks(db: Connection) -> Iterator[Check]:
    if roles := ", ".join(row["role"] for row in db.run("style_writers")):
        cure = f"If that is not meant: REVOKE ALL ON public.layer_styles FROM {roles}"
        yield Check("note", "QGIS styles", f"By default privileges, {roles} may rewrite QGIS's styles. {cure}")


def _schedules(db: Connection) -> Iterator[Check]:
    with db.transaction():
        schedules = db.run("schedules")
        doubt = db.value("cron_login_doubt")
        alerts = db.run("alerts")
    yield from (Check("note", "data", f"{row['linkage']!r}: {' '.join(row['alerts'])}") for row in alerts)
    if doubt and any(row["runner"] == "pg_cron" for row in schedules):
        yield Check("note", "pg_cron", doubt)
    for row in schedules:
        said = f"{row['linkage']!r} at {row['cron']!r}, by {row['runner']}: {row['outcome']}."
        last = f"Last run: {row['last_run']} GMT." if row["last_run"] else ""
        detail = last if row["outcome"] == "finished" else row["detail"] or last  # alerts have been told
        yield Check("fail" if row["outcome"] in ("failed", "overdue") else "ok", "schedule", f"{said} {detail}")
