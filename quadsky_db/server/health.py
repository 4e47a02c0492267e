"""Checks of the machine and the database, each with its cure."""

from collections.abc import Iterator
from contextlib import closing
from typing import NamedTuple

from quadsky_db import __version__, wordnet
from quadsky_db.errors import QuadskyError
from quadsky_db.server.cluster import Cluster
from quadsky_db.store import schema
from quadsky_db.store.connection import Connection


class Check(NamedTuple):
    state: str  # "ok"; "note" where something works without it; "fail"
    subject: str
    detail: str


def checks(dsn: str | None) -> Iterator[Check]:
    try:
        if dsn:
            db = Connection(dsn)
        else:
            cluster = Cluster()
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
    major, created = facts["version"] // 10000, facts["created"]

    def cure(extension: str, package: str) -> str:
        missing = f"On the server: apt install {package}. Then, as" if extension not in facts["available"] else "As"
        return f"{missing} a superuser, run `quadsky db install`."

    yield (
        Check("ok", "server", f"PostgreSQL {major}")
        if major >= 15
        else Check("fail", "server", "Use PostgreSQL 15 or later.")
    )
    if "postgis" in created:
        yield Check("ok", "PostGIS", "enabled")
    else:
        yield Check("fail", "PostGIS", "It is not enabled. " + cure("postgis", f"postgresql-{major}-postgis-3"))
    schema.check(db)
    yield Check("ok", "schema", f"version {__version__}")

    in_server = db.value("has_python")
    if in_server:
        yield Check("ok", "PL/Python", "linkages are computed inside the server")
    elif (schema.installed(db) or {})["plpython"]:
        mend = "There, run `quadsky db python FOLDER`, and start the server with PYTHONPATH=FOLDER."
        yield Check(
            "note", "PL/Python", f"The server cannot import quadsky-db {__version__}, so the client computes. {mend}"
        )
    else:
        yield Check(
            "note",
            "PL/Python",
            "Without it, the client computes. " + cure("plpython3u", f"postgresql-plpython3-{major}"),
        )

    if "pg_cron" in created:
        yield Check("ok", "pg_cron", "enabled")
    else:
        mend = f"Set shared_preload_libraries = 'pg_cron' and cron.database_name = '{facts['database']}', and restart."
        yield Check(
            "note",
            "pg_cron",
            f"Without it, `quadsky worker` runs schedules. {mend} " + cure("pg_cron", f"postgresql-{major}-cron"),
        )

    try:
        db.run("try_wordnet") if in_server else wordnet.folder()
    except QuadskyError as error:
        yield Check("note", "WordNet", f"Only the paper's preset and semantic_sim need it. {error}")
    else:
        yield Check("ok", "WordNet", "found")
