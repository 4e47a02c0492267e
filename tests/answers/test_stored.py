"""The answers and changes of a stored linkage."""

from datetime import date
from decimal import Decimal

import pyarrow as pa
import pytest
from helpers import link, one, place, quadsky, read_csv, save, sql, town
from pyarrow import parquet

import quadsky_db

MATCHES = "SELECT source_id, other_id FROM quadsky.matches WHERE source = %s AND other_source = %s"


@pytest.mark.slow
@pytest.mark.parametrize("name", ["new-york", "helsinki-stops"])
def test_join_agrees_with_a_first_link_and_with_matches(client, data, name):
    left, right = sorted(file for file in (data / name).glob("*.csv") if file.stem != "truth")
    quadsky("join", left, right, "--out", "joined.csv")
    client.link(left, right, out="links.csv")
    joined = {(row["id"], row["id_right"] or None) for row in read_csv("joined.csv") if not row.get("unusable_reason")}
    assert joined == set(sql(client, MATCHES, left.stem, right.stem))
    linked = {(row["id_a"], row["id_b"]) for row in read_csv("links.csv") if row["source_a"] != row["source_b"]}
    assert {a for a, b in joined if b} == {a for a, _ in linked}
    assert {pair for pair in joined if pair[1]} <= linked


def test_each_export_equals_the_answer_with_no_server(client):
    link(client, town(300))
    for what, answer, files in (
        ("joined", quadsky_db.join, ["a.csv", "b.csv"]),
        ("deduplicated", quadsky_db.dedupe, ["a.csv"]),
        ("merged", quadsky_db.merge, ["a.csv", "b.csv"]),
        ("diff", quadsky_db.diff, ["a.csv", "b.csv"]),
    ):
        client.export("stored.csv", what)
        answer(*files, out="direct.csv")
        stored, direct = ([row | {"place_id": 0} for row in read_csv(file)] for file in ("stored.csv", "direct.csv"))
        assert stored == direct, what
    assert "Wrote" in quadsky("export", "x.xlsx", "--what", "joined", "--left", "b", "--how", "anti").stdout


def test_changes_says_what_each_run_did(client):
    def run(b):
        run_id = link(client, {"a": [place(1, "Heron Bakery"), place(2, "Larkspur Inn", 500)], "b": b})["run_id"]
        text = "SELECT kind, change, source_a || id_a, source_b || id_b FROM quadsky.changes WHERE run_id = %s"
        return set(sql(client, text, run_id))

    heron, library = place(1, "Heron Bakery", 5), place(3, "Fernhill Library", 900)
    assert ("link", "made", "a1", "b1") in run([heron, library])
    assert run([heron, library]) == set()
    client.decide("a", "1", "b", "1", False)
    assert run([heron, library]) == {
        ("link", "dropped", "a1", "b1"),
        ("place", "split", "b1", None),
        ("place", "made", "b1", None),
    }
    client.decide("a", "1", "b", "1", None)
    assert run([heron]) == {
        ("link", "made", "a1", "b1"),
        ("place", "merged", "b1", None),
        ("place", "dropped", "b3", None),
    }
    assert client.export("changes.csv", "changes") == one(client, "SELECT count(*) FROM quadsky.changes")
    assert set(sql(client, MATCHES, "a", "b")) == {("1", "1"), ("2", None)}


def test_an_export_explains_as_the_join_does(client):
    link(client, town(600))
    quadsky("export", "stored.csv", "--what", "joined", "--explain", "--candidates", "stored-next.csv", "--top", 2)
    quadsky_db.join("a.csv", "b.csv", out="direct.csv", explain=True, candidates="direct-next.csv", top=2)
    stored, direct = read_csv("stored.csv"), read_csv("direct.csv")
    assert all(row["match_reason"] for row in stored)
    assert [row for row in stored if row["match_probability"]] == [row for row in direct if row["match_probability"]]

    def kept(file):
        return [row for row in read_csv(file) if float(row["probability"]) > 0]

    assert kept("stored-next.csv") == kept("direct-next.csv")
    assert {row["linked"] for row in kept("stored-next.csv")} == {"true", "false"}
    assert "are for join" in quadsky("export", "x.csv", "--explain", code=2).stderr


@pytest.mark.parametrize("origin", ["table", "file"])
@pytest.mark.parametrize("what", ["joined", "entities"])
def test_exports_keep_decimals_and_dates(client, origin, what):
    rows = [
        place(1, "Heron Bakery", rent=Decimal("12345678901234567.89"), opened=date(2019, 3, 4)),
        place(2, "Larkspur Inn", 500, rent=Decimal("1.50"), opened=None),
    ]
    if origin == "table":
        sql(client, "CREATE TABLE a (id int PRIMARY KEY, name text, lon float, lat float, rent numeric, opened date)")
        for row in rows:
            sql(client, "INSERT INTO a VALUES (%s, %s, %s, %s, %s, %s)", *row.values())
    else:
        parquet.write_table(pa.Table.from_pylist(rows), "a.parquet")
    client.link("table:public.a" if origin == "table" else "a.parquet", save("b.csv", [place(1, "Heron Bakery", 3)]))
    expected = [(row["rent"], row["opened"]) for row in rows]
    client.export("out.parquet", what)
    assert [(row["rent"], row["opened"]) for row in parquet.read_table("out.parquet").to_pylist()[:2]] == expected
    client.export("table:public.out", what)
    assert sql(client, "SELECT rent, opened FROM public.out WHERE rent IS NOT NULL ORDER BY rent DESC") == expected
    for ending in ("xlsx", "gpkg", "csv"):
        client.export(f"out.{ending}", what)
    assert read_csv("out.csv")[0]["rent"] == "12345678901234567.89"


def test_numbers_inside_a_json_value_stay_numbers(client):
    sql(client, "CREATE TABLE shops (id integer PRIMARY KEY, name text, prices jsonb, lon float, lat float)")
    sql(client, """INSERT INTO shops VALUES (1, 'Heron Bakery', '{"loaf": 1.10}', 10, 50)""")
    client.link("table:public.shops")
    client.export("table:public.answer", "deduplicated")
    assert one(client, "SELECT prices FROM answer") == {"loaf": 1.1}
