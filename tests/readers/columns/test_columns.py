"""Which columns give which fields, and what is made of their values."""

import datetime
import subprocess
import sys
from decimal import Decimal

import pytest
import shapely
from loading import feature, load, point

from quadsky_db import InputError
from quadsky_db.readers.columns import column_mapping
from quadsky_db.readers.columns.doubts import Doubts
from quadsky_db.readers.columns.first_rows import Sample
from quadsky_db.readers.row_cleaner import clean_row


def recognise(columns, overrides, label, has_geometry):
    return column_mapping.recognise(Sample(columns), overrides, Doubts(label), has_geometry).mapping


def entity(**values):
    values = {"name": "Kiosk", **values}
    return clean_row(1, values, shapely.Point(1, 2).wkb, recognise(list(values), None, "shops", True))


def test_usual_names_in_any_case_and_spacing():
    columns = ["Store ID", "BUSINESS_NAME", "Street Address", "Zip-Code", "Category", "Tel.", "URL", "Lng", "LAT", "x"]
    fields = ["id", "name", "address", "postcode", "categories", "phone", "website", "lon", "lat"]
    assert recognise(columns, None, "shops", False) == {f: [c] for f, c in zip(fields, columns[:-1], strict=True)}


@pytest.mark.parametrize(
    "axes",
    [("Longitude (WGS84)", "Latitude (WGS84)"), ("geo_lon", "geo_lat"), ("X", "Y"), ("Längengrad", "Breitengrad")],
)
def test_names_of_coordinates(axes):
    mapping = recognise(["name", *axes], None, "shops", False)
    assert (*mapping["lon"], *mapping["lat"]) == axes


@pytest.mark.parametrize(
    ("columns", "overrides", "message"),
    [
        (["school_name", "park_name", "lon", "lat"], None, "--map name=school_name or --map name=park_name"),
        (["name", "start_lon", "start_lat", "end_lon", "end_lat"], None, "clearly the coordinates.*--map lon="),
        (["name", "lat"], None, "clearly the coordinates"),
        (["name", "lon", "lat"], {"name": "title"}, "no column 'title'.*name, lon, lat"),
        (["name", "lon", "lat"], {"colour": "name"}, "'colour' is not a field"),
        (["name", "lon", "lat"], {"lon": ["lon", "lat"]}, "lon takes one column"),
    ],
)
def test_doubt_is_refused_with_the_cure(columns, overrides, message):
    with pytest.raises(InputError, match=message):
        recognise(columns, overrides, "shops", False)


def test_a_mapping_overrides_joins_and_switches_off(tmp_path):
    mapping = {"name": ["Brand", "branch"], "id": [], "longitude": "lat", "latitude": "lon", "phone": ""}
    loaded = load(tmp_path, "id,name,brand,branch,phone,lon,lat\n1,x,Bean Bar,Quay,555,40,-120", mapping=mapping)
    assert (loaded.only.name, loaded.only.phone, loaded.positions) == ("Bean Bar Quay", None, [(-120, 40)])
    assert loaded.generated_ids


def test_a_table_with_no_names_is_read_with_a_warning(tmp_path):
    loaded = load(tmp_path, "street_name,lon,lat\nQuay,1,2")
    assert (loaded.names, loaded.only.address, "--map name=COLUMN" in loaded.warnings) == ([None], "Quay", True)


def test_a_name_column_with_no_names_is_pointed_out(tmp_path):
    assert "no row has a name" in load(tmp_path, "name,seats,lon,lat\n,4,1,2").warnings
    assert load(tmp_path, "name,lon,lat\n,1,2\nBar,1,2\n,1,2").warnings == ""


@pytest.mark.parametrize(
    ("values", "address"),
    [
        ({"Street": "High St", "House No": 12.0}, "12 High St"),
        ({"addr:housenumber": "7 - 9", "addr:street": "Park Place"}, "7 - 9 Park Place"),
        ({"AddressLine2": "High St", "AddressLine1": "Unit 4", "AddressLine3": "n/a"}, "Unit 4, High St"),
        ({"addr:housenumber": "3", "addr:street": "Quay", "addr:full": "3 Quay, Hull"}, "3 Quay, Hull"),
        ({"address": "3 Quay", "street": "Quay", "city": "Hull"}, "3 Quay"),
    ],
)
def test_split_addresses_are_joined(values, address):
    assert entity(**values).address == address


