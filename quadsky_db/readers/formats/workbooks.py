"""Excel and OpenDocument workbooks."""

import datetime
import re
import zipfile
from itertools import islice
from pathlib import Path
from typing import Any

import python_calamine as calamine

from quadsky_db.errors import InputError
from quadsky_db.readers import limits
from quadsky_db.readers.formats.archives import damage_reported
from quadsky_db.readers.formats.header import LOCATED, SEARCHED_ROWS, find_header, note_titles, with_header
from quadsky_db.readers.table import Request, Table, listing
from quadsky_db.readers.values import as_typed, json_value

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d+)"[^>/]*>')


def open_workbook(path: Path, request: Request) -> Table:
    if zipfile.is_zipfile(path):
        _check_size(path, request.label)
    try:
        with path.open("rb") as file:
            sheet = _choose_sheet(calamine.CalamineWorkbook.from_filelike(file), request)
    except calamine.CalamineError as error:
        raise InputError(
            f"{request.label} cannot be read as a workbook ({error}). Save it again as .xlsx, with no password."
        ) from None

    rows = enumerate(([_cell(cell) for cell in row] for row in sheet.iter_rows()), 1)
    top = list(islice(rows, SEARCHED_ROWS)) if sheet.height else []
    cells = [row for _, row in top]
    if not any(as_typed(cell) for row in cells for cell in row):
        raise InputError(f"{request.label}: the sheet {sheet.name!r} is empty at the top. It needs a header row.")
    position = find_header(cells, request)[1]
    note_titles(cells[:position], position + 1, "row", request)
    body = (row for part in (top[position + 1 :], rows) for row in part)
    return Table(*with_header(cells[position], body, request))


def _choose_sheet(book: calamine.CalamineWorkbook, request: Request) -> calamine.CalamineSheet:
    """The sheet that --layer names, or the only one with content, or the only one with coordinates."""
    names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == calamine.SheetTypeEnum.WorkSheet]
    if request.options.layer is None and len(names) > 1:
        tops = {name: book.get_sheet_by_name(name).to_python(nrows=SEARCHED_ROWS) for name in names}
        filled = [name for name in names if tops[name]]
        names = [name for name in filled if find_header(tops[name], request)[0][0] == LOCATED] or filled
        if len(names) == 1 and len(filled) > 1:
            others = listing([name for name in filled if name not in names])
            request.warn(f"read the sheet {names[0]}, and not {others}. --layer chooses another.")
    return book.get_sheet_by_name(request.choose(names, "sheet"))


def _cell(value: Any) -> Any:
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
    columns, height, tail = set(), 0, b""
    with archive.open(name) as sheet:
        while chunk := sheet.read(2**20):
            if cells := _FILLED_CELL.findall(tail + chunk):
                columns |= {letters for letters, _ in cells}
                height = max(height, *(int(row) for _, row in cells))
            tail = chunk[-200:]
    widths = (sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1])) for letters in columns)
    return max(widths, default=0), height
