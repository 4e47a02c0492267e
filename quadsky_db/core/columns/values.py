"""A column's values in a form in which they can be compared."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from quadsky_db.core.arrays import Array, text_codes
from quadsky_db.core.text.contacts import phone_key, website_key
from quadsky_db.core.text.words import squash
from quadsky_db.languages import pooled

ID = ""  # stands for the record's own id, which no column can be called
LONGEST = 200  # characters; a longer value is prose
_NUMBER = re.compile(r"[-+]?\d{1,15}([.,]\d+)?")
_DATE = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)([ T]\d.*)?|(\d\d?)[-/.](\d\d?)[-/.](\d{4})([ T]\d.*)?")
_LEADING_ZEROS = re.compile(r"(?<!\d)0+(?=\d)")
_NOTHING = frozenset(["", *map(squash, pooled("values", "missing"))]) - {"n"}  # which is north or no, and not "\\N"
DATE_MARK = "@"
_MEANINGFUL_MARK = re.compile(r"(?<=\d)[-/.:](?=\d)|[-+]$")
MONTHS = 12


def cleaned(value: object) -> str:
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


def strictly_cleaned(value: object) -> str:
    """As `cleaned`, but 1-12 is not 11-2, A+ is not A-, and the 3rd of April is not the 4th of March."""
    loose = cleaned(value)
    text = str(value).strip()
    if not loose or isinstance(value, list) or _NUMBER.fullmatch(text):
        return loose
    if date := _DATE.fullmatch(text):
        year, month, day = map(int, date.group(1, 2, 3) if date[1] else date.group(7, 6, 5))
        return f"{loose} {year} {day if month > MONTHS else month}"
    sign = text[-1] if text[-1] in "+-" else ""
    parts = [_LEADING_ZEROS.sub("", squash(part)) for part in _MEANINGFUL_MARK.split(text)]
    return "-".join(parts) + sign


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
    field: str = ""  # where it holds phones, websites or postcodes, which have ways of their own to be written
    is_strict: bool = False  # for a rule, which must not take two values for one

    def text(self, value: object) -> str:
        """A cell as it is compared."""
        if self.field == "phone" and (number := phone_key(str(value))):
            return number
        if self.field == "website" and (page := website_key(str(value))):
            return page
        return strictly_cleaned(value) if self.is_strict and not self.field else cleaned(value)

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
