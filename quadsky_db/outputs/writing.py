"""Writing a table in the format that a file's ending names."""

import csv
import datetime
import re
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any, Union

from quadsky_db.errors import InputError
from quadsky_db.outputs.column_types import EXACT_DIGITS
from quadsky_db.outputs.files import atomic
from quadsky_db.outputs.table import Table, as_text

if TYPE_CHECKING:  # a file is written without loading the database's driver
    from quadsky_db.outputs.database_table import DatabaseTable

Destination = Union[Path, "DatabaseTable"]
SHEET_ROWS, SHEET_COLUMNS, CELL_CHARACTERS = 1_048_576, 16_384, 32_767
_FORMULA = re.compile(r"[\t\r]|\s*[-=+@＝＋－＠]")
_SUSPECT = re.compile(f"\0(?:{_FORMULA.pattern})")
# Numbers, phones and plain ids can call nothing, and must come back as they were typed.
_HARMLESS = re.compile(r"[-+][\d ().,/-]*|[-+]\d+([.,]\d+)?[eE][-+]?\d+")
_PLAIN_ID = re.compile(r"-[\w.-]*")
_ID_COLUMN = re.compile(r"(.*_)?id(_.*)?", re.IGNORECASE)


def ending(destination: Destination) -> str:
    """That of a file, in lower case."""
    return destination.suffix.lower() if isinstance(destination, Path) else ""


def write(table: Table, path: Destination) -> int:
    """Returns the number of rows."""
    if not isinstance(path, Path):
        from quadsky_db.outputs import database_table

        database_table.write(table, path)
        return table.count
    with atomic(path) as draft:
        if path.suffix.lower() == ".csv":
            _write_csv(table, draft)
        elif path.suffix.lower() == ".xlsx":
            _write_sheet(table, draft)
        else:
            from quadsky_db.outputs import spatial

            spatial.write(table, draft)
    return table.count


def _write_csv(table: Table, path: Path) -> None:
    batches = table.flat_batches()
    header = [column[0] for column in next(batches)]
    is_id = [bool(_ID_COLUMN.fullmatch(name)) for name in header]
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(_csv_cell(name, False) for name in header)
        for columns in batches:
            writer.writerows(zip(*map(_csv_column, columns, is_id), strict=True))


def _csv_column(values: list[Any], is_id: bool) -> list[Any]:
    kinds = set(map(type, values)) - {type(None)}
    if kinds <= {int, float} or (kinds == {str} and not _SUSPECT.search("\0" + "\0".join(filter(None, values)))):
        return values
    return [_csv_cell(value, is_id) for value in values]


def _csv_cell(value: Any, is_id: bool) -> Any:
    """An apostrophe keeps a spreadsheet from reading text as a formula."""
    if type(value) is not str:
        return value if value is None or type(value) in (int, float) else as_text(value)
    if value[:1].isalnum() or not _FORMULA.match(value) or _HARMLESS.fullmatch(value):
        return value
    return value if is_id and _PLAIN_ID.fullmatch(value) else "'" + value


def _write_sheet(table: Table, path: Path) -> None:
    import xlsxwriter

    options = {"constant_memory": True, "tmpdir": str(path.parent), "remove_timezone": True, "use_zip64": True}
    with xlsxwriter.Workbook(str(path), options) as book:
        sheet, bold = book.add_worksheet(table.name), book.add_format({"bold": True})
        times = {datetime.date: "yyyy-mm-dd", datetime.datetime: "yyyy-mm-dd hh:mm:ss", datetime.time: "hh:mm:ss"}
        formats = {kind: book.add_format({"num_format": code}) for kind, code in times.items()}
        sheet.freeze_panes(1, 0)
        sheet.set_column(0, min(len(table.kinds), SHEET_COLUMNS - 1), 18)
        for number, row in enumerate(table.flat_rows()):
            for column, value in enumerate(row):
                if number >= SHEET_ROWS or column >= SHEET_COLUMNS:
                    raise _too_much(path, f"{SHEET_ROWS - 1:,} rows and {SHEET_COLUMNS:,} columns")
                if value is None:
                    continue
                if isinstance(value, bool):
                    sheet.write_boolean(number, column, value)
                elif isinstance(value, float) or (isinstance(value, int) and abs(value) < 10**15):
                    sheet.write_number(number, column, value)
                elif isinstance(value, Decimal) and len(value.normalize().as_tuple().digits) <= EXACT_DIGITS:
                    sheet.write_number(number, column, float(value))
                elif (
                    type(value) in formats
                    and not getattr(value, "tzinfo", None)
                    and getattr(value, "year", 1900) >= 1900
                ):
                    sheet.write_datetime(number, column, value, formats[type(value)])
                elif len(text := as_text(value)) > CELL_CHARACTERS:
                    raise _too_much(
                        path, f"{CELL_CHARACTERS:,} characters in a cell, and row {number + 1} has {len(text):,}"
                    )
                elif text.startswith("<r>") and text.endswith("</r>"):  # the library would take it for its own markup
                    sheet.write_rich_string(number, column, text[:1], text[1:2], text[2:])
                else:
                    sheet.write_string(number, column, text, None if number else bold)


def _too_much(path: Path, limit: str) -> InputError:
    return InputError(f"{path.name} cannot be written: Excel holds at most {limit}. Use .csv or .gpkg.")
