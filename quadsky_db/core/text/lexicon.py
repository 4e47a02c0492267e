"""What words mean in one linkage. All other words are weighed only by how rare they are in the data.

A word means what the user's own file says, or else what the commonest language of the sources says that lists it. The
words of other languages count only where they can hardly be a coincidence.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import NamedTuple, TypedDict
from zlib import crc32

from quadsky_db import languages
from quadsky_db.core.text import words
from quadsky_db.core.text.kinds import GENERAL_WORD, CategoryKinds, NameKinds, bits
from quadsky_db.core.text.phrases import SHORTEST_NUMBER, TELLING, Phrase, Phrases, is_telling, phrase_of
from quadsky_db.core.text.rules import Rules, Voice
from quadsky_db.languages.form import parse

SHORT_WORDS_THAT_TELL = 2  # of one language, in one name
TELLING_OPPOSITE = 4  # letters. It takes one in each of two names to matter, which is seldom chance
_LONE_ROMAN = {"i": "1", "v": "5", "x": "10"}
MOST_SETS = 62  # of opposites, each of which is a bit. Further ones share bits


@dataclass(frozen=True)
class Vocabulary:
    """All that a lexicon is made from. It is part of a linkage's model."""

    languages: tuple[str, ...] = (languages.FALLBACK,)  # the commonest first
    own_words: str = ""  # the user's, as the text of a file
    # Whether some name may have a number in digits. If none has, the number words in the files are enough.
    has_numbers: bool = False

    @staticmethod
    def from_json(kept: "VocabularyJson") -> "Vocabulary":
        return Vocabulary(tuple(kept["languages"]), kept["own_words"], kept["has_numbers"])


class VocabularyJson(TypedDict):
    languages: list[str]
    own_words: str
    has_numbers: bool


class Opposite(NamedTuple):
    sets: int  # bits, as for the points of the compass
    member: int  # a code that its synonyms and translations have too


@cache
def shipped_phrases() -> dict[str, Phrases]:
    return {code: Phrases(language) for code, language in languages.shipped().items()}


@cache
def languages_by_word() -> dict[str, list[str]]:
    """Without numbers, lone letters, and the words that all languages share."""
    found: dict[str, list[str]] = {}
    every = shipped_phrases()
    for code, phrases in every.items():
        for word in phrases.words - every[languages.ANY].words - {phrase[0] for phrase in phrases.of("names", "plain")}:
            if len(word) > 1 and not word.isdigit():
                found.setdefault(word, []).append(code)
    return found


def languages_shown(known: Sequence[str]) -> set[str]:
    """By one text's distinct words, all of which are in `languages_by_word`."""
    votes: Counter[str] = Counter()
    for word in known:
        for code in languages_by_word()[word]:
            votes[code] += SHORT_WORDS_THAT_TELL if is_telling((word,)) else 1
    return {code for code, count in votes.items() if count >= SHORT_WORDS_THAT_TELL}


