"""A place id and a decision follow their record, whatever happens to its id in the source."""

from pathlib import Path

import pytest
from helpers import link, links, make_table, one, place, place_ids, save, sql, town

import quadsky_db

pytestmark = pytest.mark.slow

TOWN = town(300)
NORTH, SOUTH = "Quayside Block North", "Quayside Block South"
MAP = [place("m", NORTH, 4), place("x", "Otter Cycles", 900)]
OTHERS = [place(n, name, 900 * n) for n, name in enumerate(["Otter Cycles", "Larkspur Inn", "Heron Bakery"], 1)]


def by_looks(client):
    """Place ids, by what a record is and not by its id."""
    rows = sql(client, "SELECT source, name, geom::text, place_id FROM quadsky.linked_entities")
    return {row[:3]: row[3] for row in rows}


def numbered(rows, start=1):
    return [row | {"id": n} for n, row in enumerate(rows, start)]


def test_a_row_at_the_top_of_row_numbers_moves_no_place_id(client):
    link(client, TOWN | {"a": numbered(TOWN["a"])})
    before = by_looks(client)
    summary = link(client, TOWN | {"a": numbered([place(0, "Newcomer Tailors", -9000), *TOWN["a"]])})
    assert (before.items() <= by_looks(client).items(), summary["alerts"]) == (True, [])
    assert [summary["loaded"][0][key] for key in ("added", "removed", "changed")] == [
        len(TOWN["a"]) + 1,
        len(TOWN["a"]),
        0,
    ]


def test_shifted_ids_are_noticed_although_every_row_has_moved_a_little(client):
    rows = [*OTHERS, *(place(0, "Copper Bean", 200 * n, 500) for n in range(4))]
    asked = "SELECT place_id FROM quadsky.linked_entities ORDER BY source_id"
    link(client, {"a": numbered(rows)})
    before = sql(client, asked)
    link(client, {"a": numbered([row | {"lon": row["lon"] + 3e-5} for row in rows[1:]])})
    assert sql(client, asked) == before[1:]


def test_twins_are_told_apart_by_their_phones(client):
    twins = [place(0, "Kiosk", phone=f"555 010{n} 22") for n in range(2)]
    asked = "SELECT phone, entity_id FROM quadsky.entity ORDER BY 1"
    link(client, {"a": numbered(twins)})
    before = sql(client, asked)
    link(client, {"a": numbered(twins[::-1])})
    assert sql(client, asked) == before


def test_platforms_on_one_point_keep_their_places_under_shifted_ids(client):
    platforms = [place(0, "Zyxqwo Halt", platform=side) for side in "ABC"]
    asked = (
        "SELECT attributes ->> 'platform', place_id FROM quadsky.entity JOIN quadsky.linked_entities USING (entity_id)"
    )
    link(client, {"a": numbered(platforms)})
    before = dict(sql(client, asked))
    link(client, {"a": numbered(platforms[1:])})
    assert dict(sql(client, asked)) == {side: before[side] for side in "BC"}


