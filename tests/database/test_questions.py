import json

import psycopg
import pytest
from helpers import groups, link, links, make_table, one, place, save, sql, town

from quadsky_db import InputError

SOURCES = {
    "a": [
        place(1, "Wrenfield Arms", address="4 Mill Lane"),
        place(2, "Gate 12", 300),
        place(3, "Old Forge Pottery", 600),
    ],
    "b": [
        place(1, "The Wrenfield Arms", 20, address="Mill Lane 4"),
        place(2, "Gate 13", 303),
        place(3, "Forge Ceramics", 610),
        place(4, "Wrenfield Arms", 5000),
        {"id": 5},
    ],
}


@pytest.fixture
def linked(client):
    link(client, SOURCES)
    return client


@pytest.mark.parametrize(
    ("a", "b", "phrases"),
    [
        (
            "1",
            "1",
            [
                "Linked: both are in place",
                "20 m apart",
                "names are the same",
                "street and house number agree",
                "level 1",
            ],
        ),
        ("2", "2", ["Not linked", "different numbers"]),
        ("1", "4", ["Not linked", "never compared", "radius is 1000 m"]),
        ("1", "3", ["Not linked", "too little in common"]),
    ],
)
def test_explain(linked, a, b, phrases):
    text = one(linked, "SELECT quadsky.explain('b', %s, 'a', %s)", b, a)
    assert [phrase for phrase in phrases if phrase not in text] == []


@pytest.mark.parametrize(
    ("source", "id", "message"),
    [("b", "5", "set aside, from row 6: no coordinates"), ("b", "9", "no record"), ("c", "1", "are: a, b")],
)
def test_unknown_records_are_named(linked, source, id, message):
    with pytest.raises(InputError, match=message):
        linked.explain("a", "1", source, id)
    with pytest.raises(InputError, match=message):
        linked.decide("a", "1", source, id, True)


def test_a_decision_links_what_was_never_compared_and_can_be_taken_back(linked):
    linked.decide("b", "4", "a", "2", True)
    assert "next run will follow" in linked.explain("a", "2", "b", "4")
    linked.link()
    assert "a2 b4" in groups(linked)
    assert "decided that they are one place" in linked.explain("a", "2", "b", "4")
    linked.decide("a", "2", "b", "4", None)
    linked.link()
    assert links(linked) == {("a", "1", "b", "1")}


def test_a_box_cuts_files_alone_and_forgets_no_decision(linked):
    linked.decide("a", "1", "b", "1", False)
    with pytest.raises(InputError, match="no file was given"):
        linked.link("a", "b", bbox="0,0,1,1")
    rows = [place(9, "Far Inn") | {"lon": 0.5, "lat": 0.5}, place(1, "Fox")]
    warnings = linked.link({"a": save("a.csv", rows)}, "b", bbox="0,0,1,1")["warnings"]
    assert "b was loaded already, so --bbox did not cut it." in warnings
    assert one(linked, "SELECT count(*) FROM quadsky.decisions") == 1


def test_decisions_survive_reloads_but_not_an_unrelated_file(linked):
    linked.decide("a", "1", "b", "1", False)
    link(linked, {"a": SOURCES["a"][1:], "b": SOURCES["b"]})
    link(linked, SOURCES)
    assert links(linked) == set()
    unrelated = save("other.csv", [place(n, f"Elsewhere {n}", 9000) for n in (1, 2, 3)])
    with pytest.raises(InputError, match=r"unrelated.*--replace"):
        linked.load(unrelated, "a")
    make_table(linked, "other", [place(1, "RemoteWorkers", 9000)])
    with pytest.raises(InputError, match="replace => true"):
        linked.add_source("a", "other")
    linked.load(unrelated, "a", replace=True)
    assert sql(linked, "SELECT id_a, orphaned FROM quadsky.decisions") == [("1", True)]


def test_the_queue_is_ordered_and_editing_it_decides(client):
    link(client, town(1500))
    queue = sql(client, "SELECT fid, priority, linked, source_a, id_a, source_b, id_b FROM quadsky.review_queue")
    assert [row[1] for row in queue] == sorted((row[1] for row in queue), reverse=True)
    fid, _, was_linked, *pair = queue[0]
    with pytest.raises(psycopg.Error, match="Only is_match"):
        sql(client, "UPDATE quadsky.review_queue SET name_a = 'x' WHERE fid = %s", fid)
    sql(client, "UPDATE quadsky.review_queue SET is_match = %s WHERE fid = %s", not was_linked, fid)
    assert one(client, "SELECT count(*) FROM quadsky.review_queue") == len(queue) - 1
    client.link()
    assert (tuple(pair) in links(client)) != was_linked


def test_answers_move_the_cut_for_other_pairs(client):
    link(client, town(3000))
    queue = client.review_queue(10_000)
    for row in queue[::2]:
        client.decide(row["source_a"], row["id_a"], row["source_b"], row["id_b"], False)
    client.link(full=True)
    others = {(row["source_a"], row["id_a"], row["source_b"], row["id_b"]) for row in queue[1::2] if row["linked"]}
    assert len(others & links(client)) < len(others)


def test_lookup_finds_the_place_in_any_reference_system(linked):
    expected = one(linked, "SELECT place_id FROM quadsky.links")
    for point in ("ST_MakePoint(10.0101, 50.01)", "ST_Transform(ST_Point(10.0101, 50.01, 4326), 25832)"):
        assert sql(linked, f"SELECT place_id, distance FROM quadsky.lookup('wrenfeld arms', {point})") == [
            (expected, 7.2)
        ]
    assert [row["place_name"] for row in linked.lookup("Gate 13", 10.0142, 50.01)] == ["Gate 13"]
    assert linked.lookup("Unheard Of", 10.01, 50.01) == linked.lookup("Wrenfield Arms", 11, 50) == []
    with pytest.raises(InputError, match="SRID"):
        linked.lookup("Inn", 500_000, 5_000_000)


@pytest.mark.parametrize("view", ["links", "linked_entities", "places", "review_queue", "blocks"])
def test_views_are_fit_for_qgis(linked, view):
    columns = sql(
        linked,
        "SELECT attname, atttypid::regtype::text FROM pg_attribute WHERE attrelid = %s::regclass ORDER BY attnum",
        f"quadsky.{view}",
    )
    assert columns[:2] == [("fid", "integer"), ("linkage", "text")]
    [(kind, srid)] = sql(linked, "SELECT type, srid FROM geometry_columns WHERE f_table_name = %s", view)
    assert (kind in ("POINT", "LINESTRING", "POLYGON"), srid) == (True, 4326)
    sql(linked, "SET enable_seqscan = off")
    plan = one(
        linked, f"EXPLAIN (FORMAT JSON) SELECT * FROM quadsky.{view} WHERE geom && ST_MakeEnvelope(0, 0, 1, 1, 4326)"
    )
    assert "_geom_idx" in json.dumps(plan)
