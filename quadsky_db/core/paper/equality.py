"""The true-or-false comparisons: phones, websites, numbers, dates and opening intervals."""

import re
import unicodedata
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal, InvalidOperation

import numpy as np

from quadsky_db.core.arrays import Array
from quadsky_db.core.text.contacts import phone_key, same_phone, website_key
from quadsky_db.core.text.words import ORDINAL

DATE_FORMS = ("%Y/%m/%d", "%d.%m.%Y", "%d %B %Y", "%d %b %Y", "%B %d %Y", "%b %d %Y")
# The syntax of OpenStreetMap's opening_hours.
DAYS = ("mo", "tu", "we", "th", "fr", "sa", "su")
_DAY = r"\b(mo|tu|we|th|fr|sa|su)[a-z]*\.?"
_TIME = r"(\d{1,2})(?:[:.h](\d\d))?\s*(am|pm)?"
_TO = r"\s*(?:-|–|—|to)\s*"
_HOURS = re.compile(rf"{_DAY}(?:{_TO}{_DAY})?|{_TIME}{_TO}{_TIME}|\b(off|closed)\b")


def number_key(text: str | None) -> Hashable:
    """Of two marks the later is the decimal one. A lone comma is too, unless three digits follow."""
    plain = re.sub(r"[\s'_]", "", unicodedata.normalize("NFKC", text or "")).replace("−", "-")
    grouped = re.fullmatch(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", plain)
    if "," in plain:
        plain = plain.replace(",", "") if grouped else plain.replace(".", "").replace(",", ".")
    try:
        value = Decimal(plain)
    except InvalidOperation:
        return ""
    return (value,) if value.is_finite() else ""


def date_key(text: str | None) -> Hashable:
    """A calendar day. A date such as 01/02/2024 could be either, so it equals only one with the same numbers."""
    plain = ORDINAL.sub(r"\1", (text or "").strip()).replace(",", "")
    with suppress(ValueError):
        return date.fromisoformat(plain[:10])
    for form in DATE_FORMS:
        with suppress(ValueError):
            return datetime.strptime(plain, form).date()
    if found := re.fullmatch(r"(\d\d?)[/-](\d\d?)[/-](\d{4})", plain):
        first, second, year = map(int, found.groups())
        if first <= 12 and second <= 12 and first != second:
            return first, second, year
        with suppress(ValueError):
            return date(year, min(first, second), max(first, second))
    return ""


def hours_key(text: str | None) -> Hashable:
    """The minutes of the week that opening hours cover, as the bits of a number."""
    plain = (text or "").lower().replace("24/7", "0-24")
    open_on = [0] * 7
    days = list(range(7))
    timed = True
    for first, last, h1, m1, half1, h2, m2, half2, closed in _HOURS.findall(plain):
        if first:
            start = DAYS.index(first)
            named = [(start + n) % 7 for n in range((DAYS.index(last or first) - start) % 7 + 1)]
            days = named if timed else days + named
            timed = False
            for day in named:  # a later rule replaces an earlier one
                open_on[day] = 0
            continue
        timed = True
        if not closed:
            opens = _minute(h1, m1, half1)
            closes = _minute(h2, m2, half2)
            for day in days:
                open_on[day] |= ((1 << ((closes - opens) % 1440 or 1440)) - 1) << opens
    week = 0
    for day, minutes in enumerate(open_on):
        week |= minutes << (1440 * day)
    return (week | week >> 10080) & ((1 << 10080) - 1) or ""


def _minute(hour: str, minute: str, half: str) -> int:
    return (int(hour) % 12 + 12 * (half == "pm") if half else int(hour)) * 60 + int(minute or 0)


KEYS: dict[str, Callable[[str | None], Hashable]] = {
    "phone": phone_key,
    "website": website_key,
    "number": number_key,
    "date": date_key,
    "hours": hours_key,
    "exact": lambda text: (text or "").strip(),
}


def same(kind: str, left: str | None, right: str | None) -> bool:
    """`equal` of one pair."""
    return same_phone(left, right) if kind == "phone" else "" != KEYS[kind](left) == KEYS[kind](right)


def key_numbers(kind: str, values: Sequence[str | None]) -> Array:
    """A number for each distinct cleaned value, and 0 for a missing one."""
    seen: dict[Hashable, int] = {"": 0}
    return np.array([seen.setdefault(KEYS[kind](value), len(seen)) for value in values], np.int64)


def equal(kind: str, values: Sequence[str | None], a: Array, b: Array) -> Array:
    """Whether each pair's values are equal after cleaning. Two missing values are not."""
    number = key_numbers(kind, values)
    found = (number[a] == number[b]) & (number[a] > 0)
    if kind == "phone":
        found[found] = [same_phone(values[i], values[j]) for i, j in zip(a[found], b[found], strict=True)]
    return found
