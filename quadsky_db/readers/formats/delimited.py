"""CSV, TSV and the like."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Generator, Iterator
from contextlib import closing
from functools import partial
from itertools import chain, islice
from pathlib import Path

from quadsky_db.errors import InputError
from quadsky_db.readers import limits
from quadsky_db.readers.cell_values import BadRow, shown
from quadsky_db.readers.formats import geonames
from quadsky_db.readers.formats.code_pages.decoding import find_encoding, open_text
from quadsky_db.readers.formats.header import (
    LOCATED,
    SEARCHED_ROWS,
    Cells,
    find_header,
    is_data,
    note_titles,
    with_header,
)
from quadsky_db.readers.raw_table import Request, Table, WholeTable

_BLOCK = 2**16
LARGE_BYTES = 2_000_000  # from here on, reading it as columns makes up for the time that Arrow takes to load
_DELIMITERS = ",;\t|"
_SIGNS = re.compile(r"[^\w\"'.()\[\]/-]+")  # those left out are common inside headings and values
_STAND_IN = "\x1f"  # for a delimiter of several characters
ALIKE = 0.8  # the share of lines that must have as many cells as the first
_SPREADSHEET_TEXT = re.compile(r'="([^"]*)"')  # how exports keep the zeros of ="007"


def open_delimited(path: Path, request: Request) -> Table:
    # The limit is the whole process's, and by default too low for a polygon in WKT.
    csv.field_size_limit(max(csv.field_size_limit(), limits.RECORD_CHARACTERS))
    encoding = find_encoding(path, request)
    lines: Iterator[str] = chain.from_iterable(
        request.cleanup.enter_context(closing(_blocks(path, encoding, request.label)))
    )
    head = list(islice(lines, SEARCHED_ROWS))
    if not any(line.strip(_DELIMITERS + ' "\r\n') for line in head):
        raise InputError(f"{request.label} is empty at the top. It needs a header row that names its columns.")

    if geonames.is_dump(head[0]):
        return geonames.open_dump(head[0], chain(head, lines), request)

    def rank(delimiter: str) -> tuple[tuple[int, int], int]:
        return find_header([_split_leniently(line, delimiter) for line in head], request)

    ranks = {delimiter: rank(delimiter) for delimiter in _DELIMITERS if any(delimiter in line for line in head)}
    delimiter = max(ranks, key=lambda delimiter: ranks[delimiter][0], default=",")
    if unusual := _unusual_delimiter(head, delimiter, request):
        delimiter = unusual if len(unusual) == 1 else _STAND_IN
        if delimiter != unusual:
            head = [line.replace(unusual, delimiter) for line in head]
            lines = _replaced(lines, unusual)

    records = _records(chain(head, lines), delimiter, request)
    top = list(islice(records, SEARCHED_ROWS))
    rows = [[] if isinstance(cells, BadRow) else cells for _, cells in top]
    position = find_header(rows, request)[1]
    if not any(cell.strip() for cell in rows[position]):
        raise InputError(f"{request.label} has no readable header row. Check the quotes on its first lines.")
    if is_data(rows[position]):
        request.warn("it has no header row, so its columns are called column_1, column_2 and so on.")
        header = [f"column_{n + 1}" for n in range(max(map(len, rows)))]
        return Table(*with_header(header, chain(top, records), request))
    note_titles(
        [[cells] if isinstance(cells, BadRow) else cells for _, cells in top[:position]],
        top[position][0],
        "line",
        request,
    )
    told = len(request.warnings)
    table = Table(*with_header(rows[position], chain(top[position + 1 :], records), request))
    is_plain = position == 0 and not unusual and table.columns == rows[0] and len(request.warnings) == told
    if is_plain and codecs.lookup(encoding).name.startswith("utf-8") and path.stat().st_size >= LARGE_BYTES:
        table.whole = partial(_whole, path, delimiter, rows[0])
    return table


def _whole(path: Path, delimiter: str, columns: list[str]) -> WholeTable | None:
    from quadsky_db.readers.formats import tidy_csv
    from quadsky_db.readers.formats.arrow import as_one_batch

    found = tidy_csv.read(path, delimiter, columns)
    batch = None if found is None else as_one_batch(found)
    return None if batch is None else WholeTable(batch, None, first_number=2, is_text=True)


def _unusual_delimiter(head: list[str], usual: str, request: Request) -> str | None:
    """Another sign, or a run of signs, that parts the first line and most others alike, where no usual one does."""
    first, *others = (line.strip("\r\n") for line in head if line.strip())
    runs = Counter(_SIGNS.findall(first[:100_000]))
    for run, _ in runs.most_common(3):
        cells = [_split_leniently(line.replace(run, _STAND_IN), _STAND_IN) for line in (first, *others)]
        are_alike = sum(len(row) == len(cells[0]) for row in cells) >= ALIKE * len(cells)
        is_better = usual not in first or (usual in run and runs[run] * run.count(usual) == first.count(usual))
        if run.strip() != usual and are_alike and is_better:
            is_located = find_header(cells, request)[0][0] == LOCATED
            if is_located or (run.strip() and len(cells[0]) > 2 and usual not in run):
                return run
    return None


def _replaced(lines: Iterator[str], run: str) -> Iterator[str]:
    return (line.replace(run, _STAND_IN) for line in lines)


def _blocks(path: Path, encoding: str, label: str) -> Generator[list[str], None, None]:
    """The file's lines, many at a time, since a block is checked as quickly as one line."""
    with open_text(path, encoding) as file:
        number = 0
        limit = limits.RECORD_CHARACTERS
        while block := file.read(_BLOCK) + file.readline(limit + 1):
            lines = io.StringIO(block, newline="").readlines()
            number += len(lines)
            if len(lines[-1]) > limit:
                raise InputError(f"{label}, line {number} is over the limit of {limit:,} characters. Shorten it.")
            if "\0" in block or "\ufeff" in block or "\x1a" in block:
                lines = [line.replace("\0", "").lstrip("\ufeff\x1a") for line in lines]
            yield lines


