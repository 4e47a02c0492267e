"""One record, matched as it arrives."""

import json
import random
import re

import psycopg
import pytest
from helpers import ROOT, link, make_table, one, place, place_ids, read_csv, save, sql, town

import quadsky_db
from quadsky_db import InputError

HERON = {"name": "Heron Bakery", "address": "12 Mill Lane"}


@pytest.fixture
def linked(client):
    sources = town(600)
    sources["a"].append(place("heron", east=-900, **HERON))
    link(client, sources)
    return client


def matched(client, source, record):
    return next((row["place_id"] for row in client.match_record(source, record) if row["is_match"]), None)


def test_a_record_finds_its_place_with_or_without_a_position_and_nothing_is_stored(linked):
    heron = place_ids(linked)["aheron"]
    sql(linked, "SET default_transaction_read_only = on")
    for record in (place(None, east=-890, **HERON), HERON):
        (best, *_) = found = sql(linked, "SELECT * FROM quadsky.match_record('b', %s::jsonb)", json.dumps(record))
        assert (best[0], best[2], best[4:6]) == (heron, True, ("a", "heron")) and "names are the same" in best[6]
        assert (best[3] is None) == (record is HERON)
        assert [tuple(row.values()) for row in linked.match_record("b", record)] == found
    assert matched(linked, "b", place(None, "Larkspur Inn", -890)) is None
    assert linked.match_record("b", place(None, "Heron", origin=(-70, -30))) == []


def test_the_reasons_name_a_repeated_row_and_a_decision(linked):
    copy = place(None, east=-900, **HERON)
    assert "repeats a row in every field" in linked.match_record("a", copy)[0]["reasons"]
    twin = place("twin", east=-890, **HERON)
    link(linked, {"a": [place("heron", east=-900, **HERON)], "c": [twin]})
    linked.decide("a", "heron", "c", "twin", False)
    assert linked.match_record("c", twin)[0]["reasons"].startswith("A person has decided.")


def test_with_no_linkage_named_it_takes_one_that_has_the_source(linked):
    linked.link(save("c.csv", [place(1, "Larkspur Inn")]), name="inns")
    assert matched(linked, "c", place(None, "Larkspur Inn", 1)) is not None


def test_a_stored_record_does_not_match_its_own_new_version(linked):
    assert linked.match_record("a", place("heron", east=-895, **HERON)) == []


@pytest.mark.parametrize(
    ("source", "record", "message"),
    [
        ("c", HERON, "no source 'c'. It has: a, b"),
        ("a", {"nmae": "Heron"}, "matched by: .*name"),
        ("a", HERON | {"lon": 1, "lat": 95}, "out of range"),
    ],
)
def test_a_wrong_record_is_refused(linked, source, record, message):
    with pytest.raises(InputError, match=message):
        linked.match_record(source, record)
    with pytest.raises(psycopg.Error, match=message):
        sql(linked, "SELECT * FROM quadsky.match_record(%s, %s::jsonb)", source, json.dumps(record))


def test_the_client_needs_no_python_in_the_server_and_reads_the_sources_system(managed, tmp_path):
    rows = [{"id": 1, "name": "Heron Bakery", "lon": 530000, "lat": 180000}]
    with quadsky_db.connect(managed) as client:
        client.link(
            save(tmp_path / "a.csv", rows), save(tmp_path / "b.csv", [rows[0] | {"name": "Inn"}]), crs="EPSG:27700"
        )
        best = client.match_record("b", {"name": "Heron Bakery", "lon": 530010, "lat": 180000})[0]
    assert (best["source"], best["is_match"], round(best["distance"])) == ("a", True, 10)


def test_the_documented_trigger_flags_a_likely_duplicate(client):
    make_table(client, "shops", [place(1, **HERON), place(2, "Larkspur Inn", 400)])
    sql(client, "ALTER TABLE shops ADD geom geometry(Point, 25832)")
    sql(
        client,
        "UPDATE shops SET geom = ST_Transform(ST_Point(lon, lat, 4326), 25832); ALTER TABLE shops DROP lon, DROP lat",
    )
    client.link("table:public.shops")
    sql(
        client,
        re.search(r"```sql\n([^`]*CREATE TRIGGER[^`]*)```", (ROOT / "docs" / "in-database.md").read_text("utf-8"))[1],
    )
    insert = (
        "INSERT INTO shops SELECT %s, %s, address, ST_Translate(geom, 4, 0) FROM shops WHERE id = 1 RETURNING known_as"
    )
    assert one(client, insert, 3, "The Heron Bakery") == place_ids(client)["shops1"]
    assert one(client, insert, 4, "Fernhill Library") is None
    assert one(client, "INSERT INTO shops (id) VALUES (5) RETURNING known_as") is None

    for written in ("ST_AsText(geom)", "ST_AsText(ST_Transform(geom, 4326))"):
        geometry = one(client, f"SELECT {written} FROM shops WHERE id = 3")
        assert round(client.match_record("shops", {"name": "Heron Bakery", "geom": geometry})[0]["distance"]) == 4


@pytest.mark.slow
@pytest.mark.parametrize("has_positions", [True, False])
def test_it_names_the_place_that_the_next_run_gives(client, data, has_positions):
    left, right = sorted(file for file in (data / "pittsburgh-yelp").glob("*.csv") if file.stem != "truth")
    rows = read_csv(right)
    late = random.Random(0).sample(rows, 100)
    for row in late if not has_positions else ():
        row |= {"lon": "", "lat": ""}
    client.link(left, save(right.name, [row for row in rows if row not in late]))
    before, said = set(place_ids(client).values()), [matched(client, right.stem, row) for row in late]
    client.link(left, save(right.name, rows))
    after = place_ids(client)
    given = [after[right.stem + row["id"]] if after[right.stem + row["id"]] in before else None for row in late]
    assert sum(x == y for x, y in zip(said, given, strict=True)) >= 95 and sum(map(bool, given)) > 10
