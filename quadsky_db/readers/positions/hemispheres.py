"""The hemisphere of a coordinate, as a word in its value or as a letter in its column's heading."""

import re
from collections import defaultdict
from functools import cache, lru_cache

from quadsky_db import languages
from quadsky_db.readers.cell_values import BadRow, key, shown

_LETTERS = {"north": "N", "south": "S", "east": "E", "west": "W"}
_WORD_AND_NUMBERS = re.compile(r"(?P<before>[^\d+-]*)(?P<numbers>[-+]?\d(?:.*\d)?[ °'\"]*)(?P<after>\D*)")
# As in "Longitude (W)" and "Lat °S". A lone letter after an underscore may as well mean "start" or a bound.
_SET_OFF = re.compile(r"[(\[°º]\s*(?:deg\w*\W*)?([NSEW])(?:orth|outh|ast|est)?\W*$", re.IGNORECASE)
_LAST_WORD = re.compile(r"[\W_]([NSEW])(?:orth|outh|ast|est)?\W*$", re.IGNORECASE)


def with_letter(text: str, heading: str | None) -> str:
    """With N, S, E or W for another language's word. O is east or west, which only the heading's language can tell."""
    found = _WORD_AND_NUMBERS.fullmatch(text)
    meanings = found and _meanings().get(key(found["before"] + found["after"]))
    if not found or not meanings:
        return text
    spoken = _languages_of(heading or "")
    letters = {meanings[code] for code in spoken & meanings.keys() or meanings}
    if len(letters) > 1:
        detail = f"the hemisphere of {shown(text)} depends on the language. Write it as {' or '.join(sorted(letters))}"
        raise BadRow("unreadable coordinate", detail)
    return found["numbers"].strip() + letters.pop()


@cache
def _meanings() -> dict[str, dict[str, str]]:
    """For each word, its letter in each language that has it."""
    found: dict[str, dict[str, str]] = defaultdict(dict)
    for code, language in languages.shipped().items():
        for line, letter in _LETTERS.items():
            for word in language.words("values", line):
                found[key(word)][code] = letter
    return found


@lru_cache(maxsize=256)
def _languages_of(heading: str) -> set[str]:
    """Those whose word for the longitude it holds. A heading in English may stand above any language's values."""
    words = set(map(key, re.split(r"[\W_]", heading)))
    found = {
        code
        for code, language in languages.shipped().items()
        if not words.isdisjoint(map(key, language.words("headings", "lon")))
    }
    return set() if found & {languages.ANY, languages.FALLBACK} else found


@lru_cache(maxsize=256)
def said_by_headings(lon: str | None, lat: str | None) -> tuple[bool, bool]:
    """Whether they say that longitudes are west, and that latitudes are south."""
    headings = lon or "", lat or ""
    letters = [_letter(_LAST_WORD, heading) for heading in headings]
    if letters[0] not in ("E", "W") or letters[1] not in ("N", "S"):
        letters = [_letter(_SET_OFF, heading) for heading in headings]
    return letters[0] == "W", letters[1] == "S"


def _letter(pattern: re.Pattern[str], heading: str) -> str:
    found = pattern.search(heading)
    return found[1].upper() if found else ""
