"""A few words of a name cut to their initials, as in "Tavelo HS" for "Tavelo High School"."""

from collections.abc import Sequence

import numpy as np

from quadsky_db.core.arrays import Array
from quadsky_db.core.code_lists import CodeLists

LENGTHS = 2, 3, 4  # of initials


def _code(letters: str) -> int:
    """Five bits a letter, clear of the two lowest, which `CodeLists` does not hash."""
    return sum((ord(letter) & 31) << 5 * n for n, letter in enumerate(letters)) << 2


class Initials:
    """Of some names, whose words lie end to end. `word` is each one's position in `spelling`."""

    def __init__(self, spelling: Sequence[str], word: Array, name: Array, names: int) -> None:
        first = np.array([_code(each[0]) if each.isalpha() and len(each) > 2 else 0 for each in spelling], np.int64)[
            word
        ]
        self.short = np.array(
            [_code(each) if each.isalpha() and len(each) in LENGTHS else 0 for each in spelling], np.int64
        )[word]
        self.runs = {}  # by length: the initials of the run of words that starts at each word, or 0
        for length in LENGTHS:
            following = [np.append(first, [0] * n)[n:].astype(np.int64) for n in range(length)]
            is_whole = np.all(following, axis=0) & (np.append(name, [-1] * length)[length - 1 : -1] == name)
            self.runs[length] = sum(code << 5 * n for n, code in enumerate(following)) * is_whole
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
