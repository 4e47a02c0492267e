"""Pairs of records as far as their names go. `comparison.py` adds the other fields."""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import count

import numpy as np
from rapidfuzz.distance import Indel

from quadsky_db.core.arrays import Array, objects, text_codes
from quadsky_db.core.code_lists import CodeLists
from quadsky_db.core.matching.name_comparison import Context, NamePairs, Names
from quadsky_db.core.matching.term_frequencies import TermFrequencies
from quadsky_db.core.paper.similarity import scores
from quadsky_db.core.text import words
from quadsky_db.core.text.lexicon import Lexicon
from quadsky_db.core.text.packing import NameForms, ProfileColumns, skeletons
from quadsky_db.core.text.phrases import phrase_of
from quadsky_db.core.text.word_lists import WordLists


class NameFields:
    """Some records' names as arrays, with the fields that may explain their words."""

    def __init__(self, columns: ProfileColumns, frequencies: TermFrequencies, lexicon: Lexicon) -> None:
        self.columns = columns
        self.frequencies = frequencies
        self.address_words = WordLists(columns.words).codes
        numbers = dict(zip(dict.fromkeys(columns.categories), count()))
        category_list = np.fromiter(map(numbers.__getitem__, columns.categories), np.int64, len(columns.categories))
        lists = [tuple(text.split("|")) if text else () for text in numbers]
        kinds = [lexicon.category_kinds.of(each) if each else 0 for each in lists]
        self.category_kinds = np.array(kinds, np.int64)[category_list]
        self.categories = CodeLists.of_words(lists).take(category_list)
        self.category_code = text_codes(each[-1] if each else "" for each in lists)[category_list]
        category_stems = CodeLists.of_words(list(map(_stems, lists))).take(category_list)
        context = Context(self.address_words, category_stems, self.category_kinds)
        self.names = Names(NameForms(columns.names), frequencies, context, lexicon)
        self.has_sound = np.fromiter(map(bool, columns.sound), bool, len(columns.sound))

    def skeletons(self, rows: Array) -> Array:
        wanted, which = np.unique(rows, return_inverse=True)
        names, sounds = (map(field.__getitem__, wanted.tolist()) for field in (self.columns.names, self.columns.sound))
        return objects(skeletons(names, sounds))[which]


@lru_cache(maxsize=1 << 14)
def _stems(categories: tuple[str, ...]) -> list[str]:
    return [words.stem(word) for category in categories for word in phrase_of(category)]


@dataclass
class NameComparison:
    """Rows a and b of `fields`. `comparison[name]` is a piece of evidence that has been measured already."""

    fields: NameFields
    a: Array
    b: Array
    measured: dict[str, Array] = field(default_factory=dict, kw_only=True)

    def __getitem__(self, name: str) -> Array:
        return self.measured[name]

    @cached_property
    def names(self) -> NamePairs:
        return self.fields.names.compare(self.a, self.b)

    def where_named(self, values: Array) -> Array:
        """Values about `names` for all the pairs: 0 where a name is missing."""
        result = np.zeros(len(self.a))
        result[self.names.named] = values
        return result

    @cached_property
    def sound_likeness(self) -> Array:
        """Of two names of which only one is in Latin letters, else 0. Short ones count less."""
        has_sound = self.fields.has_sound
        likeness = np.zeros(len(self.a))
        at = np.flatnonzero(has_sound[self.a] != has_sound[self.b])
        if len(at):
            ours, theirs = (self.fields.skeletons(rows[at]) for rows in (self.a, self.b))
            letters = np.array([len(x) + len(y) for x, y in zip(ours, theirs, strict=True)])
            likeness[at] = scores(Indel.normalized_similarity, ours, theirs) * letters / (letters + 1)
        return likeness
