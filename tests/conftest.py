import itertools
import os
import shutil
import tempfile
from contextlib import closing
from pathlib import Path

import pytest
from helpers import ROOT
from hypothesis import settings

import quadsky_db
from quadsky_db.server.private import IS_POSSIBLE, private_cluster
from quadsky_db.store import schema
from quadsky_db.store.connection import Connection

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")
numbers = itertools.count()
# These need a server, or a shell, throughout.
collect_ignore = (
    []
    if IS_POSSIBLE
    else [
        "database",
        "desktop",
        "commands/test_link_command.py",
        "commands/test_private_cluster.py",
        "commands/test_systems.py",
    ]
)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if {"cluster", "own_home"} & set(item.fixturenames):
            item.add_marker(pytest.mark.server)


@pytest.fixture(scope="session")
def data():
    folder = Path(os.environ.get("QUADSKY_DATA") or ROOT.parent / "shared" / "data")
    if not folder.is_dir():
        pytest.skip("the public data is absent: set QUADSKY_DATA")
    return folder.resolve()


@pytest.fixture(scope="session", autouse=True)
def home():
    """No test may reach the developer's own databases."""
    folder = Path(tempfile.mkdtemp(prefix="quadsky-test-"))
    folder.chmod(0o755)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("QUADSKY_HOME", str(folder))
        patch.delenv("QUADSKY_DSN", raising=False)
        yield folder
        if IS_POSSIBLE:
            private_cluster().stop("immediate")
    shutil.rmtree(folder)


@pytest.fixture(scope="session")
def cluster(home):
    """A real server, with the schema installed once into a template. A missing server fails the tests."""
    made = private_cluster()
    with closing(made.connect()) as db:
        assert db.value("has_python"), made.warnings
        for statement in (
            "ALTER SYSTEM SET fsync = off",
            "ALTER SYSTEM SET full_page_writes = off",
            "SELECT pg_reload_conf()",
            "CREATE DATABASE installed",
        ):
            db.script(statement)
    with closing(Connection(made.url("installed"))) as db:
        schema.install(db)
    return made


@pytest.fixture
def new_database(cluster):
    """Makes databases and gives their URLs. They are dropped afterwards."""
    names = []

    def make(template="installed", options=""):
        names.append(f"test_{next(numbers)}")
        with closing(Connection(cluster.url("postgres"))) as admin:
            admin.script(f"CREATE DATABASE {names[-1]} TEMPLATE {template} STRATEGY FILE_COPY {options}")
        return cluster.url(names[-1])

    yield make
    with closing(Connection(cluster.url("postgres"))) as admin:
        for name in names:
            admin.script(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def client(new_database, tmp_path, monkeypatch):
    """A client of an empty database, which commands use too, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("QUADSKY_DSN", new_database())
    with quadsky_db.connect() as opened:
        yield opened


@pytest.fixture
def new_role(cluster):
    """Makes a role, and gives its name and a function that turns a URL into that role's."""

    def make(options=""):
        name = f"role_{next(numbers)}"
        with closing(Connection(cluster.url("postgres"))) as admin:
            admin.script(f"CREATE ROLE {name} LOGIN {options}")
        return name, lambda url: url.replace("//postgres@", f"//{name}@")

    return make


@pytest.fixture
def managed(new_database, new_role, tmp_path, monkeypatch):
    """The URL of a database as a cloud offers it: PostGIS alone, in a schema of its own, and no superuser."""
    monkeypatch.chdir(tmp_path)  # `link` saves its rows in the working folder
    name, as_owner = new_role()
    url = new_database("template0", f"OWNER {name}")
    with closing(Connection(url)) as admin:
        admin.script('CREATE SCHEMA "Geo Tools"; CREATE EXTENSION postgis SCHEMA "Geo Tools"')
        admin.script(f'GRANT USAGE ON SCHEMA "Geo Tools" TO {name}')
    with closing(Connection(as_owner(url))) as db:
        schema.install(db)
    return as_owner(url)


@pytest.fixture
def own_home(tmp_path, monkeypatch):
    """Too long for a socket, with a space, and closed to other accounts."""
    folder = tmp_path / ("a long name " * 8)
    tmp_path.chmod(0o700)
    monkeypatch.setenv("QUADSKY_HOME", str(folder))
    monkeypatch.chdir(tmp_path)
    yield folder
    made = private_cluster()
    made.stop("immediate")
    for left in (made.home.sockets, made.home.cluster):
        shutil.rmtree(left, ignore_errors=True)


@pytest.fixture
def extensions(cluster):
    """The folder where this machine's server reads extensions. Ours is taken away afterwards."""
    target = cluster.binaries.extensions
    if not os.access(target, os.W_OK) or (target / "quadsky.control").exists():
        pytest.skip(f"{target} cannot be written, or has the extension already")
    yield target
    for file in target.glob("quadsky[.-]*"):
        file.unlink()


@pytest.fixture
def newer_programs():
    if not (folder := os.environ.get("QUADSKY_NEWER_PG_BIN")):
        pytest.skip("set QUADSKY_NEWER_PG_BIN to the programs of PostgreSQL 16 or later, with PostGIS")
    return folder
