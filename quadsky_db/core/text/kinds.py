"""What kind of place a name or a category states. A set of kinds is the bits of a number."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

from quadsky_db.core.text import words
from quadsky_db.core.text.kind_words import CATEGORY_WORDS, KIND_WORDS
from quadsky_db.core.text.lexicon import FILLERS, GENERAL

Phrases = dict[str, list[tuple[tuple[str, ...], int]]]  # by first word, the longest first
NAMES = list(KIND_WORDS | CATEGORY_WORDS)


def bits(kinds: str) -> int:
    return sum(1 << NAMES.index(kind) for kind in kinds.split())


# These are named after whatever they stand beside, and are not that thing.
ANNEX = bits("station stop taxi parking atm entrance toilets charging cycles fixture")
# Of those, the ones whose word in a name is enough to tell. "Mill Lane" and "Mill Lane bus stop" may be one stop.
NAMED_ANNEX = bits("taxi parking atm entrance toilets charging")
TRANSIT = bits("station stop")
FACILITY = bits("facility parking stop part taxi atm entrance toilets")
TRADE = bits("food lodging home shop mall health pharmacy worship")
WIDE = bits("settlement nature airport")  # no two sources put the point of one of these on the same spot
SETTLEMENT = bits("settlement")
# A place of one of these kinds is no place of another of them, nor of one of CLASHING.
SOLE = bits(
    "learning worship health pharmacy vet money museum library stage hair laundry books flowers hardware tobacco "
    "police fire rescue post cemetery fuel"
)
CLASHING = SOLE | bits("food lodging sport station")
BROAD = bits("food shop part facility fixture health sport home learning stage")  # two words of one are no synonyms


def as_words(text: str) -> tuple[str, ...]:
    return tuple(words.usual_form(word) for word in words.split(text.replace("_", " ")) if word not in FILLERS)


def _phrases(entries: Iterable[tuple[int, str]]) -> Phrases:
    kinds: dict[tuple[str, ...], int] = {}
    for kind, text in entries:
        for phrase in map(as_words, text.split()):
            kinds[phrase] = kinds.get(phrase, 0) | kind
    found: Phrases = {}
    for phrase in sorted(filter(None, kinds), key=len, reverse=True):
        found.setdefault(phrase[0], []).append((phrase, kinds[phrase]))
    return found


GENERAL_WORD = 1 << 62  # marks a word that is of no kind, but common in names
_OF_NAMES = [(bits(kind), text) for kind, text in KIND_WORDS.items()]
IN_NAMES = _phrases([*_OF_NAMES, (GENERAL_WORD, GENERAL)])
_IN_CATEGORIES = _phrases([*_OF_NAMES, *((bits(kind), text) for kind, text in CATEGORY_WORDS.items())])


def phrase_at(said: Sequence[str], at: int, phrases: Phrases = IN_NAMES) -> tuple[int, int]:
    """The length and kinds of the longest phrase that starts at a word, or (1, 0)."""
    for phrase, kind in phrases.get(said[at], ()):
        if len(phrase) == 1 or tuple(said[at : at + len(phrase)]) == phrase:
            return len(phrase), kind
    return 1, 0


@lru_cache(maxsize=1 << 16)
def of_compound(word: str) -> int:
    """The kind that a word such as "Adlerapotheke" ends in. With a general word before it, it is a general word too."""
    for start in range(3, len(word) - 5):
        for phrase, kind in IN_NAMES.get(word[start:], ()):
            if len(phrase) == 1:
                general = word[:start] in IN_NAMES or word[:start].removesuffix("s") in IN_NAMES
                return kind & ~GENERAL_WORD | GENERAL_WORD * general
    return 0


@lru_cache(maxsize=1 << 14)
def of_categories(categories: tuple[str, ...]) -> int:
    """A place that has a parking lot or a cash machine among its categories is not itself one."""
    found = 0
    for said in map(as_words, categories):
        at = own = 0
        while at < len(said):
            length, kind = phrase_at(said, at, _IN_CATEGORIES)
            at, own = at + length, own | (kind or of_compound(said[at]) & ~GENERAL_WORD)
        found |= own & ~SETTLEMENT if len(said) > 3 or own != SETTLEMENT else own
    return found & ~ANNEX or found
