"""Writing a table as CSV."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from quadsky_db.outputs.formats.table import Table, as_text

if TYPE_CHECKING:
    import pyarrow as pa

ROWS_AT_A_TIME = 100_000
_NEEDS_QUOTES = re.compile(b'[",\r\n]')
_FORMULA = re.compile(r"[\t\r]|\s*[-=+@＝＋－＠]")
_SUSPECT = re.compile(f"\0(?:{_FORMULA.pattern})")
# Numbers, phones and plain ids can call nothing, and must come back as they were typed.
_HARMLESS = re.compile(r"[-+][\d ().,/-]*|[-+]\d+([.,]\d+)?[eE][-+]?\d+")
_PLAIN_ID = re.compile(r"-[\w.-]*")
_ID_COLUMN = re.compile(r"(.*_)?id(_.*)?", re.IGNORECASE)


def write(table: Table, path: Path) -> None:
    batches = table.flat_batches()
    header = [str(column[0]) for column in next(batches)]
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(_cell(name, False) for name in header)
        for columns in batches:
            if all(isinstance(values, list) for values in columns):
                writer.writerows(zip(*map(partial(_column, table), header, columns), strict=True))
            else:
                file.flush()
                for lines in _lines_by_arrow(table, header, columns):
                    file.buffer.write(lines)


def _lines_by_arrow(table: Table, header: list[str], columns: Sequence[list[object] | pa.Array]) -> Iterator[pa.Buffer]:
    """The bytes that `csv.writer` would give, where some columns are Arrow's text."""
    import pyarrow as pa
    import pyarrow.compute as pc

    def cells(name: str, values: list[object] | pa.Array) -> pa.Array:
        if isinstance(values, list):
            values = pa.array(
                [None if cell is None else str(cell) for cell in _column(table, name, values)], pa.string()
            )
        else:
            is_suspect = pc.invert(pc.ascii_is_alnum(pc.utf8_slice_codeunits(values, 0, 1))).fill_null(False)
            marked = _column(table, name, values.filter(is_suspect).to_pylist())
            values = pc.replace_with_mask(values, is_suspect, pa.array(marked, pa.string()))
        if not _NEEDS_QUOTES.search(values.buffers()[2] or b""):
            return values.fill_null("")
        needs_quotes = pc.match_substring_regex(values, '[",\\r\\n]').fill_null(False)
        quoted = pc.binary_join_element_wise('"', pc.replace_substring(values.filter(needs_quotes), '"', '""'), '"', "")
        return pc.replace_with_mask(values, needs_quotes, quoted).fill_null("")

    for start in range(0, len(columns[0]), ROWS_AT_A_TIME):
        batch = map(cells, header, (values[start : start + ROWS_AT_A_TIME] for values in columns))
        lines = pc.binary_join_element_wise(pc.binary_join_element_wise(*batch, ","), "", "\r\n")
        yield lines.buffers()[2][: pc.sum(pc.binary_length(lines)).as_py()]


def _column(table: Table, name: str, values: list[object]) -> list[object]:
    kinds = set(map(type, values)) - {type(None)}
    if kinds <= {int, float} or (
        kinds == {str} and not _SUSPECT.search("\0" + "\0".join(map(str, filter(None, values))))
    ):
        return values
    is_id = bool(_ID_COLUMN.fullmatch(name))
    cells = [_cell(value, is_id) for value in values]
    if any(type(value) is str and cell != value for value, cell in zip(values, cells, strict=True)):
        table.note(name, "text that a spreadsheet would run as a formula has an apostrophe before it")
    return cells


def _cell(value: object, is_id: bool) -> object:
    """An apostrophe keeps a spreadsheet from reading text as a formula."""
    if type(value) is not str:
        return value if value is None or type(value) in (int, float) else as_text(value)
    if value[:1].isalnum() or not _FORMULA.match(value) or _HARMLESS.fullmatch(value):
        return value
    return value if is_id and _PLAIN_ID.fullmatch(value) else "'" + value
