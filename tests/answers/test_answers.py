"""Join, dedupe, merge and diff, with no server."""

import datetime
import json
import subprocess
import sys
from pathlib import Path

import geopandas
import openpyxl
import pandas
import pytest
from helpers import ROOT, place, quadsky, read_csv, save

import quadsky_db
from quadsky_db import InputError

pytestmark = pytest.mark.filterwarnings("ignore:.*(could not be linked|id is repeated)")
MINE = [
    place("007", "Heron Bakery", note="=1+1", code="0042"),
    {"id": "8", "note": "no position and no name"},
    place("9", "Larkspur Inn", 400, phone="+44 20 7946 0001"),
    place("10", "Quarry Dental Care", 800, note="<r>x</r>"),
]
THEIRS = [
    place("x", "Larkspur Inn Ltd", 410, rating="4"),
    place("y", "Fernhill Library", 1500, rating="3"),
    place("z", "The Heron Bakery", 12, rating="5"),
]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save("mine.csv", MINE)
    save("theirs.csv", THEIRS)


def columns(rows, *names):
    return [tuple(row[name] for name in names) for row in rows]


@pytest.mark.parametrize(
    ("how", "expected"),
    [
        ("left", [("007", "z"), ("8", ""), ("9", "x"), ("10", "")]),
        ("inner", [("007", "z"), ("9", "x")]),
        ("full", [("007", "z"), ("8", ""), ("9", "x"), ("10", ""), ("", "y")]),
    ],
)
def test_join_gives_each_left_row_its_best_right_row(how, expected):
    said = quadsky("join", "mine.csv", "theirs.csv", "--out", "out.csv", "--how", how).stdout
    rows = read_csv("out.csv")
    assert columns(rows, "id", "id_right") == expected
    assert "2 of 4 mine matched in theirs" in said
    assert (rows[0]["rating"], rows[0]["code"], rows[0]["name_right"]) == ("5", "0042", "The Heron Bakery")
    assert float(rows[0]["match_distance"]) == pytest.approx(12, abs=0.2)
    assert 0.5 < float(rows[0]["match_probability"]) <= 1


def test_an_anti_join_keeps_unusable_rows_with_their_reason():
    found = quadsky_db.join("mine.csv", "theirs.csv", "anti")
    assert found["id"].tolist() == ["8", "10"]
    assert found["unusable_reason"][0] == "no coordinates"
    assert "rating" not in found


@pytest.mark.parametrize("ending", ["csv", "xlsx", "gpkg", "geojson", "fgb", "parquet"])
def test_values_come_back_as_typed_and_text_stays_text(ending):
    quadsky_db.join("mine.csv", "theirs.csv", out=f"out.{ending}")
    if ending == "xlsx":
        sheet = openpyxl.load_workbook("out.xlsx").active
        assert "f" not in {cell.data_type for row in sheet for cell in row}
        header, *body = sheet.values
        rows = [dict(zip(header, row, strict=True)) for row in body]
    elif ending == "csv":
        rows = read_csv("out.csv")
    else:
        frame = (geopandas.read_parquet if ending == "parquet" else geopandas.read_file)(f"out.{ending}")
        assert (frame.geometry[0].x, frame.geometry[1]) == (10.01, None)
        rows = frame.to_dict("records")
    assert [row["id"] for row in rows] == ["007", "8", "9", "10"]
    assert (rows[0]["code"], rows[2]["phone"], rows[3]["note"]) == ("0042", "+44 20 7946 0001", "<r>x</r>")
    assert rows[0]["note"] == ("'=1+1" if ending == "csv" else "=1+1")


def test_a_frame_keeps_its_index_types_geometry_and_crs():
    table = pandas.DataFrame([row for row in MINE if "lon" in row], index=["p", "q", "p"])
    table["opened"], table["seats"] = pandas.Timestamp("2020-02-03"), [1, 2, 3]
    points = geopandas.points_from_xy(table.pop("lon"), table.pop("lat"), crs=4326)
    left = geopandas.GeoDataFrame(table, geometry=points).to_crs(25832).rename_geometry("outline")
    left["outline"] = left.buffer(3)
    before = left.copy()
    for found in (quadsky_db.join(left, pandas.DataFrame(THEIRS)), quadsky_db.dedupe(left)):
        pandas.testing.assert_frame_equal(found[left.columns], before)
        assert (found.crs, found.active_geometry_name) == (left.crs, "outline")
    pandas.testing.assert_frame_equal(left, before)
    assert quadsky_db.join(left, "theirs.csv", "inner")["rating"].tolist() == ["5", "4"]


