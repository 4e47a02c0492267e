"""How new each row is, by a column of dates."""

import datetime
from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from quadsky_db.answers.input_rows import Rows, is_empty
from quadsky_db.core.arrays import Array
from quadsky_db.errors import InputError
from quadsky_db.outputs.formats.column_types import typed
from quadsky_db.readers.cell_values import shown
from quadsky_db.wording import counted

UNDATED = -np.inf
_EPOCH = datetime.datetime(1970, 1, 1, tzinfo=datetime.timezone.utc)


def moments(
    inputs: Sequence[Rows], columns: Mapping[str, Mapping[int, str]], newest: str, warnings: list[str]
) -> Array:
    """Seconds for each row of all the inputs. `columns` are their aligned ones."""
    named = [own for name, own in columns.items() if newest.casefold() in map(str.casefold, (name, *own.values()))]
    if not named:
        raise InputError(f"--newest names the column {newest!r}. There are: {', '.join(list(columns)[:60])}.")
    found = []
    for n, rows in enumerate(inputs):
        if n in named[0]:
            found += _of_column(rows, named[0][n], warnings)
        else:
            warnings.append(f"{rows.name} has no column {newest!r}, so its rows count as the oldest.")
            found += [UNDATED] * len(rows)
    return np.array(found, float)


def _of_column(rows: Rows, column: str, warnings: list[str]) -> list[float]:
    values = rows.column(column, np.arange(len(rows)))
    dated = typed([value if _has_digit(value) else None for value in values])
    seconds = list(map(_seconds, dated))
    unread = [value for value, moment in zip(values, seconds, strict=True) if moment == UNDATED and not is_empty(value)]
    if unclear := list(filter(_has_digit, unread)):
        raise InputError(
            f"--newest cannot read {shown(unclear[0])} in {column} of {rows.name} as a date, or cannot tell days from "
            "months there. Write the dates as in 2024-03-31."
        )
    if unread:
        warnings.append(
            f"{rows.name}: {column} is no date in {counted(len(unread), 'row')}, such as {shown(unread[0])}. "
            "Those count as the oldest."
        )
    return seconds


def _has_digit(value: object) -> bool:
    return any(map(str.isdigit, str(value)))


def _seconds(value: object) -> float:
    """A time with no zone is taken for UTC. A whole number is a year, or a date as in 20240331."""
    with suppress(ValueError):
        if isinstance(value, str):
            value = datetime.datetime.fromisoformat(value.strip().replace("Z", "+00:00"))
        elif isinstance(value, int | float) and value == int(value):
            digits = str(int(value))
            value = datetime.datetime.strptime(digits, {4: "%Y", 8: "%Y%m%d"}.get(len(digits), ""))
    if isinstance(value, datetime.datetime):
        return (value.replace(tzinfo=value.tzinfo or datetime.timezone.utc) - _EPOCH).total_seconds()
    if isinstance(value, datetime.date):
        return (value - _EPOCH.date()).total_seconds()
    return UNDATED
