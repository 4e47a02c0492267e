"""Open an input, map its columns and stream its rows."""

import os
import re
import weakref
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from copy import copy
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from quadsky_db.entities import Entity, Reading, Rejected
from quadsky_db.errors import InputError
from quadsky_db.readers.cell_values import BadRow, as_typed, safe_text
from quadsky_db.readers.columns.column_mapping import LOCATION, by_field
from quadsky_db.readers.formats.detection import DATA_SUFFIXES, open_path
from quadsky_db.readers.formats.fetched_table import Fetched, open_fetched
from quadsky_db.readers.options import AS_IT_IS, ReadOptions
from quadsky_db.readers.positions.area import area
from quadsky_db.readers.positions.systems import UnknownSystem
from quadsky_db.readers.raw_table import Request, Row, Table
from quadsky_db.readers.row_stream import clean, within
from quadsky_db.readers.schema_detection import DetectedSchema, detect_schema

if TYPE_CHECKING:
    from quadsky_db.readers.columnar.entity_columns import EntityColumns

_SUFFIXES = re.compile(rf"(\.({'|'.join(DATA_SUFFIXES)}))+$", re.IGNORECASE)


def source_name(path: str | os.PathLike[str]) -> str:
    """A file's name without the endings that give its format and compression."""
    file = Path(path)
    stem = _SUFFIXES.sub("", file.name)
    return safe_text(stem if stem and stem != file.name else file.stem)


def read(data: Any, options: ReadOptions = AS_IT_IS, originals: list[Row] | None = None) -> Reading:
    """Open a path, a data frame or an Arrow stream. Faults of single rows are raised as `rows` reaches them.

    `originals` collects each row as the input has it.
    """
    is_path = isinstance(data, (str, os.PathLike))
    label = safe_text(os.fspath(data)) if is_path else f"the {type(data).__name__}"
    label = data.label if isinstance(data, Fetched) else label
    request = Request(label, options, by_field(options.mapping))
    box = area(options.bbox)
    with _system_errors(label), request.cleanup:
        if is_path:
            table = open_path(Path(data).expanduser(), request)
        elif isinstance(data, Fetched):
            table = open_fetched(data, request)
        elif hasattr(data, "__arrow_c_stream__") and not hasattr(data, "iloc"):
            from quadsky_db.readers.formats.arrow_stream import open_stream

            table = open_stream(data, request)
        else:
            from quadsky_db.readers.formats.frames import open_frame

            table = open_frame(data, request)
        detected = detect_schema(table, request)
        request.cleanup = request.cleanup.pop_all()  # from here on, the rows own what is open

    if box:
        table.rows = within(box, table.rows, detected.cleaner, request)
    if originals is not None:
        table.rows = _copied(table.rows, originals)
    chosen = detected.mapping
    cleaner = detected.cleaner
    system = detected.cleaner.system
    hidden = chosen.get("geometry", [])
    columns = [column for column in table.columns if column not in hidden]
    faults: dict[str, str] = {}

    def rows() -> Iterator[Entity | Rejected]:
        with _system_errors(label), request.cleanup:
            yield from clean(table, detected, request, faults)
        columns[:] = [column for column in table.columns if column not in hidden]

    reading = Reading(label, rows(), chosen, columns, "id" not in chosen or not cleaner.needs_id, request.warnings)
    reading.all_columns = table.columns
    reading.faults = faults
    reading.format = request.format
    reading.examples = detected.examples
    reading.positions = detected.positions
    reading.arrow_fields = table.arrow_fields
    if system is not None:
        reading.crs = system.definition if system.scale == 1 else None
        reading.system = system.name
    reading.geometry = None if any(field in chosen for field in LOCATION) else table.geometry
    if table.whole:
        reading.in_columns = partial(_in_columns, table, detected, request)
    weakref.finalize(reading.rows, request.cleanup.close)  # also when the rows are never asked for
    return reading


def _in_columns(table: Table, detected: DetectedSchema, request: Request) -> "EntityColumns | None":
    from quadsky_db.readers.columnar import column_cleaner

    with _system_errors(request.label):
        found = column_cleaner.clean(table, detected, request)
    if found is not None:
        request.cleanup.close()
    return found


def _copied(rows: Iterator[Row], copies: list[Row]) -> Iterator[Row]:
    for row in rows:
        copies.append((row[0], copy(row[1]), row[2]))
        yield row


def text_rows(path: str | os.PathLike[str], warnings: list[str] | None = None) -> Iterator[dict[str, str]]:
    """The rows of a plain table with a header, as trimmed text. Guesses, as of the encoding, go into `warnings`."""
    request = Request(safe_text(os.fspath(path)), warnings=[] if warnings is None else warnings)
    with _system_errors(request.label), request.cleanup:
        table = open_path(Path(path).expanduser(), request)
        for number, values, fault in table.rows:
            if isinstance(fault, BadRow):
                raise InputError(f"{request.label}, {table.unit} {number}: {fault.detail}.")
            yield {column: as_typed(values.get(column)) for column in table.columns}


def explained(error: UnknownSystem, data: Mapping[str, object], options: ReadOptions) -> InputError:
    """The error with the systems that fit the first of some other inputs that shows where it lies."""
    for name, each in data.items():
        with suppress(InputError):
            if each is not None and (positions := read(each, options.of(name, data)).positions):
                return error.beside(name, positions)
    return error


@contextmanager
def _system_errors(label: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{label} cannot be read: {error.strerror or error}.") from error
