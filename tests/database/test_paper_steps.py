"""QuadFlex, SkyRank and SkyEx as SQL functions."""

import re

import numpy as np
import psycopg
import pytest
from helpers import ROOT, make_table, one, sql, town

import quadsky_db

SPOTS = "SELECT id, ST_SetSRID(ST_MakePoint(lon, lat), 4326) AS geom FROM shops"


@pytest.fixture
def shops(client):
    rows = sorted(town(600)["a"], key=lambda row: row["id"])
    make_table(client, "shops", rows)
    return [np.array([row[key] for row in rows], kind) for key, kind in (("id", int), ("lon", float), ("lat", float))]


@pytest.mark.parametrize("density", [None, 0.05])
def test_blocks_and_pairs_are_those_of_the_python_function(client, shops, density):
    ids, lon, lat = shops
    expected = set(map(tuple, ids[quadsky_db.quadflex(lon, lat, 150, density).pairs()].tolist()))
    projected = f"SELECT id - 1e12::bigint AS id, ST_Transform(geom, 25832) AS geom FROM ({SPOTS}) AS s; "
    sql(client, "SET default_transaction_read_only = on")
    found = sql(client, "SELECT * FROM quadsky.quadflex_pairs(%s, 150, %s)", projected, density)
    assert {(a + 10**12, b + 10**12) for a, b, _ in found} == expected and len(found) == len(expected) > 10

    leaves = sql(client, "SELECT ids FROM quadsky.quadflex(%s, 150, %s) WHERE ST_Area(geom) > 0", SPOTS, density)
    assert expected <= {(a, b) for (leaf,) in leaves for a in leaf for b in leaf}
    off = f"""WITH s AS ({SPOTS}) SELECT max(abs(distance - ST_Distance(a.geom::geography, b.geom::geography)))
              FROM quadsky.quadflex_pairs(%s) JOIN s AS a ON a.id = id_a JOIN s AS b ON b.id = id_b"""
    assert one(client, off, SPOTS) < 0.001


@pytest.mark.parametrize("cut", ["skyex-d", "skyex-f", "skyex-fes"])
def test_each_cut_finds_level_90_in_the_papers_sample(client, data, cut):
    sql(client, "CREATE TABLE sample (id_a int, id_b int, name numeric, address numeric, semantic numeric, match int)")
    client.db.copy("COPY public.sample FROM STDIN (FORMAT csv, HEADER)", (data / "paper-sample.csv").read_text())
    pairs = "SELECT id_a, id_b, ARRAY[name, address, semantic] AS similarities, match = 1 AS label FROM sample"
    assert sql(
        client, "SELECT k, max(level) FILTER (WHERE is_match) FROM quadsky.skyex(%s, %s) GROUP BY k", pairs, cut
    ) == [(90, 90)]


@pytest.mark.slow
def test_the_steps_give_the_pairs_and_levels_of_the_papers_preset(client, data):
    client.link(data / "pittsburgh-fsq" / "fsq.csv", data / "pittsburgh-fsq" / "osm.csv", preset="paper")
    stored = sql(client, "SELECT least(entity_a, entity_b), greatest(entity_a, entity_b) FROM quadsky.pair")
    found = sql(
        client, "SELECT id_a, id_b FROM quadsky.quadflex_pairs('SELECT entity_id AS id, geom FROM quadsky.entity')"
    )
    assert sorted(found) == sorted(stored)
    ranked = "SELECT entity_a AS id_a, entity_b AS id_b, similarities FROM quadsky.pair"
    levels = sql(client, "SELECT entity_a, entity_b, level FROM quadsky.pair")
    assert sorted(sql(client, "SELECT * FROM quadsky.skyrank(%s)", ranked)) == sorted(levels)


