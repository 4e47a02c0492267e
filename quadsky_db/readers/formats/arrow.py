"""Rows from Arrow record batches, as Parquet and GDAL deliver them."""

import datetime
import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any

import pyarrow as pa

from quadsky_db.readers.cell_values import json_row
from quadsky_db.readers.raw_table import Row

BATCH_ROWS = 2048


def batch_rows(
    batches: Iterable[pa.RecordBatch],
    columns: dict[str, int],
    geometry: int | None,
    decode: Callable[[Any], Any] | None = None,
) -> Iterator[Row]:
    """`columns` and `geometry` give positions in a batch. `decode` is for a geometry that is not WKB."""
    number = 0
    for batch in batches:
        cells = [python_values(batch.column(position), batch.schema.field(position)) for position in columns.values()]
        shapes = (
            [None] * batch.num_rows
            if geometry is None
            else python_values(batch.column(geometry), batch.schema.field(geometry))
        )
        for shape, *row in zip(shapes, *cells, strict=True):
            number += 1
            values, fault = json_row(dict(zip(columns, row, strict=True)))
            yield number, values, fault or (decode(shape) if decode and shape is not None else shape)


def fields_of(
    schema: pa.Schema, columns: dict[str, int], geometries: dict[str, dict[str, object]]
) -> dict[str, pa.Field]:
    """By the columns' names. One that is a further geometry carries what GeoParquet says of it."""
    found = {}
    for name, position in columns.items():
        field = schema.field(position)
        kind = field.type.storage_type if isinstance(field.type, pa.BaseExtensionType) else field.type
        about = geometries.get(field.name)
        if about is not None:
            kept = {key: about[key] for key in about.keys() & {"encoding", "crs", "edges"}}
            found[name] = pa.field(
                name, kind, metadata={"geo": json.dumps({"encoding": "WKB", "geometry_types": []} | kept)}
            )
        elif not _is_json(field):
            found[name] = field.remove_metadata()
    return found


def _is_json(field: pa.Field) -> bool:
    marked = (field.metadata or {}).get(b"ARROW:extension:name", b"").decode()
    return getattr(field.type, "extension_name", marked) == "arrow.json"


def as_one_batch(table: pa.Table) -> pa.RecordBatch | None:
    """None for a table with no rows, or with more text than one batch holds."""
    batches = table.combine_chunks().to_batches()
    return batches[0] if len(batches) == 1 else None


def python_values(array: pa.Array, field: pa.Field) -> list[object]:
    if isinstance(array, pa.ExtensionArray) and "geoarrow" in array.type.extension_name:
        array = array.storage
    if pa.types.is_float32(array.type):  # by way of text, 0.1 stays 0.1
        array = array.cast(pa.string()).cast(pa.float64())
    elif pa.types.is_timestamp(array.type) and array.type.unit == "ns":
        with suppress(pa.ArrowInvalid):  # only pandas has nanoseconds, and it is slow to load
            array = array.cast(pa.timestamp("us", array.type.tz))
    try:
        values: list[object] = array.to_pylist(maps_as_pydicts="lossy") if _has_map(array.type) else array.to_pylist()
    except OverflowError:  # a date beyond the year 9999
        return list(array.cast(pa.string()).to_pylist())
    if _is_json(field):
        return [_read(json.loads, text) for text in values]
    if (field.metadata or {}).get(b"GDAL:OGR:type") == b"DateTime":
        return [_read(_time, text) for text in values]
    return values


def _read(parse: Callable[[str], object], text: object) -> object:
    try:
        return parse(text) if isinstance(text, str) else text
    except (ValueError, RecursionError):
        return text


def _time(text: str) -> datetime.datetime:
    """Python 3.10 knows no Z."""
    return datetime.datetime.fromisoformat(text.replace("Z", "+00:00"))


def _has_map(kind: pa.DataType) -> bool:
    return pa.types.is_map(kind) or any(_has_map(kind.field(child).type) for child in range(kind.num_fields))
