"""Parquet and GeoParquet."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from quadsky_db.errors import InputError
from quadsky_db.readers.formats.arrow import BATCH_ROWS, batch_rows
from quadsky_db.readers.table import Request, Row, Table, column_names

_GEOARROW = {
    kind.lower(): kind for kind in ("Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon")
}


def open_parquet(path: Path, request: Request) -> Table:
    with _damage_reported(request.label):
        handle = request.cleanup.enter_context(path.open("rb"))
        file = pq.ParquetFile(handle, buffer_size=2**20, pre_buffer=False)
        names = column_names(file.schema_arrow.names, request)
        described, geometry = _geometry_columns(file)
    if wanted := [column for column in request.mapping.get("geometry", []) if column in described]:
        geometry = wanted[0]
    geometry = geometry if geometry in names else None
    about = described.get(geometry or "", {})
    kind = _GEOARROW.get(str(about.get("encoding")))
    columns = {name: position for position, name in enumerate(names) if name not in described}

    def rows() -> Iterator[Row]:
        with _damage_reported(request.label):
            batches = file.iter_batches(BATCH_ROWS, use_threads=False)
            position = names.index(geometry) if geometry else None
            yield from batch_rows(batches, columns, position, partial(_geojson, kind) if kind else None)

    return Table(list(columns), rows(), geometry, _crs(about.get("crs")))


def _geometry_columns(file: pq.ParquetFile) -> tuple[dict[str, dict[str, Any]], str | None]:
    """What GeoParquet's metadata, or Parquet's own geometry type, says of each such column; and the main one."""
    metadata = file.metadata.metadata or {}
    if b"geo" in metadata:
        geo = json.loads(metadata[b"geo"])
        return {name: dict(about) for name, about in geo["columns"].items()}, geo["primary_column"]
    described = {}
    for column in file.schema:
        logical = json.loads(column.logical_type.to_json())
        if logical.get("Type") in ("Geometry", "Geography"):
            crs = re.sub("^srid:", "", logical["crs"]) if isinstance(logical.get("crs"), str) else logical.get("crs")
            described[column.name] = {"crs": crs or None}
    return described, next(iter(described), None)


def _crs(crs: Any) -> str | None:
    if not isinstance(crs, dict):
        return crs
    code = crs.get("id")
    if isinstance(code, dict) and code.get("authority") in ("EPSG", "OGC"):
        return f"{code['authority']}:{code.get('code')}"
    return json.dumps(crs)


def _geojson(kind: str, value: Any) -> dict[str, Any]:
    def positions(nest: Any) -> Any:
        if isinstance(nest, dict):
            return [nest.get("x"), nest.get("y")]
        return [positions(item) for item in nest] if isinstance(nest, list) else nest

    return {"type": kind, "coordinates": positions(value)}


@contextmanager
def _damage_reported(label: str) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{label} is not valid Parquet or GeoParquet ({error}). Export or copy it again.") from None
