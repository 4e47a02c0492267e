"""The keys by which records find each other at any distance."""

from collections.abc import Sequence
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from quadsky_db.core.arrays import Array, best_of, digest, distinct, pack, text_codes, unpack
from quadsky_db.core.matching.term_frequencies import TermFrequencies
from quadsky_db.core.text.packing import PackedProfiles, ProfileColumns, skeletons
from quadsky_db.core.text.word_lists import WordLists
from quadsky_db.core.tokens import CONTACT, NAME, WORD

RAREST_WORDS = 3  # of a record's names, which are combined with each other and with its address
FEW_NAMESAKES = 2  # doublings: a name or contact that at most eight records have is a strong key


class Keys(NamedTuple):
    """Each key, as a 32-bit hash, with the row that has it."""

    row: Array
    key: Array
    is_strong: Array  # a rare whole name, phone or website

    def take(self, which: Array) -> "Keys":
        return Keys(*(column[which] for column in self))

    @staticmethod
    def join(parts: Sequence["Keys"]) -> "Keys":
        return Keys(*map(np.concatenate, zip(*parts, strict=True)))


def strong_keys(frequencies: TermFrequencies) -> Keys:
    """Enough to find a stray row among well placed ones."""
    keys = _token_keys(frequencies)
    return keys.take(keys.is_strong)


def all_keys(frequencies: TermFrequencies, profiles: PackedProfiles) -> Keys:
    """Also single words, and pairs of words, which are rare even where each word is common."""
    words = _rarest_words(frequencies)
    columns = profiles.columns()
    street, number, postcode, town = address_codes(columns)
    sound = text_codes(skeletons(columns.names, columns.sound))
    # Where houses are numbered by block, as in 2-8-16, the numbers say more than any word of the address.
    block = text_codes(numbers if " " in numbers else "" for numbers in columns.numbers)
    combined = [
        *combinations(words, 2),
        *product(words, (number, street, town, postcode)),
        *combinations((number, street, postcode), 2),
        (street, town),
        (postcode, postcode),
        (sound, sound),
        (block, block),
    ]
    found = []
    for first, second in combined:
        rows = np.flatnonzero((first > 0) & (second > 0))
        key = digest(np.minimum(first, second)[rows], np.maximum(first, second)[rows])
        found.append(pack(rows, key & 0xFFFFFFFF))
    row, key = unpack(distinct(np.concatenate(found)))
    pairs = Keys(row.astype(np.int32), key.astype(np.uint32), np.zeros(len(row), bool))
    return Keys.join([_token_keys(frequencies), pairs])


def address_codes(columns: ProfileColumns) -> Array:
    """Of the street's longest word, the first number, the postcode and the last word. Each is 0 where there is none."""
    street, numbers, words = (WordLists(texts) for texts in (columns.street, columns.numbers, columns.words))
    found = np.zeros((4, len(columns.street)), np.int64)
    found[0, street.counts > 0] = street.codes.codes[best_of(street.codes.owner, street.each(len, np.int64))]
    found[1, numbers.counts > 0] = numbers.codes.codes[numbers.codes.starts[:-1][numbers.counts > 0]]
    found[2] = text_codes(columns.postcode)
    found[3, words.counts > 0] = words.codes.codes[words.codes.starts[1:][words.counts > 0] - 1]
    return found


def _token_keys(frequencies: TermFrequencies) -> Keys:
    tokens = frequencies.tokens
    is_whole = frequencies.has_role(NAME) | frequencies.has_role(CONTACT)
    is_strong = is_whole & (frequencies.overall <= FEW_NAMESAKES)
    return Keys(tokens.owner.astype(np.int32), tokens.codes.astype(np.uint32), is_strong)


def _rarest_words(frequencies: TermFrequencies) -> Array:
    """Each record's, in an array of shape (RAREST_WORDS, records). It holds 0 where a record has fewer."""
    at = np.flatnonzero(frequencies.has_role(WORD))
    owner = frequencies.tokens.owner[at]
    codes = frequencies.tokens.codes[at]
    order = np.lexsort((codes, -frequencies.overall[at], owner))
    rank = np.arange(len(order)) - np.searchsorted(owner, owner)
    chosen = rank < RAREST_WORDS
    words = np.zeros((RAREST_WORDS, len(frequencies.tokens.counts)), np.int64)
    words[rank[chosen], owner[chosen]] = codes[order][chosen]
    return words
