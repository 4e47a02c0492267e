"""Nested JSON, Esri JSON, JSON-LD, KML, GPX, feeds, dumps and old workbooks."""

import contextlib
import io
import json
import random
import socket
import zipfile

import pytest
import python_calamine
import shapely
import xlwt
from loading import feature, load, point

from quadsky_db import InputError
from quadsky_db.readers import limits

NAMES, PLACES = ["Moss Mill", "Tern House"], [(10.5, 50.1), (10.6, 50.2)]
BOTH = list(zip(NAMES, PLACES, strict=True))
FLAT = [{"name": name, "lon": x, "lat": y} for name, (x, y) in BOTH]
CSV = "name,lon,lat\nMoss Mill,10.5,50.1\nTern House,10.6,50.2\n"


def zipped(**members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name.replace("_dot_", "."), text)
    return packed.getvalue()


def xls(**sheets):
    book, packed = xlwt.Workbook(), io.BytesIO()
    for name, text in sheets.items():
        sheet = book.add_sheet(name)
        for row, line in enumerate(text.splitlines()):
            for column, cell in enumerate(line.split(",")):
                sheet.write(row, column, cell)
    book.save(packed)
    return packed.getvalue()


def kml(body, head=""):
    return f'{head}<kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>Map</name>{body}</Document></kml>'


def placemarks(inside):
    return "".join(
        f"<Placemark>{inside(n, name)}<Point><coordinates>\n {x}, {y},0 </coordinates></Point></Placemark>"
        for n, (name, (x, y)) in enumerate(BOTH)
    )


PLAIN = placemarks(lambda n, name: f"<name>{name}</name>")
DOCUMENTS = {
    "deep": {
        "meta": {"name": "Area", "centre": {"lat": 1, "lon": 2}},
        "response": {
            "groups": [
                {
                    "items": [
                        {"venue": {"name": name, "location": {"lat": y, "lng": x}}, "owner": {"name": name[::-1]}}
                        for name, (x, y) in BOTH
                    ]
                }
            ]
        },
    },
    "within towns": {"cities": [{"name": "Oakby", "lat": 50, "lng": 10, "places": FLAT}]},
    "rows of lists": {
        "meta": {"view": {"columns": [{"name": name} for name in FLAT[0]]}},
        "data": [list(row.values()) for row in FLAT],
    },
    "sparql": {
        "head": {},
        "results": {
            "bindings": [{key: {"type": "literal", "value": str(value)} for key, value in row.items()} for row in FLAT]
        },
    },
    "names by language": [row | {"name": [{"text": row["name"], "language": "en"}]} for row in FLAT],
    "two header rows": "Name,Coordinates,\n,Longitude,Latitude\n" + CSV.partition("\n")[2],
    "hxl": CSV.replace("\n", "\n#loc+name,#geo+lon,#geo +lat\n", 1),
    "keyed": {"stations": {"7": FLAT[0], "9": FLAT[1]}},
    "by region": {"north": FLAT[:1], "south": FLAT[1:]},
    "wrapped features": {"ok": True, "data": {"features": [feature(point(*at), name=name) for name, at in BOTH]}},
    "portal": [
        {"recordid": name, "fields": {"nom_du_lieu": name, "geo": {"type": "Point", "coordinates": at}}}
        for name, at in BOTH
    ],
    "esri": {
        "features": [
            {"attributes": {"BEZEICHNUNG": name}, "geometry": {"x": x, "y": y, "spatialReference": {"wkid": 4326}}}
            for name, (x, y) in BOTH
        ]
    },
    "json-ld": {
        "@context": "https://schema.org",
        "@graph": [
            {
                "@id": name,
                "@type": "Store",
                "schema:name": {"@value": name, "@language": "en"},
                "schema:geo": {"schema:latitude": str(y), "schema:longitude": str(x)},
            }
            for name, (x, y) in BOTH
        ],
    },
    "kml": kml(f"<Folder><name>All</name>{PLAIN}</Folder>", '\n<?xml version="1.0"?>'),
    "kml in shift-jis": kml(
        placemarks(lambda n, name: f'<ExtendedData><Data name="施設名"><value>{name}</value></Data></ExtendedData>'),
        '<?xml version="1.0" encoding="Shift_JIS"?>',
    ).encode("shift_jis"),
    "kmz with a table": zipped(
        doc_dot_kml=kml(
            placemarks(
                lambda n, name: (
                    f"<name>kml_{n}</name><description><![CDATA[<TABLE><TR><TD>"
                    f"<table><tr><td>NOMBRE</td><td><b>{name}</b></td></tr></table></TD></TR></TABLE>]]></description>"
                )
            )
        ),
        icon_dot_png="x",
    ),
    "kml with lines": kml(placemarks(lambda n, name: f"<description>Nome: {name}&lt;br&gt;Vagas: {n}</description>")),
    "gpx": "<gpx version='1.0'>"
    + "".join(f"<wpt lon='{x}' lat='{y}'><name>{name}</name></wpt>" for name, (x, y) in BOTH)
    + "<trk><name>Walk</name><trkseg><trkpt lon='1' lat='2'/></trkseg></trk></gpx>",
    "gtfs": zipped(
        **{
            "feed/stops.txt": "stop_id,stop_name,stop_lon,stop_lat\n1,Moss Mill,10.5,50.1\n2,Tern House,10.6,50.2",
            "feed/routes.txt": "route_id\n1",
            "feed/shapes.txt": "shape_id,shape_pt_lon,shape_pt_lat\n1,1,2",
            "feed/zones.geojson": "{}",
        }
    ),
    "geonames": zipped(
        readme_dot_txt="About",
        ZZ_dot_txt="".join(
            f'{n}\t{name}\t{name}\t"A,B\t{y}\t{x}\tP\tPPL\tZZ' + "\t" * 10 + "\n"
            for n, (name, (x, y)) in enumerate(BOTH)
        ),
    ),
    "postal codes": "".join(f"ZZ\t100\t{name}" + "\t" * 7 + f"{y}\t{x}\t4\n" for name, (x, y) in BOTH),
    "zip of tables": zipped(a_dot_csv="code,meaning\n1,open", b_dot_csv=CSV, c_dot_csv="lon,lat\n1,2"),
    "sheets": xls(outline="lon,lat\n1,2", places=CSV, notes="About"),
    "xls that holds a zip": xls(places=CSV) + zipped(theme="x")[20:],
}


