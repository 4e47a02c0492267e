"""Excel and OpenDocument workbooks."""

import datetime
import io
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, islice
from pathlib import Path

import python_calamine as calamine

from quadsky_db.errors import InputError
from quadsky_db.readers import limits
from quadsky_db.readers.cell_values import as_typed, json_value
from quadsky_db.readers.formats.archives import damage_reported
from quadsky_db.readers.formats.header import SEARCHED_ROWS, find_header, note_titles, with_header
from quadsky_db.readers.formats.padded_numbers import Cell, as_shown, column_number, matches_in, padded_cells
from quadsky_db.readers.formats.part_choice import choose_part
from quadsky_db.readers.raw_table import Request, Table

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d+)"[^>/]*>')


Sheets = dict[str, Callable[[], Iterable[Sequence[object]]]]  # each one's rows, if it has any


def open_workbook(path: Path, request: Request) -> Table:
    with path.open("rb") as file:
        is_zipped = file.read(2) == b"PK"  # an .xls may hold a zip further in
    if is_zipped:
        _check_size(path, request.label)
    try:
        return _open_sheets(_calamine_sheets(path), request)
    except InputError:
        raise
    except BaseException as error:
        # Calamine's panics are no Exception.
        if not isinstance(error, calamine.CalamineError) and type(error).__name__ != "PanicException":
            raise
        sheets = None if is_zipped else _xlrd_sheets(path, request)
        if sheets is None:
            raise InputError(
                f"{request.label} cannot be read as a workbook ({error}). Save it again as .xlsx, with no password."
            ) from None
    return _open_sheets(sheets, request)


def _calamine_sheets(path: Path) -> Sheets:
    with path.open("rb") as file:
        book = calamine.CalamineWorkbook.from_filelike(file)

    def rows(name: str) -> Iterable[Sequence[object]]:
        sheet = book.get_sheet_by_name(name)
        if sheet.start is None:
            return []
        padded = padded_cells(path, name)
        return _as_shown(sheet.iter_rows(), sheet.start[1], padded) if padded else sheet.iter_rows()

    names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == calamine.SheetTypeEnum.WorkSheet]
    return {name: partial(rows, name) for name in names}


def _as_shown(rows: Iterable[Sequence[object]], first_column: int, padded: dict[Cell, str]) -> Iterator[list[object]]:
    for number, row in enumerate(rows):
        cells = enumerate(row, first_column)
        yield [as_shown(cell, padded.get((number, column))) for column, cell in cells]


def _xlrd_sheets(path: Path, request: Request) -> Sheets | None:
    """Programs other than Excel write .xls files that break the format's rules, which xlrd forgives."""
    import xlrd

    def value(cell: xlrd.sheet.Cell) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE and 1 <= cell.value < 2_900_000:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.date() if cell.value.is_integer() else moment
        return {xlrd.XL_CELL_BOOLEAN: bool(cell.value), xlrd.XL_CELL_ERROR: None}.get(cell.ctype, cell.value)

    def rows(sheet: xlrd.sheet.Sheet) -> Iterable[Sequence[object]]:
        return ([value(cell) for cell in row] for row in sheet.get_rows())

    try:
        book = xlrd.open_workbook(
            path,
            io.StringIO(),
            encoding_override=request.options.encoding,
            ragged_rows=True,
            ignore_workbook_corruption=True,
        )
    except Exception:  # damage raises whatever it happens to
        return None
    return {sheet.name: partial(rows, sheet) for sheet in book.sheets()}


def _open_sheets(sheets: Sheets, request: Request) -> Table:
    def opened(name: str, own: Request) -> Table:
        rows = enumerate(([_cell(cell) for cell in row] for row in sheets[name]()), 1)
        top = list(islice(rows, SEARCHED_ROWS))
        cells = [row for _, row in top]
        if not any(as_typed(cell) for row in cells for cell in row):
            raise InputError(f"{own.label}: the sheet {name!r} is empty at the top. It needs a header row.")
        position = find_header(cells, own)[1]
        note_titles(cells[:position], position + 1, "row", own)
        return Table(*with_header(cells[position], chain(top[position + 1 :], rows), own))

    names = list(sheets)
    if request.options.layer is None and len(names) > 1:
        names = [name for name in names if any(True for _ in sheets[name]())]
    return opened(choose_part(names, "sheet", opened, request), request)


def _cell(value: object) -> object:
    if isinstance(value, float) and value.is_integer():
        return int(value)  # a workbook holds every number as a float
    return str(value) if isinstance(value, datetime.timedelta) else json_value(value)


def _check_size(path: Path, label: str) -> None:
    """A sheet is held as a full rectangle, so one far-off cell could take all memory."""
    with damage_reported(label), zipfile.ZipFile(path) as archive:
        size = sum(member.file_size for member in archive.infolist())
        limits.check_unzipped(label, path.stat().st_size, size)
        if size > limits.WORKBOOK_BYTES:
            raise InputError(
                f"{label} unzips to over {limits.WORKBOOK_BYTES // 2**20:,} MiB, the limit. Save it as CSV."
            )
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                width, height = _extent(archive, name)
                if width * height > limits.SHEET_CELLS:
                    raise InputError(
                        f"{label} has a sheet of {height:,} rows by {width:,} columns, and the limit is "
                        f"{limits.SHEET_CELLS:,} cells. Delete stray cells, or save it as CSV."
                    )


def _extent(archive: zipfile.ZipFile, name: str) -> tuple[int, int]:
    columns = set()
    height = 0
    for letters, row in matches_in(archive, name, _FILLED_CELL):
        columns.add(letters)
        height = max(height, int(row))
    return max(map(column_number, columns), default=0), height
