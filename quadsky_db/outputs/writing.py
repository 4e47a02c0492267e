"""Writing a table in the format that a file's ending names."""

import csv
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any, Union

from quadsky_db.outputs.files import atomic
from quadsky_db.outputs.formats.table import Table, as_text

if TYPE_CHECKING:  # a file is written without loading the database's driver
    from quadsky_db.outputs.database_table import DatabaseTable

Destination = Union[Path, "DatabaseTable"]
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
        if ending(path) == ".csv":
            _write_csv(table, draft)
        elif ending(path) == ".xlsx":
            from quadsky_db.outputs.formats import sheets

            sheets.write(table, draft)
        elif ending(path) in (".parquet", ".geoparquet"):
            from quadsky_db.outputs.formats import geoparquet

            geoparquet.write(table, draft)
        else:
            from quadsky_db.outputs.formats import layers

            layers.write(table, draft, path)
    return table.count


def _write_csv(table: Table, path: Path) -> None:
    batches = table.flat_batches()
    header = [column[0] for column in next(batches)]
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(_csv_cell(name, False) for name in header)
        for columns in batches:
            cells = [_csv_column(table, name, values) for name, values in zip(header, columns, strict=True)]
            writer.writerows(zip(*cells, strict=True))


def _csv_column(table: Table, name: str, values: list[Any]) -> list[Any]:
    kinds = set(map(type, values)) - {type(None)}
    if kinds <= {int, float} or (kinds == {str} and not _SUSPECT.search("\0" + "\0".join(filter(None, values)))):
        return values
    is_id = bool(_ID_COLUMN.fullmatch(name))
    cells = [_csv_cell(value, is_id) for value in values]
    if any(type(value) is str and cell != value for value, cell in zip(values, cells, strict=True)):
        table.note(name, "text that a spreadsheet would run as a formula has an apostrophe before it")
    return cells


def _csv_cell(value: Any, is_id: bool) -> Any:
    """An apostrophe keeps a spreadsheet from reading text as a formula."""
    if type(value) is not str:
        return value if value is None or type(value) in (int, float) else as_text(value)
    if value[:1].isalnum() or not _FORMULA.match(value) or _HARMLESS.fullmatch(value):
        return value
    return value if is_id and _PLAIN_ID.fullmatch(value) else "'" + value
