"""What kind of place a name or a category states. A set of kinds is the bits of a number."""

import re
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache

from quadsky_db.core.arrays import Array, distinct, pack, text_codes
from quadsky_db.core.text.phrases import Phrase, Phrases, PhraseTable, phrase_of
from quadsky_db.languages.form import KINDS

_BITS = {kind: 1 << n for n, kind in enumerate(KINDS)}
GENERAL_WORD = 1 << 62  # marks a word that is of no kind, but common in names
SHORTEST_START, SHORTEST_ENDING = 3, 6  # letters, of the two parts of a compound
LONGEST_TOWN_CATEGORY = 3  # words. A longer category only mentions a town
_SEGMENT = re.compile("[>/=:;,|]")


def bits(*kinds: str) -> int:
    return sum(_BITS[kind] for kind in kinds)


# These are named after whatever they stand beside, and are not that thing.
ANNEX = bits("station", "stop", "taxi", "parking", "atm", "entrance", "toilets", "charging", "cycles", "fixture")
# Those whose word in a name is enough to tell. "Mill Lane" and "Mill Lane bus stop" may be one stop.
NAMED_ANNEX = bits("taxi", "parking", "atm", "entrance", "toilets", "charging")
# Buildings that serve another, such as a church's hall and its vicarage.
SERVING = bits("hall", "dwelling", "outbuilding")
# Places that others are named after, because they lie in them or belong to them.
LANDMARK = bits("worship", "museum", "health", "learning", "monument", "station", "airport", "library", "stage")
SIGHT = bits("worship", "museum", "monument", "library", "stage")  # often called "the theatre of" their town
OPERATED = bits("charging", "atm", "money", "fuel", "cycles", "fixture")  # named after an operator and then a site
TRANSIT = bits("station", "stop")
FACILITY = bits("facility", "parking", "stop", "part", "taxi", "atm", "entrance", "toilets")
TRADE = bits("food", "lodging", "home", "shop", "mall", "health", "pharmacy", "worship")
WIDE = bits("settlement", "region", "nature", "airport")  # no two sources put the point of one on the same spot
LARGE_SITE = bits("power")
SETTLEMENT = bits("settlement")
# A place of one of these kinds is no place of another of them, nor of one of CLASHING.
SOLE = bits(
    *("learning", "worship", "health", "pharmacy", "vet", "money", "museum", "library", "stage", "hair", "laundry"),
    *("books", "flowers", "hardware", "tobacco", "police", "fire", "rescue", "post", "cemetery", "fuel", "car wash"),
    *("garage", "power"),
)
CLASHING = SOLE | bits("food", "lodging", "sport", "station")
# Two words of one of these are no synonyms.
BROAD = bits(
    "food", "shop", "part", "facility", "fixture", "health", "sport", "home", "learning", "stage", "outbuilding"
)


def _table(entries: Iterable[tuple[Phrase, int]]) -> PhraseTable[int]:
    kinds: dict[Phrase, int] = {}
    for phrase, kind in entries:
        is_shop = kind & bits("supermarket")
        kinds[phrase] = kinds.get(phrase, 0) | kind | (bits("shop") if is_shop else 0)
    return PhraseTable(kinds.items())


class NameKinds:
    def __init__(self, entries: Iterable[tuple[Phrase, int]]) -> None:
        self.table = _table(entries)
        self.of_compound = lru_cache(maxsize=1 << 14)(self._of_compound)

    @cached_property
    def of_word(self) -> dict[str, int]:
        """Of a word that is in no phrase."""
        return {word: self.table.at([word], 0)[1] or 0 for word in self.table.by_first_word}

    @cached_property
    def phrase_starts(self) -> Array:
        """The codes of the first two words of each longer phrase, packed and in order."""
        phrases = [phrase for entries in self.table.by_first_word.values() for phrase, _ in entries if len(phrase) > 1]
        first, second = (text_codes(phrase[n] for phrase in phrases) for n in (0, 1))
        return distinct(pack(first >> 1, second))

    def _of_compound(self, word: str) -> int:
        """The kind that a word such as "Adlerapotheke" ends in. After a general word, it is a general word too."""
        known = self.table.by_first_word
        for start in range(SHORTEST_START, len(word) - SHORTEST_ENDING + 1):
            if word[start:] in known and (kind := self.table.at([word[start:]], 0)[1]):
                is_general = word[:start] in known or word[:start].removesuffix("s") in known
                return kind & ~GENERAL_WORD | (GENERAL_WORD if is_general else 0)
        return 0


class CategoryKinds:
    def __init__(self, languages: Sequence[Phrases]) -> None:
        self._vague = {phrase[0] for each in languages for phrase in each.of("categories", "vague")}
        lines = [line for each in languages for section in ("kinds", "categories") for line in each.lines(section)]
        entries = [(phrase, _BITS[key]) for key, phrase in lines if key in _BITS]
        for key in ("general", "fillers"):
            entries += [(phrase, GENERAL_WORD) for each in languages for phrase in each.of("names", key)]
        self._kinds = NameKinds(entries)
        self.of = lru_cache(maxsize=1 << 14)(self._of)

    def _of(self, categories: tuple[str, ...]) -> int:
        """A place that has a parking lot or a cash machine among its categories is not itself one."""
        found = 0
        for category in categories:
            segments = [phrase_of(each) for each in _SEGMENT.split(category.replace("_", " "))]
            own = 0
            for said in segments:
                own |= self._of_segment(said)
            is_town = own == SETTLEMENT and sum(map(len, segments)) <= LONGEST_TOWN_CATEGORY
            found |= own if is_town else own & ~SETTLEMENT
        return found & ~ANNEX or found

    def _of_segment(self, said: Phrase) -> int:
        """A vague word counts only among known ones: a radio station is no station."""
        at = 0
        sure = 0
        vague = 0
        is_known = True
        while at < len(said):
            length, kind = self._kinds.table.at(said, at)
            kind = kind or self._kinds.of_compound(said[at])
            if length == 1 and said[at] in self._vague:
                vague |= kind
            else:
                sure |= kind
            at = at + length
            is_known = is_known and kind > 0
        return (sure | (vague if is_known else 0)) & ~GENERAL_WORD
