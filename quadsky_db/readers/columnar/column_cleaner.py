"""Cleaning whole columns. It gives the entities that `Cleaner` would, or nothing where any row needs a closer look."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from quadsky_db.core.arrays import Array, in_batches
from quadsky_db.datatypes.cells import Attributes
from quadsky_db.readers import limits
from quadsky_db.readers.cell_values import PLACEHOLDERS, BadRow
from quadsky_db.readers.columnar.entity_columns import EntityColumns
from quadsky_db.readers.columns import fields
from quadsky_db.readers.columns.closures import closure_tests
from quadsky_db.readers.columns.known_headings import from_osm
from quadsky_db.readers.raw_table import Request, Table, WholeTable
from quadsky_db.readers.row_cleaner import Cleaner, is_word_for_total
from quadsky_db.readers.row_stream import SUM_TOLERANCE, mirrored, unplaced_rows
from quadsky_db.readers.schema_detection import DetectedSchema

# Printable ASCII with single spaces between its words, which is no list or object.
_PLAIN = r"^[!-Z\\-z|-~][!-~]*( [!-~]+)*$"
T = TypeVar("T")
_WKB_POINT = np.dtype([("order", "u1"), ("kind", "<u4"), ("x", "<f8"), ("y", "<f8")])


class _Untidy(Exception):
    """Some row needs the reader of rows."""


def clean(table: Table, detected: DetectedSchema, request: Request) -> EntityColumns | None:
    cleaner = detected.cleaner
    is_special = cleaner.system or cleaner.paths or cleaner.geometry or cleaner.lat_lon or cleaner.lon_lat
    if is_special or cleaner.headings_give_signs or request.options.bbox is not None or from_osm(table.columns):
        return None
    whole = table.whole and table.whole()
    if whole is None or not whole.given.num_rows:
        return None
    try:
        found = EntityColumns(whole.given, {}, *_positions(whole, cleaner), whole.first_number, whole.is_text)
        _check_positions(found, detected)
        _check_not_closed(found, table.columns)
        _add_fields(found, cleaner)
        _check_rows_with_little(found, table.columns)
    except (_Untidy, BadRow, pa.ArrowException):
        return None
    if (unplaced := int(np.isnan(found.lon).sum())) and (table.geometry is not None or cleaner.lon):
        request.warn(unplaced_rows(unplaced))
    return found


def _require(condition: object) -> None:
    if not condition:
        raise _Untidy


def _positions(whole: WholeTable, cleaner: Cleaner) -> tuple[Array, Array]:
    """NaN for a row with none."""
    if cleaner.lon is not None:
        _require(len(cleaner.columns["lon"]) == len(cleaner.columns["lat"]) == 1)
        lon, lat = (_numbers(whole.given[name]) for name in (cleaner.lon, cleaner.lat))
        return lon, lat
    lon, lat = np.full((2, whole.given.num_rows), np.nan)
    if whole.geometry is not None:
        is_placed = whole.geometry.is_valid().to_numpy(False)
        wkb = whole.geometry.drop_null()
        packed = wkb.cast(pa.binary(_WKB_POINT.itemsize))
        points = np.frombuffer(packed.buffers()[1] or b"", _WKB_POINT, len(packed), packed.offset * _WKB_POINT.itemsize)
        _require((points["order"] == 1).all() and (points["kind"] == 1).all())
        lon[is_placed], lat[is_placed] = points["x"], points["y"]
    return lon, lat


def _numbers(column: pa.Array) -> Array:
    _require(column.type in (pa.string(), pa.large_string(), pa.float64()))
    return column.cast(pa.float64()).to_numpy(zero_copy_only=False)


def _check_positions(found: EntityColumns, detected: DetectedSchema) -> None:
    """None is off the Earth, a stand-in, swapped, or the sum of those before it."""
    is_placed = ~np.isnan(found.lon)
    _require((is_placed == ~np.isnan(found.lat)).all())
    lon, lat = found.lon[is_placed], found.lat[is_placed]
    _require((np.abs(lon) <= 180).all() and (np.abs(lat) <= 90).all())
    _require((np.maximum(np.abs(lon), np.abs(lat)) > detected.cleaner.stand_in).all())
    west, east, south, north = mirrored(detected.positions)
    _require(not ((west < lon) & (lon < east) & (south < lat) & (lat < north)).any())
    off_sum = np.maximum(np.abs(np.cumsum(lon) - 2 * lon), np.abs(np.cumsum(lat) - 2 * lat))
    _require((off_sum[2:] > 2 * SUM_TOLERANCE).all())


def _check_not_closed(found: EntityColumns, columns: list[str]) -> None:
    for column, is_closed in closure_tests(columns).items():
        _require(not any(map(is_closed, found.given[column].unique().to_pylist())))


def _add_fields(found: EntityColumns, cleaner: Cleaner) -> None:
    columns = cleaner.columns
    every = np.arange(len(found))
    found.fields["source_id"] = _ids(found, cleaner)
    in_order = found.fields["source_id"].take(found.by_id())
    _require(not pc.any(pc.equal(in_order[1:], in_order[:-1])).as_py())
    if len(columns["name"]) == 1 and not columns["alt_names"] and _is_text(found.given[columns["name"][0]]):
        found.fields["name"] = _text(found, columns["name"], partial(_only_name, columns["name"]), is_name=True)
    elif columns["name"] or columns["alt_names"]:
        both = _of_rows(found, [*columns["name"], *columns["alt_names"]], every, partial(_names, columns))
        found.fields["name"] = pa.array([name for name, _ in both], pa.string())
        found.fields["alt_names"] = pa.array([others for _, others in both], pa.list_(pa.string()))
    for field in ("address", "postcode", "phone", "website", "brand"):
        if columns[field]:
            found.fields[field] = _text(found, columns[field], partial(cleaner.text, field))
    if names := columns["categories"]:
        rows, which = _distinct_rows(found, names)
        lists = _of_rows(found, names, rows, partial(fields.categories, columns=names))
        found.fields["categories"] = pa.array(lists, pa.list_(pa.string())).take(which)


def _ids(found: EntityColumns, cleaner: Cleaner) -> pa.Array:
    names = cleaner.columns["id"]
    every = np.arange(len(found))
    if not names:
        digests: list[str] = []
        for rows in in_batches(every):
            points = zip(found.field("lon", rows), found.field("lat", rows), strict=True)
            locations = (None if lon is None else (lon, lat, None) for lon, lat in points)
            digests += map(cleaner.digest, found.attributes(rows), locations)
        ids = pa.array(digests, pa.string())
    elif len(names) == 1 and pa.types.is_integer(found.given[names[0]].type):
        ids = found.given[names[0]].cast(pa.string())
    else:
        ids = _text(found, names, lambda values: cleaner.given_id(values) or None, is_name=True)
    _require(not ids.null_count and pc.max(pc.binary_length(ids)).as_py() <= limits.ID_CHARACTERS)
    return ids


def _text(
    found: EntityColumns, names: list[str], of_row: Callable[[Attributes], str | None], is_name: bool = False
) -> pa.Array:
    """Plain values stay as they are, and only the others go to `of_row`. In a name or an id, N/A is plain too."""
    column = found.given[names[0]]
    if len(names) > 1 or not _is_text(column):
        rows, which = _distinct_rows(found, names)
        return pa.array(_of_rows(found, names, rows, of_row), pa.string()).take(which)
    column = column.cast(pa.string())
    is_plain = pc.and_(
        pc.match_substring_regex(column, _PLAIN), pc.less(pc.binary_length(column), limits.FIELD_CHARACTERS)
    )
    if not is_name:
        is_odd = pc.or_(
            pc.is_in(pc.ascii_lower(column), pa.array(sorted(PLACEHOLDERS))), pc.match_substring(column, ";")
        )
        is_plain = pc.and_not(is_plain, is_odd)
        column = _without_point_zero(column)
    others = pc.invert(is_plain.fill_null(True))
    rows = np.flatnonzero(others.to_numpy(False))
    return pc.replace_with_mask(column, others, pa.array(_of_rows(found, names, rows, of_row), pa.string()))


def _without_point_zero(column: pa.Array) -> pa.Array:
    """A pass through floating point leaves ".0" on postcodes, phones and house numbers."""
    if not pc.any(pc.ends_with(column, ".0")).as_py():
        return column
    return pc.if_else(pc.match_substring_regex(column, r"^\d+\.0$"), pc.utf8_slice_codeunits(column, 0, -2), column)


def _is_text(column: pa.Array) -> bool:
    return column.type in (pa.string(), pa.large_string())


def _distinct_rows(found: EntityColumns, names: list[str]) -> tuple[Array, Array]:
    """A row for each distinct value of a single column, and which of those every row is like."""
    column = found.given[names[0]]
    every = np.arange(len(found))
    if len(names) > 1 or pa.types.is_nested(column.type):
        return every, every
    codes = column.dictionary_encode().indices.fill_null(-1).to_numpy()
    _, rows, which = np.unique(codes, return_index=True, return_inverse=True)
    return rows, which


def _of_rows(found: EntityColumns, names: list[str], rows: Array, of_row: Callable[[Attributes], T]) -> list[T]:
    return [of_row(values) for some in in_batches(rows) for values in found.attributes(some, names)]


def _names(columns: dict[str, list[str]], values: Attributes) -> tuple[str | None, list[str]]:
    return fields.names(values, columns["name"], columns["alt_names"])


def _only_name(columns: list[str], values: Attributes) -> str | None:
    name, others = fields.names(values, columns, [])
    _require(not others)
    return name


def _check_rows_with_little(found: EntityColumns, columns: list[str]) -> None:
    """One with no name or no position may be blank, the header again, or a row of totals."""
    _require("name" in found.fields and found.fields["name"].null_count < len(found))
    is_nameless = found.fields["name"].is_null().to_numpy(False)
    is_unplaced = np.isnan(found.lon)
    _require(not (is_nameless & is_unplaced).any())
    for field, rows in ("source_id", is_nameless), ("name", is_unplaced):
        _require(not any(map(is_word_for_total, found.field(field, np.flatnonzero(rows)))))
    if found.is_text and is_unplaced.any():
        _require(not pc.any(pc.equal(found.given[0], columns[0])).as_py())
