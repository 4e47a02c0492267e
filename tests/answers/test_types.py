"""Columns keep their types, or gain them, and any table of Arrow's is an input."""

import datetime
from decimal import Decimal

import geopandas
import openpyxl
import pandas
import pyarrow as pa
import pytest
from helpers import place, quadsky, read_csv, save
from pyarrow import parquet

import quadsky_db
from quadsky_db.outputs.formats.column_types import typed

pytestmark = pytest.mark.filterwarnings("ignore")
EXACT = Decimal("12345678901234567.89")


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (["4", "-12", None, " "], [4, -12, None, None]),
        (["4", "4.50", "51.500729999999997"], [4.0, 4.5, 51.50073]),
        (["4,5", "1,200"], [4.5, 1.2]),
        (["2024-02-29"], [datetime.date(2024, 2, 29)]),
        (["2024-02-29 10:30"], [datetime.datetime(2024, 2, 29, 10, 30)]),
        (["03/04/2020", "13/04/2020"], [datetime.date(2020, 4, 3), datetime.date(2020, 4, 13)]),
        (["03/04/2020", "04/13/2020"], [datetime.date(2020, 3, 4), datetime.date(2020, 4, 13)]),
    ],
)
def test_text_that_is_wholly_numbers_or_dates_becomes_those(texts, expected):
    assert list(map(repr, typed(texts))) == list(map(repr, expected))


@pytest.mark.parametrize(
    "texts",
    [
        ["007", "8"],
        ["+4420794"],
        ["1e5"],
        ["1,200"],
        ["1.000", "12.500", "850"],
        ["1.1", "1.10"],
        ["4", "Exempt"],
        ["1234567890123456"],
        [str(EXACT)],
        ["٣"],
        ["03/04/2020"],
        ["2023-02-29"],
    ],
)
def test_what_might_be_misread_stays_text(texts):
    assert typed(texts) == texts


def test_excel_always_has_types_and_other_formats_when_asked():
    save("a.csv", [place("007", "1664", rating="4", seen="2024-03-01", postcode="12134")])
    quadsky("dedupe", "a.csv", "--out", "out.xlsx")
    row = dict(zip(*openpyxl.load_workbook("out.xlsx").active.values, strict=True))
    chosen = [row[name] for name in ("id", "name", "rating", "seen", "postcode", "lat")]
    assert chosen == ["007", "1664", 4, datetime.datetime(2024, 3, 1), "12134", 50.01]
    for flags, kind in (((), pa.string()), (("--infer-types",), pa.int64())):
        quadsky("dedupe", "a.csv", "--out", "out.parquet", *flags)
        assert parquet.read_schema("out.parquet").field("rating").type == kind
    assert quadsky_db.dedupe(pandas.read_csv("a.csv", dtype=str), infer_types=True)["rating"].tolist() == [4]


def test_decimals_stay_exact_in_every_format():
    rows = [
        place("1", "Heron Bakery", sum=EXACT, fee=Decimal("1.50")),
        place("2", "Inn", 900, sum=Decimal("2.00"), fee=None),
    ]
    parquet.write_table(pa.Table.from_pylist(rows), "a.parquet")
    for suffix in ("parquet", "csv", "gpkg", "xlsx"):
        frame = quadsky_db.dedupe("a.parquet", out=f"out.{suffix}")
    assert frame["sum"].tolist() == parquet.read_table("out.parquet")["sum"].to_pylist() == [EXACT, Decimal(2)]
    assert [row["sum"] for row in read_csv("out.csv")] == [str(EXACT), "2.00"]
    assert list(geopandas.read_file("out.gpkg").loc[0, ["sum", "fee"]]) == [str(EXACT), 1.5]
    assert list(openpyxl.load_workbook("out.xlsx").active.values)[1][4:6] == (str(EXACT), 1.5)


class Stream:
    """It offers nothing but the stream, as a Polars frame or a DuckDB relation does."""

    def __init__(self, table):
        self.__arrow_c_stream__ = table.__arrow_c_stream__


def test_arrow_streams_are_inputs_with_their_geometry(data):
    files = data / "formats/cycle_hire.geojson", data / "formats/cycle_hire_osm.geojson"
    left, right = (geopandas.read_file(file) for file in files)
    expected = quadsky_db.join(left.to_crs(27700), right)
    found = quadsky_db.join(
        Stream(pa.table(left.to_crs(27700).to_arrow())), right.to_arrow(geometry_encoding="geoarrow")
    )
    assert found.crs == 27700
    assert found["osm_id"].fillna("").tolist() == expected["osm_id"].fillna("").tolist()
    assert found["osm_id"].notna().sum() > 400
