"""Columns that only their words and values give away."""

import pandas as pd
import pytest
from loading import Loaded, feature, load, point, save

from quadsky_db import InputError

NAMES = ["Moss Mill", "Tern House", "Yew Court", "Linnet Hall"]


def table(tmp_path, separator=",", encoding="utf-8", **options):
    def read(columns):
        rows = zip(
            *([name, *(values if isinstance(values, list) else [values] * 4)] for name, values in columns.items()),
            strict=True,
        )
        text = "".join(separator.join(f'"{cell}"' for cell in row) + "\n" for row in rows)
        return load(tmp_path, text.encode(encoding), **options)

    return read


AT = {"lon": [10.511, 10.522, 10.533, 10.544], "lat": [50.111, 50.122, 50.133, 50.144]}
TOWNS = ["Oakby", "Elmby", "Ashby", "Firby"]


@pytest.mark.parametrize(
    ("wrong", "values", "right"),
    [
        ("nom_commune", TOWNS, "nom_etablissement"),
        ("Betreibername", "Stromwerk", "Standort"),
        ("company_name", "Voltworks", "station_name"),
        ("trust_name", TOWNS, "school_name"),
        ("Name", ["Point 1", "Point 2", "Point 3", "Point 4"], "Bezeichnung"),
        ("name", "", "title"),
        ("管理者名", TOWNS, "避難所名"),
        ("관리기관명", TOWNS, "주차장명"),
        ("Название района", TOWNS, "Наименование объекта"),
        ("İlçe Adı", TOWNS, "Tesis Adı"),
        ("NOMBRE_MUNICIPIO", TOWNS, "nom_estab"),
        ("nombre", [4, 5, 6, 7], "libellé"),
        ("mall_name", TOWNS, "store_name"),
        ("ward_name", TOWNS, "whatever"),
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_the_place_is_not_named_after_its_area_its_operator_or_its_row(tmp_path, wrong, values, right, order):
    loaded = table(tmp_path)(dict([(wrong, values), (right, NAMES)][::order]) | AT | {"address": "1 Quay"})
    assert loaded.names == NAMES
    assert bool(loaded.warnings) == (right == "whatever")


@pytest.mark.parametrize("chain", ["Lidl", "Q8", "7-Eleven"])
@pytest.mark.parametrize("heading", ["name", "DBA", "store_name"])
def test_a_chain_keeps_its_name(tmp_path, heading, chain):
    assert table(tmp_path)({heading: chain, "centre_name": NAMES, "site": TOWNS} | AT).names == [chain] * 4


def test_a_surname_is_not_the_name(tmp_path):
    assert table(tmp_path)({"Einrichtung": NAMES, "Vorname": "Ann", "Name": TOWNS} | AT).names == NAMES
    assert "--map name=facility_name" in table(tmp_path)({"name": TOWNS, "facility_name": NAMES} | AT).warnings


def test_a_hemisphere_in_its_own_column(tmp_path):
    columns = {"name": NAMES, "Latitude": 33.4, "Lat_NS": "S", "Longitude": 70.6, "Lon_EW": "W", "open": "N"}
    assert table(tmp_path)(columns).positions[0] == (-70.6, -33.4)


def test_two_columns_that_are_as_likely_are_both_named(tmp_path):
    with pytest.raises(InputError, match=r"Moss Mill.*Oakby.*--map 'name=park name' or --map name=school_name"):
        table(tmp_path)({"park name": NAMES, "school_name": TOWNS} | AT)


def test_a_list_of_towns_is_named_by_them_with_a_warning(tmp_path):
    loaded = table(tmp_path)({"country": "Ruritania", "municipio": TOWNS} | AT)
    assert (loaded.names, "municipio ('Oakby')" in loaded.warnings) == (TOWNS, True)


def test_names_in_two_languages_are_no_rivals(tmp_path):
    loaded = table(tmp_path)({"nom_fr": NAMES, "nom_nl": TOWNS} | AT)
    assert (loaded.names, loaded.entities[0].alt_names) == (NAMES, ["Oakby"])


def test_a_brand_names_the_places_of_a_chain(tmp_path):
    assert table(tmp_path)({"enseigne": "Grandprix", "ville": TOWNS} | AT).names == ["Grandprix"] * 4


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("店铺名称,详细地址,联系电话,经度,纬度", "gb18030"),
        ("景點名稱,地址,電話,經度(WGS84),緯度(WGS84)", "big5"),
        ("名称_日本語,所在地_連結表記,電話番号,経度,緯度", "cp932"),
        ("사업장명,도로명전체주소,소재지전화,WGS84경도,WGS84위도", "cp949"),
        ("Назва закладу,Адреса,Телефон,Довгота,Широта", "cp1251"),
        ("Ονομασία,Διεύθυνση,Τηλέφωνο,Γεωγραφικό μήκος,Γεωγραφικό πλάτος", "cp1253"),
        ("اسم المدرسة,العنوان,رقم الهاتف,خط الطول,خط العرض", "cp1256"),
        ("שם המוסד,כתובת,טלפון,קו אורך,קו רוחב", "cp1255"),
        ("ชื่อสถานที่,ที่อยู่,โทรศัพท์,ลองจิจูด,ละติจูด", "cp874"),
        ("नाम,पता,फोन,देशांतर,अक्षांश", "utf-8"),
        ("Tên trường,Địa chỉ,Số điện thoại,Kinh độ,Vĩ độ", "utf-8"),
        ("NAMA_SEKOLAH,ALAMAT,NO_TELEPON,BUJUR,LINTANG", "utf-8"),
        ("ECZANE ADI,ADRESİ,TELEFONU,BOYLAM,ENLEM", "utf-8"),
        ("Nazwa placówki,Adres placówki,Nr telefonu,Długość geograficzna,Szerokość geograficzna", "utf-8"),
        ("Toimipaikan nimi,Katuosoite,Puhelinnumero,Pituusaste,Leveysaste", "utf-8"),
        ("Einrichtungsname,Hausanschrift,Telefonnummer,Geogr. Länge,Geogr. Breite", "cp1252"),
        ("FacilityName,PhysicalAddressLine,MainPhone,LongitudeMeasure,LatitudeMeasure", "utf-8"),
    ],
)
def test_headings_in_other_languages_below_a_title(tmp_path, header, encoding):
    text = f"Register,,,,\n{header}\nMoss Mill,4 Quay,030 555 0100,10.5,50.1\n"
    found = load(tmp_path, text.encode(encoding)).only
    assert (found.name, found.address, found.phone, found.lon, found.lat) == (
        "Moss Mill",
        "4 Quay",
        "030 555 0100",
        10.5,
        50.1,
    )


