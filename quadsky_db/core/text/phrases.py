"""One language's words in the form in which names are compared, and finding phrases among a name's words."""

from collections.abc import Iterable, Sequence
from functools import cache, cached_property, lru_cache
from typing import Generic, NamedTuple, TypeVar

from quadsky_db.core.text import words
from quadsky_db.languages.form import NUMBER_KEY, Language

Phrase = tuple[str, ...]
T = TypeVar("T")

ABOUT_NAMES = ("names", "short forms", "numbers", "opposites", "kinds", "addresses")  # sections
TELLING = 5  # letters. A shorter word is often another language's too, with another meaning
LARGEST_SPELT = 40  # the library's number words are taken up to here. Larger ones are hardly ever spelt out in a name
SHORTEST_NUMBER = 3  # letters. Shorter number words are mostly other words too


@lru_cache(maxsize=1 << 14)
def phrase_of(text: str) -> Phrase:
    folded = words.fold(text)
    if folded.isascii() and folded.isalpha():  # as most are
        return (words.plain_form(folded),)
    return tuple(map(words.plain_form, words.split(folded)))


def is_telling(phrase: Phrase, letters: int = TELLING) -> bool:
    """Whether it is unlikely to turn up by chance in another language."""
    return sum(map(len, phrase)) >= letters or phrase[0].endswith("~")


class PhraseTable(Generic[T]):
    """What some phrases mean."""

    def __init__(self, meanings: Iterable[tuple[Phrase, T]]) -> None:
        self.by_first_word: dict[str, list[tuple[Phrase, T]]] = {}
        for phrase, meaning in sorted(meanings, key=lambda each: -len(each[0])):
            self.by_first_word.setdefault(phrase[0], []).append((phrase, meaning))

    def at(self, said: Sequence[str], start: int) -> tuple[int, T | None]:
        """The length and meaning of the longest phrase that starts at a word, or 1 and None."""
        for phrase, meaning in self.by_first_word.get(said[start], ()):
            if len(phrase) == 1 or tuple(said[start : start + len(phrase)]) == phrase:
                return len(phrase), meaning
        return 1, None


class Number(NamedTuple):
    phrase: Phrase
    digits: str
    is_ordinal: bool


class Phrases:
    """A language's file, with every entry as a phrase."""

    def __init__(self, language: Language) -> None:
        self.language = language
        self._sections: dict[str, list[tuple[str, Phrase]]] = {}

    def of(self, section: str, key: str) -> list[Phrase]:
        return list(filter(None, map(phrase_of, self.language.words(section, key))))

    def lines(self, section: str) -> list[tuple[str, Phrase]]:
        """Each phrase with the key of its line."""
        if section not in self._sections:
            keys = self.language.keys(section)
            self._sections[section] = [(key, phrase) for key in keys for phrase in self.of(section, key)]
        return self._sections[section]

    @cached_property
    def listed(self) -> frozenset[Phrase]:
        """All that it says anything about in a name or an address."""
        return frozenset(phrase for section in ABOUT_NAMES for _, phrase in self.lines(section))

    @cached_property
    def words(self) -> frozenset[str]:
        return frozenset(word for phrase in self.listed for word in phrase)

    @cached_property
    def numbers(self) -> list[Number]:
        keys = ((NUMBER_KEY.fullmatch(key), phrase) for key, phrase in self.lines("numbers"))
        return [Number(phrase, key[1], bool(key[2])) for key, phrase in keys if key]

    @cached_property
    def more_numbers(self) -> list[Number]:
        """In every gender and case, from Unicode's CLDR. The file has the last word on those that it lists."""
        spelt = (number for locale in self.language.words("language", "numbers") for number in _spelt_numbers(locale))
        return [number for number in spelt if number.phrase not in self.listed]


@cache
def _spelt_numbers(locale: str) -> list[Number]:
    from unicode_rbnf import FormatPurpose, RbnfEngine

    engine = RbnfEngine.for_language(locale)
    found = []
    # The word for one is an article in most languages.
    for purpose, least in ((FormatPurpose.CARDINAL, 2), (FormatPurpose.ORDINAL, 1)):
        for value in range(least, LARGEST_SPELT + 1):
            try:
                forms = engine.format_number(value, purpose).text_by_ruleset.values()
            except ValueError:  # the library has no ordinals of this language
                break
            phrases = sorted({phrase_of(form.replace("\u00ad", "")) for form in forms})
            is_ordinal = purpose == FormatPurpose.ORDINAL
            found += [Number(each, str(value), is_ordinal) for each in phrases if len("".join(each)) >= SHORTEST_NUMBER]
    return found
