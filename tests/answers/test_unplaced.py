"""Answers about inputs with no positions, or with only some."""

import json
from pathlib import Path

import geopandas
import pandas
import pytest
from helpers import place, quadsky, read_csv, save, unplaced

import quadsky_db
from quadsky_db import InputError

pytestmark = pytest.mark.filterwarnings("ignore:.*position")
MAP = [
    place("x", "Larkspur Inn", 400, address="4 Mill Lane"),
    place("y", "Fernhill Library", 1500, address="19 Quarry Road"),
    place("z", "The Heron Bakery", 12, address="7 Osier Wharf"),
]
REGISTER = [
    {"id": "1", "name": "Heron Bakery Ltd", "address": "Osier Wharf 7"},
    {"id": "2", "name": "Nowhere Tailors", "address": "1 Dunnock Way"},
    {"id": "3", "name": "Larkspur Inn", "address": "4 Mill Ln"},
]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save("map.csv", MAP)
    save("register.csv", REGISTER)


def test_a_table_with_no_positions_opens_on_a_map_with_its_partners():
    done = quadsky(
        "join", "register.csv", "map.csv", "--out", "out.gpkg", "--links", "links.geojson", "--report", "r.html"
    )
    assert "Names, addresses and contacts only for 2 links: 3 rows had no position" in done.stdout
    assert "no column holds positions" in done.stderr
    found = geopandas.read_file("out.gpkg")
    assert found["id_right"].fillna("").tolist() == ["z", "", "x"]
    assert [each and each.x for each in found.geometry] == [MAP[2]["lon"], None, MAP[0]["lon"]]
    assert (found["match_distance"].isna().all(), found["match_probability"][0] > 0.9) == (True, True)
    lines = json.loads(Path("links.geojson").read_text("utf-8"))["features"]
    assert [(line["geometry"], line["properties"]["distance"]) for line in lines] == [(None, None)] * 2
    assert "NaN" not in Path("r.html").read_text("utf-8")


def test_a_plain_frame_takes_the_geometry_and_system_of_its_partners():
    theirs = pandas.DataFrame(MAP)
    theirs = geopandas.GeoDataFrame(
        theirs[["name", "address"]], geometry=geopandas.points_from_xy(theirs.lon, theirs.lat), crs=4326
    ).to_crs(25832)
    found = quadsky_db.join(pandas.DataFrame(REGISTER, index=[7, 8, 9]), theirs)
    assert (found.crs, found.geometry.tolist()) == (theirs.crs, [theirs.geometry[2], None, theirs.geometry[0]])


def test_a_join_never_fills_the_users_own_cells():
    save("some.csv", [place("0", "Fernhill Library", 1510), REGISTER[0] | {"lon": "0", "lat": "0"}, REGISTER[2]])
    quadsky_db.join("some.csv", "map.csv", out="out.csv")
    assert [(row["lat"], row["id_right"]) for row in read_csv("out.csv")] == [("50.01", "y"), ("0", "z"), ("", "x")]


@pytest.mark.parametrize("rows", [REGISTER, [row | {"lon": None, "lat": None} for row in REGISTER]])
def test_merge_takes_a_position_from_whichever_source_has_one(rows):
    quadsky_db.merge(save("register.csv", rows), "map.csv", out="out.csv")
    found = {row["name"]: row["lon"] and float(row["lon"]) for row in read_csv("out.csv")}
    assert found == {
        "Heron Bakery Ltd": MAP[2]["lon"],
        "Nowhere Tailors": "",
        "Larkspur Inn": MAP[0]["lon"],
        "Fernhill Library": MAP[1]["lon"],
    }


def test_dedupe_and_diff_need_no_positions():
    twice = save("twice.csv", [*REGISTER, *unplaced(MAP)])
    assert quadsky_db.dedupe(twice)["place_id"].tolist() == [1, 2, 3, 3, 4, 1]
    found = quadsky_db.diff("register.csv", save("later.csv", [REGISTER[0] | {"name": "Heron Bakery"}, REGISTER[2]]))
    assert found["status"].tolist() == ["changed", "only_left", "same"]
    assert found["match_probability"].notna().tolist() == [True, False, True]


@pytest.mark.parametrize(
    ("columns", "likely"),
    [
        ({"p": [512345, 498220, 530871], "q": [204567, 187002, 221450]}, "p, q"),
        ({"p": [10.0123, 10.4571, 10.8814], "q": [50.0123, 50.4571, 50.8814]}, "p and q"),
        ({"latitude": [50.1, 50.2, 50.3]}, "latitude"),
        ({"spot": ["N 50°01' E 10°02'"] * 3}, "spot"),
    ],
)
def test_coordinates_that_were_not_recognised_do_not_pass_for_none(columns, likely):
    frame = pandas.DataFrame(REGISTER).assign(**columns)
    with pytest.raises(InputError, match=f"clearly the coordinates.* {likely} (may hold|look like)"):
        quadsky_db.dedupe(frame)
    assert len(quadsky_db.dedupe(frame, mapping={"lon": ""})) == 3


def test_amounts_and_numbers_are_not_taken_for_coordinates():
    frame = pandas.DataFrame(REGISTER).assign(
        turnover=[12_000, 950_000, 48_000], rating=[4.5, 3.25, 5], zip=[15213, 15219, 15206]
    )
    assert len(quadsky_db.dedupe(frame)) == 3


def test_a_layer_of_empty_geometries_takes_its_partners_points():
    empty = geopandas.GeoDataFrame(REGISTER, geometry=[None] * 3, crs=4326)
    found = quadsky_db.join(empty, pandas.DataFrame(MAP))
    assert [each and each.x for each in found.geometry] == [MAP[2]["lon"], None, MAP[0]["lon"]]
