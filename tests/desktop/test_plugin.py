import json

import geopandas
import pandas
import pytest
from helpers import link, links, place, quadsky, read_csv, sql, town

pytestmark = pytest.mark.desktop
SCRIPT = "<b>bold</b>"


def test_each_algorithm_gives_the_command_lines_rows(data, in_qgis, tmp_path):
    left, right = (data / "formats" / f"{name}.geojson" for name in ("cycle_hire", "cycle_hire_osm"))
    quadsky("qgis-plugin", tmp_path / "plugin.zip")
    seen = in_qgis("with_plugin.py", "algorithms", left, right)

    def as_text(value):
        return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)

    for name, files in {
        "join": [left, right],
        "dedupe": [right],
        "merge": [left, right],
        "diff": [left, right],
    }.items():
        quadsky(name, *files, "--out", tmp_path / "out.csv")
        expected = [
            {key: value for key, value in row.items() if key != "geometry"} for row in read_csv(tmp_path / "out.csv")
        ]
        assert [{key: as_text(value) for key, value in row.items()} for row in seen[name]] == expected, name
    matched = sum(row["match_probability"] is not None for row in seen["join"])
    assert seen["counts"] == [matched, len(seen["join"]) - matched, matched]
    assert (seen["selection"], seen["with a fid"], seen["cancelled"]) == (["EPSG:27700", True, 500_000], True, {})
    assert seen["styles"][0][:3] == ["Same", "Changed", "Only in cycle_hire"] and len(seen["styles"][1]) == 3
    assert "pipx install" in seen["missing"] and "to keep" in seen["model"]
    assert (tmp_path / "page.html").exists()

    sure = [probability for probability, _ in seen["steered"] if probability]
    assert 0 < len(sure) < matched and min(sure) >= 0.99
    assert all(reason for _, reason in seen["steered"])
    assert {row["rank"] for row in read_csv(tmp_path / seen["candidates"])} == {"1"}
    assert "conflicts" in seen["provenance"]
    assert not any("position" in (row["differs"] or "") for row in seen["tolerant"])


def test_keys_in_the_panel_decide_and_the_next_run_follows(client, in_qgis):
    sources = {
        name: [row | {"note": SCRIPT, "phone": f"555 01{row['id']:04}"[: 11 * (name == "a")]} for row in rows]
        for name, rows in town(1500).items()
    }
    sources["a"].append(place("by hand", "Fox", -900))
    sources["b"].append(place("it's far", "Swan", -1200))
    link(client, sources)
    quadsky("qgis-plugin", "plugin.zip")
    seen = in_qgis("with_plugin.py", "panel")

    assert (
        seen["empty"] == "There is nothing to review yet"
        and seen["metres"] < 2000
        and seen["status"].startswith("Done")
    )
    assert [part for part in ("phone", SCRIPT, "Other candidates", "Names") if part not in seen["text"]] == []
    expected = {(p["source_a"], p["id_a"], p["source_b"], p["id_b"]): not p["linked"] for p in seen["pairs"][::2]}
    expected["a", "by hand", "b", "it's far"] = True
    ours, theirs = sorted(record[:2] for record in seen["chosen"])
    expected[(*ours, *theirs)] = True
    assert {
        row[:4]: row[4] for row in sql(client, "SELECT source_a, id_a, source_b, id_b, is_match FROM quadsky.decisions")
    } == expected
    assert {key: key in links(client) for key in expected} == expected


def test_agreeing_once_installs_the_engine_and_a_join_is_reviewed_with_no_server(data, in_qgis, tmp_path):
    quadsky("qgis-plugin", tmp_path / "plugin.zip")
    files = (data / "formats" / f"{name}.geojson" for name in ("cycle_hire", "cycle_hire_osm"))
    seen = in_qgis("with_plugin.py", "first_use", *files)

    assert "could not be installed" in seen["failure"][1] and "No matching distribution" in seen["failure"][1]
    assert not seen["left behind"] and len(seen["asked"]) == 1
    assert seen["status"].startswith("Done") and len(read_csv(seen["file"])) == 2

    def is_joined(run, pair):
        return any((str(row["id"]), row["osm_id"]) == (pair[0][1], pair[1][1]) for row in seen[run])

    assert not is_joined("first", seen["chosen"]) and is_joined("second", seen["chosen"])
    assert is_joined("first", seen["pair"]) == seen["was linked"] != is_joined("second", seen["pair"])


def test_plain_tables_nested_fields_local_times_and_shapefiles(in_qgis, tmp_path, monkeypatch):
    monkeypatch.setenv("TZ", "Asia/Tokyo")
    names = ["Heron Bakery", "Larkspur Inn", "Fernhill Library"]
    frame = pandas.DataFrame(
        [place(n, name, 400 * n, opened=pandas.Timestamp("2024-05-06 09:30")) for n, name in enumerate(names)]
    )
    layer = geopandas.GeoDataFrame(
        frame, geometry=geopandas.points_from_xy(frame.pop("lon"), frame.pop("lat")), crs=4326
    )
    for name in "ab":
        layer.to_file(tmp_path / f"{name}.gpkg")
    grid = layer.to_crs(25832).geometry
    pandas.DataFrame({"name": names, "p": grid.x, "q": grid.y, "seats": [5, 6, 7]}).to_csv(
        tmp_path / "grid.csv", index=False
    )
    features = json.loads(layer.drop(columns="opened").to_json())
    for feature in features["features"]:
        feature["properties"] |= {"names": {"primary": feature["properties"].pop("name")}, "tags": ["x", "y"]}
    (tmp_path / "nested.geojson").write_text(json.dumps(features))
    quadsky("qgis-plugin", tmp_path / "plugin.zip")
    seen = in_qgis("with_plugin.py", "tables", "nested.geojson")

    assert seen["system"] == "EPSG:25832"
    assert list(seen["joined"][0]) == ["name", "p", "q", "seats", "name_right", "match_probability", "match_distance"]
    assert [(row["name_right"], row["seats"]) for row in seen["joined"]] == list(zip(names, [5, 6, 7], strict=True))
    assert [(row["a_id"], row["b_id"], row["a_3_id"]) for row in seen["merged"]] == [(key,) * 3 for key in "012"]
    assert [(json.loads(row["tags"]), row["name"]) for row in seen["nested"]] == [(["x", "y"], name) for name in names]
    assert seen["drawn as sure"] == 3
    assert seen["times"][0] == seen["times"][1]
