"""Backing a database up and restoring it anywhere, with pg_dump and pg_restore."""

import os
import re
import subprocess
import tempfile
from contextlib import closing
from pathlib import Path

from psycopg.conninfo import conninfo_to_dict, make_conninfo

from quadsky_db.errors import InputError, ServerError
from quadsky_db.server.binaries import client_program
from quadsky_db.store import schema
from quadsky_db.store.connection import Connection
from quadsky_db.store.database import Row, query, quoted

_SIGNATURE = b"PGDMP"
_POSTGIS = re.compile(r"^CREATE EXTENSION IF NOT EXISTS postgis WITH SCHEMA (.+);$", re.MULTILINE)
_ROLE = re.compile(
    r"^(?:ALTER .* OWNER TO|ALTER DEFAULT PRIVILEGES .* TO|GRANT .* TO|REVOKE .* FROM) "
    r'("(?:[^"]|"")+"|\w+)(?: WITH GRANT OPTION)?;$',
    re.MULTILINE,
)


def backup(db: Connection, file: Path) -> None:
    """The whole database, since sources may be its tables. pg_cron's jobs are left out: a restore makes ours again."""
    if file.exists() and not _is_backup(file):
        raise InputError(f"{file} is not a backup, and is not overwritten. Choose another name.")
    program = client_program("pg_dump", db.run("server_facts")[0]["version"] // 10000)
    try:
        with tempfile.TemporaryDirectory(dir=file.parent) as folder:
            draft = Path(folder, "draft")
            draft.touch(0o600)
            _run(
                program,
                db.dsn,
                "--format=custom",
                "--exclude-schema=cron",
                "--exclude-table-data=cron.*",
                f"--file={draft}",
            )
            draft.replace(file)
    except OSError as error:
        raise InputError(f"{file} cannot be written: {error.strerror}.") from None


def check(file: Path) -> None:
    if not _is_backup(file):
        raise InputError(f"{file} is not a backup. Give a file from `quadsky db backup` or `pg_dump --format=custom`.")


def connect_or_create(dsn: str) -> Connection:
    try:
        return Connection(dsn)
    except ServerError as error:
        name = str(conninfo_to_dict(dsn).get("dbname"))
        if f'"{name}" does not exist' not in str(error):
            raise
    with closing(Connection(make_conninfo(dsn, dbname="postgres"))) as admin:
        admin.script(f"CREATE DATABASE {quoted(name)} TEMPLATE template0 ENCODING 'UTF8'")
    return Connection(dsn)


def restore(db: Connection, file: Path, is_private: bool) -> list[str]:
    """Into a database with no linkage of its own, in one transaction. Returns warnings."""
    facts = db.run("server_facts")[0]
    file = file.resolve()
    written_by = re.search(rb"\0(\d\d)\.\d+[^\0]*\0+(\d\d)\.\d", _head(file))
    program = client_program("pg_restore", max(facts["version"] // 10000, int(written_by[2]) if written_by else 0))
    entries = _run(program, None, "--list", str(file)).splitlines()
    if not any(re.search(r" (FUNCTION quadsky _installed\(|EXTENSION - quadsky)", entry) for entry in entries):
        raise InputError(f"{file} holds no quadsky schema. Restore it with pg_restore.")
    definitions = _run(program, None, "--schema-only", "--file=-", str(file))
    wanted = _POSTGIS.search(definitions)
    here = db.run("restore_facts")[0]["postgis_schema"]
    moves_postgis = bool(wanted and here and wanted[1] != here)
    if wanted and moves_postgis and not is_private:
        raise InputError(
            f"PostGIS is in the schema {wanted[1]} in the backup, and in {here} in this database. Give --dsn with a "
            f"new database's name, or one that has PostGIS in {wanted[1]}."
        )
    was_installed = bool(schema.installed(db))
    if was_installed:
        if not db.value("is_unused"):
            raise InputError(
                "This database has sources or linkages, which a restore does not overwrite. Give --dsn with a new "
                "database's name, or for the private cluster --new-cluster, which keeps the old data aside."
            )
        schema.uninstall(db, False)
    try:
        if moves_postgis:
            db.script("DROP EXTENSION postgis")  # which fails if anything uses it
        warnings = _restore_entries(db, file, program, entries, definitions)
    except ServerError:
        if was_installed:
            schema.install(db)
        raise
    schema.install(db)
    with db.transaction():
        db.script(query("adopt_restored"))
        db.run("mend_schedules", True)
    db.script("ANALYZE" if facts["superuser"] else "ANALYZE quadsky.member, quadsky.place, quadsky.pair_line")
    return warnings


def _restore_entries(db: Connection, file: Path, program: Path, entries: list[str], definitions: str) -> list[str]:
    facts = db.run("server_facts")[0] | db.run("restore_facts")[0]  # as they are after uninstalling
    unwanted = _unwanted(facts)
    warnings = []
    flags = ["--single-transaction", "--no-tablespaces"]
    if facts["superuser"]:
        named = _ROLE.findall(definitions)
        roles = {name[1:-1].replace('""', '"') if name[0] == '"' else name for name in named} - {
            "PUBLIC",
            *facts["roles"],
        }
        for role in sorted(roles):
            db.script(f"CREATE ROLE {quoted(role)}")
        if others := sorted(roles - {"quadsky_reader", "quadsky_writer"}):
            warnings.append(f"These roles were missing, and were made with no login: {', '.join(others)}.")
    else:
        flags += ["--no-owner", "--no-privileges"]
        warnings.append("Only a superuser can restore owners and grants, so everything is now yours. Grant again.")
    if facts["has_styles"] and any(" TABLE DATA public layer_styles " in entry for entry in entries):
        warnings.append(
            "This database has QGIS styles of its own, so those that you saved in the backup's public.layer_styles "
            "were not restored. To have them, restore into a new database."
        )
    with tempfile.TemporaryDirectory() as folder:
        chosen = Path(folder, "entries")
        chosen.write_text(
            "\n".join(each for each in entries if not unwanted.search(each)) + "\n", "utf-8", "surrogateescape"
        )
        _run(program, db.dsn, *flags, f"--use-list={chosen}", str(file))
    return warnings


def _unwanted(facts: Row) -> re.Pattern[str]:
    """The entries of an archive's list that this server cannot take, or has already."""
    patterns = ["EXTENSION (- )?pg_cron", "[A-Z ]+ cron ", "SCHEMA cron"]
    patterns += [f"SCHEMA (- )?{re.escape(name)} " for name in facts["schemas"]]
    if facts["has_styles"]:
        patterns.append("[A-Z ]+ public ([A-Z]+ )?layer_styles")
    if not facts["superuser"]:
        patterns += ["COMMENT - EXTENSION", r"TABLE DATA .* spatial_ref_sys"]
    if not (facts["superuser"] and "plpython3u" in facts["available"]):  # installing gives them other bodies
        patterns += [
            "EXTENSION (- )?plpython3u",
            rf"[A-Z]+ quadsky ([A-Z]+ )?({'|'.join(schema.python_functions())})\(",
        ]
    return re.compile(rf"^\d+; \d+ \d+ ((COMMENT|ACL) - )?({'|'.join(patterns)})")


def _head(file: Path) -> bytes:
    try:
        with file.open("rb") as opened:
            return opened.read(512)
    except OSError as error:
        raise InputError(f"{file} cannot be read: {error.strerror}.") from None


def _is_backup(file: Path) -> bool:
    return _head(file).startswith(_SIGNATURE)


def _run(program: Path, dsn: str | None, *arguments: str) -> str:
    """A password goes in the environment, where other users cannot see it."""
    parts = conninfo_to_dict(dsn or "")
    variables = dict(os.environ)
    if password := parts.pop("password", None):
        variables["PGPASSWORD"] = str(password)
    target = ["--dbname", make_conninfo("", **parts)] * bool(dsn)
    done = subprocess.run(
        [program, *target, *arguments], env=variables, capture_output=True, encoding="utf-8", errors="surrogateescape"
    )
    if done.returncode:
        raise ServerError(f"{program.name} failed, and nothing was changed: {' '.join(done.stderr.split())[:500]}")
    return done.stdout
