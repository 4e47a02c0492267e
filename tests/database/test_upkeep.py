"""Backing up, restoring, renaming, removing and uninstalling."""

import pytest
from helpers import link, links, make_table, one, place, place_ids, quadsky, result, sql, town

from quadsky_db import connect
from quadsky_db.server.cluster import Cluster

VIEWS = ("links", "linked_entities", "places", "review_queue", "blocks", "matches", "decisions", "changes")


def fill(url):
    sources = town(60)
    make_table(url, "b", sources["b"])
    with connect(url) as client:
        client.add_source("b", "b")
        link(client, {"a": sources["a"]})
        client.link("a", "b")
        client.decide(*min(links(client)), False)
        client.link()
        client.schedule("default", "@yearly")


def views(url):
    return {view: sorted(sql(url, f"SELECT v::text FROM quadsky.{view} AS v")) for view in VIEWS}


def run_schedule(url):
    sql(url, "UPDATE quadsky.schedule SET checked_at = now() - interval '2 years'")
    assert " links" in quadsky("worker", "--once", "--dsn", url).stdout
    assert one(url, "SELECT outcome FROM quadsky.schedules") == "finished"


@pytest.mark.slow
def test_a_backup_with_pg_cron_is_restored_under_another_name_and_into_a_new_cluster(own_home, new_database, new_role):
    url = quadsky("db", "url").stdout.strip()
    fill(url)
    sql(url, 'CREATE ROLE "An Analyst"; GRANT SELECT ON b TO "An Analyst"')
    before, copy = views(url), url.replace("/quadsky?", "/copy?")
    quadsky("db", "backup", "all.dump")
    quadsky("db", "restore", "all.dump", "--dsn", copy)
    assert views(copy) == before
    run_schedule(copy)
    assert one(copy, "SELECT count(*) FROM layer_styles WHERE f_table_catalog = 'copy'") == 6

    name, as_owner = new_role()
    cloud = new_database("template0", f"OWNER {name}")
    sql(cloud, "CREATE EXTENSION postgis")
    assert "by the client" in quadsky("db", "restore", "all.dump", "--dsn", as_owner(cloud)).stdout
    assert views(cloud) == before
    run_schedule(as_owner(cloud))

    assert "--new-cluster" in quadsky("db", "restore", "all.dump", code=2).stderr
    (own_home.parent / "cut.dump").write_bytes((own_home.parent / "all.dump").read_bytes()[:-3000])
    quadsky("db", "restore", "cut.dump", "--new-cluster", code=2)
    assert views(quadsky("db", "url").stdout.strip()) == before
    assert "An Analyst" in quadsky("db", "restore", "all.dump", "--new-cluster").stderr
    assert views(url) == before
    assert sql(url, "SELECT database, schedule FROM cron.job") == [("quadsky", "0 0 1 1 *")]


def test_the_private_cluster_moves_to_a_newer_postgresql(own_home, newer_programs, monkeypatch):
    url = quadsky("db", "url").stdout.strip()
    fill(url)
    before = views(url)
    quadsky("db", "backup", "all.dump")
    Cluster().stop()
    monkeypatch.setenv("QUADSKY_PG_BIN", newer_programs)
    quadsky("db", "restore", "all.dump", "--new-cluster")
    assert (views(url), one(url, "SHOW server_version_num") >= "160000") == (before, True)


@pytest.mark.slow
def test_a_restore_finds_postgis_in_another_schema_and_tells_of_styles_left_out(own_home, new_database):
    url, styled = new_database("template0"), new_database("template0")
    for each in (url, styled):
        sql(each, "CREATE SCHEMA extensions; CREATE EXTENSION postgis SCHEMA extensions")
        quadsky("db", "install", "--dsn", each)
        sql(each, "INSERT INTO layer_styles (stylename) VALUES ('mine')")
    with connect(url) as client:
        link(client, town(20))
    quadsky("db", "backup", "all.dump", "--dsn", url)
    assert "in the schema extensions" in quadsky("db", "restore", "all.dump", "--dsn", new_database(), code=2).stderr
    assert "were not restored" in quadsky("db", "restore", "all.dump", "--dsn", styled).stderr
    quadsky("db", "restore", "all.dump")
    assert views(quadsky("db", "url").stdout.strip()) == views(url)


def test_a_kept_model_knows_the_categories_of_a_renamed_source(client):
    sources = {
        name: [row | {"category": f"{name}x{'klmnop'[int(row['id']) % 6]}"} for row in rows]
        for name, rows in town(400).items()
    }
    link(client, sources, relearn="never")
    assert one(client, "SELECT parameters #> '{calibrations,0,together}' FROM quadsky.model")
    scores = "SELECT id_a, id_b, probability FROM quadsky.links ORDER BY 1, 2, 3"
    before = sql(client, scores)
    for old, new in (("a", "aa"), ("aa", "ab")):
        client.rename("source", old, new)
        client.link()
        assert sql(client, scores) == before


def test_a_backup_overwrites_no_other_file(client, tmp_path):
    (tmp_path / "a.csv").write_text("mine")
    for command in ("backup", "restore"):
        assert "not a backup" in quadsky("db", command, "a.csv", code=2).stderr
    assert (tmp_path / "a.csv").read_text() == "mine"


def test_renaming_keeps_decisions_matches_and_place_ids(client):
    fill(client.url)
    client.link("a", "b", no_duplicates=["a"])
    matches = "SELECT source_id, other_id, place_id FROM quadsky.matches WHERE source = 'b' ORDER BY 1"
    before, ids = sql(client, matches), sorted(place_ids(client).values())
    quadsky("rename", "source", "a", "it's z")
    quadsky("rename", "linkage", "default", "nightly")
    assert sql(client, matches) == before
    assert sql(client, "SELECT source_a, source_b, orphaned FROM quadsky.decisions") == [("b", "it's z", False)]
    client.link(name="nightly")
    assert (sql(client, matches), sorted(place_ids(client, "nightly").values())) == (before, ids)
    renamed = result(client, "nightly")
    client.link(name="nightly", full=True)
    assert result(client, "nightly") == renamed
    assert sql(client, "SELECT linkage FROM quadsky.schedules") == [("nightly",)]
    assert "already" in quadsky("rename", "source", "b", "it's z", code=2).stderr


def test_removing_and_uninstalling_lose_no_decision_unasked(client):
    link(client, {"a": [place(1, "Fox")], "b": [place(1, "Fox")]})
    client.decide("a", "1", "b", "1", True)
    quadsky("db", "install")
    assert "uses 'a'" in quadsky("remove", "source", "a", "--yes", code=2).stderr
    quadsky("remove", "linkage", "default")
    for command in (["remove", "source", "a"], ["db", "uninstall"]):
        assert "--yes" in quadsky(*command, code=2, input="").stderr
    assert one(client, "SELECT count(*) FROM quadsky.decisions WHERE NOT orphaned") == 1
    quadsky("remove", "source", "a", "--yes")
    sql(client, "CREATE VIEW mine AS SELECT * FROM quadsky.places")
    assert "public.mine" in quadsky("db", "uninstall", "--yes", code=2).stderr
    sql(client, "DROP VIEW mine")
    quadsky("db", "uninstall")
    assert sql(client, "SELECT to_regnamespace('quadsky'), to_regclass('layer_styles')") == [(None, None)]
