"""One table, saved in many of the forms that load with no flags.

`FORMS[form](rows, folder)` takes rows with the keys id, name, address, lon and lat, and returns the file. The file is
named after the folder, so its source is too. Ids must be whole numbers, which the OpenStreetMap forms give back as
"node/ID", and text must fit cp1252. Positions come back within a centimetre.
"""

import bz2
import csv
import gzip
import io
import json
import lzma
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

import geopandas
import openpyxl
import osmium
import pandas
import pyogrio
import pyproj
import shapely

KEYS = ["id", "name", "address", "lon", "lat"]


def target(folder, suffix):
    folder.mkdir(parents=True, exist_ok=True)
    return folder / f"{folder.name}.{suffix}"


def point(row):
    return shapely.Point(row["lon"], row["lat"])


def described(row):
    return {key: row[key] for key in KEYS[:3]}


def grid(rows):
    return [list(rows[0]), *(list(row.values()) for row in rows)]


def plain(row):
    return {key: row[key] for key in KEYS}


def text(rows, folder, *, spell=plain, suffix="csv", encoding="utf-8", above=(), gap=False, pack=bytes, **dialect):
    buffer = io.StringIO()
    writer = csv.writer(buffer, **{"lineterminator": "\n", **dialect})
    writer.writerows(above)
    for cells in grid([spell(row) for row in rows]):
        writer.writerows([cells, [], [""] * len(cells)] if gap else [cells])
    path = target(folder, suffix)
    path.write_bytes(pack(buffer.getvalue().encode(encoding)))
    return path


def located(column, spell):
    return partial(text, spell=lambda row: {**described(row), column: spell(row)})


def axes(spell):
    return lambda row: {**described(row), "lon": spell(row["lon"], "EW"), "lat": spell(row["lat"], "NS")}


def decimal_comma(value, _):
    return repr(float(value)).replace(".", ",")


def sexagesimal(value, hemispheres):
    minutes, seconds = divmod(round(abs(value) * 3600, 5), 60)
    return f"{minutes // 60:.0f}°{minutes % 60:02.0f}'{seconds:08.5f}\"{hemispheres[int(value < 0)]}"


def usual_names(row):
    names = ["Place ID", "Business Name", "Street Address", "LONGITUDE", " Latitude "]
    return dict(reversed(list(zip(names, plain(row).values(), strict=True))))


def split_address(row):
    number, _, street = (row["address"] or "").partition(" ")
    if not number.isdigit():
        number, street = "", row["address"]
    return {key: row[key] for key in KEYS if key != "address"} | {"house_number": number, "street": street}


def mercator_ewkt(rows, folder):
    project = pyproj.Transformer.from_crs(4326, 3857, always_xy=True).transform
    return located("geom", lambda row: "SRID=3857;POINT({} {})".format(*project(row["lon"], row["lat"])))(rows, folder)


def zipped(form):
    def save(rows, folder):
        parts = sorted(form(rows, folder / "parts").parent.iterdir())
        path = target(folder, "zip")
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for part in parts:
                archive.write(part, f"export/{part.name}")
        return path

    return save


def excel(rows, folder, above=()):
    book = openpyxl.Workbook()
    for cells in [*above, *grid([plain(row) for row in rows])]:
        book.active.append(cells)
    path = target(folder, "xlsx")
    book.save(path)
    return path


def open_document(rows, folder):
    path = target(folder, "ods")
    pyogrio.write_dataframe(pandas.DataFrame(map(plain, rows)), path, driver="ODS")
    return path


def feature(row):
    return {"type": "Feature", "properties": described(row), "geometry": point(row).__geo_interface__}


def collection(rows):
    return {"type": "FeatureCollection", "features": [feature(row) for row in rows]}


def overture(row):
    properties = {"names": {"primary": row["name"]}, "addresses": [{"freeform": row["address"]}]}
    return {**feature(row), "id": row["id"], "properties": properties}


def node(row):
    tags = {"name": row["name"], "addr:full": row["address"]}
    position = {"lon": row["lon"], "lat": row["lat"]}
    return {"type": "node", "id": int(row["id"]), **position, "tags": {k: v for k, v in tags.items() if v}}


def json_file(suffix, documents, before=""):
    def save(rows, folder):
        path = target(folder, suffix)
        path.write_text("".join(f"{before}{json.dumps(document)}\n" for document in documents(rows)), encoding="utf-8")
        return path

    return save


def frame(rows, crs=4326):
    places = geopandas.GeoDataFrame([described(row) for row in rows], geometry=[point(row) for row in rows], crs=4326)
    return places.to_crs(places.estimate_utm_crs() if crs == "utm" else crs)


def layer(rows, folder, *, suffix, crs=4326, **options):
    path = target(folder, suffix)
    save = geopandas.GeoDataFrame.to_parquet if suffix == "parquet" else geopandas.GeoDataFrame.to_file
    save(frame(rows, crs), path, **options)
    return path


