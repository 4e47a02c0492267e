"""Coordinates, shapes and reference systems."""

import pytest
import shapely
from loading import feature, load, point

from quadsky_db import InputError


def shape_of(tmp_path, text, **options):
    return shapely.from_wkb(load(tmp_path, f"name\tgeometry\nPark\t{text}", **options).only.shape)


@pytest.mark.parametrize(
    ("text", "latitude"),
    [
        ("51,5", 51.5),
        ("−51.5", -51.5),
        ("5.15E1", 51.5),
        ("'51.5", 51.5),
        ("51.5° S", -51.5),
        ("51°30′36″N", 51.51),
        ("S 51 30 36", -51.51),
        ("51:30:36", 51.51),
        ("51°30,6'", 51.51),
        ("-0°30'", -0.5),
        ("513036S", -51.51),
        ("5130.6N", 51.51),
        ("51°30′36″ ю.ш.", -51.51),
        ("北緯51.5", 51.5),
        ("٥١٫٥", 51.5),
    ],
)
def test_spellings_of_a_coordinate(tmp_path, text, latitude):
    assert load(tmp_path, f"name;lon;lat\nBar;1;{text}").only.lat == pytest.approx(latitude)


@pytest.mark.parametrize(
    ("headings", "values", "position"),
    [
        ("Longitude (W);Latitude (N)", "122.5;45.5", (-122.5, 45.5)),
        ("Longitude (°W);Latitude", "-122.5;45.5", (-122.5, 45.5)),
        ("Longitude (W);Latitude (N)", "2.5 E;45.5", (2.5, 45.5)),
        ("Longitude (W);Latitude (N)", "122º30';45º30'", (-122.5, 45.5)),
        ("Longitude (W);Latitude (N)", "+1.5;45.5", (1.5, 45.5)),
        ("Longitude (E/W);Latitude (N/S)", "13.5;52.5", (13.5, 52.5)),
        ("Longitude (-W);Latitude (-S)", "13.5;52.5", (13.5, 52.5)),
        ("Longitud;Latitud", "18°30' Ö;59°30' N", (18.5, 59.5)),
        ("lon_e;lat_s", "147.5;18.5", (147.5, -18.5)),
        ("Länge;Breite", "8°30' O;50°30' N", (8.5, 50.5)),
        ("Longitud;Latitud", "3°30' O;40°30' N", (-3.5, 40.5)),
        ("lon;lat", "0743000W;403000N", (-74.5, 40.5)),
    ],
)
def test_a_heading_may_tell_the_hemisphere(tmp_path, headings, values, position):
    assert load(tmp_path, f"name;{headings}\nBar;{values}").positions == [position]


def test_a_letter_that_both_headings_have_is_no_hemisphere(tmp_path):
    read = load(tmp_path, "name;lon_s;lat_s\nBar;147.5;18.5", mapping={"lon": "lon_s", "lat": "lat_s"})
    assert read.positions == [(147.5, 18.5)]


def test_a_hemisphere_that_may_be_either_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"depends on the language\. Write it as E or W"):
        load(tmp_path, "name;longitude;latitude\nBar;8°30' O;50°30' N")


def test_grid_numbers_with_apostrophes_are_neither_missed_nor_taken_for_degrees(tmp_path):
    content = "name;E_LV95;N_LV95\n" + "".join(f"Bar {n};2'60{n}'100;1'19{n}'100\n" for n in range(4))
    with pytest.raises(InputError, match="E_LV95, N_LV95 may hold them"):
        load(tmp_path, content)
    read = load(tmp_path, content, crs="EPSG:2056", mapping={"lon": "E_LV95", "lat": "N_LV95"})
    assert read.positions[0] == pytest.approx((7.44, 46.86), abs=0.01) and "degrees" not in read.warnings


@pytest.mark.parametrize("text", ["about 51", "51°75'", "51.5°30'", "-51°N", "51°30'E", "51.507.400", "5_1", "#DIV/0!"])
def test_an_unreadable_coordinate_names_its_row_and_value(tmp_path, text):
    with pytest.raises(InputError, match=f"row 2: .{text}"):
        load(tmp_path, f"name;lon;lat\nBar;1;{text}")


@pytest.mark.parametrize(
    "text",
    [
        "point z (1.5 2.5 9)",
        "MULTIPOINT ((1.5 2.5))",
        "SRID=4326;POINT(1.5 2.5)",
        "\\x" + shapely.to_wkb(shapely.Point(1.5, 2.5), hex=True, byte_order=0),
        shapely.to_wkb(shapely.set_srid(shapely.Point(1.5, 2.5), 4326), hex=True, include_srid=True),
    ],
)
def test_spellings_of_a_point(tmp_path, text):
    assert load(tmp_path, f"name\tgeom\nBar\t{text}").only[-4:-1] == (1.5, 2.5, None)