@pytest.mark.parametrize("placeholder", ["N/A", "-", "null", "#N/A", " unknown "])
def test_placeholders_are_missing_values_but_stay_in_the_attributes(placeholder):
    found = entity(**dict.fromkeys(["address", "postcode", "category", "phone", "website"], placeholder))
    assert found[4:9] == (None, None, [], None, None)
    assert found.attributes["phone"] == placeholder


def test_numbers_that_passed_through_floating_point():
    found = entity(id=7.0, postcode="15206.0", phone=2126736904.0)
    assert (found.source_id, found.postcode, found.phone) == ("7", "15206", "2126736904")


def test_openstreetmap_tags():
    tags = {
        "alt_name": "Stand;Booth",
        "name:da": "Bod",
        "contact:phone": "+45 1; +45 2",
        "contact:website": "k.example",
    }
    found = entity(osm_id=5, shop="yes", amenity="cafe", cuisine="tea;cake", building="yes", **tags)
    assert found.alt_names == ["Stand", "Booth", "Bod"]
    assert found[6:9] == (["cafe", "shop", "tea", "cake"], "+45 1", "k.example")


@pytest.mark.parametrize("columns", [("osm_type", "osm_id"), ("@type", "@id"), ("element", "id")])
def test_openstreetmap_ids_include_the_kind_of_object(columns):
    assert entity(**dict(zip(columns, ["way", 5], strict=True))).source_id == "way/5"


def test_a_column_of_the_id_may_serve_another_field_too():
    mapping = recognise(["name", "category"], {"id": ["name", "category"]}, "shops", True)
    assert (mapping["name"], mapping["categories"]) == (["name"], ["category"])


OVERTURE = {
    "id": "08f",
    "names": {"primary": "Kiosk", "common": {"da": "Bod"}, "rules": [{"variant": "short", "value": "K"}]},
    "addresses": [{"freeform": "3 Quay", "locality": "Hull", "postcode": "HU1"}],
    "categories": {"primary": "cafe", "alternate": ["bakery"]},
    "phones": ["+441"],
    "websites": ["k.example"],
}


@pytest.mark.parametrize("spell", [lambda value: value, str], ids=["nested", "as-text"])
def test_overture_places(tmp_path, spell):
    found = load(tmp_path, feature(point(), **{key: spell(value) for key, value in OVERTURE.items()})).only
    assert found[1:9] == ("08f", "Kiosk", ["Bod", "K"], "3 Quay", "HU1", ["cafe", "bakery"], "+441", "k.example")


def test_foursquare_places():
    labels = ["Dining and Drinking > Cafe, Coffee, and Tea House > Café", "Retail > Bookstore"]
    found = entity(fsq_place_id="4b", tel="555", fsq_category_ids=["1", "2"], fsq_category_labels=labels)
    assert (found.source_id, found.phone, found.categories) == ("4b", "555", ["Café", "Bookstore"])


def test_attributes_are_safe_for_jsonb():
    found = entity(a="x\0\ud800", b=float("nan"), c=Decimal("1.5"), d=datetime.date(2020, 3, 4), e={"k\0": (b"\1",)})
    assert list(found.attributes.values()) == ["Kiosk", "x\ufffd", None, 1.5, "2020-03-04", {"k": ["01"]}]


def test_a_bad_row_of_a_database_table_is_set_aside():
    mapping = recognise(["id", "name", "lon", "lat"], None, "shops", False)
    row = clean_row(4, {"id": 9, "name": "Kiosk", "lon": Decimal(1), "lat": 95}, None, mapping)
    assert row[:3] == (4, "9", "coordinate out of range")


def test_rows_are_cleaned_with_only_the_libraries_of_the_server():
    script = (
        "import sys, shapely; before = set(sys.modules); from quadsky_db.readers import row_cleaner;"
        "from quadsky_db.readers.columns import column_mapping as columns;"
        "mapping = columns.recognise(columns.Sample(['name']), None, columns.Doubts('parks'), True).mapping;"
        "assert row_cleaner.clean_row(1, {'name': 'Park'}, shapely.box(1, 1, 2, 2).wkb, mapping).shape;"
        "print(*{name.partition('.')[0] for name in set(sys.modules) - before} - sys.stdlib_module_names)"
    )
    imported = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert set(imported) - {"numpy", "shapely"} == {"quadsky_db"}
