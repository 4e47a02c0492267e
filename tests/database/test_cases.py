"""Inputs that trip linkage tools. Each holds alone, and among thousands of other rows."""

import pytest
from helpers import groups, link, links, one, place, save, sql, town
from pyproj import Transformer

from quadsky_db import InputError

pytestmark = pytest.mark.slow

CROWD = town(3000)


@pytest.fixture(params=["alone", "in a crowd"])
def run(request, client):
    """Links two lists of rows, and gives the places of just those."""

    def linked(a, b=(), **options):
        crowd = {
            name: [row | {"id": f"x{row['id']}"} for row in rows if request.param != "alone"]
            for name, rows in CROWD.items()
        }
        linked.summary = link(client, {"a": [*a, *crowd["a"]], "b": [*b, *crowd["b"]]}, **options)
        return groups(client, {f"a{row['id']}" for row in a} | {f"b{row['id']}" for row in b})

    return linked


def test_a_weak_link_between_two_strong_ones(run, client):
    a = [place(1, "Wrenfield Arms"), place(2, "Wrenfield Arms Bistro", 110)]
    b = [place(1, "Wrenfield Arms", 30), place(2, "Wrenfield Arms Bistro", 140)]
    assert run(a, b) == {"a1 b1", "a2 b2"}
    assert run(a, b, preset="paper", level=1000) >= {"a1 b1", "a2 b2"}
    assert ("a", "2", "b", "1") in links(client)


def test_a_rejected_pair_stays_apart(run, client):
    a, b = [place(1, "Wrenfield Arms"), place(2, "Wrenfield Arms", 4)], [place(1, "Wrenfield Arms", 1)]
    assert run(a, b) == {"a1 a2 b1"}
    client.decide("a", "2", "a", "1", False)
    for options in ({}, {"full": True}, {"preset": "paper", "level": 99}):
        assert run(a, b, **options) == {"a1 b1", "a2"}
        assert ("a", "2", "b", "1") not in links(client)


def test_a_place_keeps_its_id(run, client):
    seen = set()
    for ids in ([5, 9], [5, 9, 1], [9, 1]):
        assert len(run([place(n, "Wrenfield Arms", n / 3) for n in ids])) == 1
        seen.add(one(client, "SELECT place_id FROM quadsky.linked_entities WHERE source_id = '9'"))
    assert len(seen) == 1


def test_swapped_axes_are_noticed(client):
    sources = {"a": [place(1, "Inn", origin=(-75.171, 39.95))], "b": [place(1, "Inn", origin=(39.95, -75.171))]}
    assert "look swapped" in link(client, sources)["warnings"][0]
    crowd = {"a": CROWD["a"], "b": [row | {"lon": row["lat"], "lat": row["lon"]} for row in CROWD["b"]]}
    assert "look swapped" in link(client, crowd)["warnings"][0]
    assert not link(client, CROWD, full=True)["warnings"]


def test_rows_with_neither_position_nor_name_are_set_aside(run, client):
    lost = [{"id": n, "lon": "0" * (n % 2), "lat": "0" * (n % 2)} for n in range(2, 1002)]
    assert run([place(1, "Wrenfield Arms"), *lost], [place(1, "Wrenfield Arms", 5)]) == {"a1 b1"}
    assert run.summary["set_aside"] == 1000
    counts = sql(client, "SELECT reason, count(*), min(row_number) FROM quadsky.set_aside GROUP BY 1 ORDER BY 1")
    assert counts == [("coordinates are (0, 0)", 500, 4), ("no coordinates", 500, 3)]


def test_two_reference_systems_give_one_distance(client):
    a, b = ([place(1, "Wrenfield Arms", east, origin=(10, 60))] for east in (0, 80))
    link(client, {"a": a, "b": b})
    degrees = one(client, "SELECT distance FROM quadsky.links")
    for name, rows in (("a", a), ("b", b)):
        x, y = Transformer.from_crs(4326, 3857, always_xy=True).transform(rows[0]["lon"], rows[0]["lat"])
        client.load(save(f"{name}.csv", [rows[0] | {"lon": x, "lat": y}]), crs="EPSG:3857")
    client.link()
    assert one(client, "SELECT distance FROM quadsky.links") == degrees == pytest.approx(80, abs=0.2)


