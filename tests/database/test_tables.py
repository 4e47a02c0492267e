import psycopg
import pytest
from helpers import groups, links, make_table, one, place, sql, town

HERE, THERE = "ST_Point(10, 60, 4326)", "ST_Point(10.0003, 60, 4326)"
TABLES = {
    "quoted": (
        """"Shop Id" uuid PRIMARY KEY, "Business Name" text, "Wo ""ist"" %{}" geometry""",
        f"'{'a' * 32}', 'Wrenfield Arms', {THERE}",
    ),
    "projected": (
        "id bigint, title varchar(40), geom geometry(Point, 3857)",
        f"{2**60}, 'Wrenfield Arms', ST_Transform({THERE}, 3857)",
    ),
    "geography": ("id numeric, name text, place geography", f"1.10, 'Wrenfield Arms', {THERE}"),
    "columns": ("id text, name text, latitude numeric, longitude numeric", "'007', 'Wrenfield Arms', 60.0, 10.000300"),
    "two keys": (
        "k date, n int, name text, geom geometry, PRIMARY KEY (k, n)",
        f"'2024-03-09', 2, 'Wrenfield Arms', ST_Force3D({THERE})",
    ),
    "no key": ("name text, tags text[], geom geometry", f"'Wrenfield Arms', '{{a,b}}', ST_Buffer({THERE}, 0.0001)"),
}
IDS = {
    "quoted": "aaaaaaaa-aaaa-aaaa-aaaa-aaaaaaaaaaaa",
    "projected": str(2**60),
    "geography": "1.10",
    "columns": "007",
    "two keys": "2024-03-09/2",
}


@pytest.mark.parametrize("kind", TABLES)
def test_any_table_or_view_is_a_source(client, kind):
    table = '"My Data"."it\'s; a ""table"""'
    sql(
        client,
        f'CREATE SCHEMA "My Data"; CREATE TABLE {table} ({TABLES[kind][0]}); '
        f"INSERT INTO {table} VALUES ({TABLES[kind][1]})",
    )
    sql(client, f"CREATE VIEW inns AS SELECT 1 AS code, 'Wrenfield Arms' AS sign, {HERE} AS geom")
    before = sql(client, f"SELECT xmin::text, * FROM {table}")
    sql(
        client,
        """SELECT quadsky.add_source('a', 'inns', '{"id": "code", "name": "sign"}'), quadsky.add_source('b', %s)""",
        table,
    )
    for _ in range(2):
        sql(client, "CALL quadsky.link()")
    [(_, a, _, b)] = links(client)
    assert (a, b) == ("1", IDS.get(kind, b))
    assert sql(client, "SELECT mode FROM quadsky.run ORDER BY run_id") == [("full",), ("unchanged",)]
    assert sql(client, f"SELECT xmin::text, * FROM {table}") == before


@pytest.mark.parametrize(
    ("definition", "columns", "message"),
    [
        ("SELECT 1 AS id, 'x' AS name, 512345 AS a, 204567 AS b", None, "clearly the coordinates"),
        (f"SELECT 'a' AS pub_name, 'b' AS hotel_name, {HERE} AS geom", None, "clearly the name"),
        (f"SELECT 'x' AS name, {HERE} AS door, {HERE} AS roof", None, "several geometries"),
        (f"SELECT 'x' AS name, {HERE} AS geom", '{"name": "1); DROP TABLE t; --"}', "has no column"),
        (f"SELECT 'x' AS name, {HERE} AS geom", "[1]", "must pair fields"),
        (f"SELECT 1 AS id, n::text AS name, {HERE} AS geom FROM generate_series(1, 2) AS n", None, "'1' is repeated"),
        ("SELECT 'x' AS name, ST_MakePoint(500000, 6000000) AS geom", None, "has its SRID"),
    ],
)
def test_an_unusable_table_is_refused_in_plain_words(client, definition, columns, message):
    sql(client, f"CREATE TABLE t AS {definition}")
    with pytest.raises(psycopg.errors.InvalidParameterValue, match=message) as caught:
        sql(client, "SELECT quadsky.add_source('t', 't', %s::jsonb)", columns)
    assert "Traceback" not in str(caught.value)
    assert client.sources() == []


def test_bad_rows_of_a_table_are_set_aside_and_a_repeated_id_stops_the_run(client):
    make_table(client, "t", [place(1, "Fox"), place(2, "Swan") | {"lat": 95.0}])
    client.add_source("t", "t")
    assert "out of range" in client.link()["warnings"][0]
    sql(client, "ALTER TABLE t DROP CONSTRAINT t_pkey; INSERT INTO t VALUES (1, 'Heron', NULL, 10, 50)")
    with pytest.raises(psycopg.Error, match="'1' is repeated"):
        sql(client, "CALL quadsky.link()")
    assert sql(client, "SELECT name FROM quadsky.entity") == [("Fox",)]


def test_a_table_may_be_dropped_and_made_again(client):
    make_table(client, "t", [place(1, "Fox")])
    client.add_source("t", "t")
    sql(client, "DROP TABLE t")
    with pytest.raises(psycopg.Error, match="is gone"):
        sql(client, "CALL quadsky.link()")
    assert sql(client, "SELECT status, error ~ 'is gone' FROM quadsky.run") == [("failed", True)]
    make_table(client, "t", [place(2, "Swan")])
    sql(client, "CALL quadsky.link()")
    assert groups(client) == {"t2"}


def test_a_run_belongs_to_the_callers_transaction(client):
    with client.db.raw.transaction(force_rollback=True):
        make_table(client, "t", [place(1, "Fox"), place(2, "Fox", 1)])
        sql(client, """SELECT quadsky.add_source('t', 't'); CALL quadsky.link('mine', '{t}', '{"radius": 50}')""")
        assert groups(client, linkage="mine") == {"t1 t2"}
    assert one(client, "SELECT count(*) FROM quadsky.run") == 0


def test_a_failure_commits_nothing_of_the_callers(client):
    sql(client, "CREATE TABLE notes (n int)")
    for block in (
        "DO $$ BEGIN INSERT INTO notes VALUES (1); CALL quadsky.link(); END $$",
        "SELECT 1; CALL quadsky.link()",
    ):
        with pytest.raises(psycopg.Error, match="nothing to link"):
            sql(client, block)
    assert one(client, "SELECT count(*) FROM notes") == 0


def test_a_table_that_was_never_analysed_is_not_read_row_by_row(client):
    def rows_read():
        return one(
            client,
            "SELECT sum(seq_tup_read + idx_tup_fetch) FROM pg_stat_xact_user_tables WHERE schemaname = 'quadsky'",
        )

    with client.db.raw.transaction():
        for name, rows in town(4000).items():
            make_table(client, name, rows)
            client.db.raw.execute("SELECT quadsky.add_source(%s, %s)", [name, name])
        sql(client, "CALL quadsky.link()")
        assert rows_read() < 15 * 4000


def test_sources_and_linkages_can_be_dropped(client):
    make_table(client, "t", [place(1, "Fox")])
    client.add_source("t", "t")
    client.link("t")
    with pytest.raises(psycopg.Error, match="uses 't'"):
        sql(client, "SELECT quadsky.drop_source('t')")
    sql(client, "SELECT quadsky.drop_linkage('default'), quadsky.drop_source('t')")
    assert [one(client, f"SELECT count(*) FROM {name}") for name in ("quadsky.entity", "quadsky.places", "t")] == [
        0,
        0,
        1,
    ]
