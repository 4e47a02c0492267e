"""A stored linkage of records with no position."""

import pytest
from helpers import in_memory, link, links, links_of, one, place_ids, quadsky, sql, town, unplaced, untidy

from quadsky_db.bench.labelled import Labelled

TOWN = untidy(town(500))


def test_views_have_no_geometry_and_no_distance_for_such_a_record(client):
    link(client, TOWN)
    assert links(client) == links_of(*in_memory(TOWN))
    lost = {str(row["id"]) for row in TOWN["b"] if row["lon"] is None}
    assert {id for (id,) in sql(client, "SELECT source_id FROM quadsky.linked_entities WHERE geom IS NULL")} == lost
    found = sql(
        client,
        "SELECT id_a, id_b, place_id FROM quadsky.links WHERE geom IS NULL AND distance IS NULL AND source_a = 'a'",
    )
    assert {id for _, id, _ in found} == {link[3] for link in links(client) if link[0] == "a" and link[2] == "b"} & lost
    ours, theirs, place = found[0]
    assert sql(client, "SELECT point_source, geom IS NULL FROM quadsky.places WHERE place_id = %s", place) == [
        ("a", False)
    ]
    assert one(client, "SELECT distance FROM quadsky.matches WHERE (source, source_id) = ('b', %s)", theirs) is None
    assert "has no position" in client.explain("a", ours, "b", theirs)
    assert "how few other records agree as well" in client.explain("a", ours, "b", theirs)


def test_a_table_with_no_positions_is_linked_exported_and_reviewed(client):
    link(client, {"a": town(500)["a"]})
    sql(client, "CREATE TABLE b (id int PRIMARY KEY, name text, address text)")
    for row in TOWN["b"]:
        sql(client, "INSERT INTO b VALUES (%s, %s, %s)", row["id"], row["name"], row["address"])
    sql(client, "SELECT quadsky.add_source('b', 'b'); CALL quadsky.link('default', '{a,b}')")
    assert len(links(client)) > 80
    for what in ("links", "places", "entities", "joined", "merged"):
        assert client.export(f"{what}.gpkg", what) > 0
    quadsky("report", "report.html")
    assert "distance unknown" in quadsky("review", input="s\nq\n").stdout


def test_ids_and_decisions_follow_such_a_record_to_a_new_id(client):
    sources = {"a": TOWN["a"], "b": unplaced(TOWN["b"])}
    link(client, sources)
    names = [row["name"] for row in sources["b"]]
    rare = {str(row["id"]) for row in sources["b"] if names.count(row["name"]) == 1}
    _, ours, _, theirs = min(each for each in links(client) if each[2] == "b" != each[0] and each[3] in rare)
    client.decide("a", ours, "b", theirs, False)
    client.link()
    before = place_ids(client)
    link(client, sources | {"b": [row | {"id": f"n{row['id']}"} for row in sources["b"]]})
    assert sql(client, "SELECT id_b, orphaned FROM quadsky.decisions") == [(f"n{theirs}", False)]
    assert place_ids(client)[f"bn{theirs}"] == before[f"b{theirs}"]


def test_the_papers_preset_says_that_it_cannot_link_them(client):
    assert "cannot link under the paper's preset" in " ".join(link(client, TOWN, preset="paper")["warnings"])
    assert one(client, "SELECT count(*) FROM quadsky.pair WHERE distance IS NULL") == 0


def test_a_change_moves_only_links_that_are_near_it_or_share_a_key_with_it(client):
    link(client, TOWN)
    before = links(client)
    newcomers = [{"id": f"n{n}", "name": f"Zyx{letter}qwo Vubjik{letter}"} for n, letter in enumerate("bcdfg")]
    assert link(client, {name: rows + newcomers for name, rows in TOWN.items()})["learnt_because"] is None
    assert links(client) - before == {("a", row["id"], "b", row["id"]) for row in newcomers}
    assert before < links(client)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["poland-tax", "rio-clinics", "germany-districts", "seoul-centres"])
def test_a_stored_run_links_as_one_in_memory_does(client, data, name):
    each = Labelled(data / name)
    client.link(each.files)
    assert links(client) == {(*a, *b) for a, b in each.links({})}
