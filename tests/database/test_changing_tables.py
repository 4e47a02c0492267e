"""What happens to users' tables between runs."""

import psycopg
import pytest
from helpers import groups, make_table, one, place, place_ids, quadsky, save, sql

from quadsky_db import InputError, connect

ROWS = [place(n, name, 300 * n) for n, name in enumerate(["Fox", "Swan", "Heron", "Otter"])]


@pytest.fixture
def linked(client):
    make_table(client, "t", ROWS)
    sql(client, "ALTER TABLE t RENAME id TO shop_no; ALTER TABLE t RENAME name TO shop_name")
    sql(client, "SELECT quadsky.add_source('t', 't'), quadsky.decide('t', '0', 't', '1', true)")
    sql(client, "CALL quadsky.link()")
    return client


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("TRUNCATE t", "is empty"),
        ("UPDATE t SET lat = 6000000", "no usable row"),
        ("UPDATE t SET shop_name = 'Church ' || shop_no, lon = -60", "looks unrelated"),
        ("ALTER TABLE t DROP shop_name", "no longer has the column 'shop_name'"),
        ("ALTER TABLE t DROP CONSTRAINT t_pkey; INSERT INTO t SELECT * FROM t LIMIT 1", "same row twice"),
    ],
)
def test_a_change_that_would_lose_ids_stops_the_run(linked, change, message):
    before = place_ids(linked)
    sql(linked, change)
    with pytest.raises(psycopg.Error, match=message):
        sql(linked, "CALL quadsky.link()")
    assert place_ids(linked) == before


def test_an_empty_table_can_be_allowed(linked):
    sql(linked, "TRUNCATE t; SELECT quadsky.add_source('t', 't', replace => true)")
    assert linked.link()["entities"] == 0


def test_new_columns_and_a_lost_key_change_nothing(linked):
    before = place_ids(linked)
    sql(linked, "CREATE TABLE n AS SELECT *, 'x' AS name, true AS picked, 1e5000 AS huge FROM t")
    sql(linked, "DROP TABLE t; ALTER TABLE n RENAME TO t")
    sql(linked, "CALL quadsky.link()")
    assert (place_ids(linked), one(linked, "SELECT max(name) FROM quadsky.entity")) == (before, "Swan")


def test_the_sessions_way_of_writing_values_changes_nothing(linked):
    sql(linked, "ALTER TABLE t ADD seen timestamptz DEFAULT now()")
    sql(linked, "CALL quadsky.link()")
    sql(linked, "SET TimeZone = 'Asia/Tokyo'; SET DateStyle = German; SET extra_float_digits = -9")
    assert [linked.link(compute=where)["mode"] for where in ("server", "client")] == ["unchanged"] * 2


def test_a_file_does_not_take_a_tables_place_unasked(linked):
    with pytest.raises(InputError, match="is a table"):
        linked.load(save("t.csv", ROWS))
    assert linked.load("t.csv", replace=True)["entities"] == 4


def test_keys_are_taken_verbatim(client):
    sql(client, "CREATE TABLE t (a text, b text, name text, lon int DEFAULT 10, lat serial, PRIMARY KEY (a, b))")
    sql(client, "INSERT INTO t VALUES ('x/y', 'z', 'Fox'), ('x', 'y/z', 'Swan'), ('x ', 'y/z', 'Heron')")
    client.add_source("s", "t")
    client.link()
    assert groups(client) == {"sx%2Fy/z", "sx/y%2Fz", "sx /y%2Fz"}


def test_a_geometry_that_cannot_be_transformed_is_set_aside(client):
    sql(
        client,
        "CREATE TABLE t AS SELECT y AS id, 'Fox' AS name, ST_Point(5e5, 6e6 * y, srid) AS geom "
        "FROM (VALUES (1, 25832), (2, 99999)) AS v (y, srid)",
    )
    client.add_source("t", "t")
    assert sql(client, "SELECT source_id, reason FROM quadsky.set_aside") == [("2", "unreadable geometry")]


def test_row_security_does_not_shrink_anothers_source(linked, new_role):
    name, as_writer = new_role("IN ROLE quadsky_writer")
    sql(linked, f"GRANT SELECT ON t TO {name}; ALTER TABLE t ENABLE ROW LEVEL SECURITY")
    sql(linked, "CREATE POLICY few ON t USING (shop_no < 2)")
    with pytest.raises(psycopg.Error, match="Row security"):
        sql(as_writer(linked.url), "CALL quadsky.link()")


def test_the_worker_takes_schedules_that_pg_cron_cannot_have(linked):
    linked.schedule("default", "@daily")
    sql(linked, "UPDATE quadsky.schedule SET runner = 'pg_cron', checked_at = now() - interval '2 days'")
    assert "1 links" in quadsky("worker", "--once").stdout


def test_lookup_without_plpython_reads_any_script(managed):
    make_table(
        managed, "t", [place(1, "Løkken Bageri"), place(2, "Аптека Здоровье"), place(3, "東京書店"), place(4, None)]
    )
    with connect(managed) as cloud:
        cloud.add_source("t", "t")
        cloud.link()
        found = [cloud.lookup(name, 10.01, 50.01) for name in ("Løkken Bageri ApS", "здоровье аптека", "東京書店")]
    assert [[row["source_id"] for row in rows] for rows in found] == [["1"], ["2"], ["3"]]
