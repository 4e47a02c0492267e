"""A column's values in a form in which they can be compared."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from quadsky_db.core.arrays import Array, text_codes
from quadsky_db.core.text.contacts import website_key
from quadsky_db.core.text.words import squash
from quadsky_db.languages import pooled

ID = ""  # stands for the record's own id, which no column can be called
LONGEST = 200  # characters; a longer value is prose
_NUMBER = re.compile(r"[-+]?\d{1,15}([.,]\d+)?")
_DATE = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)([ T]\d.*)?|(\d\d?)[-/.](\d\d?)[-/.](\d{4})([ T]\d.*)?")
_LEADING_ZEROS = re.compile(r"(?<!\d)0+(?=\d)")
_NOTHING = frozenset(["", *map(squash, pooled("values", "missing"))]) - {"n"}  # which is north or no, and not "\\N"
DATE_MARK = "@"
LOCAL_DIGITS = 7  # the end of a phone number, which is the same with or without the codes of its country and area


def cleaned(value: Any) -> str:
    """Without case, punctuation or leading zeros. Empty where the value says nothing."""
    if isinstance(value, list):
        return " ".join(sorted(filter(None, map(cleaned, value))))
    if value is None or isinstance(value, dict):
        return ""
    return _cleaned_text(str(value).strip())


@lru_cache(maxsize=1 << 14)
def _cleaned_text(text: str) -> str:
    if len(text) > LONGEST:
        return ""
    if _NUMBER.fullmatch(text):
        return f"{float(text.replace(',', '.')):.15g}"
    if date := _DATE.fullmatch(text):
        # Day and month come in either order, and the hour is often left out.
        return DATE_MARK + "-".join(map(str, sorted(int(part) for part in date.groups() if part and part.isdigit())))
    letters = _LEADING_ZEROS.sub("", squash(text))
    return "" if letters in _NOTHING else letters


def as_number(text: str) -> float:
    """Of a cleaned value; NaN if it is none."""
    return float(text) if _NUMBER.fullmatch(text) else np.nan


@dataclass(frozen=True)
class Column:
    """One of the user's columns, and how its values are read."""

    name: str
    prefix: str = ""  # that its codes have and the other column's lack
    translation: tuple[tuple[str, str], ...] = ()  # of its values into the other column's
    tolerance: float = 0  # where its values are measures: the share by which two may differ and still agree
    field: str = ""  # where it holds phones or websites, which have ways of their own to be written

    def text(self, value: Any) -> str:
        """A cell as it is compared."""
        if self.field == "phone" and len(digits := re.sub(r"\D", "", cleaned(value))) >= LOCAL_DIGITS:
            return digits[-LOCAL_DIGITS:]
        if self.field == "website" and isinstance(value, str) and (page := website_key(value)):
            return page
        return cleaned(value)

    def encoded(self, texts: Iterable[str]) -> Array:
        """A number for each cleaned value, or NaN. They are equal, or for measures close, where the values agree."""
        if self.tolerance:
            return np.array([as_number(text) for text in texts], float)
        translated = dict(self.translation)
        codes = text_codes(translated.get(text) or text.removeprefix(self.prefix) for text in texts)
        return np.where(codes == 0, np.nan, codes)

    def agreement(self, ours: Array, theirs: Array) -> Array:
        """1 where two encoded values agree, -1 where they differ, and 0 where one is missing."""
        agree = np.abs(ours - theirs) <= self.tolerance * np.maximum(np.abs(ours), np.abs(theirs))
        return np.where(np.isnan(ours + theirs), 0, np.where(agree, 1, -1))