def _records(lines: Iterator[str], delimiter: str, request: Request) -> Iterator[Cells]:
    """Each record's first line number and cells. A broken quote costs one line, not the rest of the file."""
    waiting: list[str] = []  # lines to read again, the next one last
    taken: list[str] = []

    def feed() -> Iterator[str]:
        while waiting:
            taken.append(waiting.pop())
            yield taken[-1]
        for line in lines:
            taken.append(line)
            yield line

    number = 1
    width = 0
    warned = False
    while True:
        try:
            for cells in csv.reader(feed(), delimiter=delimiter, strict=True, skipinitialspace=True):
                if '="' in taken[0]:
                    cells = [match[1] if (match := _SPREADSHEET_TEXT.fullmatch(cell)) else cell for cell in cells]
                if len(taken) > 1 and not warned and _look_like_rows(taken, delimiter, width):
                    warned = True
                    request.warn(
                        f"quotes join lines {number} to {number + len(taken) - 1} into one row, though each looks "
                        "like a row of its own. If they are, double or remove the stray quotes."
                    )
                width = len(cells) or width
                yield number, cells
                number += len(taken)
                taken.clear()
            return
        except csv.Error:
            yield number, _mend(taken[0], delimiter)
            number += 1
            waiting.extend(reversed(taken[1:]))
            taken.clear()


def _look_like_rows(lines: list[str], delimiter: str, width: int) -> bool:
    return width > 1 and all(line.count(delimiter) >= width - 1 for line in lines if line.strip())


def _mend(line: str, delimiter: str) -> list[str] | BadRow:
    """Read a line with backslashes before its quotes, spaces after them, or quotes that are part of the text."""
    line = line.rstrip("\r\n")
    trimmed = re.sub(f'" +(?={re.escape(delimiter)}|$)', '"', line)
    escape = "\\" if '\\"' in line else None
    try:
        return next(csv.reader([trimmed], delimiter=delimiter, escapechar=escape, strict=True, skipinitialspace=True))
    except csv.Error:
        cells = line.split(delimiter)
    if any(cell.count('"') % 2 for cell in cells if cell.lstrip().startswith('"')):
        return BadRow("unbalanced quotes", f"a quote in {shown(line)} is not closed. Close it, or double it")
    return [cell[1:-1] if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell for cell in cells]


def _split_leniently(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True), [])
