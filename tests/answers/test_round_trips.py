"""Every type of column, through every format, comes back equal or with a warning that names it."""

import csv
import datetime as dt
import json
import random
import warnings
from decimal import Decimal
from zoneinfo import ZoneInfo

import geopandas
import openpyxl
import pandas
import pyarrow as pa
import pyogrio
import pytest
import shapely
from helpers import place
from pyarrow import parquet

import quadsky_db
from quadsky_db.outputs.formats.table import as_text

ROWS = 6
OUTPUTS = ["parquet", "gpkg", "geojson", "fgb", "xlsx", "csv"]
RIGHT = pandas.DataFrame([place("r", "RemoteWorkers", 9000)])
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def columns(seed):
    rng = random.Random(seed)

    def moment():
        return dt.datetime(2020, 1, 1) + dt.timedelta(seconds=rng.randrange(10**8))

    makers = {
        "text": (pa.string(), lambda: rng.choice(["007", "[1]", '{"a": 1}', "東京", " x ", 'a,"b"\nc', "true"])),
        "blank": (pa.string(), lambda: rng.choice(["", "x"])),
        "formula": (pa.string(), lambda: "=1+1"),
        "whole": (pa.int32(), lambda: rng.randrange(-(10**9), 10**9)),
        "huge": (pa.int64(), lambda: 2**62 + rng.randrange(99)),
        "real": (pa.float64(), lambda: rng.random() * 10 ** rng.randrange(-5, 9)),
        "endless": (pa.float64(), lambda: rng.choice([float("inf"), 1.5])),
        "truth": (pa.bool_(), lambda: rng.random() < 0.5),
        "price": (pa.decimal128(8, 2), lambda: Decimal(rng.randrange(10**6)) / 100),
        "exact": (pa.decimal128(22, 2), lambda: Decimal(10**19 + rng.randrange(999)) / 100),
        "day": (pa.date32(), lambda: moment().date()),
        "ancient": (pa.date32(), lambda: dt.date(1850, 1, rng.randrange(1, 28))),
        "local": (pa.timestamp("ns"), lambda: rng.choice([moment(), dt.datetime(2021, 5, 1)])),
        "fine": (pa.timestamp("us"), lambda: moment().replace(microsecond=123456)),
        "zoned": (pa.timestamp("us", "Europe/Oslo"), lambda: moment().replace(hour=12, tzinfo=ZoneInfo("Europe/Oslo"))),
        "clock": (pa.time64("us"), lambda: moment().time()),
        "span": (pa.duration("s"), lambda: dt.timedelta(seconds=rng.randrange(10**5))),
        "blob": (pa.binary(), lambda: rng.randbytes(4)),
        "items": (pa.list_(pa.string()), lambda: rng.sample(["a", "", "c"], rng.randrange(1, 3))),
        "object": (pa.struct({"n": pa.int64(), "since": pa.date32()}), lambda: {"n": 1, "since": moment().date()}),
        "pairs": (pa.map_(pa.string(), pa.int64()), lambda: {rng.choice("xyz"): 1}),
    }
    found = {name: pa.array([make() for _ in range(ROWS - 1)] + [None], kind) for name, (kind, make) in makers.items()}
    spots = pa.Table.from_pylist([place(f"k{n}", f"Shop {n}", 300 * n) for n in range(ROWS)])
    return pa.table(dict(zip(spots.column_names, spots.columns, strict=True)) | found)


def joined(data, out):
    """The warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        quadsky_db.join(data, RIGHT, how="anti", out=out)
    return " ".join(str(each.message) for each in caught if str(out) in str(each.message))


def read(file):
    """Each column's values, by other libraries than ours."""
    if file.suffix == ".parquet":
        return parquet.read_table(file).to_pydict(maps_as_pydicts="strict")
    if file.suffix == ".geojson":
        rows = [each["properties"] for each in json.loads(file.read_text("utf-8"))["features"]]
    elif file.suffix == ".csv":
        with file.open(encoding="utf-8", newline="") as opened:
            rows = [{name: text or None for name, text in row.items()} for row in csv.DictReader(opened)]
    elif file.suffix == ".xlsx":
        header, *body = openpyxl.load_workbook(file).active.values
        rows = [dict(zip(header, (None if cell == "" else cell for cell in row), strict=True)) for row in body]
    else:
        table = pyogrio.read_arrow(file, read_geometry=False, datetime_as_string=True)[1]
        rows = table.to_pylist()
        for field in table.schema:
            marks = repr([field.type, field.metadata])
            for row in rows if "json" in marks or "DateTime" in marks else ():
                row[field.name] = row[field.name] and (json.loads if "json" in marks else time_of)(row[field.name])
    return {name: [row[name] for row in rows] for name in rows[0]}


