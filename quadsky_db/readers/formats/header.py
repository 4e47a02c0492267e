"""Find the header of a sheet or a delimited file, below any titles and notes, and pair rows with it."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, zip_longest
from typing import Any

from quadsky_db.readers.cell_values import BadRow, as_typed, key, shown
from quadsky_db.readers.columns.known_headings import guess
from quadsky_db.readers.columns.roles import heading
from quadsky_db.readers.raw_table import Request, Row, column_names

SEARCHED_ROWS = 50
LOCATED = 2  # the rank of a header that names a location

_NUMBER = re.compile(r"-?\d+[.,]\d+")

Cells = tuple[int, list[Any] | BadRow]


def find_header(rows: Sequence[Sequence[object]], request: Request) -> tuple[tuple[int, int], int]:
    """How sure the best header among these rows is, and its position."""
    filled = [[text for cell in row if (text := as_typed(cell))] for row in rows]
    mapped = {key(column): field for field, columns in request.mapping.items() for column in columns}
    best = ((0, 0), 0)
    for position, cells in enumerate(filled):
        names = [cell for cell in cells if len(cell) < 100]
        if len(names) < 2:
            continue
        if {"sourcea", "sourceb"} <= set(map(key, names)):  # labelled pairs, whose sources may be called x and y
            return (LOCATED, len(names)), position
        found = {field for field, columns in guess(names).items() if columns}
        found |= {mapped[key(name)] for name in names if key(name) in mapped}
        if not any(map(_NUMBER.fullmatch, names)):
            found |= _in_other_words(names)
        if len(found) > 1 and found & {"lon", "lat", "geometry", "lat_lon", "lon_lat"}:
            return (LOCATED, len(found)), position
        # Below a row that is as wide, a few familiar words are values: sources may be called "poi" and "shop".
        if len(found) > 1 and not best[0][0] and all(len(above) < len(cells) for above in filled[:position]):
            best = ((1, len(found)), position)
    if best[0][0] or not any(filled):
        return best
    # With no familiar names, the header is the first row that is about as wide as most.
    widths = Counter(len(cells) for cells in filled if len(cells) > 1)
    usual = widths.most_common(1)[0][0] if widths else 1
    position = next(position for position, cells in enumerate(filled) if len(cells) >= usual)
    return (0, widths.total() * usual), position


def _in_other_words(names: list[str]) -> set[str]:
    roles = {role for name in names[:200] for _, own in heading(name).words for role in own}
    axes = {"lon", "lat"} if {"lon", "lat"} <= roles or {"x", "y", "name"} <= roles else set()
    return roles & {"name", "address", "phone", "postcode"} | axes


def is_data(row: Sequence[Any]) -> bool:
    """Whether what would be the header holds a position."""
    return (
        sum(bool(re.fullmatch(r"-?\d{1,3}[.,]\d{2,}", as_typed(cell))) for cell in row) > 1
        and not guess(list(map(as_typed, row)))["lon"]
    )


def _completes(header: list[str], below: list[str]) -> bool:
    """Whether a row names the axes under a merged heading, which leaves a gap in the header."""
    has_gap = any(lower and not upper for upper, lower in zip_longest(header, below))
    is_text = not any(re.match(r"-?\d", cell) for cell in below)
    return has_gap and is_text and bool(guess(below)["lon"]) and not guess(header)["lon"]


def with_header(header: Sequence[object], body: Iterable[Cells], request: Request) -> tuple[list[str], Iterator[Row]]:
    """The column names, and the rows under them that are not blank."""
    body = iter(body)
    for number, below in islice(body, 1):
        texts = [] if isinstance(below, BadRow) else [as_typed(cell) for cell in below]
        if any(texts) and all(re.fullmatch(r"(#\w+( ?\+\w+)*)?", text) for text in texts):
            request.warn(f"row {number} holds HXL tags, and was left out.")
        elif _completes([as_typed(cell) for cell in header], texts):
            header = [lower or upper for upper, lower in zip_longest(header, texts)]
        else:
            body = chain([(number, below)], body)
    columns = column_names([as_typed(cell) for cell in header], request)
    width = len(columns)
    named = max(position for position, cell in enumerate(header, 1) if as_typed(cell))
    kept = columns[:named]

    def rows() -> Iterator[Row]:
        for number, cells in body:
            if isinstance(cells, BadRow):
                yield number, {}, cells
                continue
            if not (cells and as_typed(cells[0])) and not any(map(as_typed, cells)):
                continue
            if len(cells) < named:
                cells += [None] * (named - len(cells))
            values = dict(zip(kept, cells))  # noqa: B905 (cells past the last heading are dealt with below)
            if "" in cells:
                for column in kept:
                    if values[column] == "":
                        values[column] = None
            fault = None
            if cells == header:
                fault = BadRow("repeats the header", "the header is repeated. Remove it")
            elif len(cells) > named:
                for position, cell in enumerate(cells[named:], named):
                    if not as_typed(cell):
                        continue
                    if position >= width:
                        fault = _overflow(cell, width)
                        break
                    # A column with no heading counts once it holds something.
                    values[columns[position]] = cell
                    if columns[position] not in names:
                        names.append(columns[position])
            yield number, values, fault

    names = list(kept)
    return names, rows()


def _overflow(cell: object, width: int) -> BadRow:
    return BadRow(
        "more values than columns",
        f"{shown(cell)} lies beyond the header's {width} columns. Put quotes around values that hold the separator",
    )


def note_titles(above: Sequence[Sequence[object]], number: int, unit: str, request: Request) -> None:
    if any(as_typed(cell) for row in above for cell in row):
        request.warn(f"the header is on {unit} {number}; the text above it was left out.")