@pytest.mark.parametrize(
    ("call", "query", "message"),
    [
        ("quadflex", "SELECT 1 AS id", "no column geom. It gives: id"),
        ("quadflex", "SELECT 'x' AS id, ST_Point(1, 2) AS geom", "id must be an integer"),
        ("quadflex_pairs", "SELECT 7 AS id, NULL::geometry AS geom", "geom of id 7 is NULL"),
        ("quadflex_pairs", "SELECT NULL::int AS id, ST_Point(1, 2) AS geom", "id that is NULL"),
        ("quadflex_pairs", "SELECT 7 AS id, ST_Point(500000, 2) AS geom", "ST_SetSRID"),
        ("quadflex_pairs", "SELECT 7 AS id, ST_Point(1, n) AS geom FROM generate_series(1, 2) AS n", "id 7 twice"),
        ("quadflex_pairs", "SELECT * FROM nowhere", 'quadflex_pairs: .*"nowhere" does not exist'),
        ("skyrank", None, "Give a query"),
        ("skyrank", "SELECT 1 AS id_a, 2 AS id_b, ARRAY[1, NULL] AS similarities", r"\(1,2\) has a NULL"),
        ("skyrank", "SELECT 1 AS id_a, 2 AS id_b, NULL::real[] AS similarities", "are NULL, empty or nested"),
        ("skyrank", "SELECT 1 AS id_a, 2 AS id_b, '{NaN}'::real[] AS similarities", "NaN"),
        (
            "skyex",
            "SELECT 1 id_a, n id_b, array_fill(1, ARRAY[n]) similarities FROM generate_series(2, 3) n",
            "from 2 to 3",
        ),
    ],
)
def test_a_wrong_query_is_refused_with_the_cause(client, call, query, message):
    with pytest.raises(psycopg.Error, match=message):
        sql(client, f"SELECT * FROM quadsky.{call}(%s)", query)


def test_no_rows_give_no_rows_and_labelled_cuts_need_labels(client, shops):
    none = "SELECT 1 AS id_a, 2 AS id_b, ARRAY[1, 2] AS similarities WHERE false"
    for call, query in (
        ("quadflex", SPOTS + " LIMIT 0"),
        ("quadflex_pairs", SPOTS + " LIMIT 0"),
        ("skyrank", none),
        ("skyex", none),
    ):
        assert sql(client, f"SELECT * FROM quadsky.{call}(%s)", query) == []
    with pytest.raises(psycopg.Error, match="no column label"):
        sql(client, "SELECT * FROM quadsky.skyex(%s, 'skyex-f')", none)


def test_the_query_has_its_callers_rights_and_search_path(client, shops, new_role):
    name, as_reader = new_role("IN ROLE quadsky_reader")
    with pytest.raises(psycopg.Error, match="permission denied for table shops"):
        sql(as_reader(client.url), "SELECT * FROM quadsky.quadflex_pairs(%s)", SPOTS)
    sql(
        client,
        f"CREATE SCHEMA {name} AUTHORIZATION {name} CREATE VIEW spots AS {SPOTS}; GRANT SELECT ON shops TO {name}",
    )
    assert sql(as_reader(client.url), "SELECT * FROM quadsky.quadflex_pairs('TABLE spots')")


def test_a_server_without_python_says_so(managed):
    with pytest.raises(psycopg.Error, match="needs PL/Python"):
        sql(managed, "SELECT * FROM quadsky.skyrank('SELECT 1')")


@pytest.mark.slow
@pytest.mark.parametrize(
    "call",
    [
        "quadflex_pairs('SELECT n AS id, ST_Point(1, 2) AS geom FROM generate_series(1, 200000) AS n')",
        """skyrank('SELECT 1 AS id_a, n AS id_b,
                           ARRAY(SELECT random() + 0 * n FROM generate_series(1, 8)) AS similarities
                    FROM generate_series(1, 400000) AS n')""",
    ],
    ids=["pairs", "levels"],
)
def test_endless_work_can_be_cancelled(client, call):
    sql(client, "SET statement_timeout = '4s'")
    with pytest.raises(psycopg.Error, match="statement timeout"):
        sql(client, f"SELECT count(*) FROM quadsky.{call}")
    assert one(client, "SELECT 1") == 1


def test_the_recipe_links_a_table_in_one_statement(client):
    sources = town(900)
    make_table(
        client, "shops", [row | {"id": 2 * row["id"] + (name == "b")} for name in sources for row in sources[name]]
    )
    sql(client, "ALTER TABLE shops ADD geom geometry; UPDATE shops SET geom = ST_Point(lon, lat, 4326)")
    recipe = re.search(
        r"```sql\n(SELECT[^`]*quadsky.skyex[^`]*)```", (ROOT / "docs" / "paper-in-sql.md").read_text("utf-8")
    )[1]
    found = sql(client, recipe)
    assert len(found) > 100 and sum(a // 2 == b // 2 for a, b, _ in found) > 0.7 * len(found)