@pytest.mark.parametrize("form", DOCUMENTS)
def test_every_form_gives_the_same_places(tmp_path, form):
    loaded = load(tmp_path, DOCUMENTS[form], "places")
    assert (loaded.names, loaded.positions, loaded.set_aside) == (NAMES, PLACES, [])


def test_an_xls_that_only_xlrd_opens(tmp_path):
    whole = xls(places=CSV)
    damaged = whole.replace(b"\x42\x00\x02\x00\xb0\x04", b"\x42\x00\x02\x00\x01\x80")  # a rare number for a code page
    with pytest.raises(python_calamine.CalamineError):
        python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(damaged))
    assert load(tmp_path, damaged, "a.xls").names == NAMES


def test_dotted_paths_can_be_mapped(tmp_path):
    record = {"a": {"b.c": [{"d": "First"}, {"d": "Second"}]}, "at": [50.1, 10.5]}
    loaded = load(tmp_path, [record], mapping={"name": "a.b.c.1.d", "lon": "at.1", "lat": "at.0"})
    assert (loaded.names, loaded.positions) == (["Second"], PLACES[:1])


def test_two_lists_of_places_need_a_choice(tmp_path):
    document = {"count": 4, "data": {"shops": FLAT, "total": 4, "cafes": FLAT[::-1]}}
    with pytest.raises(InputError, match=r"data\.shops, data\.cafes.*--layer"):
        load(tmp_path, document)
    assert load(tmp_path, document, layer="data.cafes").names == NAMES[::-1]


def test_a_kml_folder_can_be_chosen(tmp_path):
    text = kml(f"<Folder><name>A</name>{PLAIN}</Folder><Folder><name>B</name>{PLAIN}</Folder>{PLAIN}")
    assert [each.attributes.get("folder") for each in load(tmp_path, text).entities] == [*"AABB", None, None]
    assert load(tmp_path, text, layer="b").names == NAMES


