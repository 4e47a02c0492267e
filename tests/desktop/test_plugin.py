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

    assert seen["empty"] == "No linkage is open" and seen["metres"] < 2000 and seen["status"].startswith("Done")
    assert [part for part in ("phone", SCRIPT, "Other candidates", "Names") if part not in seen["text"]] == []
    expected = {(p["source_a"], p["id_a"], p["source_b"], p["id_b"]): not p["linked"] for p in seen["pairs"][::2]}
    expected["a", "by hand", "b", "it's far"] = True
    assert {
        row[:4]: row[4] for row in sql(client, "SELECT source_a, id_a, source_b, id_b, is_match FROM quadsky.decisions")
    } == expected
    assert {key: key in links(client) for key in expected} == expected
