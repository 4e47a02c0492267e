"""GeoJSON, GeoJSON lines and plain JSON records. Read without GDAL, which would follow a link to a CRS."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from quadsky_db.errors import InputError
from quadsky_db.readers.columns.recognition import guess
from quadsky_db.readers.formats.decoding import find_encoding
from quadsky_db.readers.formats.json_stream import json_records
from quadsky_db.readers.table import Request, Row, Table, column_names
from quadsky_db.readers.values import BadRow, json_row, shown

_CRS_NAME = re.compile(r"[\w:.]+|https?://www\.opengis\.net/def/crs/[\w./]+")


def open_json(path: Path, request: Request) -> Table:
    encoding = find_encoding(path, request)
    envelope: dict[str, Any] = {}

    def records() -> Iterator[Any]:
        return json_records(path, encoding, request.label, envelope)

    # Any record may bring a new property, so a first pass collects them.
    keys: dict[str, Any] = {}
    has_features = has_ids = False
    for record in records():
        if _is_feature(record):
            has_features = True
            has_ids = has_ids or record.get("id") is not None
        keys.update(dict.fromkeys(_properties(record)))
    if "elements" in envelope:
        from quadsky_db.readers.osm.text import open_overpass

        return open_overpass(records(), envelope, request)
    if envelope.get("type") == "Topology" or "arcs" in keys or "spatialReference" in envelope:
        raise InputError(f"{request.label} is TopoJSON or Esri JSON. Export it as GeoJSON.")

    names = dict(zip(keys, column_names(keys, request), strict=True))
    columns = list(names.values())
    id_column = None
    if has_ids and "feature_id" not in columns:
        id_column = "feature_id" if guess(columns)["id"] else "id"
        columns.insert(0, id_column)
    if not columns and "features" in envelope and not has_features:
        columns, has_features = ["name"], True  # an empty collection is a source with no rows

    def rows() -> Iterator[Row]:
        for number, record in enumerate(records(), 1):
            if not isinstance(record, dict):
                yield number, {}, BadRow("not a record", f"{shown(record)} is not a JSON object. Remove it")
                continue
            given = {names[name]: value for name, value in _properties(record).items()}
            values, fault = json_row({id_column: record.get("id"), **given} if id_column else given)
            yield number, values, fault or (record.get("geometry") if _is_feature(record) else None)

    crs = _declared_crs(envelope.get("crs"), request)
    return Table(columns, rows(), "geometry" if has_features else None, crs, "feature" if has_features else "record")


def _is_feature(record: Any) -> bool:
    return isinstance(record, dict) and (record.get("type") == "Feature" or {"properties", "geometry"} <= record.keys())


def _properties(record: Any) -> dict[str, Any]:
    properties = record.get("properties") if _is_feature(record) else record
    return properties if isinstance(properties, dict) else {}


def _declared_crs(member: Any, request: Request) -> str | None:
    if not member:
        return None
    name = member
    if isinstance(member, dict) and isinstance(properties := member.get("properties"), dict):
        name = properties.get("name") or properties.get("code")
    if request.options.crs is None and not (isinstance(name, (str, int)) and _CRS_NAME.fullmatch(str(name))):
        raise InputError(f"{request.label} does not name its reference system. Give it with --crs, such as EPSG:4326.")
    return str(name)
