"""Which rows say that their place has closed for good."""

import datetime
import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from quadsky_db.readers.columns import vocabulary
from quadsky_db.readers.columns.roles import fold, folded, heading
from quadsky_db.readers.values import as_typed

_CLOSED, _STATUS = folded(vocabulary.CLOSED), folded(vocabulary.STATUS)
_YEAR = re.compile(r"(?<!\d)(19|20)\d\d")
# A column such as "closed_on_sundays" or "closing_time" is about opening hours.
_ABOUT_CLOSURE = folded("is date dt at on year permanently permanent flag datum fecha data дата 日 年月日 일자 일 여부")


def closure_tests(columns: list[str]) -> dict[str, Callable[[Any], bool]]:
    """The columns that can mark a place as closed, each with the test of its value."""
    tests: dict[str, Callable[[Any], bool]] = {}
    for column in columns:
        words = heading(column)
        if any(
            word in _STATUS or word.endswith(tuple(w for w in _STATUS if not w.isascii())) for word, _ in words.words
        ):
            tests[column] = lambda value: isinstance(value, str) and _says_closed(value)
        elif (words.has("closed") and set(words.without("closed", "filler", "thing")) <= _ABOUT_CLOSURE) or fold(
            column
        ) == "closedate":
            tests[column] = _is_true_or_past
        elif fold(column) == "isopen":
            tests[column] = lambda value: as_typed(value).lower() in ("0", "false")
    return tests


@lru_cache(maxsize=256)
def _says_closed(value: str) -> bool:
    return len(value) < 40 and fold(value) in _CLOSED


def _is_true_or_past(value: Any) -> bool:
    text = as_typed(value).lower()
    year = _YEAR.search(text[:40])
    return int(year[0]) <= datetime.date.today().year if year else text in ("true", "t", "yes", "y", "1")
