"""The hemisphere of a coordinate, as a word in its value or as a letter in its column's heading."""

import re
from collections import defaultdict
from functools import cache, lru_cache

from quadsky_db import languages
from quadsky_db.readers.cell_values import BadRow, key, shown

_LETTERS = {"north": "N", "south": "S", "east": "E", "west": "W"}
_WORD_AND_NUMBERS = re.compile(r"(?P<before>[^\d+-]*)(?P<numbers>[-+]?\d(?:.*\d)?[ °'\"]*)(?P<after>\D*)")
# One word and one hemisphere, as in "Longitude (W)" and "lat_s". More, as in "Longitude (E/W)", may explain the signs.
_HEADING = re.compile(
    r"[^\W\d_]+(?P<gap>[\s_,(\[°º]+(?:deg[a-z]*[\s_.]*)?)(?P<letter>[NSEW])(?:orth|outh|ast|est)?[)\]]?", re.IGNORECASE
)
_SETS_OFF = re.compile(r"[(\[°º]")  # a lone letter after an underscore may as well mean "start" or a bound


def with_letter(text: str, heading: str | None) -> str:
    """With N, S, E or W for another language's word. O is east or west, which only the heading's language can tell."""
    found = _WORD_AND_NUMBERS.fullmatch(text)
    meanings = found and _meanings().get(_letters_of(found["before"] + found["after"]))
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
                found[_letters_of(word)][code] = letter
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
    found = [_HEADING.fullmatch((heading or "").strip()) for heading in (lon, lat)]
    letters = [each["letter"].upper() if each else "" for each in found]
    are_a_pair = letters[0] in ("E", "W") and letters[1] in ("N", "S")
    counts = [are_a_pair or bool(each and _SETS_OFF.search(each["gap"])) for each in found]
    return counts[0] and letters[0] == "W", counts[1] and letters[1] == "S"


def has_its_own(text: str) -> bool:
    """Whether a coordinate has a sign or a hemisphere. The letters that stand for degrees are none."""
    bare = text.strip(" .'\"°ºd")
    return bare[:1] in "+-" or bare[0].isalpha() or bare[-1].isalpha()


def _letters_of(word: str) -> str:
    """With their accents, since Swedish Ö is east."""
    return "".join(filter(str.isalpha, word.casefold()))
