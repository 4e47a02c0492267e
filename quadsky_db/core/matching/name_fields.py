"""Pairs of records as far as their names go. `comparison.py` adds the other fields."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np
from rapidfuzz.distance import Indel

from quadsky_db.core.arrays import Array, objects
from quadsky_db.core.code_lists import CodeLists
from quadsky_db.core.matching.name_comparison import Context, NamePairs, Names
from quadsky_db.core.matching.term_frequencies import TermFrequencies
from quadsky_db.core.paper.similarity import scores
from quadsky_db.core.text import words
from quadsky_db.core.text.lexicon import Lexicon
from quadsky_db.core.text.phrases import phrase_of
from quadsky_db.core.text.profile import Profile


class NameFields:
    """Some records' names as arrays, with the fields that may explain their words."""

    def __init__(self, profiles: Sequence[Profile], frequencies: TermFrequencies, lexicon: Lexicon) -> None:
        self.profiles, self.frequencies = profiles, frequencies
        self.address_words = CodeLists.of_words([each.address.words for each in profiles])
        categories = [each.categories for each in profiles]
        self.category_kinds = np.array(
            [lexicon.category_kinds.of(each) if each else 0 for each in categories], np.int64
        )
        context = Context(self.address_words, CodeLists.of_words(list(map(_stems, categories))), self.category_kinds)
        self.names = Names([each.names for each in profiles], frequencies, context, lexicon)
        self.sound = objects([each.sound for each in profiles])

    def skeletons(self, rows: Array) -> Array:
        wanted, which = np.unique(rows, return_inverse=True)
        return objects([self.profiles[row].skeleton for row in wanted.tolist()])[which]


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
        sound, likeness = self.fields.sound, np.zeros(len(self.a))
        at = np.flatnonzero((sound[self.a] == "") != (sound[self.b] == ""))
        if len(at):
            ours, theirs = (self.fields.skeletons(rows[at]) for rows in (self.a, self.b))
            letters = np.array([len(x) + len(y) for x, y in zip(ours, theirs, strict=True)])
            likeness[at] = scores(Indel.normalized_similarity, ours, theirs) * letters / (letters + 1)
        return likeness
