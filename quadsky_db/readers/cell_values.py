"""Single values: making them safe for PostgreSQL, and reading them as text."""

import datetime
import math
import re
import unicodedata
from collections.abc import Mapping
from decimal import Decimal

from quadsky_db.datatypes.cells import Attributes
from quadsky_db.languages import pooled
from quadsky_db.readers import limits

_SURROGATE = re.compile("[\ud800-\udfff]")
_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1b\x7f\u200b\u2060\ufeff]")
PLACEHOLDERS = frozenset([*pooled("values", "missing"), "-", "--", "---", "–", "—", "?", "."])


class BadRow(Exception):
    """One row cannot be read. `reason` is short and stable; `detail` gives the value and the cure."""

    def __init__(self, reason: str, detail: str) -> None:
        super().__init__(detail)
        self.reason = reason
        self.detail = detail


class Spelt(str):
    """A date or bytes as text, for JSON. `original` is the value itself, for whoever gives the row back."""

    original: object

    @staticmethod
    def of(text: str, original: object) -> "Spelt":
        spelt = Spelt(text)
        spelt.original = original
        return spelt


class RoundedDecimal(float):
    """A decimal as a number for JSON. `original` is the exact value."""

    original: Decimal


class WholeDecimal(int):
    """Likewise, for one with no fraction."""

    original: Decimal


StandIn = Spelt | RoundedDecimal | WholeDecimal
STAND_INS = frozenset([Spelt, RoundedDecimal, WholeDecimal])


def _decimal(value: Decimal) -> RoundedDecimal | WholeDecimal | Spelt | None:
    """One that a float would round is text, so that JSON keeps it."""
    if not (value.is_finite() and math.isfinite(value)):
        return None
    is_whole = value == int(value)
    if not is_whole and Decimal(repr(float(value))) != value:
        return Spelt.of(format(value, "f"), value)
    number = WholeDecimal(value) if is_whole else RoundedDecimal(value)
    number.original = value
    return number


def safe_text(text: str) -> str:
    """Text without the NUL characters and lone surrogates that PostgreSQL refuses."""
    if "\0" in text:
        text = text.replace("\0", "")
    return text if text.isascii() else _SURROGATE.sub("\ufffd", text)


def json_value(value: object, depth: int = 0) -> object:
    """A value of any library as one that jsonb accepts. Empty text and NaN become None."""
    if isinstance(value, str):
        return safe_text(value) or None
    if value is None or isinstance(value, int):
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if depth > limits.NESTING:
        raise BadRow("nested too deeply", f"a value is nested more than {limits.NESTING} deep. Flatten or remove it")
    if isinstance(value, Mapping):
        return {safe_text(str(key)): json_value(item, depth + 1) for key, item in value.items()}
    if isinstance(value, (list, tuple, set)):
        return [json_value(item, depth + 1) for item in (sorted(value, key=str) if isinstance(value, set) else value)]
    if isinstance(value, (bytes, bytearray, memoryview)):
        return Spelt.of(value.hex(), bytes(value))
    if isinstance(value, Decimal):
        return _decimal(value)
    if isinstance(value, (datetime.date, datetime.time)):
        return Spelt.of(value.isoformat(), plain_time(value))
    if hasattr(value, "wkb_hex"):
        return value.wkb_hex
    if hasattr(value, "tolist"):
        return json_value(value.tolist(), depth + 1)
    return safe_text(str(value))


class Altered(Attributes):
    """A row of JSON values, some of which stand for others: None for empty text, a list for a tuple of dates."""

    as_given: Attributes


def json_row(values: Mapping[str, object]) -> tuple[Attributes, BadRow | None]:
    """A row's columns as JSON values, or nothing and the fault."""
    try:
        row = {column: json_value(value) for column, value in values.items()}
    except BadRow as fault:
        return {}, fault
    as_given = {
        column: given
        for (column, value), given in zip(row.items(), values.values(), strict=True)
        if value is not given and type(value) not in STAND_INS and not _is_nan(given)
    }
    if not as_given:
        return row, None
    altered = Altered(row)
    altered.as_given = as_given
    return altered, None


def _is_nan(value: object) -> bool:
    """It stands for a missing value, as in pandas."""
    return isinstance(value, float) and math.isnan(value)


def as_given(value: object) -> object:
    """One of `Altered.as_given` in Python's own types."""
    if isinstance(value, str):
        return _SURROGATE.sub("\ufffd", value)
    if isinstance(value, Mapping):
        return {as_given(name): as_given(member) for name, member in value.items()}
    if isinstance(value, list | tuple | set):
        return [as_given(item) for item in (sorted(value, key=str) if isinstance(value, set) else value)]
    if hasattr(value, "tolist"):
        return as_given(value.tolist())
    return None if _is_nan(value) else plain_time(value)


def plain_time(value: object) -> object:
    """One of pandas as Python's own, unless that would lose nanoseconds."""
    if hasattr(value, "to_pydatetime") and not getattr(value, "nanosecond", 0):
        return value.to_pydatetime()
    if hasattr(value, "to_pytimedelta") and not getattr(value, "nanoseconds", 0):
        return value.to_pytimedelta()
    return value


def as_typed(value: object) -> str:
    """A value as a person would have typed it: a spreadsheet's 7.0 is "7"."""
    if isinstance(value, str):
        return value.strip()
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value)


def key(column: str) -> str:
    """A heading in lower case, with no accents, spaces or punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", column.casefold())))


def tidy(text: str) -> str:
    """Text with single spaces, composed accents and no invisible characters."""
    if not text.isprintable():
        text = _INVISIBLE.sub("", text)
    text = " ".join(text.split())
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def shown(value: object) -> str:
    """A value as messages quote it."""
    text = as_typed(value)
    return repr(text if len(text) <= 60 else text[:60] + "…")