def test_a_layer_keeps_its_shapes_dates_and_crs():
    shapes = geopandas.points_from_xy([10.01], [50.01], crs=4326).to_crs(25832).buffer(5)
    geopandas.GeoDataFrame({"name": ["Heron Bakery"], "day": [datetime.datetime(2020, 2, 3)]}, geometry=shapes).to_file(
        "mine.gpkg"
    )
    quadsky_db.join("mine.gpkg", "theirs.csv", "full", out="out.gpkg")
    found = geopandas.read_file("out.gpkg")
    assert (found.crs, found.geometry[0], found["day"][0].day) == ("EPSG:25832", shapes[0], 3)
    assert found.geometry[1].distance(shapes[0]) == pytest.approx(405, abs=2)


def test_dedupe_keeps_the_fullest_row_or_else_the_first():
    rows = [*MINE, place("11", "Larkspur Inn", 402, phone="+44 20 7946 0001", note="n"), MINE[3] | {"id": "12"}]
    found = quadsky_db.dedupe(save("twice.csv", rows))
    assert found["keep"].tolist() == [True, True, False, True, True, False]
    assert found["place_id"].fillna(0).tolist() == [1, 0, 2, 3, 2, 3]
    assert quadsky_db.dedupe("twice.csv", drop=True)["id"].tolist() == ["007", "8", "10", "11"]


@pytest.mark.parametrize(
    ("prefer", "name", "lon"),
    [
        (None, "Heron Bakery", MINE[0]),
        ("theirs", "The Heron Bakery", THEIRS[2]),
        ("name=theirs", "The Heron Bakery", MINE[0]),
    ],
)
def test_merge_takes_each_column_from_the_preferred_source_that_has_it(prefer, name, lon):
    found = quadsky_db.merge("mine.csv", "theirs.csv", prefer=prefer)
    assert len(found) == 5
    row = found.iloc[0]
    assert row[["name", "code", "rating", "mine_id", "theirs_id"]].tolist() == [name, "0042", "5", "007", "z"]
    assert float(row["lon"]) == lon["lon"]


def test_diff_tells_real_changes_from_ways_of_writing():
    new = [
        place("007", "HERON  bakery", note="=1+1", code="0042"),
        place("9", "Larkspur Inn", 430, phone="+44 20 7946 0002"),
        place("11", "Fernhill Library", 1500),
    ]
    found = quadsky_db.diff(save("old.csv", [MINE[0], *MINE[2:]]), save("new.csv", new)).fillna({"differs": ""})
    assert columns(found.to_dict("records"), "status", "differs") == [
        ("same", ""),
        ("changed", "phone,position"),
        ("only_left", ""),
        ("only_right", ""),
    ]


def test_decisions_overrule_the_matcher_and_orphans_are_counted():
    Path("said.csv").write_text(
        "source_a,id_a,source_b,id_b,match\nmine,007,theirs,z,0\ntheirs,y,mine,10,1\nmine,1,theirs,x,1\n"
    )
    with pytest.warns(UserWarning, match="1 of the 3 decisions in said.csv are orphaned"):
        found = quadsky_db.join("mine.csv", "theirs.csv", decisions="said.csv")
    assert found["id_right"].fillna("").tolist() == ["", "", "x", "y"]


def test_files_with_one_stem_and_repeated_ids_need_no_flags():
    Path("other").mkdir()
    found = quadsky_db.join(save("twice.csv", [MINE[0], MINE[2] | {"id": "007"}]), save("other/twice.csv", THEIRS))
    assert columns(found.to_dict("records"), "id", "id_right") == [("007", "z"), ("007", "x")]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("join mine.csv absent.csv", "Check the path"),
        ("join mine.csv theirs.csv --how outer", "left, inner, full, anti"),
        ("dedupe torn.csv", "--skip-bad-rows"),
        ("dedupe mine.csv --decisions theirs.csv", "needs the columns"),
        ("merge mine.csv theirs.csv --prefer ours", "not among the inputs: mine, theirs"),
        ("diff mine.csv theirs.csv --map name=title", "Give --map one of"),
    ],
)
def test_bad_input_names_its_cause_and_leaves_the_output_alone(arguments, cause):
    Path("torn.csv").write_text("name,lon,lat\nHeron, Bakery,10,50\n")
    Path("out.csv").write_text("before")
    assert cause in quadsky(*arguments.split(), "--out", "out.csv", code=2).stderr
    assert Path("out.csv").read_text() == "before"


