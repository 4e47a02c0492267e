"""Whether two cells say the same."""

import json
import re

from quadsky_db.core.paper.similarity import plain_words
from quadsky_db.core.text.contacts import phone_parts, same_phone, website_key
from quadsky_db.readers.cell_values import PLACEHOLDERS, RoundedDecimal, as_typed

_DECIMAL = re.compile(r"[-+]?(0|[1-9]\d*)([.,]\d+)?")


def comparable(value: object, field: str | None) -> str:
    """Without what is only a way of writing: case, spacing, punctuation, a number's form, a website's scheme."""
    if isinstance(value, RoundedDecimal):
        value = format(value.original, "f")
    text = (
        json.dumps(value, sort_keys=True, default=str)
        if isinstance(value, list | dict) and value
        else as_typed(None if value in ([], {}) else value)
    )
    if text.lower() in PLACEHOLDERS and field != "name":
        return ""
    if field == "phone":
        return text
    if _DECIMAL.fullmatch(text):
        text = text.replace(",", ".").lstrip("+")
        return text.rstrip("0").rstrip(".") if "." in text else text
    if field == "website" and (page := website_key(text)):
        return page
    if field:
        return ("" if field == "postcode" else " ").join(plain_words(re.sub("['’]", "", text))) or text
    return " ".join(text.casefold().split())


def are_different(ours: str, theirs: str, field: str | None) -> bool:
    """Of two comparable values."""
    return ours != theirs and not (field == "phone" and _same_phones(phone_parts(ours), phone_parts(theirs)))


def _same_phones(ours: list[str], theirs: list[str]) -> bool:
    """Whether each has all the other's numbers and extensions, in any order."""

    def is_among(part: str, others: list[str]) -> bool:
        return any(_digits(part) == _digits(other) or same_phone(part, other) for other in others)

    return bool(ours) and all(is_among(part, theirs) for part in ours) and all(is_among(part, ours) for part in theirs)


def _digits(text: str) -> str:
    return "".join(filter(str.isdecimal, text))