@pytest.mark.parametrize(
    ("columns", "address"),
    [
        ({"ulica": "Polna", "nr domu": "7a", "nr lokalu": "2"}, "7a Polna"),
        ({"Straße": "Mühlweg", "Nr.": 12}, "12 Mühlweg"),
        ({"nr": [1, 2, 3, 4], "Gata": "Kvarngatan"}, "Kvarngatan"),
        ({"tipo_via": "Calle", "nombre_via": "Mayor", "num": 9}, "9 Calle Mayor"),
        ({"ADDRESSBLOCKHOUSENUMBER": 5, "ADDRESSSTREETNAME": "Tern Road", "ADDRESSPOSTALCODE": 123456}, "5 Tern Road"),
        ({"owner_address": "9 Far Road", "email_address": "a@b.example", "where": "5 Tern Road"}, "5 Tern Road"),
    ],
)
def test_addresses_in_parts_and_by_their_looks(tmp_path, columns, address):
    assert table(tmp_path)({"name": NAMES} | AT | columns).entities[0].address == address


def test_an_id_that_was_guessed_never_costs_a_row(tmp_path):
    rows = "".join(f"1,{n:04},Stop {n},10,50\n" for n in range(1001)) + "1,,Depot,10,50\n"
    loaded = load(tmp_path, "zone_id,halte_id,halte_naam,lon,lat\n" + rows)
    assert (loaded.ids[7], len(loaded.ids), loaded.generated_ids) == ("0007", 1002, True)


