"""quadsky inspect, and the readers' flags for one file among several."""

import json

from helpers import one, quadsky, read_csv, sql

STOPS = "stop_id,stop_name,owner_name,stop_lon,stop_lat\n07,Moss Mill,Ann,10.5,50.1\n08,Tern House,Bo,10.6,95\n"


def test_inspect_shows_the_choices_with_no_server(tmp_path):
    (tmp_path / "stops.csv").write_text(STOPS)
    shown = quadsky("inspect", tmp_path / "stops.csv")
    assert "1 place in 2 rows" in shown.stdout and "Moss Mill" in shown.stdout and "row 3" in shown.stderr
    found = json.loads(quadsky("inspect", tmp_path / "stops.csv", "--map", "stops:name=owner_name", "--json").stdout)
    assert found["fields"]["name"] == {"columns": ["owner_name"], "filled": 1, "example": "Ann"}
    assert found["set_aside"] == {"coordinate out of range": 1}


def test_a_merge_fills_the_first_columns_in_their_own_spelling(tmp_path):
    (tmp_path / "a.csv").write_text("name,lon,lat\nMoss Mill,10500000,50100000\n")
    (tmp_path / "b.csv").write_text('name,lat/lon\nTern House,"50.25, 10.75"\n')
    quadsky("merge", "a.csv", "b.csv", "--out", "c.csv", cwd=tmp_path)
    assert [(row["lon"], row["lat"]) for row in read_csv(tmp_path / "c.csv")][1] == ("10750000", "50250000")


def test_decisions_and_place_ids_outlast_a_better_id(client, tmp_path):
    (tmp_path / "stops.csv").write_text(STOPS.replace(",95", ",50.2"))
    client.link(tmp_path / "stops.csv", mapping={"id": []})
    old = [row[0] for row in sql(client, "SELECT source_id FROM quadsky.entity ORDER BY name")]
    client.decide("stops", old[0], "stops", old[1], True)
    client.link()
    place = one(client, "SELECT place_id FROM quadsky.places")
    client.link(tmp_path / "stops.csv")
    assert sql(client, "SELECT id_a, id_b FROM quadsky.decisions") == [("07", "08")]
    assert one(client, "SELECT place_id FROM quadsky.places") == place