class Lexicon:
    def __init__(self, vocabulary: Vocabulary) -> None:
        every = shipped_phrases()
        own = Phrases(parse(vocabulary.own_words, "words"))
        self._spoken = [Voice(own, frozenset(), True), Voice(every[languages.ANY], own.listed, True)]
        overruled, familiar = own.listed, own.words
        for code in vocabulary.languages:
            if code in every:  # a stored model may be older than the files
                self._spoken.append(Voice(every[code], overruled, True, vocabulary.has_numbers))
                overruled = overruled | every[code].listed
                familiar = familiar | every[code].words
        others = [code for code in every if code not in (languages.ANY, *vocabulary.languages)]
        self._foreign = {code: Voice(every[code], overruled, False) for code in others}
        self._foreign_words = languages_by_word().keys() - familiar
        self._rules_in = lru_cache(maxsize=256)(self._rules_of_languages)
        self._rules_by = lru_cache(maxsize=1 << 12)(self._rules_of_words)
        self.rules = self._rules_in(())

    def rules_for(self, said: Sequence[str]) -> Rules:
        """Those of the linkage's languages, and of any other that these words show."""
        if self._foreign_words.isdisjoint(said):
            return self.rules
        return self._rules_by(frozenset(self._foreign_words.intersection(said)))

    @cached_property
    def unusual_words(self) -> frozenset[str]:
        """Those that may show another language, or cut a name into parts."""
        return self.rules.part_signals | self._foreign_words

    @cached_property
    def name_kinds(self) -> NameKinds:
        stated = [(phrase, bits(key)) for key, phrase in self._meanings("kinds")]
        general = [(phrase, GENERAL_WORD) for key, phrase in self._meanings("names") if key == "general"]
        return NameKinds(stated + general)

    @cached_property
    def category_kinds(self) -> CategoryKinds:
        """A category is a word or two with nothing round it, and often in another language than the names."""
        return CategoryKinds([voice.phrases for voice in self._voices])

    @cached_property
    def opposites(self) -> dict[str, Opposite]:
        found: dict[str, Opposite] = {}
        sets: dict[str, int] = {}
        for key, phrase in self._meanings("opposites", TELLING_OPPOSITE):
            if len(phrase) == 1 and len(phrase[0]) > 1:
                bit = 1 << sets.setdefault(key.split()[0], len(sets)) % MOST_SETS
                before = found.get(phrase[0], Opposite(0, crc32(key.encode())))
                found[phrase[0]] = before._replace(sets=before.sets | bit)
        return found

    @cached_property
    def coded(self) -> frozenset[str]:
        """After one of these, a short word is a code, as in "Block AB"."""
        return frozenset(phrase[0] for key, phrase in self._meanings("names") if key == "coded")

    @cached_property
    def streets(self) -> frozenset[str]:
        return self.rules.streets | {phrase[0] for key, phrase in self._meanings("addresses") if key == "streets"}

    @cached_property
    def doubtful_numbers(self) -> dict[str, str]:
        """The digits of I, V and X, and of number words that are too short to tell their language."""
        numbers = (number for voice in self._foreign.values() for number in voice.numbers())
        return _LONE_ROMAN | {
            phrase[0]: digits for phrase, digits, _ in numbers if len(phrase) == 1 and len(phrase[0]) >= SHORTEST_NUMBER
        }

    @cached_property
    def unit(self) -> re.Pattern[str]:
        """Its group is the number of a flat or shop. A floor is matched, and has none.

        Every language's words count, since a number must follow them.
        """
        unit, floor = (words.any_of(self._texts("addresses", key)) for key in ("units", "floors"))
        return re.compile(rf"(?:#|\b{unit}\b\.?\s*#?)\s*([a-z]?\d[\w-]*|[a-z]\b)|\b{floor}\.? ?\d+")

    @cached_property
    def unspaced_legal_form(self) -> re.Pattern[str]:
        return re.compile(words.any_of(filter(words.UNSPACED_RUN.search, self._texts("names", "legal forms"))))

    @cached_property
    def unspaced_branch(self) -> re.Pattern[str]:
        """The space before a last word that ends in a sign for a branch."""
        return re.compile(rf"(?<=\S\S) (?=\S+{words.any_of(self._texts('names', 'branch endings'))}$)")

    @property
    def _voices(self) -> list[Voice]:
        return [*self._spoken, *self._foreign.values()]

    @cached_property
    def _street_endings(self) -> dict[str, str]:
        """They apply in every language, since a word that has one is too long for a coincidence."""
        found: dict[str, str] = {}
        for voice in self._voices:
            endings = ["".join(phrase) for phrase in voice.phrases.of("addresses", "street endings")]
            found |= {ending: min(endings, key=len) for ending in endings}
        return found

    def _rules_of_words(self, foreign: frozenset[str]) -> Rules:
        return self._rules_in(tuple(sorted(languages_shown(list(foreign)) & self._foreign.keys())))

    def _rules_of_languages(self, codes: tuple[str, ...]) -> Rules:
        return Rules([*self._spoken, *(self._foreign[code] for code in codes)], self._street_endings)

    def _texts(self, section: str, key: str) -> list[str]:
        return [words.fold(text) for voice in self._voices for text in voice.phrases.language.words(section, key)]

    def _meanings(self, section: str, letters: int = TELLING) -> Iterator[tuple[str, Phrase]]:
        """Each phrase that counts, with its line's key. It comes as a cleaned name would have it, and as it stands."""
        for voice in self._voices:
            if not voice.phrases.language.keys(section):
                continue
            fillers = {phrase[0] for phrase in voice.phrases.of("names", "fillers")}
            own_forms = {phrase: phrase_of(key) for key, phrase in voice.phrases.lines("short forms")}
            short_forms = own_forms | self.rules.short_forms
            for key, phrase in voice.lines(section):
                if voice.is_spoken or is_telling(phrase, letters):
                    yield key, phrase
                    if len(phrase) == 1 and phrase not in short_forms:
                        continue
                    cleaned = tuple(
                        short for word in phrase if word not in fillers for short in short_forms.get((word,), (word,))
                    )
                    if cleaned and cleaned != phrase:
                        yield key, cleaned


@lru_cache(maxsize=8)
def lexicon_of(vocabulary: Vocabulary) -> Lexicon:
    """Each process makes it once."""
    return Lexicon(vocabulary)


def default_lexicon() -> Lexicon:
    """For names that are compared outside a linkage."""
    return lexicon_of(Vocabulary())
