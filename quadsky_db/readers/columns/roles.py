"""Take a heading apart into the roles of its words: "NOME_FEIRA" and "Bedrijfsnaam" are both a thing's name."""

import re
import unicodedata
from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

from quadsky_db.languages import pooled
from quadsky_db.languages.form import HEADING_ROLES
from quadsky_db.readers.cell_values import key

_LETTERS = str.maketrans({"ı": "i", "đ": "d", "ł": "l", "ø": "o", "æ": "ae", "ς": "σ"})
# Thai, Lao, Japanese, Chinese and Korean. The patterns are slow to compile, and seldom needed.
_UNSPACED = "[\u0e00-\u0eff\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af]"
_SCRIPT_BREAK = f"(?<=[ -~])(?={_UNSPACED})|(?<={_UNSPACED})(?=[ -~])"
_CASE_BREAK = re.compile("(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_LONGEST_HEADING = 120


def fold(text: str) -> str:
    if text.isascii() and text.isalnum():  # as most are
        return text.lower()
    return unicodedata.normalize("NFC", key(text).translate(_LETTERS))


def listed(section: str, line: str) -> frozenset[str]:
    """A line of the language files, folded."""
    return frozenset(filter(None, map(fold, pooled(section, line))))


_ROLES: dict[str, set[str]] = defaultdict(set)
for _role in HEADING_ROLES:
    for _word in listed("headings", _role):
        _ROLES[_word].add(_role)
_SHORT = listed("headings", "short")  # short words that are found even where they are joined to another

SHORTEST_CLIP = 4  # letters; fewer start too many words
# What a Shapefile's ten letters, or a thrifty clerk, leave of the long words for a name or an address.
_CLIPPED = {
    word[:size]: word
    for word in sorted(_ROLES)
    if _ROLES[word] & {"name", "address"} and word.isascii()
    for size in range(SHORTEST_CLIP, len(word))
    if not any(word[:known] in _ROLES for known in range(SHORTEST_CLIP, size + 1))
}


class Heading(NamedTuple):
    words: tuple[tuple[str, frozenset[str]], ...]  # each with its roles; an unknown word has none

    def has(self, *roles: str) -> bool:
        return any(not own.isdisjoint(roles) for _, own in self.words)

    def only(self, *roles: str) -> bool:
        """Whether every word has one of these roles, or adds nothing."""
        return all(not own.isdisjoint((*roles, "filler")) for _, own in self.words)

    def only_unknown_or(self, *roles: str) -> bool:
        return all(own <= {*roles, "filler", "language"} for _, own in self.words)

    def without(self, *roles: str) -> tuple[str, ...]:
        return tuple(word for word, own in self.words if own.isdisjoint(roles))

    @property
    def is_unknown(self) -> bool:
        return self.only() or not any(own - {"filler"} for _, own in self.words)


@lru_cache(maxsize=8192)
def heading(column: str) -> Heading:
    spaced = _CASE_BREAK.sub(" ", unicodedata.normalize("NFKC", column[-_LONGEST_HEADING:]))
    if not spaced.isascii():
        spaced = re.sub(_SCRIPT_BREAK, " ", spaced)
    letters = "".join(c if unicodedata.category(c)[0] in "LM" else " " for c in spaced)
    tokens = [token for token in map(fold, letters.split()) if token]
    words: list[str] = []
    while tokens:
        if len(tokens) > 1 and (two := tokens[0] + tokens[1]) in _ROLES and len(two) > 3:  # as "kinh độ" or "site web"
            words.append(two)
            del tokens[:2]
        else:
            token = tokens.pop(0)
            words += [_CLIPPED[token]] if token in _CLIPPED else _split(token)
    return Heading(tuple((word, frozenset(_ROLES.get(word, ()))) for word in words))


def _split(token: str) -> list[str]:
    """The longest known word in a compound, between those of what comes before and after it."""
    if token in _ROLES:
        return [token]
    unspaced = not token.isascii() and bool(re.match(_UNSPACED, token))
    for size in range(min(len(token) - 1, 18), 0, -1):
        for start in range(len(token) - size, -1, -1):
            word = token[start : start + size]
            before = token[:start]
            after = token[start + size :]
            if word in _ROLES and _stands_out(word, before, after, unspaced):
                # A letter or two beside a stem is an ending or a joint, as the s of "Betriebsname".
                rests = [
                    _split(rest) if len(rest) > 2 or rest in _SHORT or (unspaced and rest) else []
                    for rest in (before, after)
                ]
                return [*rests[0], word, *rests[1]]
    return [token]


def _stands_out(word: str, before: str, after: str, unspaced: bool) -> bool:
    if unspaced:
        return len(word) > 1 or not after
    if len(word) > 3:
        return len(word) > 4 or not (before and after)
    return (before + after) in _ROLES and len(before + after) > 2 and word in _SHORT
