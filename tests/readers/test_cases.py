"""Inputs that trip other tools, each alone and among thousands of ordinary rows."""

import pytest
import shapely
from loading import load

from quadsky_db import InputError


@pytest.fixture(params=[0, 1500], ids=["alone", "among-thousands"])
def crowd(request):
    return request.param


@pytest.fixture
def table(tmp_path, crowd):
    """Load lines of id, name, lon and lat between two crowds, and keep the results of those lines."""

    def run(*lines, **options):
        before, after = ([f"{side}{n},Shop {n},10.{n},50.{n}" for n in range(crowd)] for side in "ab")
        loaded = load(tmp_path, "\n".join(["id,name,lon,lat", *before, *lines, *after]), **options)
        assert len(loaded.rows) == len(lines) + 2 * crowd
        assert len(loaded.set_aside) <= len(lines)
        return loaded.rows[crowd : crowd + len(lines)]

    return run


@pytest.mark.parametrize(
    ("position", "reason"),
    [
        ("0,0", "coordinates are (0, 0)"),
        ("0.0,-0.0", "coordinates are (0, 0)"),
        (",", "no coordinates"),
        ("12.5,", "no coordinates"),
        ("N/A,NaN", "no coordinates"),
    ],
)
def test_rows_with_no_position_and_no_name_are_set_aside_with_the_reason(table, crowd, position, reason):
    rows = table(*(f"{n},,{position}" for n in range(1000)))
    assert [(row.row_number, row.source_id, row.reason) for row in rows] == [
        (crowd + 2 + n, str(n), reason) for n in range(1000)
    ]
    assert [(row.name, row.point) for row in table(f"1,Kiosk,{position}")] == [("Kiosk", None)]


def test_the_equator_and_the_prime_meridian_are_positions(table):
    assert [(row.lon, row.lat) for row in table("1,Line,0,51.5", "2,Sign,36.1,0")] == [(0, 51.5), (36.1, 0)]


def test_an_empty_id_is_set_aside(table):
    assert table(" ,Kiosk,1,2")[0].reason == "empty id"


@pytest.mark.parametrize(
    ("position", "message"),
    [
        ("120,95", "latitude 95 .*Correct"),
        ("39.95,-122.3", "latitude -122.3 .*swapped"),
        ("5300,18", "longitude 5300 .*Correct"),
    ],
)
def test_a_position_off_the_earth_names_its_row(table, crowd, position, message):
    with pytest.raises(InputError, match=f"row {crowd + 2}: the {message}.*--skip-bad-rows"):
        table(f"1,Kiosk,{position}")
    assert table(f"1,Kiosk,{position}", skip_bad_rows=True)[0].reason == "coordinate out of range"


def test_ids_are_kept_as_typed(table):
    ids = ["007", "7", "7.0", "1e3", "NA", "12345678901234567890"]
    assert [row.source_id for row in table(*(f"{id},Kiosk,1,2" for id in ids))] == ids


def test_names_are_kept_as_typed(table):
    names = ["NA", "null", "None", "007", "=1+1", "<script>", "'); DROP TABLE x; --", "東京書店(本店)", "[Bar]"]
    rows = table(*(f"{n},{name},1,2" for n, name in enumerate(names)))
    assert [row.name for row in rows] == [row.attributes["name"] for row in rows] == names


def test_empty_names_stay_entities(table):
    assert [row.name for row in table("1,,1,2", "2, ,1,2")] == [None, None]


def test_both_sides_of_the_antimeridian_are_kept(table):
    assert [row.lon for row in table("1,Hotel,179.9999,-16.8", "2,Hotel,-179.9999,-16.8")] == [179.9999, -179.9999]


def test_identical_rows_share_one_generated_id(tmp_path):
    loaded = load(tmp_path, "name,lon,lat\n" + "Kiosk,1,2\n" * 5000)
    assert (loaded.generated_ids, len(loaded.ids), len(set(loaded.ids))) == (True, 5000, 1)


def test_web_mercator_gives_the_position_that_degrees_give(tmp_path):
    loaded = load(tmp_path, "name,x,y\nKiosk,1113194.9079,8399737.8898", crs="EPSG:3857")
    assert loaded.positions == [pytest.approx((10, 60), abs=1e-8)]


def test_a_u_shaped_park_keeps_its_shape_and_gets_a_point_inside(tmp_path):
    park = shapely.box(10, 50, 10.014, 50.009) - shapely.box(10.001, 50.001, 10.013, 50.009)
    entity = load(tmp_path, f"name;wkt\nPark;{park.wkt}").only
    assert shapely.from_wkb(entity.shape).equals(shapely.from_wkt(park.wkt))
    assert park.contains(shapely.Point(entity.lon, entity.lat))
