"""A database for one measurement, so that benchmarks never touch the user's sources."""

import secrets
import shlex
import subprocess
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from psycopg.conninfo import make_conninfo

from quadsky_db.client import Client
from quadsky_db.errors import InputError
from quadsky_db.store import schema
from quadsky_db.store.connection import Connection


@contextmanager
def scratch(dsn: str) -> Iterator[Client]:
    name = f"quadsky_bench_{secrets.token_hex(4)}"
    with closing(Connection(dsn)) as admin:
        admin.script(f"CREATE DATABASE {name}")
        try:
            with Client(Connection(make_conninfo(dsn, dbname=name))) as client:
                schema.install(client.db)
                yield client
        finally:
            admin.script(f"DROP DATABASE {name} WITH (FORCE)")


def run_peer(command: str, folder: Path, out: Path) -> None:
    """A peer is a program that takes a data set's folder and the file of links to write."""
    try:
        done = subprocess.run([*shlex.split(command), folder, out], capture_output=True, text=True, check=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--peer cannot be run: {error}.") from None
    if done.returncode:
        raise InputError(f"--peer failed: {done.stderr.strip()[-300:]}")
