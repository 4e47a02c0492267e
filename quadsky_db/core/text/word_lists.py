"""Many texts' words at once. Whatever is asked of a word is asked once for each distinct one."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import count
from operator import itemgetter

import numpy as np

from quadsky_db.core.arrays import Array, text_codes
from quadsky_db.core.code_lists import CodeLists
from quadsky_db.core.text.words import STEM_LETTERS

_END = "\t"  # of a text


class WordLists:
    """Of texts that have one space between two words, and no other blank."""

    def __init__(self, texts: Sequence[str], between: str = " ") -> None:
        """`between` may be another sign, which no word holds."""
        items = f"{between}{_END}{between}".join([*texts, ""]).split(between)
        numbers = defaultdict(count().__next__, {"": -2, _END: -1})  # a new word gets the next number
        every = np.fromiter(map(numbers.__getitem__, items), np.int64, len(items))
        is_word = every >= 0
        self.spelling = list(numbers)[2:]  # each distinct word
        self.word = every[is_word]  # for each word of each text, its position in `spelling`
        self.counts = np.diff(np.cumsum(is_word)[every == numbers[_END]], prepend=0)

    def each(self, ask: Callable[[str], object], kind: type = bool) -> Array:
        """An answer for each word of each text."""
        return self.of_distinct(ask, kind)[self.word]

    def of_distinct(self, ask: Callable[[str], object], kind: type = bool) -> Array:
        return np.fromiter(map(ask, self.spelling), kind, len(self.spelling))

    @cached_property
    def codes(self) -> CodeLists:
        return CodeLists(self.counts, self._codes[self.word])

    @cached_property
    def stems(self) -> Array:
        """The code of each word's stem."""
        starts = text_codes(map(itemgetter(slice(STEM_LETTERS)), self.spelling))
        return np.where(self.of_distinct(str.isalpha), starts, self._codes)[self.word]

    @cached_property
    def _codes(self) -> Array:
        return text_codes(self.spelling)