@pytest.mark.parametrize("options", [{}, {"preset": "paper", "level": 1}, {"radius": 50, "blocker": "fnn-spgist"}])
def test_distance_is_to_the_shape(run, client, options):
    corners = [(0, 0), (1000, 0), (1000, 1000), (900, 1000), (900, 100), (100, 100), (100, 1000), (0, 1000), (0, 0)]
    ring = ", ".join("{lon} {lat}".format(**place(0, "", *corner)) for corner in corners)
    park = {"id": 1, "name": "Wrenfield Park", "wkt": f"POLYGON(({ring}))", "address": "1 Park Road"}
    assert run([park], [place(1, "Wrenfield Park", 950, 950, address="1 Park Road")], **options) == {"a1 b1"}
    assert one(client, "SELECT distance FROM quadsky.links WHERE id_a = '1'") == 0
    assert (
        client.lookup("Wrenfield Park", *(place(0, "", 950, 900)[axis] for axis in ("lon", "lat")))[0]["distance"] == 0
    )


@pytest.mark.parametrize("name", ["Gate", "Wrenfield Pier"])
def test_numbered_neighbours_are_joined_through_a_third_only_by_a_person(run, client, name):
    rows = [place(1, f"{name} 12"), place(2, f"{name} 13", 10)], [place(1, name, 4)]
    assert not any({"a1", "a2"} <= set(keys.split()) for keys in run(*rows))
    for id in "12":
        client.decide("a", id, "b", "1", True)
    assert run(*rows) == {"a1 a2 b1"}


def test_across_the_antimeridian(run, client):
    a, b = ([place(1, "Taveuni Reef Hotel", origin=(lon, -16.8))] for lon in (179.9999, -179.9999))
    assert run(a, b) == {"a1 b1"}
    length, distance = sql(client, "SELECT ST_Length(geom), distance FROM quadsky.links WHERE id_a = '1'")[0]
    assert (length, distance) == pytest.approx((0.0002, 21.3), rel=0.01)
    assert client.lookup("Taveuni Reef Hotel", -179.9995, -16.8, radius=100)[0]["place_name"] == "Taveuni Reef Hotel"


def test_two_rows_on_one_point(run, client):
    assert run([place(1, "Wrenfield Arms")], [place(1, "Wrenfield Arms")]) == {"a1 b1"}
    assert one(client, "SELECT distance FROM quadsky.links WHERE id_a = '1'") == 0


def test_ids_and_names_are_kept_as_typed(run, client):
    names = {
        "007": "NA",
        "7": "null",
        "8": "=1+1",
        "9": "<script>",
        "10": "'); DROP TABLE x; --",
        "11": 'a\\"b{,}\n%s $1',
    }
    assert len(run([place(id, name, 200 * n) for n, (id, name) in enumerate(names.items())])) == len(names)
    stored = dict(sql(client, "SELECT source_id, name FROM quadsky.linked_entities WHERE source_id !~ 'x'"))
    assert stored == {id: name.replace("\n", " ") for id, name in names.items()}


def test_the_papers_preset_refuses_five_thousand_rows_by_their_spot(run):
    with pytest.raises(InputError, match=r"\(10\.01000, 50\.01000\)"):
        run([place(n, "Wrenfield Arms") for n in range(5000)], preset="paper")


def test_three_hundred_identical_rows_are_one_place(run):
    assert len(run([place(n, "Wrenfield Arms") for n in range(300)])) == 1


def test_no_link_is_invented(client):
    summary = link(client, {"a": CROWD["a"], "b": town(3000, seed=1)["b"]})
    assert summary["links"] < summary["entities"] / 100


def test_the_order_of_rows_and_sources_changes_nothing(client):
    link(client, CROWD)
    link(client, {"y": CROWD["b"][::-1], "z": CROWD["a"][::-1]}, name="turned")
    renamed = {tuple(sorted([("zy".index(s), i), ("zy".index(t), j)])) for s, i, t, j in links(client, "turned")}
    assert renamed == {tuple(sorted([("ab".index(s), i), ("ab".index(t), j)])) for s, i, t, j in links(client)}
