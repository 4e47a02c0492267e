"""An output takes the place of nothing but an earlier answer."""

import os
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

import geopandas
import openpyxl
import pyogrio
import pytest
from helpers import place, quadsky, save

import quadsky_db
from quadsky_db import InputError
from quadsky_db.cli.main import with_wildcards
from quadsky_db.paths import sqlite_uri

MINE = geopandas.GeoDataFrame({"name": ["Mine"]}, geometry=geopandas.points_from_xy([10], [50]), crs=4326)


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "ab":
        save(f"{name}.csv", [place(1, "Heron Bakery"), place(2, "Larkspur Inn", 500)])


def join(out, left="a.csv"):
    return quadsky_db.join(left, "b.csv", out=out)


def layers(file):
    return {name: pyogrio.read_info(file, layer=name)["features"] for name, _ in pyogrio.list_layers(file)}


def test_a_geopackage_keeps_its_other_layers():
    MINE.to_file("project.gpkg", layer="roads")
    for _ in range(2):
        join("project.gpkg")
        assert layers("project.gpkg") == {"roads": 1, "joined": 2}
    MINE.to_file("project.gpkg", layer="Merged")
    with pytest.raises(InputError, match="layer merged that quadsky did not write"):
        quadsky_db.merge("a.csv", "b.csv", out="project.gpkg")
    assert layers("project.gpkg") == {"roads": 1, "joined": 2, "Merged": 1}


@pytest.mark.parametrize("ending", ["gpkg", "xlsx"])
def test_an_earlier_answer_is_replaced_whole(ending):
    join(f"out.{ending}")
    quadsky_db.merge("a.csv", "b.csv", out=f"out.{ending}")
    assert list(layers("out.gpkg") if ending == "gpkg" else openpyxl.load_workbook("out.xlsx").sheetnames) == ["merged"]


def test_an_answer_of_an_earlier_release_is_ours_too():
    MINE.assign(match_probability=1.0).to_file("out.gpkg", layer="joined")
    join("out.gpkg")
    assert layers("out.gpkg") == {"joined": 2}


def test_a_workbook_with_other_sheets_is_refused():
    join("out.xlsx")
    book = openpyxl.load_workbook("out.xlsx")
    book.create_sheet("Notes")
    book.save("out.xlsx")
    with pytest.raises(InputError, match="would be lost: Notes"):
        join("out.xlsx")


def test_a_geopackage_that_is_being_edited_is_left_alone_and_reads_with_its_changes():
    MINE.to_file("out.gpkg", layer="roads", SPATIAL_INDEX="NO")
    with closing(sqlite3.connect("out.gpkg", isolation_level=None)) as editor:
        editor.executescript("PRAGMA journal_mode = WAL; UPDATE roads SET name = 'Edited'")
        with pytest.raises(InputError, match="close it"):
            join("out.gpkg")
        assert list(join(None, "out.gpkg")["name"]) == ["Edited"]
        left_by_a_crash = Path("out.gpkg-wal").read_bytes()
    os.remove("out.gpkg")
    Path("out.gpkg-wal").write_bytes(left_by_a_crash)
    join("out.gpkg")
    assert layers("out.gpkg") == {"joined": 2}


@pytest.mark.parametrize("ending", ["gpkg", "geojson", "fgb", "parquet"])
def test_signs_in_a_path_mean_nothing(ending, monkeypatch):
    Path("Go!é;#%20").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", os.path.abspath("Go!é;#%20"))
    Path(f"keep.{ending}").write_text("mine")
    for out in (f"x!keep.{ending}", f"Go!é;#%20/out.{ending}"):
        join(out)
        assert len(join(None, out)) == 2
    assert Path(f"keep.{ending}").read_text() == "mine"


def test_only_patterns_of_inputs_are_expanded():
    Path("out1.csv").write_text("mine")
    quadsky("join", "a.csv", "b.csv", "--out", "out[1].csv")
    assert Path("out1.csv").read_text() == "mine" and Path("out[1].csv").exists()
    given = ["merge", "?.csv", "--out", "*.csv", "--map", "name=%PATH%"]
    assert with_wildcards(given) == ["merge", "a.csv", "b.csv", *given[2:]]


def test_a_network_share_is_no_host_to_sqlite():
    assert "/" not in sqlite_uri(Path("//server/share/a.gpkg"))


def test_a_shapefile_is_read_where_links_are_denied(monkeypatch):
    def refused(*_):
        raise OSError

    monkeypatch.setattr(Path, "symlink_to", refused)
    MINE.to_file("mine.shp")
    assert list(join(None, "mine.shp")["name"]) == ["Mine"]


@pytest.mark.skipif(os.name != "nt", reason="only Windows locks files, and lacks the private cluster")
def test_on_windows_an_open_output_is_refused_at_once_and_the_doctor_needs_no_server():
    with open("out.csv", "w"):
        assert "close it" in quadsky("join", "a.csv", "b.csv", "--out", "out.csv", code=2).stderr
    assert "no private cluster" in quadsky("doctor").stdout
    assert "no private cluster" in quadsky("db", "status", code=2).stderr
