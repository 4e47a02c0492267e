"""Phone numbers and websites, cleaned so that equal ones can be told."""

import re

from quadsky_db.core.text.words import any_of, fold
from quadsky_db.languages import pooled

PHONE_DIGITS = 7  # the last digits, which no trunk or country prefix changes
_EXTENSION, _OR = any_of(pooled("values", "extension")), any_of(pooled("values", "or"))
_AFTER_NUMBER = re.compile(rf"[;,|]|(?<=\d)\s*{_EXTENSION}|\s/\s|\s{_OR}\s")


def first_phone(text: str | None) -> str:
    """The digits of the first number in a field, with its plus sign but not its extension."""
    if not text:
        return ""
    for part in _AFTER_NUMBER.split(fold(text)):
        digits = "".join(str(int(c)) for c in part.replace("(0)", "") if c.isdecimal())
        if len(digits) >= 6 and len(set(digits)) > 1:
            return "+" + digits if re.match(r"\D*\+", part) else re.sub("^00", "+", digits)
    return ""


def phone_parts(text: str) -> list[str]:
    """Each number and extension in a field."""
    return [part for part in _AFTER_NUMBER.split(fold(text)) if any(map(str.isdecimal, part))]


def phone_key(text: str | None) -> str:
    """What equal phones always have in common."""
    return first_phone(text).lstrip("+")[-PHONE_DIGITS:]


def same_phone(left: str | None, right: str | None) -> bool:
    """A number without a country code is read in the country of the other."""
    ours, theirs = first_phone(left), first_phone(right)
    if not ours or ours[-PHONE_DIGITS:] != theirs[-PHONE_DIGITS:]:
        return False
    if ours == theirs:
        return True
    import phonenumbers

    return phonenumbers.is_number_match(ours, theirs) >= phonenumbers.MatchType.SHORT_NSN_MATCH


def website_key(text: str | None) -> str:
    """Host, path and query, without scheme, www, index page or tracking."""
    found = text and re.match(
        r"\s*(?:\w+:/+)?(?:www\d?\.|m\.)?([^/?#\s;:]+\.[^/?#\s;:]+)(?::\d+)?([^?#\s;]*)\??([^#\s;]*)", text.lower()
    )
    if not found:
        return ""
    host, path, query = found.groups()
    kept = sorted(p for p in query.split("&") if p and not p.startswith(("utm_", "fbclid", "gclid", "ref=")))
    return (
        host.rstrip(".")
        + re.sub(r"/(index|default|home)\.\w+$", "", path).rstrip("/")
        + ("?" if kept else "")
        + "&".join(kept)
    )
