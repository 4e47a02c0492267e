"""The lines of `encoding.copy_lines`, made from whole columns of text. They are equal to the byte."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from quadsky_db.core.arrays import Array, in_batches
from quadsky_db.readers.columnar.entity_columns import EntityColumns
from quadsky_db.store.database import text_digest
from quadsky_db.store.sources.encoding import NULL, POINT_HEADER, copy_lines, encode, escaped

BATCH_ROWS = 10_000
_TEXT_FIELDS = "source_id", "name", "address", "postcode", "phone", "website", "brand"
_LIST_FIELDS = "alt_names", "categories"
_NEEDS_ESCAPES = r"[\x00-\x1f\\]"
_QUOTE_IN_QUOTES = '\\\\"'  # escaped for JSON or an array, and then for COPY


def copy_batches(source: str, columns: EntityColumns) -> Iterator[str]:
    """Texts for the query copy_entities."""
    start = escaped(source)
    for rows in in_batches(np.arange(len(columns)), BATCH_ROWS):
        yield "".join([f"{start}\t{line}\t{text_digest(line)}\n" for line in lines_of(columns, rows)])


def lines_of(columns: EntityColumns, rows: Array) -> list[str]:
    """The few rows with a backslash, a control character or no position are left to `copy_lines`."""
    given = columns.given.take(rows)
    fields = {name: values.take(rows) for name, values in columns.fields.items()}
    texts = [fields[name].fill_null(NULL) if name in fields else NULL for name in _TEXT_FIELDS]
    lists = [_as_arrays(fields[name]) if name in fields else "{}" for name in _LIST_FIELDS]
    lon, lat = columns.lon[rows], columns.lat[rows]
    joined = pc.binary_join_element_wise(*texts, *lists, _as_objects(given), _as_points(lon, lat), "\t")
    lines = [
        f"{line}\t{x}\t{y}\t0.0" for line, x, y in zip(joined.to_pylist(), lon.tolist(), lat.tolist(), strict=True)
    ]

    is_special = np.isnan(lon)
    for column in (*given.columns, *fields.values()):
        text = pc.binary_join(column, "") if pa.types.is_list(column.type) else column
        is_special |= pc.match_substring_regex(text, _NEEDS_ESCAPES).fill_null(False).to_numpy(zero_copy_only=False)
    special = np.flatnonzero(is_special)
    for at, line in zip(special.tolist(), copy_lines(columns.entities_at(rows[special])), strict=True):
        lines[at] = line
    return lines


def _quoted(texts: pa.Array) -> pa.Array:
    return pc.binary_join_element_wise('"', pc.replace_substring(texts, '"', _QUOTE_IN_QUOTES), '"', "")


def _as_arrays(lists: pa.Array) -> pa.Array:
    items = pa.ListArray.from_arrays(lists.offsets, _quoted(lists.values))
    return pc.binary_join_element_wise("{", pc.binary_join(items, ","), "}", "")


def _as_objects(given: pa.RecordBatch) -> pa.Array:
    """JSON, with its keys in order."""
    pieces = []
    for number, name in enumerate(sorted(given.schema.names)):
        key = encode(name).replace("\\", "\\\\")
        pieces += [f"{',' if number else '{'}{key}:", _quoted(given[name]).fill_null("null")]
    return pc.binary_join_element_wise(*pieces, "}", "")


def _as_points(lon: Array, lat: Array) -> pa.Array:
    """Hexadecimal extended WKB."""
    digits = np.column_stack([lon, lat]).astype("<f8").tobytes().hex().encode()
    each = pa.Array.from_buffers(pa.binary(len(digits) // len(lon)), len(lon), [None, pa.py_buffer(digits)])
    return pc.binary_join_element_wise(POINT_HEADER, each.cast(pa.binary()).cast(pa.string()), "")
