"""Boilerplate: what a source writes before or after its names, such as its publisher or a district."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import NamedTuple, TypedDict

from quadsky_db.core.text import words

MOST_UNITS = 40  # of one name
LONGEST_SIGN = 3  # letters, as in "no" and "num"
_SPACED_UNIT = re.compile(r"[^\s,;:|/()\[\]]+")
_OPENING, _CLOSING = " ,;:|/-–—([", " ,;:|/-–—)]"
_folded = lru_cache(maxsize=1 << 16)(words.squash)


class Units(NamedTuple):
    """A name cut into words, or in a script without spaces into characters."""

    texts: list[str]  # without case, accents or punctuation
    spans: list[tuple[int, int]]

    def phrase(self, start: int, stop: int) -> str:
        return " ".join(self.texts[start:stop])

    def gaps(self) -> list[int]:
        """The units that have a space or a sign before them."""
        return [n for n in range(1, len(self.spans)) if self.spans[n][0] > self.spans[n - 1][1]]


def _unit_pattern(name: str) -> re.Pattern[str]:
    return _SPACED_UNIT if name.isascii() or not words.UNSPACED_RUN.search(name) else _any_unit()


@cache
def _any_unit() -> re.Pattern[str]:
    """It is slow to compile, and most runs never need it."""
    return re.compile(f"[{words.UNSPACED}]|[^\\s,;:|/()\\[\\]{words.UNSPACED}]+")


def units(name: str) -> Units:
    found = [(text, unit.span()) for unit in _unit_pattern(name).finditer(name) if (text := _folded(unit[0]))]
    return Units([text for text, _ in found], [span for _, span in found])


def whole_phrase(name: str) -> str:
    """`units(name)` as one phrase, made faster."""
    return " ".join(filter(None, map(_folded, _unit_pattern(name).findall(name))))


@dataclass(frozen=True)
class Edge:
    """The boilerplate at one end of a source's names."""

    phrases: Sequence[str] = ()  # the longest that a name has is taken off
    word_count: int = 0  # so many words are taken off a name with none of those, as for a district not seen before

    @cached_property
    def known(self) -> frozenset[str]:
        return frozenset(self.phrases)

    def length(self, name: Units, at_start: bool) -> int:
        """How many units to take off. At least one is left."""
        size = len(name.texts)
        gaps = name.gaps() if at_start else [size - gap for gap in reversed(name.gaps())]
        lengths = range(1, min(size, MOST_UNITS))
        phrases = (name.phrase(0, n) if at_start else name.phrase(size - n, size) for n in lengths)
        listed = max((n for n, phrase in zip(lengths, phrases, strict=True) if phrase in self.known), default=0)
        if not 0 < self.word_count <= len(gaps):
            return listed
        by_count = gaps[self.word_count - 1]
        unseen = name.texts[listed:by_count] if at_start else name.texts[size - by_count : size - listed]
        # A number or a lone letter tells a place from its neighbours.
        return listed if any(len(text) == 1 or text.isdigit() for text in unseen) else max(listed, by_count)


@dataclass(frozen=True)
class Boilerplate:
    source: str
    lead: Edge = Edge()
    tail: Edge = Edge()

    @staticmethod
    def from_json(kept: "BoilerplateJson") -> "Boilerplate":
        lead, tail = (Edge(tuple(end["phrases"]), end["word_count"]) for end in (kept["lead"], kept["tail"]))
        return Boilerplate(kept["source"], lead, tail)

    def split(self, name: str) -> tuple[str, str]:
        """The name's own words, and its boilerplate."""
        name = unicodedata.normalize("NFKC", name)  # as the phrases were. One Thai vowel becomes two characters
        whole = units(name)
        if not whole.texts:
            return name, ""
        lead = self.lead.length(whole, at_start=True)
        rest = Units(whole.texts[lead:], whole.spans[lead:])
        tail = self.tail.length(rest, at_start=False)
        if lead and "".join(rest.texts[: len(rest.texts) - tail]).isdigit():
            lead = _last_word(whole.texts[:lead])  # a number alone is no name, as "School No. 12" is
        start = whole.spans[lead - 1][1] if lead else 0
        stop = rest.spans[-tail][0] if tail else len(name)
        own = name[start:stop].lstrip(_CLOSING if lead else "").rstrip(_OPENING if tail else "")
        return own, f"{name[:start]} {name[stop:]}".strip()


def _last_word(texts: Sequence[str]) -> int:
    """Where the last word starts that is too long for a number's sign. With none, the end."""
    return max((n for n, text in enumerate(texts) if len(text) > LONGEST_SIGN), default=len(texts))


class EdgeJson(TypedDict):
    phrases: list[str]
    word_count: int


class BoilerplateJson(TypedDict):
    source: str
    lead: EdgeJson
    tail: EdgeJson