@pytest.mark.parametrize(
    ("columns", "warning"),
    [
        ({"easting": 400123, "northing": 5500123, "coord_x_wgs84": AT["lon"], "coord_y_wgs84": AT["lat"]}, ""),
        ({"X": 400123, "Y": 5500123, "Lat/Long": "50,111; 10,511"}, ""),
        ({"X": 400123, "Y": 5500123, "the_point": "POINT (10.511 50.111)"}, ""),
        ({"geom": "POINT (400123 5500123)", "Xlong": AT["lon"], "Ylat": AT["lat"]}, ""),
        ({"Location 1": "4 Quay\n(50.111, 10.511)"}, "--map 'lon_lat=Location 1'"),
        ({"coordinates": "[10.511, 50.111]"}, "read as lon, lat"),
        ({"lat_deg": 50, "lat_min": 6, "lat_sec": 39.6, "lon_deg": 10, "lon_min": 30, "lon_sec": 39.6}, ""),
        ({"lat": 50, "lon": 10, "Latitude Decimal": AT["lat"], "Longitude Decimal": AT["lon"]}, ""),
        ({"Long": 7.5, "Lat_WGS84": AT["lat"], "Lon_WGS84": AT["lon"]}, ""),
        ({"mapx": AT["lon"], "mapy": AT["lat"]}, ""),
        ({"GPS": "50.111°N 10.511°E"}, ""),
        ({"latitudeE7": 501110000, "longitudeE7": 105110000}, "ten-millionths"),
        ({"y": 501110000, "x": 105110000}, "ten-millionths"),
        ({"lat": 50111000, "lng": 10511000}, "as millionths"),
    ],
)
def test_degrees_in_any_spelling(tmp_path, columns, warning):
    loaded = table(tmp_path)({"name": NAMES} | columns)
    assert loaded.positions[0] == pytest.approx((10.511, 50.111))
    assert warning in loaded.warnings and bool(warning) == bool(loaded.warnings)


def test_values_beyond_90_tell_the_axes_apart(tmp_path):
    at = {"X": [35.611, 35.622, 35.633, 35.644], "Y": [139.711, 139.722, 139.733, 139.744]}
    assert table(tmp_path)({"name": NAMES} | at).positions[0] == (139.711, 35.611)
    headless = load(tmp_path, "".join(f"{n},{y},{x}\n" for n, y, x in zip(NAMES, *at.values(), strict=True)))
    assert (headless.names, headless.positions[0], "no header" in headless.warnings) == (NAMES, (139.711, 35.611), True)


def test_an_empty_geometry_gives_way_to_columns(tmp_path):
    assert load(tmp_path, feature(None, name="Kiosk", lat=50, lon=10), "a.json").positions == [(10, 50)]


def test_metres_under_a_heading_of_degrees_are_not_taken_for_millionths(tmp_path):
    with pytest.raises(InputError, match=r"not degrees.*--crs EPSG:CODE") as raised:
        table(tmp_path)({"name": NAMES, "lon": 500100, "lat": 4649776})
    assert "3857" not in str(raised.value)


def test_one_broken_row_gets_no_advice_on_systems(tmp_path):
    with pytest.raises(InputError, match="row 5") as raised:
        table(tmp_path)({"name": NAMES, "lon": [10.5, 10.6, 10.7, 105123], "lat": [50.1, 50.2, 50.3, 501234]})
    assert "--crs" not in str(raised.value)


def test_another_source_shows_which_systems_fit(tmp_path):
    import quadsky_db

    grid = save(tmp_path, "name,x,y\nMoss Mill,2683000,1248000\n", "grid.csv")
    other = save(tmp_path, "name,lon,lat\nMoss Mill,8.54,47.378\n", "other.csv")
    with pytest.raises(InputError, match=r"where other is: --crs grid:EPSG:2056 \("):
        quadsky_db.join(grid, other)
    assert quadsky_db.join(grid, other, crs="grid:EPSG:2056")["name_right"].tolist() == ["Moss Mill"]


def test_swapped_rows_that_leave_the_earth_and_stand_ins_are_set_aside(tmp_path):
    rows = [f"Shop {n},{139.7 + n / 100},{35.6 + n / 100}" for n in range(9)] + ["A,35.65,139.75", "B,0.003,-0.002"]
    loaded = load(tmp_path, "\n".join(["name,lon,lat", *rows]))
    assert loaded.set_aside == [(11, "axes look swapped"), (12, "coordinates are (0, 0)")]
    assert "swapped in 1 row, first in row 11" in loaded.warnings


