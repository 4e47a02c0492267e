"""What is particular to JSON, workbooks, GIS layers, Parquet, archives and frames."""

import datetime
import gzip
import json
import tempfile
import zipfile

import geopandas
import openpyxl
import pandas
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import shapely
from forms import FORMS, frame
from loading import Loaded, feature, load, point

from quadsky_db import InputError, readers

ROWS = [{"id": str(n), "name": f"Café {n}", "address": "3 Quay", "lon": n / 100, "lat": 50.5} for n in range(1, 200)]
SHEET = [["name", "lon", "lat"], ["Bar", 1, 2]]


def workbook(folder, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


def archive(folder, members):
    with zipfile.ZipFile(folder / "places.zip", "w") as file:
        for name, content in members.items():
            file.writestr(name, content)
    return folder / "places.zip"


@pytest.mark.parametrize("form", ["xlsx", "geopackage", "geoparquet", "flatgeobuf", "geojson", "osm-pbf", "csv-gzip"])
def test_the_content_tells_the_format(tmp_path, form):
    assert len(Loaded(FORMS[form](ROWS, tmp_path).rename(tmp_path / "download.csv")).entities) == len(ROWS)


@pytest.mark.parametrize("kept", [0.3, 0.9])
@pytest.mark.parametrize(
    "form",
    [
        "xlsx",
        "geopackage",
        "shapefile",
        "flatgeobuf",
        "geoparquet",
        "geojson",
        "osm-xml",
        "osm-pbf",
        "csv-gzip",
        "csv-xz",
        "csv-zip",
    ],
)
def test_a_file_cut_short_is_refused(tmp_path, form, kept):
    path = FORMS[form](ROWS, tmp_path)
    path.write_bytes(path.read_bytes()[: int(path.stat().st_size * kept)])
    with pytest.raises(InputError, match="again"):
        Loaded(path)


def test_a_shapefile_with_its_table_cut_short_is_refused(tmp_path):
    path = FORMS["shapefile"](ROWS, tmp_path)
    table = path.with_suffix(".dbf")
    table.write_bytes(table.read_bytes()[:9000])
    with pytest.raises(InputError, match="cut short"):
        Loaded(path)


def test_a_shapefile_with_the_table_of_another_is_refused(tmp_path):
    path, other = FORMS["shapefile"](ROWS, tmp_path / "a"), FORMS["shapefile"](ROWS[:5], tmp_path / "b")
    other.with_suffix(".dbf").replace(path.with_suffix(".dbf"))
    with pytest.raises(InputError, match="199 shapes, but 5 rows"):
        Loaded(path)


def test_a_shapefile_names_its_missing_parts(tmp_path):
    path = FORMS["shapefile-utm"](ROWS, tmp_path)
    path.with_suffix(".prj").unlink()
    with pytest.raises(InputError, match=r"not degrees.*--crs"):
        Loaded(path)
    with pytest.raises(InputError, match=r"Name the \.shp file"):
        Loaded(path.with_suffix(".dbf"))
    path.with_suffix(".shx").unlink()
    with pytest.raises(InputError, match=r"lacks its \.shx"):
        Loaded(path)


@pytest.mark.parametrize("form", ["shapefile", "shapefile-cp1252"])
def test_a_shapefile_that_declares_no_encoding(tmp_path, form):
    path = FORMS[form](ROWS, tmp_path)
    path.with_suffix(".cpg").unlink()
    assert Loaded(path).names[0] == "Café 1"


def test_a_shapefile_that_declares_the_wrong_encoding(tmp_path):
    path = FORMS["shapefile-cp1252"](ROWS, tmp_path)
    path.with_suffix(".cpg").write_text("UTF-8")
    with pytest.raises(InputError, match="--encoding"):
        Loaded(path)
    assert Loaded(path, encoding="cp1252").names[0] == "Café 1"


def test_a_geopackage_with_a_damaged_page_is_refused(tmp_path):
    path = FORMS["geopackage"](ROWS, tmp_path)
    content = bytearray(path.read_bytes())
    page = content.rindex("Café 199".encode()) // 4096 * 4096
    content[page : page + 4096] = bytes(4096)
    path.write_bytes(content)
    with pytest.raises(InputError, match="export it again"):
        Loaded(path)


def test_one_of_several_layers_is_chosen_by_name(tmp_path):
    path = tmp_path / "town.gpkg"
    frame(ROWS[:1]).to_file(path, layer="shops")
    frame(ROWS[1:2]).to_file(path, layer="parks")
    with pytest.raises(InputError, match=r"several layers: shops, parks.*--layer"):
        Loaded(path)
    with pytest.raises(InputError, match="no layer 'pubs'"):
        Loaded(path, layer="pubs")
    assert Loaded(path, layer="Parks").names == ["Café 2"]


def test_the_only_sheet_with_coordinates_is_read(tmp_path):
    loaded = Loaded(workbook(tmp_path, Notes=[["About this file"]], Shops=SHEET))
    assert loaded.names == ["Bar"]
    assert "and not Notes" in loaded.warnings


def test_one_of_several_sheets_is_chosen_by_name(tmp_path):
    path = workbook(tmp_path, North=SHEET, South=[SHEET[0], ["Inn", 3, 4]])
    with pytest.raises(InputError, match="several sheets: North, South"):
        Loaded(path)
    assert Loaded(path, layer="South").names == ["Inn"]


def test_cells_keep_their_row_and_meaning_away_from_the_corner(tmp_path):
    header, row = ["id", "name", "lon", "lat", "opened"], [7, 1898, 0, "2,5", datetime.date(2020, 3, 4)]
    loaded = Loaded(workbook(tmp_path, Shops=[[], [], [None, *header], [], [None, *row]]))
    assert loaded.only[:3] == (5, "7", "1898")
    assert loaded.only.attributes == {"id": 7, "name": 1898, "lon": 0, "lat": "2,5", "opened": "2020-03-04"}


def test_late_properties_and_the_ids_of_features_are_found(tmp_path):
    places = [{**feature(point(), name="Bar"), "id": 7}, {**feature(None, name="Inn", phone="555"), "id": 8}]
    loaded = load(tmp_path, {"type": "FeatureCollection", "features": places})
    assert (loaded.columns, loaded.ids, loaded.set_aside) == (["id", "name", "phone"], ["7", "8"], [])


def test_json_is_read_across_many_buffers(tmp_path):
    places = [feature(point(n / 1000, 1), name=f"Shop {n}", note="é" * (n % 400)) for n in range(1500)]
    assert load(tmp_path, {"features": places}).positions == [(n / 1000, 1) for n in range(1500)]


def test_an_empty_collection_is_a_source_with_no_rows(tmp_path):
    assert load(tmp_path, {"type": "FeatureCollection", "features": []}).rows == []


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("// exported today\n" + json.dumps(feature(point(), name="Bar")), "line 1 is not valid JSON"),
        ({"type": "Topology", "objects": {}, "arcs": []}, "Export it as GeoJSON"),
        ({"crs": {"type": "link", "properties": {"href": "a.prj"}}, "features": []}, "--crs"),
        ([feature(point(), name="Bar"), 5], "feature 2: '5' is not a JSON object"),
    ],
)
def test_faulty_json_is_refused_with_the_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, content, "places.json")


