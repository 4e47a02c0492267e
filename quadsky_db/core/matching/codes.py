"""Reference codes: columns in which two sources give a place the same stop code, licence number or the like."""

import re
from collections.abc import Iterable
from typing import Any

from quadsky_db.core.arrays import Array, text_codes

ID = ""  # stands for the record's own id, which no column can be called
_CODE = re.compile(r"(?=.*\d)\w+(?:[-/:. ]\w+){0,5}")
_NO_CODE = re.compile(
    r"\d+[.,]\d+|\d{4}[-/.]\d\d?[-/.]\d\d?(\D.*)?|\d\d?[-/.]\d\d?[-/.]\d{2,4}|.* [^\W\d]{4}.*|.*[^\W\d]{4} .*"
)


def as_code(value: Any) -> str:
    """A value without case, punctuation or leading zeros; empty for a measure, a date or a phrase."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, str | int):
        return ""
    text = str(value).strip().removesuffix(".0")
    if len(text) > 64 or not _CODE.fullmatch(text) or _NO_CODE.fullmatch(text):
        return ""
    return re.sub(r"[\W_]", "", text).casefold().lstrip("0")


def code_keys(values: Iterable[Any]) -> Array:
    """A number for each value's code, or 0."""
    return text_codes(map(as_code, values))