@pytest.mark.parametrize("last", ["Итого,30.3,150.6", "合計,30.3,150.6", ",30.3,150.6"])
def test_a_row_of_totals_in_any_language(tmp_path, last):
    loaded = load(tmp_path, f"name,lon,lat\nTotal,10,50.1\nB,10.1,50.2\nTotal,10.2,50.3\n{last}")
    assert (loaded.names, loaded.set_aside) == (["Total", "B", "Total"], [(5, "a row of totals")])


def test_totals_that_lie_on_earth(tmp_path):
    assert load(tmp_path, "name,lon,lat\nA,3.1,6.1\nB,3.2,6.2\nSumme,6.3,12.3").names == ["A", "B"]


@pytest.mark.parametrize(
    ("column", "is_open", "closed"),
    [
        ("date_closed", "", "2019-04-01"),
        ("CloseDate", "9999-12-31", "01/04/2019"),
        ("operating_status", "temporarily_closed", "permanently_closed"),
        ("is_closed", "false", "true"),
        ("영업상태명", "영업", "폐업"),
    ],
)
def test_closed_places_are_counted_and_can_be_left_out(tmp_path, column, is_open, closed):
    columns = {"name": NAMES, column: [is_open] * 3 + [closed], "closed_on_sundays": "yes"} | AT
    assert f"1 place marked as closed, in {column}" in table(tmp_path)(columns).warnings
    assert table(tmp_path, skip_closed=True)(columns).set_aside == [(5, "marked as closed")]


@pytest.mark.parametrize(
    ("names", "name", "others"),
    [
        (
            "{'primary': 't Hoekje, Tea & Co, 'common': {en=The Corner, fr=Le Coin}, 'rules': NULL}",
            "'t Hoekje, Tea & Co",
            ["The Corner", "Le Coin"],
        ),
        (
            r"{'primary': 'Joe\'s, Bar', 'common': NULL, 'rules': [{'variant': short, 'value': JB}]}",
            "Joe's, Bar",
            ["JB"],
        ),
        ("{'primary': [solid] gym, 'common': NULL}", "[solid] gym", []),
        (
            "{'primary': \"Joe's\", 'common': [('da', 'Bod')], "
            "'rules': array([{'value': 'J'},\n {'value': 'K'}], dtype=object)}",
            "Joe's",
            ["Bod", "J", "K"],
        ),
        ("[solid]", "[solid]", []),
        ("{curly} hair", "{curly} hair", []),
    ],
)
def test_structs_as_duckdb_and_pandas_write_them(names, name, others):
    found = Loaded(pd.DataFrame({"names": [names], "lon": [10], "lat": [50]})).only
    assert (found.name, found.alt_names) == (name, others)


@pytest.mark.parametrize(
    "labels",
    [
        "[Dining > Cafe, Coffee, and Tea House, Retail > Bookstore]",
        "['Dining > Cafe, Coffee, and Tea House', Retail > Bookstore]",
        "['Dining > Cafe, Coffee, and Tea House'\n 'Retail > Bookstore']",
        "Cafe, Coffee, and Tea House, Bookstore",
        ["Dining > Cafe, Coffee, and Tea House", "Retail > Bookstore"],
    ],
)
def test_a_category_with_commas_is_one(labels):
    found = Loaded(pd.DataFrame({"name": ["Kiosk"], "fsq_category_labels": [labels], "lon": [10], "lat": [50]})).only
    assert found.categories == ["Cafe, Coffee, and Tea House", "Bookstore"]


def test_a_struct_that_is_cut_short_is_not_a_name(tmp_path):
    with pytest.raises(InputError, match="cut short"):
        load(tmp_path, feature(point(), names="{'primary': Heron Bakery, 'comm"))


def test_a_town_that_repeats_is_no_name_even_under_the_word_for_the_thing(tmp_path):
    columns = {"school_town_name": "Oakby", "brand": NAMES, "address": [f"{n} Mill Lane" for n in (3, 8, 5, 9)], **AT}
    assert table(tmp_path)(columns).names == NAMES


def test_a_name_that_repeats_stays_where_there_is_no_other(tmp_path):
    columns = {"state_park_name": "Tern Marsh", "address": [f"{n} Mill Lane" for n in (3, 8, 5, 9)], **AT}
    assert table(tmp_path)(columns).names == ["Tern Marsh"] * 4