def test_nested_parquet_columns(tmp_path):
    names = pa.struct({"primary": pa.string(), "common": pa.map_(pa.string(), pa.string())})
    columns = {
        "names": pa.array([{"primary": "Kiosk", "common": [("da", "Bod")]}], names),
        "confidence": pa.array([0.1], pa.float32()),
        "geometry": [shapely.Point(1, 2).wkb],
    }
    pq.write_table(pa.table(columns), tmp_path / "places.parquet")
    found = Loaded(tmp_path / "places.parquet").only
    assert (found.name, found.alt_names, found.lon, found.attributes["confidence"]) == ("Kiosk", ["Bod"], 1, 0.1)


@pytest.mark.parametrize("encoding", ["WKB", "geoarrow"])
def test_polygons_in_geoparquet(tmp_path, encoding):
    park = shapely.box(1, 1, 4, 4) - shapely.box(2, 2, 3, 3)
    parks = geopandas.GeoDataFrame({"name": ["Park"]}, geometry=[park], crs=4326)
    parks.to_parquet(tmp_path / "parks.parquet", geometry_encoding=encoding)
    assert shapely.from_wkb(Loaded(tmp_path / "parks.parquet").only.shape).equals(park)


def test_one_of_several_zipped_files_is_chosen_by_name(tmp_path):
    members = {f"{name}.csv": f"name,lon,lat\n{name},1,2" for name in ("bar", "inn", "__MACOSX/inn")}
    path = archive(tmp_path, {**members, "readme.txt": "Hello"})
    with pytest.raises(InputError, match=r"several layers: bar\.csv, inn\.csv\. "):
        Loaded(path)
    assert Loaded(path, layer="inn").names == ["inn"]


def test_an_archive_inside_another_is_refused(tmp_path):
    with pytest.raises(InputError, match="holds another archive"):
        Loaded(archive(tmp_path, {"a.csv.gz": gzip.compress(b"name,lon,lat")}))


@pytest.mark.parametrize("taken", [0, 1, 1000])
def test_scratch_files_are_removed_however_far_the_rows_are_read(tmp_path, monkeypatch, taken):
    path = FORMS["shapefile-zip"](ROWS, tmp_path / "in")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    reading = readers.read(path)
    assert list(tmp_path.glob("quadsky-*"))
    for _ in range(taken):
        next(reading.rows, None)
    del reading
    assert not list(tmp_path.glob("quadsky-*"))


def test_the_missing_values_of_a_frame():
    columns = {
        "id": pandas.array([7, None], "Int64"),
        "name": ["Bar", None],
        "seen": pandas.to_datetime([None, "2020-03-04"]),
        "geometry": [shapely.Point(1, 2)] * 2,
    }
    loaded = Loaded(pandas.DataFrame(columns))
    assert loaded.only.attributes == {"id": 7, "name": "Bar", "seen": None}
    assert loaded.set_aside == [(2, "empty id")]


def test_other_objects_are_refused():
    with pytest.raises(InputError, match="a path, a DataFrame, a GeoDataFrame or an Arrow table, not list"):
        Loaded(ROWS)


def test_a_number_that_a_sheet_shows_with_leading_zeros_keeps_them(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    sheet = book.create_sheet("Clinics")
    for column, heading, value, shown in [
        ("C", "name", "Tern Clinic", "General"),
        ("D", "postcode", 2134, "00000"),
        ("E", "zip4", 21340001, "00000\\-0000"),
        ("F", "beds", 7, "0"),
        ("G", "share", 0.5, "000"),
    ]:
        sheet[f"{column}3"] = heading
        sheet[f"{column}4"] = value
        sheet[f"{column}4"].number_format = shown
    book.save(tmp_path / "clinics.xlsx")
    values = Loaded(tmp_path / "clinics.xlsx").only.attributes
    assert values == {"name": "Tern Clinic", "postcode": "02134", "zip4": "02134-0001", "beds": 7, "share": 0.5}
