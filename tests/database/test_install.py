import os
import shutil
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from dumps import definition, everything, tool
from helpers import ROOT, link, links, make_table, one, place, place_ids, quadsky, result, sql, town
from sqlalchemy import create_engine, func, select
from sqlalchemy.orm import Session

from quadsky_db import ServerError, __version__, connect, resources
from quadsky_db.store import extension, models, schema
from quadsky_db.store.connection import Connection

pytestmark = pytest.mark.xdist_group("extension")  # the server's folder of extensions is the whole machine's


def fill(url):
    sources = town(200)
    make_table(url, "b", sources["b"])
    with connect(url) as client:
        client.add_source("b", "b")
        link(client, {"a": [*sources["a"], {"id": 0, "name": "Lost"}]})
        client.link("a", "b")
        client.decide(*min(links(client)), False)
        client.link()
        client.schedule("default", "@daily")


@pytest.fixture
def extension_files(extensions, home):
    """The install script's files, put where this machine's server reads them, and taken away afterwards."""
    folder = home / "server"
    settings = {
        "SYSTEM_PACKAGES": "skip",
        "QUADSKY": str(Path(sys.executable).with_name("quadsky")),
        "EXTENSION_FOLDER": str(folder / "files"),
    }
    subprocess.run(
        ["sh", ROOT / "scripts/install-into-server", folder], env=os.environ | settings, check=True, capture_output=True
    )
    assert (folder / "python/quadsky_db/server/calls.py").exists()
    for file in (folder / "files").iterdir():
        shutil.copy(file, extensions)
    return extensions


def test_the_models_agree_with_the_migrations(client):
    link(client, {"a": [place(1, "Fox")]})
    engine = create_engine(client.url.replace("postgresql:", "postgresql+psycopg:"))
    options = {
        "include_schemas": True,
        "include_name": lambda name, kind, _: name == "quadsky" if kind == "schema" else name != "alembic_version",
    }
    with engine.connect() as connection:
        differences = compare_metadata(MigrationContext.configure(connection, opts=options), models.Base.metadata)
        assert [each for each in differences if each[0] != "remove_table_comment"] == []
        assert Session(connection).execute(select(models.Place.name, func.ST_Y(models.Place.geom))).all() == [
            ("Fox", 50.01)
        ]
    engine.dispose()


def test_all_that_is_public_is_described(client):
    undescribed = """SELECT proname FROM pg_proc WHERE pronamespace = 'quadsky'::regnamespace
                     AND proname !~ '^_' AND obj_description(oid) IS NULL
                     UNION SELECT relname FROM pg_class WHERE relnamespace = 'quadsky'::regnamespace
                     AND relkind IN ('r', 'v') AND obj_description(oid) IS NULL"""
    assert sql(client, undescribed) == [("alembic_version",)]


@pytest.mark.parametrize("kind", ["schema", "extension"])
@pytest.mark.slow
def test_dump_and_restore_keep_everything(request, cluster, client, new_database, kind):
    url, copy = client.url, new_database("template0")
    if kind == "extension":
        request.getfixturevalue("extension_files")
        url = new_database("template0")
        sql(url, "CREATE EXTENSION quadsky CASCADE")
        assert "inside the server" in quadsky("db", "install", "--dsn", url).stdout
    fill(url)
    tool(cluster, "pg_dump", "-Fc", "-f", "dump", url)
    tool(cluster, "pg_restore", "--exit-on-error", "-d", copy, "dump")
    assert everything(copy) == everything(url)
    for each in (url, copy):
        sql(each, "INSERT INTO b VALUES (0, 'Newcomer', NULL, 10, 50)")
        sql(each, "CALL quadsky.link()")
    assert (result(copy), place_ids(copy)) == (result(url), place_ids(url))


@pytest.fixture
def next_release(tmp_path, monkeypatch):
    """Gives a function that turns the package into a later one, with one more migration."""

    def release():
        for name in ("sql", "migrations"):
            shutil.copytree(resources.folder(name), tmp_path / name)
        (tmp_path / "migrations/versions/later.py").write_text(
            f"from alembic import op\nrevision, down_revision = 'later', {head!r}\n"
            "def upgrade():\n    op.execute('CREATE TABLE quadsky.later (n serial)')\n"
        )
        monkeypatch.setattr(resources, "folder", lambda name: tmp_path / name)
        for module in (schema, extension):
            monkeypatch.setattr(module, "__version__", "99.0")
        monkeypatch.setattr(extension, "RELEASES", {__version__: head})
        schema._digest.cache_clear()

    head = max(file.name[:4] for file in resources.folder("migrations").glob("versions/*.py"))
    yield release
    schema._digest.cache_clear()


@pytest.mark.slow
def test_an_upgraded_schema_equals_a_fresh_one(cluster, client, new_database, next_release):
    fill(client.url)
    sql(client, "CREATE VIEW mine AS SELECT * FROM quadsky.linked_entities")
    before, fresh = everything(client.url), new_database("template0")
    next_release()
    with pytest.raises(ServerError, match="quadsky db install"):
        connect(client.url)
    for url in (client.url, fresh):
        with closing(Connection(url)) as db:
            assert schema.install(db)["revision"] == "later"
    assert sorted(definition(cluster, client.url)) == sorted(definition(cluster, fresh))
    assert everything(client.url) == before
    assert "Upgrade the package" in quadsky("db", "install", code=2).stderr


@pytest.mark.slow
def test_an_updated_extension_equals_a_fresh_one(client, new_database, extension_files, next_release):
    old, fresh = new_database("template0"), new_database("template0")
    sql(old, "CREATE EXTENSION quadsky CASCADE")
    fill(old)
    before = everything(old)
    next_release()
    extension.write(extension_files)
    sql(old, "ALTER EXTENSION quadsky UPDATE")
    sql(fresh, "CREATE EXTENSION quadsky CASCADE")
    members = """SELECT pg_describe_object(classid, objid, 0), objid = ANY (extconfig) FROM pg_depend, pg_extension AS e
                 WHERE refobjid = e.oid AND extname = 'quadsky' AND deptype = 'e' ORDER BY 1"""
    assert sql(old, members) == sql(fresh, members)
    assert (everything(old), one(old, "SELECT count(*) FROM quadsky.later")) == (before, 0)


def test_a_missing_extension_or_schema_is_named_with_its_cure(new_database, new_role):
    name, as_owner = new_role()
    url = as_owner(new_database("template0", f"OWNER {name}"))
    assert "CREATE EXTENSION postgis" in quadsky("db", "install", "--dsn", url, code=2).stderr
    assert "quadsky db install" in quadsky("link", "--dsn", url, code=2).stderr
    assert "fail  PostGIS" in quadsky("doctor", "--dsn", url, code=2).stdout
    assert one(url, "SELECT to_regnamespace('quadsky')") is None


def test_default_styles_leave_the_users_own_alone(client):
    quadsky("db", "install")
    sql(client, "UPDATE layer_styles SET stylename = 'mine', styleqml = '<mine/>' WHERE f_table_name = 'places'")
    quadsky("db", "install")
    styles = """SELECT stylename, useasdefault, styleqml::text = '<mine/>'
                FROM layer_styles WHERE f_table_name = 'places' ORDER BY 1"""
    assert sql(client, styles) == [("mine", True, True), ("quadsky", False, False)]
    assert one(client, "SELECT count(*) FROM layer_styles") == 7