@pytest.mark.parametrize("nights_between", [0, 1])
@pytest.mark.parametrize(
    ("old", "new"),
    [
        (place(9, "Brandt Motors"), place(9, "Quarry Dental Care", 67)),
        (place(9, "Copper Bean"), place(9, "Copper Bean", 44_000)),
        (place(9, "Copper Bean", address="4 Mill Lane"), place(9, "Copper Bean", 400, address="90 Mill Lane")),
        (place(9, NORTH), place(9, SOUTH)),
        (place(9, "Copper Bean", address="Broadway"), place(9, "Copper Bean", 44_000, address="Broadway")),
        (place(9, "Copper Bean", address="Broadway"), place(9, "Copper Bean", 890, address="77 Park Avenue")),
        (place(9, "Brandt Motors", address="1 Elm St"), place(9, "Quarry Dental Care", address="9 Oak St")),
        (place(9, "Elm Court", address="Flat 1, 3 Quay Rd"), place(9, "Elm Court", address="Flat 2, 3 Quay Rd")),
        (
            {"id": 9, "name": "Copper Bean", "address": "12 Elm St"},
            {"id": 9, "name": "Copper Bean", "address": "980 Bay Rd"},
        ),
    ],
)
def test_a_reused_id_does_not_take_the_old_place(client, old, new, nights_between):
    nine = "SELECT place_id FROM quadsky.linked_entities WHERE source_id = '9'"
    link(client, {"a": [*OTHERS, old]})
    client.decide("a", "1", "a", "9", False)
    first = one(client, nine)
    for _ in range(nights_between):
        link(client, {"a": OTHERS})
    link(client, {"a": [*OTHERS, new]})
    assert (one(client, nine) != first, one(client, "SELECT quadsky.resolve_place(%s)", first)) == (True, None)
    assert one(client, "SELECT orphaned FROM quadsky.decisions")
    link(client, {"a": [*OTHERS, old]})
    assert (one(client, nine), one(client, "SELECT orphaned FROM quadsky.decisions")) == (first, False)


@pytest.mark.parametrize(
    "edited",
    [
        place(9, "Brandt Motors Ltd", 300, address="4 Mill Lane"),
        place(9, "Brandt Motors", 9000, address="4 Mill Lane"),
        place(9, "Speedy Wheels", address="4 Mill Lane"),
        place(9, "Brandt Motors", address="6 Mill Lane"),
    ],
)
def test_an_edited_record_keeps_its_place(client, edited):
    link(client, {"a": [*OTHERS, place(9, "Brandt Motors", address="4 Mill Lane")]})
    before = sql(client, "SELECT source_id, place_id FROM quadsky.linked_entities ORDER BY 1")
    link(client, {"a": [*OTHERS, edited]})
    assert sql(client, "SELECT source_id, place_id FROM quadsky.linked_entities ORDER BY 1") == before


def test_serial_ids_come_back_after_a_short_night_and_nothing_is_left_waiting(client):
    def night(number, share):
        link(client, {name: numbered(rows[: int(share * len(rows))], 1000 * number) for name, rows in TOWN.items()})

    night(1, 1)
    before = by_looks(client)
    night(2, 0.4)
    night(3, 0.7)
    night(4, 1)
    assert by_looks(client) == before
    assert [one(client, f"SELECT count(*) FROM quadsky.{table}") for table in ("former_place", "former_record")] == [
        0,
        0,
    ]


def test_an_id_waits_ninety_days(client):
    link(client, {"a": OTHERS})
    before = by_looks(client)
    for days, comes_back in ((89, True), (91, False)):
        link(client, {"a": OTHERS[1:]})
        sql(client, "UPDATE quadsky.former_place SET left_at = now() - make_interval(days => %s)", days)
        sql(client, "UPDATE quadsky.former_record SET gone_at = now() - make_interval(days => %s)", days)
        link(client, {"a": OTHERS})
        assert (by_looks(client) == before) == comes_back
    assert one(client, "SELECT (SELECT count(*) FROM quadsky.former_place) + count(*) FROM quadsky.former_record") == 0


@pytest.mark.parametrize("usurper", [place(9, SOUTH, 8), place(9, "Quarry Dental Care", 20), place(9, "Fox Inn")])
def test_a_decision_never_passes_to_the_record_that_gets_its_id(client, usurper):
    shown = "SELECT id_b, name_b, is_match, orphaned FROM quadsky.decisions ORDER BY fid"
    link(client, {"map": MAP, "own": [*OTHERS, place(9, NORTH)]})
    client.decide("map", "m", "own", "9", True)
    client.export("said.csv", "decisions")

    summary = link(client, {"map": MAP, "own": [*OTHERS, usurper]})
    assert "1 decision orphaned" in " ".join(summary["warnings"])
    assert (sql(client, shown), links(client)) == ([("9", NORTH, True, True)], {("map", "x", "own", "1")})
    with pytest.warns(UserWarning, match="orphaned"):
        assert len(quadsky_db.join("map.csv", "own.csv", "inner", decisions="said.csv")) == 1

    client.decide("map", "m", "own", "9", False)
    link(client, {"map": MAP, "own": [*OTHERS, usurper, place(77, NORTH)]})
    assert sql(client, shown) == [("77", NORTH, True, False), ("9", usurper["name"], False, False)]


