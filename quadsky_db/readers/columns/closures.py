"""Which rows say that their place has closed for good."""

import datetime
import re
from collections.abc import Callable
from functools import lru_cache

from quadsky_db.readers.cell_values import as_typed
from quadsky_db.readers.columns.field_headings import usual
from quadsky_db.readers.columns.roles import fold, heading, listed

_CLOSED, _STATUS = listed("values", "closed"), listed("headings", "status")
_YES, _NO = listed("values", "yes"), listed("values", "no")
_YEAR = re.compile(r"(?<!\d)(19|20)\d\d")
# A column such as "closed_on_sundays" or "closing_time" is about opening hours.
_ABOUT_CLOSURE = listed("headings", "closing date")


def closure_tests(columns: list[str]) -> dict[str, Callable[[object], bool]]:
    """The columns that can mark a place as closed, each with the test of its value."""
    tests: dict[str, Callable[[object], bool]] = {}
    for column in columns:
        words = heading(column)
        if any(
            word in _STATUS or word.endswith(tuple(w for w in _STATUS if not w.isascii())) for word, _ in words.words
        ):
            tests[column] = lambda value: isinstance(value, str) and _says_closed(value)
        elif (words.has("closed") and set(words.without("closed", "filler", "thing")) <= _ABOUT_CLOSURE) or fold(
            column
        ) in usual("closing date"):
            tests[column] = _is_true_or_past
        elif fold(column) in usual("open"):
            tests[column] = lambda value: fold(as_typed(value)) in _NO
    return tests


@lru_cache(maxsize=256)
def _says_closed(value: str) -> bool:
    return len(value) < 40 and fold(value) in _CLOSED


def _is_true_or_past(value: object) -> bool:
    text = as_typed(value).lower()
    year = _YEAR.search(text[:40])
    return int(year[0]) <= datetime.date.today().year if year else fold(text) in _YES