def test_esri_rings_keep_their_holes_and_a_part_of_a_layer_is_pointed_out(tmp_path):
    rings = [[[1, 1], [1, 5], [5, 5], [5, 1], [1, 1]], [[2, 2], [3, 2], [3, 3], [2, 3], [2, 2]]]
    document = {
        "exceededTransferLimit": True,
        "features": [{"attributes": {"name": "Park"}, "geometry": {"rings": rings}}],
    }
    loaded = load(tmp_path, document)
    assert (shapely.from_wkb(loaded.only.shape).area, "only a part" in loaded.warnings) == (15, True)


def test_nothing_is_fetched(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as server:
        url = f"http://127.0.0.1:{server.getsockname()[1]}/a"
        link = f"<NetworkLink><Link><href>{url}</href></Link></NetworkLink>"
        assert "not followed" in load(tmp_path, kml(link + PLAIN, f'<!DOCTYPE kml SYSTEM "{url}">')).warnings
        with pytest.raises(InputError, match="not fetched"):
            load(tmp_path, kml(link))
        with pytest.raises(InputError, match="entities"):
            load(tmp_path, kml("&e;", f'<!DOCTYPE kml [<!ENTITY e SYSTEM "{url}">]>'))
        assert load(tmp_path, DOCUMENTS["json-ld"] | {"@context": url}).names == NAMES
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


@pytest.mark.parametrize(
    "text",
    [
        kml("<Folder>" * 100_000),
        kml(f"<Placemark><name>{'x' * 2_000_000}</name></Placemark>"),
        f"<gpx version='1'><wpt lon='{'1' * 2_000_000}'/></gpx>",
        '{"a":' * 100_000,
        json.dumps({"data": {"places": [{"name": "x" * 2_000_000}]}}),
    ],
    ids=range(5),
)
def test_limits(tmp_path, monkeypatch, text):
    monkeypatch.setattr(limits, "RECORD_CHARACTERS", 500_000)
    with pytest.raises(InputError, match=r"limit|too deep"):
        load(tmp_path, text)


STRUCTS = (
    "names,addresses,categories,GPS\n"
    "\"{'primary': A, 'common': {en=B}, 'rules': array([{'value': 'C\\x41'}], dtype=object)}\","
    "\"[{'freeform': 1 Quay}]\",\"['a' 'b']\",\"(50.111, 10.511)\"\n"
)
NOISE = [*"{}[]()<>,:;=\"'\\&/.-\t\n0", "null", "1e999", "{}", "[]", "true", "9" * 400, "\0", "é"]
ODD = [None, True, 1e308, -1, 10**400, "", "x", [], {}, [[]], [None], {"x": {}}, [[1, "a"], [2]], {"type": "Point"}]


def _with_odd_value(node, rng):
    if not isinstance(node, dict | list | tuple) or not node or rng.random() < 0.15:
        return rng.choice(ODD)
    copy = dict(node) if isinstance(node, dict) else list(node)
    at = rng.choice(list(copy) if isinstance(copy, dict) else range(len(copy)))
    copy[at] = _with_odd_value(copy[at], rng)
    return copy


@pytest.mark.parametrize(
    "form", [*(name for name, each in DOCUMENTS.items() if not isinstance(each, bytes)), "structs"]
)
def test_damage_gives_a_result_or_an_input_error(tmp_path, form):
    rng, document, read = random.Random(form), DOCUMENTS.get(form, STRUCTS), 0
    for _ in range(80):
        if isinstance(document, str) or rng.random() < 0.3:
            text = document if isinstance(document, str) else json.dumps(document)
            for _ in range(rng.randint(1, 2)):
                at = rng.randrange(len(text))
                text = text[:at] + rng.choice(NOISE) + text[at + rng.choice([0, 1, 5]) :]
        else:
            text = json.dumps(_with_odd_value(document, rng))
        with contextlib.suppress(InputError):
            read += len(load(tmp_path, text, skip_bad_rows=True).rows)
    assert read
