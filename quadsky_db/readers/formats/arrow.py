"""Rows from Arrow record batches, as Parquet and GDAL deliver them."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import pyarrow as pa

from quadsky_db.readers.table import Row
from quadsky_db.readers.values import json_row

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
        cells = [_python_values(batch.column(position)) for position in columns.values()]
        shapes = [None] * batch.num_rows if geometry is None else _python_values(batch.column(geometry))
        for shape, *row in zip(shapes, *cells, strict=True):
            number += 1
            values, fault = json_row(dict(zip(columns, row, strict=True)))
            yield number, values, fault or (decode(shape) if decode and shape is not None else shape)


def _python_values(array: pa.Array) -> list[Any]:
    if isinstance(array, pa.ExtensionArray) and "geoarrow" in array.type.extension_name:
        array = array.storage
    if pa.types.is_float32(array.type):  # by way of text, 0.1 stays 0.1
        array = array.cast(pa.string()).cast(pa.float64())
    elif pa.types.is_timestamp(array.type) and array.type.unit == "ns":
        array = array.cast(pa.timestamp("us", array.type.tz), safe=False)
    try:
        values: list[Any] = array.to_pylist(maps_as_pydicts="lossy") if _has_map(array.type) else array.to_pylist()
    except OverflowError:  # a date beyond the year 9999
        values = array.cast(pa.string()).to_pylist()
    return values


def _has_map(kind: pa.DataType) -> bool:
    return pa.types.is_map(kind) or any(_has_map(kind.field(child).type) for child in range(kind.num_fields))
