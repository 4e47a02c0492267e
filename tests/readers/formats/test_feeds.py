"""XML feeds, GML, TopoJSON, geodatabases, folders of Parquet and unusual separators."""

import json
import shutil

import geopandas
import pyarrow as pa
import pytest
import shapely
from loading import Loaded, load
from pyarrow import parquet

from quadsky_db import InputError

NAMES = ["Mühlweg", "Alte Fähre", "Zollhaus"]
SPOTS = [(8.51, 47.31), (8.52, 47.32), (8.53, 47.33)]
GML = '<w:All xmlns:w="urn:w" xmlns:gml="http://www.opengis.net/gml" xmlns:xlink="urn:x">{}</w:All>'


def each(template):
    return "".join(template.format(n=n, name=NAMES[n], lon=lon, lat=lat) for n, (lon, lat) in enumerate(SPOTS))


def member(shape):
    return GML.format(
        each(f"<gml:featureMember><w:Halt><w:ort>{shape}</w:ort><w:name>{{name}}</w:name></w:Halt></gml:featureMember>")
    )


FEEDS = {
    "attributes": '<m><stadt name="Zug" lat="47.1" lng="8.5">'
    + each('<p uid="{n}" name="{name}" lat="{lat}" lng="{lon}"/>')
    + "</stadt></m>",
    "nested": "<r><kopf><titel>Liste</titel></kopf>"
    + each('<h><name>{name}</name><wo lat="{lat}" lon="{lon}"/><gleis>1</gleis><gleis>2</gleis></h>')
    + "</r>",
    "named fields": "<r>"
    + each('<row><field name="name">{name}</field><field name="lat">{lat}</field><field name="lon">{lon}</field></row>')
    + "</r>",
    "its own Points": "<r>" + each("<Point><name>{name}</name><lat>{lat}</lat><lon>{lon}</lon></Point>") + "</r>",
    "GeoRSS": '<rss xmlns:g="urn:g"><channel><title>Alle</title>'
    + each("<item><title>{name}</title><g:point>{lat} {lon}</g:point></item>")
    + "</channel></rss>",
    "GML 2": member('<gml:Point srsName="EPSG:4326"><gml:coordinates>{lon},{lat}</gml:coordinates></gml:Point>'),
    "GML 3": member('<gml:Point srsName="urn:ogc:def:crs:EPSG::4258"><gml:pos>{lat} {lon}</gml:pos></gml:Point>'),
    "references": GML.format(
        '<gml:boundedBy><gml:Envelope srsName="JGD2011 / (B, L)"/></gml:boundedBy>'
        + each('<gml:Point gml:id="p{n}"><gml:pos>{lat} {lon}</gml:pos></gml:Point>')
        + each('<w:Halt><w:loc xlink:href="#p{n}"/><w:name>{name}</w:name></w:Halt>')
    ),
}


@pytest.mark.parametrize("kind", FEEDS)
def test_xml_lists_of_places(tmp_path, kind):
    loaded = load(tmp_path, FEEDS[kind], "feed.xml")
    assert (loaded.names, loaded.positions) == (NAMES, [pytest.approx(spot) for spot in SPOTS])


@pytest.mark.parametrize("version", ["GML2", "GML3", "GML3.2"])
@pytest.mark.parametrize("crs", [4326, 2056, 31467])
def test_gml_as_gdal_writes_it(tmp_path, version, crs):
    area = shapely.box(8.5, 47.3, 8.6, 47.4) - shapely.box(8.52, 47.32, 8.53, 47.33)
    shapes = [area, shapely.MultiLineString([SPOTS[:2], [(8.7, 47.1), (8.8, 47.1)]]), shapely.Point(SPOTS[0])]
    frame = geopandas.GeoDataFrame({"name": NAMES}, geometry=shapes, crs=4326)
    frame.to_crs(crs).to_file(tmp_path / "a.gml", FORMAT=version)
    loaded = Loaded(tmp_path / "a.gml")
    assert loaded.names == NAMES and loaded.positions[2] == pytest.approx(SPOTS[0], abs=1e-6)
    for entity, shape in zip(loaded.entities[:2], shapes, strict=False):
        assert shapely.from_wkb(entity.shape).hausdorff_distance(shape) < 1e-6


