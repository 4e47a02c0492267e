"""Writing a table as an Excel workbook of one sheet."""

import datetime
import math
from decimal import Decimal
from pathlib import Path
from typing import TypeGuard

import xlsxwriter
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from quadsky_db.errors import InputError
from quadsky_db.outputs.formats.column_types import EXACT_DIGITS
from quadsky_db.outputs.formats.table import Table, as_text, kind_of

SHEET_ROWS, SHEET_COLUMNS, CELL_CHARACTERS = 1_048_576, 16_384, 32_767
FIRST_DAY = 1900, 3  # the year and month from which spreadsheets agree on dates
COLUMN_WIDTH = 18
_TIME_FORMATS = {datetime.datetime: "yyyy-mm-dd hh:mm:ss", datetime.date: "yyyy-mm-dd", datetime.time: "hh:mm:ss"}


class _AllDigits(float):
    """The library would write 16 digits, and some floats need 17."""

    def __format__(self, specification: str) -> str:
        return repr(float(self))


def write(table: Table, path: Path) -> None:
    options = {"constant_memory": True, "tmpdir": str(path.parent), "use_zip64": True}
    with xlsxwriter.Workbook(str(path), options) as book:
        sheet = book.add_worksheet(table.name)
        bold = book.add_format({"bold": True})
        formats = {kind: book.add_format({"num_format": code}) for kind, code in _TIME_FORMATS.items()}
        sheet.freeze_panes(1, 0)
        sheet.set_column(0, min(len(table.kinds), SHEET_COLUMNS - 1), COLUMN_WIDTH)
        names = [*table.kinds, table.wkt_column or ""]
        for number, row in enumerate(table.flat_rows()):
            for column, value in enumerate(row):
                if number >= SHEET_ROWS or column >= SHEET_COLUMNS:
                    raise _too_much(path, f"{SHEET_ROWS - 1:,} rows and {SHEET_COLUMNS:,} columns")
                if value is None:
                    continue
                if isinstance(value, bool):
                    sheet.write_boolean(number, column, value)
                elif _is_number(value):
                    sheet.write_number(number, column, value if isinstance(value, int) else _AllDigits(value))
                elif _is_time(value):
                    style = next(formats[kind] for kind in formats if isinstance(value, kind))
                    sheet.write_datetime(number, column, value, style)
                    if getattr(value, "microsecond", 0) % 1000 or getattr(value, "nanosecond", 0):
                        table.note(names[column], "times are rounded to milliseconds")
                else:
                    if not isinstance(value, str):
                        table.note(names[column], f"{kind_of(value)} that Excel cannot hold are text")
                    if len(text := as_text(value)) > CELL_CHARACTERS:
                        limit = f"{CELL_CHARACTERS:,} characters in a cell, and row {number + 1} has {len(text):,}"
                        raise _too_much(path, limit)
                    _write_text(sheet, number, column, text, None if number else bold)


def _is_number(value: object) -> TypeGuard[int | float | Decimal]:
    if isinstance(value, Decimal):
        return value.is_finite() and len(value.normalize().as_tuple().digits) <= EXACT_DIGITS
    return (
        math.isfinite(value) if isinstance(value, float) else isinstance(value, int) and abs(value) < 10**EXACT_DIGITS
    )


def _is_time(value: object) -> bool:
    if isinstance(value, datetime.date) and (value.year, value.month) < FIRST_DAY:
        return False
    return isinstance(value, datetime.date | datetime.time) and getattr(value, "tzinfo", None) is None


def _write_text(sheet: Worksheet, row: int, column: int, text: str, style: Format | None) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # the library would take it for its own markup
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
    else:
        sheet.write_string(row, column, text, style)


def _too_much(path: Path, limit: str) -> InputError:
    return InputError(f"{path.name} cannot be written: Excel holds at most {limit}. Use .csv or .gpkg.")
