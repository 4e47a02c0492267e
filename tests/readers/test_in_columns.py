"""An input that is read as columns gives what the reader of rows gives."""

import csv
import random

import geopandas
import numpy as np
import pandas
import pytest
from helpers import town
from loading import save

import quadsky_db
from quadsky_db import readers
from quadsky_db.readers.formats import delimited
from quadsky_db.store.sources.column_encoding import lines_of
from quadsky_db.store.sources.encoding import copy_lines

TEXTS = [
    "",
    "N/A",
    "a;b",
    "12.0",
    "x  y ",
    "Café",
    "東京",
    'say "hi", then',
    "[Bar]",
    "-1+A1",
    "=1",
    "{",
    "\u200b",
    "Total",
]
SPOILERS = [
    "\n",
    "\n,,,,,,,",
    '\n9,"a"b,1,2,,,,',
    "\n9, a,1,2,,,,",
    "\n9,a,0,0,,,,",
    "\n9,a,1,,,,,",
    '\n9,"a\nb",1,2,,,,',
    "\nk1,a,1,2,,,,",
]


@pytest.fixture(autouse=True)
def every_file_is_large(monkeypatch):
    monkeypatch.setattr(delimited, "LARGE_BYTES", 0)


def rows_of(seed):
    rng = random.Random(seed)

    def text(usual):
        return rng.choice(TEXTS) if rng.random() < 0.3 else usual

    return [
        {
            "id": f"k{n}",
            "name": text(f"Shop {n}"),
            "lon": round(rng.uniform(10, 11), 6),
            "lat": round(rng.uniform(50, 51), 6),
            "address": text(f"{n} Mill Lane"),
            "postcode": text("01234.0"),
            "category": text("cafe;bar"),
            "phone": text("555 0100"),
        }
        for n in range(60)
    ]


def written(folder, rows):
    with (folder / "a.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)
    return folder / "a.csv"


def is_read_as_columns(path, **options):
    """And where it is, then alike."""
    by_rows, by_columns = (readers.read(path, readers.ReadOptions(**options, skip_bad_rows=True)) for _ in range(2))
    expected, found = list(by_rows.rows), by_columns.in_columns()
    if found is not None:
        assert (list(found.entities()), by_columns.warnings) == (expected, by_rows.warnings)
    return found is not None


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("mapping", [{}, {"id": []}, {"address": ["address", "postcode"], "alt_names": ["category"]}])
def test_tidy_files_give_the_same_entities(tmp_path, seed, mapping):
    rows = rows_of(seed)
    rows[7] |= {"name": "Unplaced", "lon": None, "lat": None}
    assert is_read_as_columns(written(tmp_path, rows), mapping=mapping)

    frame = pandas.DataFrame(rows).assign(seen=pandas.Timestamp("2020-01-02"), postcode=range(1000, 1060))
    frame.to_parquet(tmp_path / "a.parquet")
    assert is_read_as_columns(tmp_path / "a.parquet", mapping=mapping)
    points = geopandas.points_from_xy(frame.pop("lon"), frame.pop("lat"))
    geopandas.GeoDataFrame(frame, geometry=points, crs=4326).to_parquet(tmp_path / "b.parquet")
    assert is_read_as_columns(tmp_path / "b.parquet", mapping=mapping)


@pytest.mark.parametrize("spoiler", SPOILERS)
def test_an_untidy_file_is_left_to_the_reader_of_rows(tmp_path, spoiler):
    text = written(tmp_path, rows_of(0)).read_text("utf-8").strip()
    assert not is_read_as_columns(save(tmp_path, f"{text}{spoiler}\n99,z,10,50,,,,"))


def test_real_files_give_the_same_entities(data):
    files = [
        file for name in ("new-york", "nanjing", "rio-clinics", "fodors-zagats") for file in (data / name).glob("*.csv")
    ]
    assert sum(is_read_as_columns(file) for file in files if file.stem != "truth") >= 4


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("answer", ["join", "dedupe", "merge", "diff"])
def test_the_answers_are_the_same_to_the_byte(tmp_path, monkeypatch, answer):
    files = []
    for name, rows in town(300).items():
        (tmp_path / name).mkdir()
        noted = [row | {"note": TEXTS[n % len(TEXTS)]} for n, row in enumerate(rows)]
        files.append(written(tmp_path / name, noted))
    assert all(map(is_read_as_columns, files))
    found = []
    for large in (0, 10**9):
        monkeypatch.setattr(delimited, "LARGE_BYTES", large)
        for ending in ("csv", "geojson"):
            getattr(quadsky_db, answer)(*files[: 1 if answer == "dedupe" else 2], out=tmp_path / f"out.{ending}")
            found.append((tmp_path / f"out.{ending}").read_bytes())
    assert found[:2] == found[2:]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("mapping", [{}, {"alt_names": ["category"]}])
def test_columns_give_the_lines_that_the_database_gets_from_rows(tmp_path, seed, mapping):
    rows = [row | {'a "b" \\ c': row["address"]} for row in rows_of(seed)]
    rows[7] |= {"name": "Unplaced", "lon": None, "lat": None}
    rows[8] |= {"name": "Back\\slash", "category": 'a "b";c'}
    rows[9] |= {"address": "Tab\tRoad", "lon": 10, "lat": 1e-05}
    rows[10] |= {"category": 'the "best";bar'}
    columns = readers.read(written(tmp_path, rows), readers.ReadOptions(mapping)).in_columns()
    assert lines_of(columns, np.arange(len(rows))) == copy_lines(list(columns.entities()))


def test_a_source_loaded_as_columns_is_unchanged_by_its_rows(client, tmp_path):
    file = written(tmp_path, rows_of(0))
    first, second = client.load(file), client.load(file)
    assert first == second | {"added": 60}
    assert (second["entities"], second["added"], second["changed"]) == (60, 0, 0)
