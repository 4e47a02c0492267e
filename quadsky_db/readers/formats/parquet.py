"""Parquet and GeoParquet."""

import json
import re
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from quadsky_db.errors import InputError
from quadsky_db.readers.columns.column_mapping import LOCATION
from quadsky_db.readers.formats.arrow import BATCH_ROWS, as_one_batch, batch_rows, fields_of
from quadsky_db.readers.positions.area import area
from quadsky_db.readers.positions.projection import projection
from quadsky_db.readers.raw_table import Request, Row, Table, WholeTable, column_names

GEOARROW = {
    kind.lower(): kind for kind in ("Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon")
}


def open_parquet(path: Path, request: Request) -> Table:
    with _opened(path, request.label) as file:
        names = column_names(file.schema_arrow.names, request)
        described, geometry = _geometry_columns(file)
        schema = file.schema_arrow
    if wanted := [column for column in request.mapping.get("geometry", []) if column in described]:
        geometry = wanted[0]
    geometry = geometry if geometry in names else None
    about = described.get(geometry or "", {})
    kind = GEOARROW.get(str(about.get("encoding")))
    columns = {name: position for position, name in enumerate(names) if name != geometry}

    def rows() -> Generator[Row, None, None]:
        with _opened(path, request.label) as file:
            position = names.index(geometry) if geometry else None
            decode = partial(as_geojson, kind) if kind else None
            for batch, numbers in _batches(file, _bounds(file, about, request), request):
                for number, (_, values, shape) in zip(
                    numbers, batch_rows([batch], columns, position, decode), strict=True
                ):
                    yield number, values, shape

    table = Table(list(columns), request.cleanup.enter_context(closing(rows())), geometry, declared_crs(about, request))
    table.arrow_fields = fields_of(schema, columns, described)

    def whole() -> WholeTable | None:
        with _opened(path, request.label) as file:
            batch = as_one_batch(file.read().rename_columns(names))
        return (
            None
            if batch is None
            else WholeTable(batch.select(list(columns)), batch[geometry] if geometry else None, 1, False)
        )

    table.whole = None if kind else whole
    return table


def row_count(path: Path, label: str) -> int:
    with _opened(path, label) as file:
        return int(file.metadata.num_rows)


@contextmanager
def _opened(path: Path, label: str) -> Iterator[pq.ParquetFile]:
    with _damage_reported(label), path.open("rb") as handle:
        yield pq.ParquetFile(handle, buffer_size=2**20, pre_buffer=False)


def _bounds(file: pq.ParquetFile, about: dict[str, Any], request: Request) -> list[str]:
    """The columns with each row's west, south, east and north, where they are sure to be in degrees."""
    mapped = any(field in request.mapping for field in LOCATION)
    if mapped or request.options.crs is not None or projection(crs_name(about.get("crs"))):
        return []
    numeric = {column.path for column in file.schema if column.physical_type in ("FLOAT", "DOUBLE")}
    covering = about.get("covering", {}).get("bbox", {})
    ways = [[".".join(covering.get(edge, ["bbox", edge])) for edge in ("xmin", "ymin", "xmax", "ymax")]]
    ways += [["longitude", "latitude"] * 2] * (not about)
    return next((paths for paths in ways if numeric.issuperset(paths)), [])


def _batches(
    file: pq.ParquetFile, bounds: list[str], request: Request
) -> Iterator[tuple[pa.RecordBatch, Sequence[int]]]:
    """Each with its rows' numbers. Row groups and rows that lie outside --bbox are counted, and never decoded."""
    box = area(request.options.bbox) if bounds else None
    first = 1
    at = {column.path: n for n, column in enumerate(file.schema)}
    for number in range(file.num_row_groups):
        group = file.metadata.row_group(number)
        start = first
        first = first + group.num_rows
        if box:
            known = [group.column(at[path]).statistics for path in bounds]
            if all(each and each.has_min_max for each in known) and not box.meets(
                known[0].min, known[1].min, known[2].max, known[3].max
            ):
                request.left_out["outside --bbox"] += group.num_rows
                continue
        for batch in file.iter_batches(BATCH_ROWS, [number], use_threads=False):
            numbers = np.arange(start, start + batch.num_rows)
            start = start + batch.num_rows
            if box:
                flat = pa.Table.from_batches([batch]).flatten()
                inside = box.meets(*(flat[path].to_numpy() for path in bounds))
                request.left_out["outside --bbox"] += batch.num_rows - int(np.count_nonzero(inside))
                batch = batch.filter(inside)
                numbers = numbers[inside]
            yield batch, numbers.tolist()


def _geometry_columns(file: pq.ParquetFile) -> tuple[dict[str, dict[str, object]], str | None]:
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
            described[column.name] = {"crs": crs} if crs else {}
    return described, next(iter(described), None)


def declared_crs(about: dict[str, Any], request: Request) -> str | None:
    """In GeoParquet, a geometry with no word on it is in WGS 84, and one with null is in an unknown system."""
    if "crs" in about and about["crs"] is None and request.options.crs is None:
        request.warn("it says that its reference system is unknown, so WGS 84 is assumed. --crs names another.")
    return crs_name(about.get("crs"))


def crs_name(crs: str | dict[str, object] | None) -> str | None:
    if not isinstance(crs, dict):
        return crs
    code = crs.get("id")
    if isinstance(code, dict) and code.get("authority") in ("EPSG", "OGC"):
        return f"{code['authority']}:{code.get('code')}"
    return json.dumps(crs)


def as_geojson(kind: str, value: object) -> dict[str, Any]:
    def positions(nest: object) -> object:
        if isinstance(nest, dict):
            return [nest.get(axis) for axis in ("xyz" if "z" in nest else "xy")]
        return [positions(item) for item in nest] if isinstance(nest, list) else nest

    return {"type": kind, "coordinates": positions(value)}


@contextmanager
def _damage_reported(label: str) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{label} is not valid Parquet or GeoParquet ({error}). Export or copy it again.") from None