@pytest.mark.parametrize(("out", "cause"), [("./theirs.csv", "never overwritten"), ("out.doc", "which format")])
def test_an_output_is_checked_first(out, cause):
    with pytest.raises(InputError, match=cause):
        quadsky_db.join("mine.csv", "theirs.csv", out=out)


WITHOUT_UNIX = """
import json, sys
class Barred:
    def find_spec(self, name, *_):
        assert not name.startswith(("psycopg", "sqlalchemy", "nltk", "quadsky_db.server")), name
sys.meta_path.insert(0, Barred())
sys.modules.update(dict.fromkeys(["fcntl", "pwd", "grp", "resource", "termios"]))
import quadsky_db.cli.main as cli
assert ".whl" not in cli.__file__ and "installed" in cli.__file__
for arguments in json.loads(sys.argv[1]):
    cli.app(arguments, standalone_mode=False)
"""


@pytest.mark.slow
def test_a_wheel_answers_with_no_server_no_wordnet_and_no_unix_modules(data):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", Path.cwd()], cwd=ROOT, check=True)
    install = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--target", "installed"]
    subprocess.run([*install, *Path().glob("*.whl")], check=True)
    hire, osm, pubs, food = (
        str(data / "formats" / name)
        for name in ("cycle_hire.geojson", "cycle_hire_osm.geojson", "overpass_pubs.json", "fhrs_horsham_327.csv")
    )
    jobs = [
        ["join", hire, osm, "--how", "inner", "--out", "joined.csv"],
        ["dedupe", str(data / "formats/rutland-latest.osm.pbf"), "--out", "clean.gpkg"],
        ["merge", pubs, food, "--out", "merged.xlsx"],
        ["diff", hire, osm, "--out", "diff.fgb"],
    ]
    bare = {"PATH": "", "PYTHONPATH": "installed", "QUADSKY_WORDNET": "absent", "HOME": str(Path.cwd())}
    said = quadsky("-c", WITHOUT_UNIX, json.dumps(jobs), program=[sys.executable], env=bare).stdout
    assert said.count("Wrote") == 4
    assert len(read_csv("joined.csv")) > 450


def test_dedupe_says_which_rows_go_in_favour_of_which_and_how_sure_that_is():
    save(
        "twice.csv",
        [*MINE, place("11", "Larkspur Inn", 402, phone="+44 20 7946 0001", note="n"), MINE[3] | {"id": "12"}],
    )
    found = quadsky_db.dedupe("twice.csv")
    assert found["duplicate_of"].fillna("").tolist() == ["", "", "11", "", "", "10"]
    assert (found["duplicate_probability"] > 0.9).tolist() == [False, False, True, True, True, True]
    said = quadsky("dedupe", "twice.csv", "--drop", "--out", "out.csv").stdout
    assert columns(read_csv("out.csv"), "id", "dropped") == [("007", ""), ("8", ""), ("10", "12"), ("11", "9")]
    assert "2 duplicates among 6 rows, so 4 to keep. Probably none of the rows that went" in said


def test_dedupe_warns_of_a_register_of_siblings():
    save(
        "stops.csv",
        [place(f"{n}{side}", f"Quay {n}", 500 * n + 9 * (side == "B"), stand=side) for n in range(4) for side in "AB"],
    )
    assert (
        "register of siblings: rows that differ in stand" in quadsky("dedupe", "stops.csv", "--out", "out.csv").stderr
    )


def test_diff_leaves_out_an_ignored_column_and_a_wrong_one_lists_the_choices():
    save("later.csv", [row | {"rating": "1"} for row in THEIRS])
    assert set(quadsky_db.diff("theirs.csv", "later.csv")["status"]) == {"changed"}
    assert set(quadsky_db.diff("theirs.csv", "later.csv", ignore="Rating")["status"]) == {"same"}
    with pytest.raises(InputError, match=r"'stars', which no source has.*rating"):
        quadsky_db.diff("theirs.csv", "later.csv", ignore="stars")
