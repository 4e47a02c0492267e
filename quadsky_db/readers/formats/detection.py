"""Tell a file's format from its content, whatever its name, and hand it to that format's reader."""

import re
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from quadsky_db.errors import InputError
from quadsky_db.readers.formats.code_pages.decoding import marked_encoding
from quadsky_db.readers.raw_table import Request, Table

DATA_SUFFIXES = (
    *("csv", "tsv", "tab", "psv", "txt", "xls", "xlsx", "xlsm", "xlsb", "ods"),
    *("json", "jsonl", "ndjson", "geojson", "geojsonl", "geojsons", "geojsonseq", "jsonld", "kml", "kmz", "gpx"),
    *("topojson", "gml", "gdb", "rss", "georss", "atom"),
    *("gpkg", "shp", "fgb", "parquet", "geoparquet", "pq", "osm", "pbf", "xml", "gz", "bz2", "xz", "zip"),
)
GTFS_STOPS = "stops.txt"
SHAPEFILE_PARTS = ("shp", "shx", "dbf", "prj", "cpg")
GEODATABASE_CATALOGUE = "a00000001.gdbtable"
GEODATABASE_PARTS = (".gdbtable", ".gdbtablx")


class Format(NamedTuple):
    reader: str  # a function in `readers`, imported when a file needs it, that takes a path and a request
    signature: bytes | None = None  # a pattern for the first bytes; formats of text are told apart by `format_of`
    has_layers: bool = False


FORMATS = {
    "compressed": Format("formats.archives.open_compressed", rb"\x1f\x8b|BZh[1-9]1AY&SY|\xfd7zXZ\x00", True),
    "zip": Format("formats.archives.open_zip", rb"PK\x03\x04|PK\x05\x06", True),
    "workbook": Format("formats.workbooks.open_workbook", rb"\xd0\xcf\x11\xe0", True),
    "parquet": Format("formats.parquet.open_parquet", rb"PAR1[\x00-\x1f]"),
    "parquet folder": Format("formats.parquet_folders.open_folder"),
    "geopackage": Format("formats.layers.open_geopackage", rb"SQLite format 3\x00", True),
    "flatgeobuf": Format("formats.layers.open_flatgeobuf", rb"fgb\x03fgb....\x00", True),
    "shapefile": Format("formats.layers.open_shapefile", rb"\x00\x00\x27\x0a", True),
    "geodatabase": Format("formats.layers.open_geodatabase", has_layers=True),
    "pbf": Format("osm.pbf.open_pbf", rb"\x00\x00...\x09OSMHeader"),
    "osm": Format("osm.text.open_xml"),
    "json": Format("formats.documents.geojson.open_json", has_layers=True),
    "kml": Format("formats.documents.kml.open_kml", has_layers=True),
    "gpx": Format("formats.documents.gpx.open_gpx"),
    "xml": Format("formats.documents.feeds.open_feed", has_layers=True),
    "delimited": Format("formats.delimited.open_delimited"),
}
_SUPPORTED = "Save it as CSV, Excel, GeoJSON, GeoPackage, Shapefile, FlatGeobuf, GeoParquet, KML, GPX or OSM."


def open_path(path: Path, request: Request) -> Table:
    if (path / GTFS_STOPS).is_file():
        path /= GTFS_STOPS
    request.format = format_of(path, request)
    chosen = FORMATS[request.format]
    if request.options.layer is not None and not chosen.has_layers:
        request.warn("this format has no layers, so --layer has no effect.")
    module, function = chosen.reader.rsplit(".", 1)
    reader: Callable[[Path, Request], Table] = getattr(import_module(f"quadsky_db.readers.{module}"), function)
    return reader(path, request)


def format_of(path: Path, request: Request) -> str:
    if not path.is_file():
        if path.is_dir():
            if any(file.name.lower() == GEODATABASE_CATALOGUE for file in path.iterdir()):
                return "geodatabase"
            if parquet_files(path):
                return "parquet folder"
            raise InputError(f"{request.label} is a folder with no Parquet files. Name a file in it.")
        if path.exists():
            raise InputError(f"{request.label} is a pipe or a device. Save its content to a file first.")
        cure = "Download it first." if re.match(r"\w{2,}:/", str(path)) else "Check the path."
        raise InputError(f"{request.label}: no such file. {cure}")
    with path.open("rb") as file:
        head = file.read(4096)
    for kind, each in FORMATS.items():
        if each.signature and re.match(each.signature, head, re.DOTALL):
            return "workbook" if kind == "zip" and _is_workbook(path) else kind
    if path.suffix.lower() in (".dbf", ".shx", ".prj"):
        raise InputError(f"{request.label} is one part of a Shapefile. Name the .shp file instead.")
    if (path.parent / GEODATABASE_CATALOGUE).exists() and path.parent.suffix.lower() == ".gdb":
        raise InputError(f"{request.label} is one part of a file geodatabase. Name its folder instead.")

    text = head.decode(marked_encoding(head) or "latin-1", "replace").lstrip(" \t\r\n\x1e\ufeff")
    if re.match(r'\{\s*["}]|\[\s*[{\]]', text) or ("json" in path.suffix.lower() and re.search(r"(?m)^[{\[]", text)):
        return "json"
    if re.match(r"<[?!]|<\w[^>,;\t]*>\s*<|<[\w:.-]+\s+[\w:.-]+=[\"']", text):
        return _kind_of_xml(text, request.label)
    if text.startswith("%PDF") or len(re.findall("[\x01-\x08\x0e-\x19]", text)) > max(2, len(text) / 50):
        raise InputError(f"{request.label} is not in a format that can be read. {_SUPPORTED}")
    return "delimited"


def _kind_of_xml(start: str, label: str) -> str:
    tags = re.findall(r"<(?:[\w.-]+:)?([\w.-]+)[\s>/]", re.sub(r"(?s)<!--.*?(-->|$)", "", start))
    root = tags[0] if tags else ""
    if root in ("osm", "kml", "gpx"):
        return root
    if root.lower() in ("html", "head", "body") or re.match("<!doctype html", start, re.IGNORECASE):
        raise InputError(f"{label} is the XML or HTML of a web page, and not data. {_SUPPORTED}")
    return (
        "kml"
        if {"Placemark", "NetworkLink", "Style"} & set(tags) and root in ("Document", "Folder", "Placemark")
        else "xml"
    )


def parquet_files(folder: Path) -> list[Path]:
    """Without hidden ones, and those that Spark is still writing."""
    found = (
        file
        for file in folder.rglob("*")
        if file.suffix.lower() in (".parquet", ".geoparquet", ".pq") and file.is_file()
    )
    return sorted(file for file in found if not any(part[0] in "._" for part in file.relative_to(folder).parts))


def _is_workbook(path: Path) -> bool:
    import zipfile

    try:
        with zipfile.ZipFile(path) as archive:
            return not {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}.isdisjoint(archive.namelist())
    except (zipfile.BadZipFile, NotImplementedError, UnicodeDecodeError):
        return False
