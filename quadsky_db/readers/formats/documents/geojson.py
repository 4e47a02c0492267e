"""GeoJSON, Esri JSON, JSON-LD and plain JSON records: in a list at any depth, or one to a line."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from quadsky_db.errors import InputError
from quadsky_db.readers.cell_values import BadRow, json_row, shown
from quadsky_db.readers.columns.known_headings import guess
from quadsky_db.readers.formats.code_pages.decoding import find_encoding
from quadsky_db.readers.formats.documents import topojson
from quadsky_db.readers.formats.documents.features import esri_crs, geometry, is_feature, linked_data, properties
from quadsky_db.readers.formats.documents.json_stream import json_records, records_at, sketch
from quadsky_db.readers.formats.documents.nesting import find_places, rows_of_lists
from quadsky_db.readers.raw_table import Request, Row, Table, column_names

_CRS_NAME = re.compile(r"[\w:.]+|https?://www\.opengis\.net/def/crs/[\w./]+")


def open_json(path: Path, request: Request) -> Table:
    encoding = find_encoding(path, request)
    document = sketch(path, encoding, request.label)
    top = document[0] if isinstance(document, list) and document else document
    is_linked_data = isinstance(top, dict) and any(name in ("@context", "@graph") or "://" in name for name in top)
    results = top.get("results") if isinstance(top, dict) else None
    is_linked_data = is_linked_data or (isinstance(results, dict) and "bindings" in results)  # SPARQL's
    listed = rows_of_lists(document, path, encoding, request.label)
    if isinstance(top, dict) and top.get("type") == "Topology":
        listed = topojson.features(path, encoding, request).__iter__
    nested = None if listed else find_places(document, is_linked_data, request)
    envelope = (
        {name: nested.around.get(name) for name in ("crs", "spatialReference", "exceededTransferLimit")}
        if nested
        else {}
    )

    def records() -> Iterator[Any]:
        if listed:
            return listed()
        found = (
            records_at(path, encoding, request.label, nested.steps)
            if nested
            else json_records(path, encoding, request.label, envelope)
        )
        return map(linked_data, found) if is_linked_data else found

    # Each record may bring a new property, so a first pass collects them.
    keys: dict[str, Any] = {}
    has_features = has_ids = False
    for record in records():
        if is_feature(record):
            has_features = True
            has_ids = has_ids or record.get("id") is not None
            if isinstance(shape := record.get("geometry"), dict) and "spatialReference" in shape:
                envelope["spatialReference"] = shape["spatialReference"]
        keys.update(dict.fromkeys(properties(record)))
    if "elements" in envelope:
        from quadsky_db.readers.osm.text import open_overpass

        return open_overpass(records(), envelope, request)
    if envelope.get("exceededTransferLimit") or properties(envelope.get("properties")).get("exceededTransferLimit"):
        request.warn("the server says that it sent only a part of the layer. Ask it for the other pages.")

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
            given = {names[name]: value for name, value in properties(record).items()}
            values, fault = json_row({id_column: record.get("id"), **given} if id_column else given)
            yield number, values, fault or geometry(record)

    crs = esri_crs(envelope.get("spatialReference")) or _declared_crs(envelope.get("crs"), request)
    return Table(columns, rows(), "geometry" if has_features else None, crs, "feature" if has_features else "record")


def _declared_crs(member: Any, request: Request) -> str | None:
    if not member:
        return None
    name = member
    if isinstance(member, dict) and isinstance(about := member.get("properties"), dict):
        name = about.get("name") or about.get("code")
    if request.options.crs is None and not (isinstance(name, (str, int)) and _CRS_NAME.fullmatch(str(name))):
        raise InputError(f"{request.label} does not name its reference system. Give it with --crs, such as EPSG:4326.")
    return str(name)
