"""The types of a source's columns that JSON lacks, so that a stored value can be given back as it came."""

import datetime
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal, InvalidOperation

from quadsky_db.datatypes.cells import Attributes
from quadsky_db.entities import Entity

# By the names that PostgreSQL gives them.
READERS: dict[str, Callable[[str], object]] = {
    "numeric": Decimal,
    "date": datetime.date.fromisoformat,
    "timestamp": lambda text: datetime.datetime.fromisoformat(_in_microseconds(text)),
    "timestamptz": lambda text: datetime.datetime.fromisoformat(_in_microseconds(text)),
    "time": lambda text: datetime.time.fromisoformat(_in_microseconds(text)),
}
_NAMES = {Decimal: "numeric", datetime.date: "date", datetime.datetime: "timestamp", datetime.time: "time"}


class SeenTypes:
    """Those of a file, each from the first value of its column."""

    def __init__(self) -> None:
        self._first: dict[str, str | None] = {}

    def add(self, rows: Sequence[Entity]) -> None:
        for column in rows[0].attributes.keys() - self._first if rows else ():
            values = (row.attributes.get(column) for row in rows)
            first = next((value for value in values if value is not None), None)
            if first is not None:
                self._first[column] = _NAMES.get(type(getattr(first, "original", None)))

    def found(self) -> dict[str, str]:
        return {column: kind for column, kind in self._first.items() if kind}


def restored(attributes: Attributes, types: Mapping[str, str]) -> Attributes:
    """A value that is not of its column's type, such as a remark among dates, stays as it is."""
    for column, kind in types.items():
        value = attributes.get(column)
        if value is not None and isinstance(value, str | int | float if kind == "numeric" else str):
            with suppress(ValueError, InvalidOperation):
                attributes[column] = READERS[kind](str(value))
    return attributes


def _in_microseconds(text: str) -> str:
    """Python 3.10 reads a fraction of a second only with three digits or six."""
    return re.sub(r"\.(\d+)", lambda fraction: "." + fraction[1].ljust(6, "0"), text)
