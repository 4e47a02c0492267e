"""What a release made, with its own code, is whole after an upgrade; and what it offered is still there."""

import json
import os
import subprocess
import sys

import pytest
from dumps import definition
from helpers import ROOT, links, make_table, one, place_ids, quadsky, save, sql, town

from quadsky_db import __version__, connect
from quadsky_db.store.extension import RELEASES

pytestmark = pytest.mark.xdist_group("extension")
COMMITS = {"0.1.0": "4e17d91", "0.2.0": "77aa3be"}
INTERFACE = """
import inspect, json, typer, quadsky_db
from quadsky_db.cli.main import app
from quadsky_db.store import models

def commands(command, path):
    yield from (f"{path} {name}" for each in command.params for name in each.opts)
    for name, below in getattr(command, "commands", {}).items():
        yield f"{path} {name}"
        yield from commands(below, f"{path} {name}")

public = {name: getattr(quadsky_db, name) for name in quadsky_db.__all__}
public |= {f"Client.{name}": each for name, each in vars(quadsky_db.Client).items() if name[0] != "_"}
found = [*public, *commands(typer.main.get_command(app), "quadsky")]
for name, each in public.items():
    for n, p in enumerate(inspect.signature(each).parameters.values() if inspect.isfunction(each) else ()):
        found.append(f"{name} {n if p.kind == p.POSITIONAL_OR_KEYWORD else p.kind} {p.name} {p.default!r}")
found += [f"{m.class_.__name__}.{column.key}" for m in models.Base.registry.mappers for column in m.columns]
print(json.dumps(found))
"""
SQL_NAMES = """
    SELECT concat_ws(' ', table_name, column_name, ordinal_position, udt_name) FROM information_schema.columns
    WHERE table_schema = 'quadsky'
    UNION ALL
    SELECT concat_ws(' ', routine_name, parameter_mode, parameter_name, ordinal_position, p.udt_name, r.type_udt_name)
    FROM information_schema.routines AS r JOIN information_schema.parameters AS p USING (specific_schema, specific_name)
    WHERE routine_schema = 'quadsky' AND routine_name !~ '^_'"""


@pytest.fixture(scope="module", params=RELEASES)
def release(request, tmp_path_factory):
    """Options with which a process runs that release's code."""
    folder = tmp_path_factory.mktemp("release")
    archive = subprocess.run(["git", "archive", COMMITS[request.param]], cwd=ROOT, capture_output=True)
    if archive.returncode:
        pytest.skip("this checkout lacks the history that holds the release")
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)

    def options():
        return {"env": os.environ | {"PYTHONPATH": str(folder)}}

    assert quadsky("--version", cwd=folder, **options()).stdout.split()[-1] == request.param
    return options


def fill(url, release):
    sources = town(400)
    make_table(url, "b", sources["b"])
    sql(url, "SELECT quadsky.add_source('b', 'b')")
    quadsky("link", save("a.csv", [*sources["a"], {"id": 0, "name": "Lost"}]), "b", "--dsn", url, **release())
    sql(url, "SELECT quadsky.decide(%s, %s, %s, %s, false)", *min(links(url)))
    quadsky("link", "--dsn", url, **release())
    quadsky("link", "a", "b", "--name", "paper", "--preset", "paper", "--dsn", url, **release())
    sql(url, "SELECT quadsky.schedule('default', '0 0 29 2 *')")
    sql(url, "CREATE VIEW mine AS SELECT l.*, p.name FROM quadsky.links AS l JOIN quadsky.places AS p USING (place_id)")


def check_upgrade(url, upgrade):
    columns = sql(
        url,
        """SELECT format('SELECT ROW(%s)::text FROM %I.%I',
                         string_agg(quote_ident(column_name), ','), table_schema, table_name)
           FROM information_schema.columns WHERE (table_schema = 'quadsky' OR table_name IN ('mine', 'job'))
           AND table_name <> 'alembic_version' AND column_name <> 'settings' GROUP BY table_schema, table_name""",
    )

    def contents():
        return [sorted(sql(url, query)) for (query,) in columns]

    def why():
        return set(one(url, "SELECT quadsky.explain(%s, %s, %s, %s)", *max(links(url))).splitlines())

    before, names, said, ids, linked = contents(), sql(url, SQL_NAMES), why(), place_ids(url), links(url)
    paper = links(url, "paper")
    upgrade()
    assert one(url, "SELECT quadsky._installed() ->> 'version'") == __version__
    assert contents() == before
    assert set(names) - set(sql(url, SQL_NAMES)) == set()
    assert {line for line in said if line.startswith(("Linked", "For", "Against"))} <= why()
    with connect(url) as client:
        row = sql(url, "SELECT name, lon, lat FROM quadsky.entity LIMIT 1")[0]
        assert client.lookup(*row)[0]["score"] == 1
        assert client.link()["computed_by"] == "server"
        client.link(name="paper")
    assert links(url, "paper") == paper
    assert len(links(url) ^ linked) < 0.1 * len(linked)
    assert len(place_ids(url).items() & ids.items()) > 0.95 * len(ids)
    assert not set(sql(url, "SELECT source_a, id_a, source_b, id_b FROM quadsky.decision")) & links(url)
    assert one(url, "SELECT count(*) FROM mine") == len(links(url)) + len(paper) - one(
        url, "SELECT count(*) FROM quadsky.links WHERE place_id IS NULL"
    )


@pytest.mark.slow
def test_records_that_were_missing_at_an_upgrade_come_back_to_their_places(
    new_database, release, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    url, rows = new_database("template0"), town(100)["a"]
    quadsky("db", "install", "--dsn", url, **release())
    quadsky("link", save("a.csv", rows), "--compute", "client", "--dsn", url, **release())
    ids = place_ids(url)
    sql(url, "SELECT quadsky.decide('a', %s, 'a', %s, false)", str(rows[0]["id"]), str(rows[9]["id"]))
    if one(url, "SELECT to_regclass('quadsky.former_place')"):  # 0.1.0 forgot a record with the next run
        quadsky("link", save("a.csv", rows[3:]), "--compute", "client", "--dsn", url, **release())
    quadsky("load", save("a.csv", rows[6:]), "--dsn", url, **release())
    quadsky("db", "install", "--dsn", url)
    quadsky("link", save("a.csv", rows), "--dsn", url)
    assert (place_ids(url), sql(url, "SELECT orphaned FROM quadsky.decisions")) == (ids, [(False,)])


@pytest.mark.slow
def test_the_private_cluster_upgrades_itself(cluster, new_database, release, own_home):
    url = quadsky("db", "url", **release()).stdout.strip()
    fill(url, release)
    check_upgrade(url, lambda: quadsky("db", "status"))
    ours, fresh = ([line for line in definition(cluster, each) if "cron" not in line] for each in (url, new_database()))
    assert sorted(ours) == sorted(fresh)


@pytest.mark.slow
def test_the_extension_has_an_update_script(new_database, extensions, release, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    url = new_database("template0")
    quadsky("db", "extension", extensions, **release())
    sql(url, "CREATE EXTENSION quadsky CASCADE")
    fill(url, release)
    quadsky("db", "extension", extensions)
    check_upgrade(url, lambda: quadsky("db", "install", "--dsn", url))


@pytest.mark.slow
def test_every_python_name_command_and_flag_is_still_there(release, tmp_path):
    then, now = (
        set(json.loads(quadsky("-c", INTERFACE, program=[sys.executable], cwd=tmp_path, **options).stdout))
        for options in (release(), {})
    )
    assert len(then) > 400
    assert then - now == set()
