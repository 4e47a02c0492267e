"""Open an input, map its columns and stream its rows."""

import os
import re
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from quadsky_db.errors import InputError
from quadsky_db.readers.columns.recognition import LOCATION, NO_NAME, by_field, from_osm, grid_axes, recognise
from quadsky_db.readers.formats.detection import DATA_SUFFIXES, open_path
from quadsky_db.readers.options import AS_IT_IS, ReadOptions
from quadsky_db.readers.osm.tags import may_go_unnamed
from quadsky_db.readers.positions.projection import Projection, projection
from quadsky_db.readers.rows import Cleaner
from quadsky_db.readers.table import Request, Row, Table, listing
from quadsky_db.readers.values import BadRow, as_typed, safe_text
from quadsky_db.records import Entity, Reading, Rejected

_SUFFIXES = re.compile(rf"(\.({'|'.join(DATA_SUFFIXES)}))+$", re.IGNORECASE)


def source_name(path: str | os.PathLike[str]) -> str:
    """A file's name without the endings that give its format and compression."""
    file = Path(path)
    stem = _SUFFIXES.sub("", file.name)
    return safe_text(stem if stem and stem != file.name else file.stem)


def read(data: Any, options: ReadOptions = AS_IT_IS, originals: list[Row] | None = None) -> Reading:
    """Open a path, DataFrame or GeoDataFrame. Faults of single rows are raised as `rows` reaches them.

    `originals` collects each row as the input has it.
    """
    is_path = isinstance(data, (str, os.PathLike))
    label = safe_text(os.fspath(data)) if is_path else f"the {type(data).__name__}"
    request = Request(label, options, by_field(options.mapping))
    with _system_errors(label), request.cleanup:
        if is_path:
            table = open_path(Path(data).expanduser(), request)
        else:
            from quadsky_db.readers.formats.frames import open_frame

            table = open_frame(data, request)
        chosen, system = _settle(table, request)
        request.cleanup = request.cleanup.pop_all()  # from here on, the rows own what is open

    if originals is not None:
        table.rows = _copied(table.rows, originals)
    hidden = chosen.get("geometry", [])
    columns = [column for column in table.columns if column not in hidden]
    cleaner = Cleaner(chosen, system)
    faults: dict[str, str] = {}

    def rows() -> Iterator[Entity | Rejected]:
        with _system_errors(label), request.cleanup:
            yield from _clean(table, cleaner, request, faults)
        columns[:] = [column for column in table.columns if column not in hidden]

    reading = Reading(label, rows(), chosen, columns, "id" not in chosen, request.warnings)
    reading.all_columns, reading.crs, reading.faults = table.columns, system and system.definition, faults
    reading.geometry = None if any(field in chosen for field in LOCATION) else table.geometry
    weakref.finalize(reading.rows, request.cleanup.close)  # also when the rows are never asked for
    return reading


def _copied(rows: Iterator[Row], copies: list[Row]) -> Iterator[Row]:
    for row in rows:
        copies.append((row[0], dict(row[1]), row[2]))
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


def _settle(table: Table, request: Request) -> tuple[dict[str, list[str]], Projection | None]:
    """The mapping, and the reference system of the coordinates that it points to."""
    overrides = {**table.defaults, **request.mapping}
    if overrides.get("geometry") == [table.geometry]:
        del overrides["geometry"]
    by_columns = any(overrides.get(field) for field in LOCATION)
    if by_columns and table.geometry is not None:
        table.rows = ((n, values, own if isinstance(own, BadRow) else None) for n, values, own in table.rows)
    try:
        system = projection(request.options.crs if request.options.crs is not None or by_columns else table.crs)
    except InputError as error:
        raise InputError(f"{request.label}: {error}") from None

    chosen = recognise(table.columns, overrides, request.label, table.geometry is not None)
    if "name" not in chosen and "name" not in overrides:
        request.warn(NO_NAME)
    if system and system.projected and "lon" in chosen and "geometry" not in chosen and not by_columns:
        chosen.update(grid_axes(table.columns))
    if request.options.crs is not None and table.crs is not None and not by_columns:
        request.warn(f"--crs {request.options.crs} takes the place of the reference system that the input declares.")
    return chosen, system


def _clean(table: Table, cleaner: Cleaner, request: Request, faults: dict[str, str]) -> Iterator[Entity | Rejected]:
    rows = table.rows
    # Exports of OpenStreetMap are full of benches and bins, which would only slow the search down.
    needed = cleaner.columns["name"] if table.geometry is not None and from_osm(table.columns) else None
    # One with no column of kinds is of a single kind, which was asked for.
    needed = needed and cleaner.columns["categories"] and needed + cleaner.columns["brand"]
    if cleaner.projected and cleaner.lon and cleaner.lat:
        rows = _watch_for_degrees(rows, cleaner.lon, cleaner.lat, request)
    clean, nameless, named = cleaner.clean, False, False
    for number, values, geometry in rows:
        unnamed = needed and not any(as_typed(values.get(name)) for name in needed)
        if unnamed and not isinstance(geometry, BadRow) and not may_go_unnamed(values):
            yield cleaner.reject(number, values, "OpenStreetMap feature with no name")
            continue
        try:
            row = clean(number, values, geometry)
        except BadRow as bad:
            fault = f"{request.label}, {table.unit} {number}: {bad.detail}."
            if not request.options.skip_bad_rows:
                raise InputError(f"{fault} --skip-bad-rows sets such rows aside.") from None
            faults.setdefault(bad.reason, fault)
            row = cleaner.reject(number, values, bad.reason)
        if not named and isinstance(row, Entity):
            nameless, named = True, row.name is not None
        yield row
    if nameless and not named and cleaner.columns["name"]:
        request.warn(
            f"no row has a name in {listing(cleaner.columns['name'])}. Choose a column with --map name=COLUMN."
        )


def _watch_for_degrees(rows: Iterator[Row], lon: str, lat: str, request: Request) -> Iterator[Row]:
    """Warn where a projected system is given for numbers that all fit in degrees."""
    small = large = False
    for row in rows:
        if not large:
            sizes = [re.match(r"[-+]?(\d{1,9})", as_typed(row[1].get(column))) for column in (lon, lat)]
            large = any(size and int(size[1]) > 180 for size in sizes)
            small = small or any(sizes)
        yield row
    if small and not large:
        request.warn(f"{lon} and {lat} look like degrees, but --crs says that they are projected. Try without --crs.")


@contextmanager
def _system_errors(label: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{label} cannot be read: {error.strerror or error}.") from error
