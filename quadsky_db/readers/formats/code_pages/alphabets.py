"""Telling Latin code pages apart by the language that a text spells in each. The language files give the letters."""

import re
from collections.abc import Mapping
from functools import cache
from itertools import chain
from typing import NamedTuple

from quadsky_db import languages

MOST_STRAYS = 1  # distinct letters outside a language's alphabet, as a foreign name brings
_WORD = re.compile(r"[^\W\d_]+")
SHORTEST_WORD = 4  # letters. Shorter ones are spelt by chance


class Spelling(NamedTuple):
    """What a text has outside ASCII."""

    letters: set[str]
    words: set[str]

    @staticmethod
    def of(text: str) -> "Spelling":
        small = text.lower().replace("i\u0307", "i")  # of Turkish's dotted capital
        words = {word for word in _WORD.findall(small) if not word.isascii()}
        letters = {letter for letter in chain(*words) if not letter.isascii()}
        return Spelling(letters, {word for word in words if len(word) >= SHORTEST_WORD})


def fittest_page(texts: Mapping[str, str], usual: str) -> str:
    """The usual page, unless another spells a word of some language, and keeps better to that one's alphabet."""
    spellings = {page: Spelling.of(text) for page, text in texts.items()}
    best = usual
    fewest = min(MOST_STRAYS + 1, *(len(spellings[usual].letters - known.letters) for known in _of_languages()))
    for page, spelling in spellings.items():
        for known in _of_languages():
            strays = len(spelling.letters - known.letters)
            if strays < fewest and not spelling.words.isdisjoint(known.words):
                best = page
                fewest = strays
    return best


@cache
def _of_languages() -> list[Spelling]:
    return [
        Spelling.of(" ".join(text for section in language.sections.values() for text in chain(*section.values())))
        for code, language in languages.shipped().items()
        if code != languages.ANY
    ]