def time_of(text):
    return dt.datetime.fromisoformat(text.replace("Z", "+00:00"))


def is_equal(given, found, ending):
    """CSV has only text, and JSON spells its dates. Excel has no dates without times, and makes types of text."""
    if type(given) is dt.datetime and ending == "csv" and found:
        return pandas.Timestamp(given) == pandas.Timestamp(found)
    if given in (None, "") or found is None:
        return given == found or (ending in ("csv", "xlsx") and found in (None, "") and given in (None, ""))
    if ending == "csv" or (ending == "xlsx" and isinstance(given, str) and not isinstance(found, str)):
        return (
            as_text(given) == as_text(found).removesuffix("T00:00:00")
            or as_text(given) == as_text(found)
            or float(given) == float(found)
        )
    if ending == "geojson" and isinstance(given, dt.date):
        found = time_of(found)
    if {type(given), type(found)} == {dt.date, dt.datetime}:
        return pandas.Timestamp(given) == pandas.Timestamp(found)
    return given == (Decimal(repr(found)) if isinstance(given, Decimal) and isinstance(found, float) else found)


def changed(expected, file):
    found, ending = read(file), file.suffix[1:]

    def is_kept(name):
        try:
            return all(is_equal(*pair, ending) for pair in zip(expected[name], found[name], strict=True))
        except (TypeError, ValueError):
            return False

    return {name for name in expected if name != "geometry" and not is_kept(name)}


@pytest.mark.parametrize(("seed", "origin"), list(enumerate(["arrow", "frame", *OUTPUTS])))
def test_values_come_back_equal_or_with_a_warning(tmp_path, seed, origin):
    data = columns(seed)
    expected = data.to_pydict(maps_as_pydicts="strict")
    if origin == "frame":
        data = data.to_pandas(maps_as_pydicts="strict", integer_object_nulls=True)
    elif origin != "arrow":
        joined(data, data := tmp_path / f"in.{origin}")
        expected = read(data)
    for ending in OUTPUTS:
        said = joined(data, out := tmp_path / f"out.{ending}")
        silent = {name: (expected[name], read(out)[name]) for name in changed(expected, out) if name not in said}
        assert silent == {}, ending


def test_parquet_keeps_its_types_a_second_geometry_and_heights(tmp_path):
    points = [shapely.Point(10, 50, 120)]
    frame = geopandas.GeoDataFrame(
        {"name": ["Mast"], "foot": geopandas.GeoSeries([shapely.Point(1, 2)], crs=3857)}, geometry=points, crs=4326
    )
    frame.to_parquet(tmp_path / "in.parquet", geometry_encoding="geoarrow")
    joined(tmp_path / "in.parquet", tmp_path / "out.parquet")
    found = geopandas.read_parquet(tmp_path / "out.parquet")
    assert (list(found.geometry), list(found["foot"]), found["foot"].crs) == (
        points,
        list(frame["foot"]),
        frame["foot"].crs,
    )

    joined(columns(0), tmp_path / "out.parquet")
    assert parquet.read_table(tmp_path / "out.parquet").drop_columns("geometry").equals(columns(0))


def test_an_unknown_system_is_not_silently_wgs_84(tmp_path):
    geopandas.GeoDataFrame({"name": ["Mast"]}, geometry=[shapely.Point(10, 50)]).to_parquet(tmp_path / "in.parquet")
    with pytest.warns(match="reference system is unknown"):
        quadsky_db.join(tmp_path / "in.parquet", RIGHT)


def test_geojson_in_a_system_with_no_code_is_in_degrees(tmp_path):
    frame = geopandas.GeoDataFrame({"name": ["Mast"]}, geometry=[shapely.Point(10, 50)], crs=4326)
    said = joined(frame.to_crs("+proj=laea +lat_0=49 +lon_0=11 +datum=WGS84"), tmp_path / "out.geojson")
    assert (
        "WGS 84" in said
        and geopandas.read_file(tmp_path / "out.geojson").geometry[0].distance(frame.geometry[0]) < 1e-7
    )