def test_a_file_of_decisions_waits_in_a_stored_linkage_too(client):
    looks = place(9, NORTH)
    Path("said.csv").write_text(
        f"source_a,id_a,source_b,id_b,match,name_b,lon_b,lat_b\nmap,m,own,9,0,{NORTH},{looks['lon']},{looks['lat']}\n"
    )
    for _ in range(2):
        link(client, {"map": MAP, "own": [*OTHERS, place(9, SOUTH, 8)]}, decisions="said.csv")
    assert sql(client, "SELECT id_b, orphaned FROM quadsky.decisions") == [("9", True)]
    link(client, {"map": MAP, "own": [*OTHERS, place(10, NORTH)]})
    assert sql(client, "SELECT id_b, orphaned FROM quadsky.decisions") == [("10", False)]


def test_replacing_an_emptied_table_keeps_its_decisions_and_its_mapping(client):
    make_table(client, "t", OTHERS)
    sql(client, "ALTER TABLE t RENAME name TO c1; CREATE TABLE saved AS TABLE t")
    client.add_source("t", "t", {"name": "c1"})
    client.decide("t", "1", "t", "2", True)
    client.link()
    before = by_looks(client)
    sql(client, "TRUNCATE t; SELECT quadsky.add_source('t', 't', replace => true); CALL quadsky.link()")
    sql(client, "INSERT INTO t SELECT id + 10, c1, address, lon, lat FROM saved; CALL quadsky.link()")
    assert (by_looks(client), links(client)) == (before, {("t", "11", "t", "12")})


def test_another_data_set_under_one_name_forgets_no_decision(client):
    link(client, {"map": MAP, "own": OTHERS})
    client.decide("map", "x", "own", "1", False)
    client.load(save("own.csv", numbered(TOWN["a"][50:60])), replace=True)
    assert sql(client, "SELECT name_b, orphaned FROM quadsky.decisions") == [("Otter Cycles", True)]


def test_an_answer_in_the_queue_is_about_the_records_that_it_shows(client):
    sources = town(1500)
    link(client, sources | {"a": numbered(sources["a"])})
    client.load(save("a.csv", numbered(sources["a"], 2)))
    fid, *names = sql(client, "SELECT fid, name_a, name_b FROM quadsky.review_queue WHERE source_a = 'a' LIMIT 1")[0]
    sql(client, "UPDATE quadsky.review_queue SET is_match = true WHERE fid = %s", fid)
    assert sorted(sql(client, "SELECT name_a, name_b FROM quadsky.decisions")[0]) == sorted(names)


def test_a_row_whose_columns_are_only_read_otherwise_keeps_its_place_and_decisions(client):
    rows = [
        place(n, name, 300 * n, title=title)
        for n, (name, title) in enumerate([("Block North", "Heron Bakery"), ("Mill Lane 4", "Larkspur Inn")], 1)
    ]
    rows.append(place(3, "Quay House North", 900, title="Quay House South"))
    link(client, {"a": rows})
    client.decide("a", "1", "a", "2", True)
    client.link()
    before = place_ids(client)
    link(client, {"a": rows}, mapping={"name": "title"})
    assert place_ids(client) == before
    assert sql(client, "SELECT orphaned, name_a, name_b FROM quadsky.decisions") == [
        (False, "Heron Bakery", "Larkspur Inn")
    ]