def plain_parquet(rows, folder, names=KEYS):
    path = target(folder, "parquet")
    pandas.DataFrame([list(plain(row).values()) for row in rows], columns=names).to_parquet(path)
    return path


def osm_xml(rows, folder):
    root = ElementTree.Element("osm", version="0.6")
    for place in map(node, rows):
        element = ElementTree.SubElement(root, "node", {key: str(place[key]) for key in ("id", "lon", "lat")})
        for key, value in place["tags"].items():
            ElementTree.SubElement(element, "tag", k=key, v=value)
    path = target(folder, "osm")
    ElementTree.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)
    return path


def osm_pbf(rows, folder):
    path = target(folder, "osm.pbf")
    with osmium.SimpleWriter(str(path)) as writer:
        for place in sorted(map(node, rows), key=lambda place: place["id"]):
            location = place["lon"], place["lat"]
            writer.add_node(osmium.osm.mutable.Node(id=place["id"], location=location, tags=place["tags"]))
    return path


TITLE = [["Places, as exported"], []]

FORMS: dict[str, Callable[[list[dict], Path], Path]] = {
    "csv": text,
    "csv-bom": partial(text, encoding="utf-8-sig"),
    "csv-utf16": partial(text, encoding="utf-16", delimiter="\t", suffix="txt"),
    "csv-utf16-unmarked": partial(text, encoding="utf-16-be"),
    "csv-cp1252": partial(text, encoding="cp1252"),
    "csv-crlf": partial(text, lineterminator="\r\n"),
    "csv-cr": partial(text, lineterminator="\r"),
    "csv-quoted": partial(text, quoting=csv.QUOTE_ALL),
    "csv-pipes": partial(text, delimiter="|"),
    "csv-decimal-commas": partial(text, delimiter=";", spell=axes(decimal_comma)),
    "csv-title": partial(text, above=TITLE),
    "csv-empty-rows": partial(text, gap=True),
    "csv-usual-names": partial(text, spell=usual_names),
    "csv-split-address": partial(text, spell=split_address),
    "csv-dms": partial(text, spell=axes(sexagesimal)),
    "csv-wkt": located("WKT", lambda row: point(row).wkt),
    "csv-wkb": located("geom", lambda row: point(row).wkb_hex),
    "csv-ewkt-3857": mercator_ewkt,
    "csv-geojson": located("geometry", lambda row: json.dumps(point(row).__geo_interface__)),
    "csv-lat-lon-pair": located("lat_lon", lambda row: f"{row['lat']:.9f}, {row['lon']:.9f}"),
    "csv-gzip": partial(text, suffix="csv.gz", pack=gzip.compress),
    "csv-bzip2": partial(text, suffix="csv.bz2", pack=bz2.compress),
    "csv-xz": partial(text, suffix="csv.xz", pack=lzma.compress),
    "csv-zip": zipped(text),
    "tsv": partial(text, delimiter="\t", suffix="tsv"),
    "tsv-gzip": partial(text, delimiter="\t", suffix="tsv.gz", pack=gzip.compress),
    "xlsx": excel,
    "xlsx-title": partial(excel, above=TITLE),
    "ods": open_document,
    "json-records": json_file("json", lambda rows: [[plain(row) for row in rows]]),
    "geojson": json_file("geojson", lambda rows: [collection(rows)]),
    "geojson-3857": partial(layer, suffix="geojson", crs=3857),
    "geojson-lines": json_file("geojsonl", partial(map, feature)),
    "geojson-sequence": json_file("geojsons", partial(map, feature), before="\x1e"),
    "overture": json_file("geojsonl", partial(map, overture)),
    "geopackage": partial(layer, suffix="gpkg"),
    "geopackage-3857": partial(layer, suffix="gpkg", crs=3857),
    "shapefile": partial(layer, suffix="shp"),
    "shapefile-cp1252": partial(layer, suffix="shp", encoding="cp1252"),
    "shapefile-utm": partial(layer, suffix="shp", crs="utm"),
    "shapefile-zip": zipped(partial(layer, suffix="shp")),
    "flatgeobuf": partial(layer, suffix="fgb"),
    "geoparquet": partial(layer, suffix="parquet"),
    "geoparquet-3857": partial(layer, suffix="parquet", crs=3857),
    "geoparquet-geoarrow": partial(layer, suffix="parquet", geometry_encoding="geoarrow"),
    "parquet": plain_parquet,
    "foursquare": partial(plain_parquet, names=["fsq_place_id", "name", "address", "longitude", "latitude"]),
    "osm-xml": osm_xml,
    "osm-pbf": osm_pbf,
    "osm-overpass": json_file("json", lambda rows: [{"version": 0.6, "elements": [node(row) for row in rows]}]),
}
