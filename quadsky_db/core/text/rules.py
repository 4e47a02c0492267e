"""The words by which a name or an address is cleaned, in the languages that apply to it."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from quadsky_db.core.text import words
from quadsky_db.core.text.phrases import Number, Phrase, Phrases, PhraseTable, phrase_of


class Voice(NamedTuple):
    """A language, less the words that a language before it has already given a meaning."""

    phrases: Phrases
    overruled: frozenset[Phrase]
    is_spoken: bool  # by the linkage's sources, and not just in one name
    has_all_numbers: bool = False

    def of(self, section: str, key: str) -> list[Phrase]:
        return [phrase for phrase in self.phrases.of(section, key) if phrase not in self.overruled]

    def lines(self, section: str) -> Iterator[tuple[str, Phrase]]:
        return ((key, phrase) for key, phrase in self.phrases.lines(section) if phrase not in self.overruled)

    def numbers(self) -> list[Number]:
        every = self.phrases.numbers + (self.phrases.more_numbers if self.has_all_numbers else [])
        return [number for number in every if number.phrase not in self.overruled]


class Rules:
    def __init__(self, voices: Sequence[Voice], street_endings: dict[str, str]) -> None:
        """`street_endings` gives the shortest form of each."""
        self.voices = voices
        self.street_endings = street_endings
        self.street_ending_texts = tuple(street_endings)
        self.fillers = self._words("names", "fillers")
        self.number_signs = self._words("names", "number signs")
        self.legal_forms = set(self._phrases("names", "legal forms"))
        self.last_of_legal_forms = frozenset(phrase[-1] for phrase in self.legal_forms)
        self.legal_forms_first = self._words("names", "legal forms first")
        self.coded = self._with_short_forms(self._words("names", "coded"))
        self.streets = self._with_short_forms(self._words("addresses", "streets"))

    @cached_property
    def short_forms(self) -> dict[Phrase, Phrase]:
        """Each with the form that stands for it."""
        found = {
            phrase: usual
            for voice in reversed(self.voices)
            for key, phrase in voice.lines("short forms")
            if (usual := phrase_of(key))
        }
        # A user need not know that "street" is itself written "st".
        return {
            phrase: tuple(short for word in usual for short in found.get((word,), (word,)))
            for phrase, usual in found.items()
        }

    @cached_property
    def numbers(self) -> dict[Phrase, Number]:
        return {number.phrase: number for voice in reversed(self.voices) for number in voice.numbers()}

    @cached_property
    def replacements(self) -> PhraseTable[Phrase]:
        digits: dict[Phrase, Phrase] = {phrase: (number.digits,) for phrase, number in self.numbers.items()}
        return PhraseTable((digits | self.short_forms).items())

    @cached_property
    def directions(self) -> dict[str, str]:
        """The letters among the opposites, each with the first word of its line."""
        return {
            phrase[0]: voice.phrases.of("opposites", key)[0][0]
            for voice in self.voices
            for key, phrase in voice.phrases.lines("opposites")
            if len(phrase[0]) == 1
        }

    @cached_property
    def changing_words(self) -> frozenset[str]:
        """All that a step of cleaning looks for, but for numerals and endings."""
        listed = self.replacements.by_first_word, self.directions, self.last_of_legal_forms, self.legal_forms_first
        return self.fillers.union(*listed)

    @cached_property
    def address_fillers(self) -> frozenset[str]:
        return self._with_short_forms(self._words("addresses", "fillers")) | self.fillers

    @cached_property
    def part_signals(self) -> frozenset[str]:
        """Words that may cut a name into parts even where it has no punctuation."""
        keys = "titles", "trading as", "inside", "at", "towards", "stands"
        return frozenset(phrase[0] for key in keys for phrase in self._phrases("names", key))

    @cached_property
    def closed_remark(self) -> re.Pattern[str]:
        closed = self._any("names", "closed")
        return re.compile(rf"\s*(?:[(\[]\s*{closed}\s*[)\]]|\s[-–]\s{closed}$)")

    @cached_property
    def title(self) -> re.Pattern[str]:
        return re.compile(rf"{self._any('names', 'titles')} (?=\w)")

    @cached_property
    def trading_as(self) -> re.Pattern[str]:
        return re.compile(rf"[\s(,]+{self._any('names', 'trading as')}[\s:]+")

    @cached_property
    def host(self) -> re.Pattern[str]:
        """What comes before the name of a place that this one is in, or beside."""
        inside = self._any("names", "inside")
        beside = self._any("names", "beside")
        return re.compile(rf"(?:[(,\[-]\s*(?:{inside}|{beside})|\s{inside})\s")

    @cached_property
    def at(self) -> re.Pattern[str]:
        return re.compile(rf"\s{self._any('names', 'at')}\s")

    @cached_property
    def towards(self) -> re.Pattern[str]:
        return re.compile(rf"(?<=\w)[\s(,\[.-]+{self._any('names', 'towards')}[\s:]+(?=\w)")

    @cached_property
    def stand(self) -> re.Pattern[str]:
        return re.compile(rf"(?<=\w)\s(?={self._any('names', 'stands')} (?:[^\W\d]?\d+[^\W\d]?|\w)$)")

    def _phrases(self, section: str, key: str) -> list[Phrase]:
        return [phrase for voice in self.voices for phrase in voice.of(section, key)]

    def _words(self, section: str, key: str) -> frozenset[str]:
        return frozenset(phrase[0] for phrase in self._phrases(section, key) if len(phrase) == 1)

    def _with_short_forms(self, listed: frozenset[str]) -> frozenset[str]:
        return listed | {self.short_forms.get((word,), (word,))[0] for word in listed}

    def _any(self, section: str, key: str) -> str:
        """A pattern for a line's entries as they are written."""
        return words.any_of(
            words.fold(text)
            for voice in self.voices
            for text in voice.phrases.language.words(section, key)
            if phrase_of(text) not in voice.overruled
        )