def test_xml_expands_no_entity_and_follows_no_reference_out_of_the_file(tmp_path):
    with pytest.raises(InputError, match="declares entities"):
        load(tmp_path, '<!DOCTYPE r [<!ENTITY a "b">]>' + FEEDS["nested"], "feed.xml")
    (tmp_path / "other.xml").write_text(FEEDS["references"], "utf-8")
    outside = member('<gml:MultiPoint><gml:pointMember xlink:href="other.xml#p0"/></gml:MultiPoint>')
    with pytest.raises(InputError, match="GML is broken, curved or elsewhere"):
        load(tmp_path, outside, "feed.xml")


def test_topojson_joins_its_arcs(tmp_path):
    park = {"type": "Polygon", "arcs": [[0, -2]], "id": "p", "properties": {"name": "Park"}}
    kiosk = {"type": "Point", "coordinates": [5, 5], "id": "k", "properties": {"name": "Kiosk"}}
    document = {
        "type": "Topology",
        "transform": {"scale": [0.01, 0.01], "translate": [8, 47]},
        "arcs": [[[0, 0], [10, 0], [0, 10]], [[0, 0], [0, 10], [10, 0]]],
        "objects": {
            "land": {"type": "Polygon", "arcs": [[0, -2]]},
            "places": {"type": "GeometryCollection", "geometries": [park, kiosk]},
        },
    }
    loaded = load(tmp_path, document, "a.topojson")
    assert (loaded.ids, loaded.positions[1]) == (["p", "k"], pytest.approx((8.05, 47.05)))
    assert shapely.from_wkb(loaded.entities[0].shape).hausdorff_distance(shapely.box(8, 47, 8.1, 47.1)) < 1e-9


def test_a_geodatabase_in_a_folder_or_a_zip(tmp_path):
    frame = geopandas.GeoDataFrame({"name": NAMES}, geometry=shapely.points(SPOTS), crs=4326)
    (tmp_path / "in").mkdir()
    frame.to_file(tmp_path / "in" / "halts.gdb", driver="OpenFileGDB")
    for path in (tmp_path / "in" / "halts.gdb", shutil.make_archive(tmp_path / "all", "zip", tmp_path / "in")):
        loaded = Loaded(path)
        assert (loaded.names, loaded.positions) == (NAMES, [pytest.approx(spot) for spot in SPOTS])


@pytest.mark.parametrize("separator", [":", "~", "^", "#", "¦", "||", "|~|", "::", " "])
def test_other_separators(tmp_path, separator):
    rows = [("name", "lon", "lat"), *((f'"{name}"', *spot) for name, spot in zip(NAMES, SPOTS, strict=True))]
    loaded = load(tmp_path, "\n".join(separator.join(map(str, row)) for row in rows), "a.txt")
    assert (loaded.columns, loaded.names, loaded.positions) == (["name", "lon", "lat"], NAMES, SPOTS)


def save_part(file, n):
    file.parent.mkdir(parents=True, exist_ok=True)
    parquet.write_table(pa.table({"name": [NAMES[n]], "lon": [SPOTS[n][0]], "lat": [SPOTS[n][1]]}), file)


def test_partitions_are_columns(tmp_path):
    for n, folder in enumerate(
        ["canton=a%2Fb/year=2020", "canton=b/year=2021", "canton=c/year=__HIVE_DEFAULT_PARTITION__"]
    ):
        save_part(tmp_path / folder / "part.parquet", n)
    found = [(each.attributes["canton"], each.attributes["year"]) for each in Loaded(tmp_path).entities]
    assert found == [("a/b", 2020), ("b", 2021), ("c", None)]


def test_a_delta_table_gives_only_its_latest_rows(tmp_path):
    def commit(version, *actions):
        (log / f"{version:020}.json").write_text("\n".join(map(json.dumps, actions)))

    (log := tmp_path / "_delta_log").mkdir()
    for n in range(3):
        save_part(tmp_path / f"part {n}.parquet", n)
    commit(0, *({"add": {"path": f"part%20{n}.parquet"}} for n in (0, 1)))
    commit(1, {"remove": {"path": "part%200.parquet"}})
    assert Loaded(tmp_path).names == NAMES[1:2]

    parquet.write_table(pa.table({"add": [{"path": "part%201.parquet"}]}), log / f"{1:020}.checkpoint.parquet")
    (log / f"{0:020}.json").unlink()
    commit(2, {"add": {"path": "part%202.parquet"}})
    assert Loaded(tmp_path).names == NAMES[1:]
    commit(3, {"add": {"path": "part%202.parquet", "deletionVector": {"cardinality": 1}}})
    with pytest.raises(InputError, match="deletion vectors"):
        Loaded(tmp_path)
