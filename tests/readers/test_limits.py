"""Inputs at and past the stated limits, and memory that does not follow a file's size."""

import gzip
import json
import tracemalloc
import zipfile

import numpy as np
import openpyxl
import pandas
import pytest
import shapely
from loading import Loaded, feature, load, point, save

from quadsky_db import InputError, readers
from quadsky_db.readers import limits


@pytest.mark.parametrize(("column", "limit"), [("id", limits.ID_CHARACTERS), ("name", limits.FIELD_CHARACTERS)])
def test_the_length_of_a_field(tmp_path, column, limit):
    def place(length):
        return feature(point(), **{"id": "1", "name": "Bar", column: "x" * length})

    assert len(load(tmp_path, place(limit)).only.attributes[column]) == limit
    with pytest.raises(InputError, match=f"feature 1: the {column} .*limit.*{limit:,}"):
        load(tmp_path, place(limit + 1))


def test_other_columns_may_be_far_longer(tmp_path):
    assert len(load(tmp_path, "name,lon,lat,note\nBar,1,2," + "x" * 500_000).only.attributes["note"]) == 500_000


@pytest.mark.parametrize("start", ["name,lon,lat\nBar,1,2", '[\n{"name": "'], ids=["csv", "json"])
def test_the_length_of_a_record(tmp_path, start):
    path = save(tmp_path, start + "x" * (limits.RECORD_CHARACTERS + 1))
    with pytest.raises(InputError, match=f"line 2.* over the limit of {limits.RECORD_CHARACTERS:,}"):
        Loaded(path)
    path.unlink()


def test_the_vertices_of_a_shape():
    steps = np.linspace(1, 2, limits.VERTICES + 1)
    roads = pandas.DataFrame({"name": ["Road"], "geometry": [shapely.linestrings(steps, steps)]})
    with pytest.raises(InputError, match=f"the limit is {limits.VERTICES:,}. Simplify"):
        Loaded(roads)


@pytest.mark.parametrize("depth", [limits.NESTING + 2, 100_000])
def test_the_nesting_of_a_value(tmp_path, depth):
    with pytest.raises(InputError, match="deep"):
        load(tmp_path, '{"name": "Bar", "lon": 1, "lat": 2, "note": ' + "[" * depth + "]" * depth + "}")


def test_the_unzipped_size_of_a_gzip_file(tmp_path):
    mebibytes = limits.UNZIPPED_BYTES_AT_ANY_RATIO // 2**20 + 1
    with pytest.raises(InputError, match=r"unzips to more than .* unzip it yourself"):
        load(tmp_path, gzip.compress(b"\n" * 2**20) * mebibytes)


def test_the_unzipped_size_of_a_zip_file(tmp_path):
    with zipfile.ZipFile(tmp_path / "places.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("places.csv", bytes(limits.UNZIPPED_BYTES_AT_ANY_RATIO + 1))
    with pytest.raises(InputError, match="unzips to more than"):
        Loaded(tmp_path / "places.zip")


def test_the_extent_of_a_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["name", "lon", "lat"])
    book.active["XFD1000000"] = "stray"
    book.save(tmp_path / "book.xlsx")
    with pytest.raises(InputError, match="1,000,000 rows by 16,384 columns"):
        Loaded(tmp_path / "book.xlsx")


@pytest.mark.parametrize("kind", ["csv", "geojson"])
def test_files_are_streamed(tmp_path, kind):
    note, count = "x" * 8000, 2500
    if kind == "csv":
        path = save(tmp_path, "id,name,lon,lat,note\n" + f"1,Bar,1,2,{note}\n" * count)
    else:
        path = save(tmp_path, json.dumps({"features": [feature(point(), id=1, name="Bar", note=note)] * count}))
    tracemalloc.start()
    try:
        assert sum(1 for _ in readers.read(path).rows) == count
        assert tracemalloc.get_traced_memory()[1] < path.stat().st_size / 4
    finally:
        tracemalloc.stop()