def test_a_pair_of_numbers_is_read_by_its_heading_or_with_a_warning(tmp_path):
    assert load(tmp_path, 'name,Lat/Long\nBar,"(2.5, 1.5)"').positions == [(1.5, 2.5)]
    text = 'name,location\nBar,"2.5, 1.5"'
    assert "--map lon_lat=location" in load(tmp_path, text).warnings
    assert load(tmp_path, text, mapping={"lon_lat": "location"}).positions == [(2.5, 1.5)]


def test_empty_geometries_are_no_position_and_broken_ones_named(tmp_path):
    text = "name;wkt\nA;POINT EMPTY\nB;POLYGON EMPTY\nC;\nD;POLYGON ((1 1, 2"
    with pytest.raises(InputError, match=r"row 5: .* is not a geometry"):
        load(tmp_path, text)
    loaded = load(tmp_path, text, skip_bad_rows=True)
    assert (loaded.positions, loaded.set_aside) == ([(None, None)] * 3, [(5, "unreadable geometry")])


@pytest.mark.parametrize(
    ("text", "area"),
    [
        ("POLYGON ((1 1, 3 3, 3 1, 1 3, 1 1))", 2),
        ("POLYGON ((1 1, 3 1, 3 3, 1 3))", 4),
        ("POLYGON Z ((1 1 5, 3 1 5, 3 3 5, 1 1 5))", 2),
        ('{"type": "Polygon", "coordinates": [[["1", "1"], [3, 1, 0], [3, 3]]]}', 2),
        ("MULTIPOLYGON (((1 1, 3 1, 3 3, 1 3, 1 1)), ((2 1, 4 1, 4 3, 2 3, 2 1)))", 6),
    ],
    ids=["bow-tie", "open-ring", "heights", "loose-geojson", "overlap"],
)
def test_shapes_are_repaired_and_flattened(tmp_path, text, area):
    shape = shape_of(tmp_path, text)
    assert (shape.is_valid, shape.has_z, shape.area) == (True, False, area)


@pytest.mark.parametrize("east", [-179, 181])
def test_a_shape_across_the_antimeridian_takes_the_short_way(tmp_path, east):
    shape = shape_of(tmp_path, f"POLYGON ((179 1, {east} 1, {east} 2, 179 2, 179 1))")
    assert shape.equals(shapely.box(179, 1, 180, 2) | shapely.box(-180, 1, -179, 2))


def test_shapes_are_projected(tmp_path):
    line = shape_of(tmp_path, "LINESTRING (0 0, 1113194.9079 8399737.8898)", crs=3857)
    assert line.bounds == pytest.approx((0, 0, 10, 60))
    with pytest.raises(InputError, match="--crs"):
        shape_of(tmp_path, "LINESTRING (0 0, 1113194.9079 8399737.8898)")


def test_a_projected_system_prefers_eastings_to_degrees(tmp_path):
    loaded = load(tmp_path, "name;lon;lat;easting;northing\nBar;1;2;500 000,00;0", crs="EPSG:32632")
    assert loaded.positions == [pytest.approx((9, 0))]


def test_a_comma_in_metres_is_ambiguous(tmp_path):
    with pytest.raises(InputError, match="thousands or decimals"):
        load(tmp_path, "name;x;y\nBar;530,000;180,000", crs=27700)


def test_degrees_given_as_metres_are_pointed_out(tmp_path):
    assert "look like degrees" in load(tmp_path, "name,lon,lat\nBar,12.5,55.7", crs=3857).warnings


def test_an_unknown_system_is_refused(tmp_path):
    with pytest.raises(InputError, match="not a known reference system"):
        load(tmp_path, "name,x,y\nBar,1,2", crs="EPSG:999999")


def test_the_option_replaces_a_declared_system_aloud(tmp_path):
    places = {"crs": {"properties": {"name": "EPSG:3857"}}, "features": [feature(point(1, 2), name="Bar")]}
    loaded = load(tmp_path, places, crs="EPSG:4326")
    assert loaded.positions == [(1, 2)]
    assert "takes the place of" in loaded.warnings


def test_mapped_columns_replace_a_features_own_geometry(tmp_path):
    place = feature(point(1, 2), name="Bar", lon=3, lat=4)
    assert load(tmp_path, place).positions == [(1, 2)]
    assert load(tmp_path, place, mapping={"lon": "lon"}).positions == [(3, 4)]
