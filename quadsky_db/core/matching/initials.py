"""A few words of a name cut to their initials, as in "Tavelo HS" for "Tavelo High School"."""

import numpy as np

from quadsky_db.core.arrays import Array
from quadsky_db.core.code_lists import CodeLists
from quadsky_db.core.text.word_lists import WordLists

LENGTHS = 2, 3, 4  # of initials
_LETTER_BITS = 5  # the last of a letter's ASCII code, which count from a = 1
_LETTER = (1 << _LETTER_BITS) - 1
_UNHASHED_BITS = 2  # the lowest, which `CodeLists` leaves out of its hash
_FIRST_LETTER = _LETTER << _UNHASHED_BITS


def _codes(said: WordLists) -> Array:
    """Of each word's first letters, side by side in one number."""
    letters = np.array(said.spelling, f"S{max(LENGTHS)}").view(np.uint8).reshape(-1, max(LENGTHS)).astype(np.int64)
    return (((letters & _LETTER) << _LETTER_BITS * np.arange(max(LENGTHS))).sum(axis=1) << _UNHASHED_BITS)[said.word]


class Initials:
    """Of some names, whose words lie end to end. `name` is the one that each word is in."""

    def __init__(self, said: WordLists, name: Array, names: int) -> None:
        codes = _codes(said) * said.each(str.isalpha)
        length = said.each(len, np.int64)
        first = np.where(length > 2, codes & _FIRST_LETTER, 0)
        self.short = np.where(np.isin(length, LENGTHS), codes, 0)
        self.runs = {}  # by length: the initials of the run of words that starts at each word, or 0
        for words in LENGTHS:
            following = [np.append(first, [0] * n)[n:].astype(np.int64) for n in range(words)]
            is_whole = np.all(following, axis=0) & (np.append(name, [-1] * words)[words - 1 : -1] == name)
            self.runs[words] = sum(code << _LETTER_BITS * n for n, code in enumerate(following)) * is_whole
        self._short_words = _by_name(self.short[:, None], name, names)
        self._all_runs = _by_name(np.column_stack(list(self.runs.values())), name, names)

    def found_in(self, at: Array, other: Array) -> Array:
        """Whether each word is the initials of some in the other name, or one of some whose initials that has."""
        found = self._all_runs.position(other, self.short[at]) >= 0
        maybe = np.flatnonzero(self._short_words.counts[other])
        for length, codes in self.runs.items():
            for before in range(length):
                start = at[maybe] - before  # a run never crosses from one name into the next
                found[maybe] |= (start >= 0) & (self._short_words.position(other[maybe], codes[start]) >= 0)
        return found


def _by_name(codes: Array, name: Array, names: int) -> CodeLists:
    word, column = np.nonzero(codes)
    return CodeLists(np.bincount(name[word], minlength=names), codes[word, column])
