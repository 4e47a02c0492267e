"""Columns that may hold positions although none was recognised. Such an input must not pass as one with none."""

import re

from quadsky_db.readers.cell_values import as_typed
from quadsky_db.readers.columns.first_rows import Column

# Three decimals of a degree are 100 m. Prices and ratings have fewer.
_DEGREES = re.compile(r"[-+]?\d{1,3}[.,]\d{3,}")
_IN_WORDS = re.compile(r"-?\d{1,3}\.\d{3,}\D{1,12}\d{1,3}\.\d{3,}|\d\s*°\s*\d|(POINT|POLYGON|LINESTRING) ?Z? ?\(", re.I)
_GRID_NUMBER = re.compile(r"-?(\d{5,10}|\d{1,3}(['’]\d{3}){1,2})([.,]\d+)?")
_AS_PYTHON = str.maketrans(",", ".", "'’")
# One country's grid coordinates differ by less than this factor. Amounts of money and counts differ by more.
_GRID_SPREAD = 20
_OTHER_MEANINGS = ("id", "code", "number", "phone", "postcode", "house", "area")


def possible_positions(columns: list[Column]) -> list[str]:
    """The names of those that look like coordinates, by their headings or by their values."""
    headed = [column for column in columns if _is_headed(column)]
    whole = [column for column in columns if _holds_both_axes(column)]
    degrees = [column for column in columns if column.share(_DEGREES.fullmatch) > 0.5]
    grid = [column for column in columns if _is_on_a_grid(column)]
    # A lone column of numbers is no position.
    pairs = [column for found in (degrees, grid) if len(found) > 1 for column in found]
    return list(dict.fromkeys(column.name for column in [*headed, *whole, *pairs]))


def _is_headed(column: Column) -> bool:
    """A column called "north" or "location" may as well hold words, so its values must agree."""
    if not column.values:
        return column.heading.has("lon", "lat")
    names_an_axis = column.heading.has("lon", "lat", "x", "y", "position")
    return names_an_axis and not column.is_wordy and column.share(_is_mostly_digits) > 0.5


def _is_mostly_digits(text: str) -> bool:
    return 2 * sum(map(str.isdigit, text)) >= len(text)


def _holds_both_axes(column: Column) -> bool:
    texts = [as_typed(value)[:500] for value in column.present[:50]]
    return 2 * sum(bool(_IN_WORDS.search(text)) for text in texts) > len(texts)


def _is_on_a_grid(column: Column) -> bool:
    if column.heading.has(*_OTHER_MEANINGS) or column.distinct < 0.8 or column.share(_GRID_NUMBER.fullmatch) < 0.9:
        return False
    sizes = sorted(abs(float(text.translate(_AS_PYTHON))) for text in column.plain if _GRID_NUMBER.fullmatch(text))
    low = sizes[len(sizes) // 10]
    high = sizes[-1 - len(sizes) // 10]
    counts_the_rows = len(sizes) > 2 and high - low < 2 * len(column.values)
    return high < _GRID_SPREAD * low and not counts_the_rows
