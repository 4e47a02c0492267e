"""The three published matchers that the paper compares with. docs/experiments.md states the choices made.

Similarities are NaN where a value is missing.
"""

from collections import Counter
from collections.abc import Sequence
from functools import cache

import numpy as np

from quadsky_db.core.arrays import Array, firsts, objects
from quadsky_db.core.paper.similarity import Lineages, plain_words

KARAM_METRES = 5.0
RELIABILITY = 0.8  # how much of its mass each of Karam's similarities commits


def closeness(distance: Array, radius: float) -> Array:
    return np.maximum(1 - distance / radius, 0)


def berjawi(*similarities: Array) -> Array:
    """The plain mean. V1 is given name, address and closeness; V2 name and closeness."""
    return np.nan_to_num(similarities).mean(axis=0)


def morana(name: Array, category: Array, near: Array, address: Array) -> Array:
    """Two thirds for name, category and closeness, and one third for the address."""
    return 2 / 3 * berjawi(name, category, near) + 1 / 3 * np.nan_to_num(address)


def share_word(names: Sequence[str | None], categories: Sequence[Sequence[str]], a: Array, b: Array) -> Array:
    """Morana's filter: a word of the name, or a category, in common."""
    marks = objects(
        [
            {*plain_words(name or ""), *(tuple(plain_words(c)) for c in kinds)}
            for name, kinds in zip(names, categories, strict=True)
        ]
    )
    return np.array([not x.isdisjoint(y) for x, y in zip(marks[a], marks[b], strict=True)], bool)


def top_rank(a: Array, b: Array, score: Array) -> Array:
    """Each pair's better rank, from 1, among the pairs of either of its records."""
    record = np.concatenate([a, b])
    order = np.lexsort((-np.tile(score, 2), record))
    position = np.arange(len(record))
    rank = np.empty(len(record), np.int64)
    rank[order] = position - np.maximum.accumulate(position * firsts(record[order])) + 1
    return rank.reshape(2, -1).min(axis=0)


def resnik(categories: Sequence[Sequence[str]], a: Array, b: Array, lineages: Lineages) -> Array:
    """The information content of the rarest shared ancestor, from 0 to 1. The records are the corpus."""

    @cache
    def ancestors(keywords: tuple[str, ...]) -> frozenset[int | str]:
        phrases = [" ".join(plain_words(keyword)) for keyword in keywords]
        senses = [sense for p in phrases for sense in lineages(p) or [s for word in p.split() for s in lineages(word)]]
        return frozenset(phrases).union(*senses)

    sets = [ancestors(tuple(keywords)) for keywords in categories]
    count = Counter(ancestor for each in sets for ancestor in each)
    total = max(sum(map(bool, sets)), 2)

    @cache
    def content(x: frozenset[int | str], y: frozenset[int | str]) -> float:
        rarest = min((count[shared] for shared in x & y), default=total)
        return float(np.log(total / rarest) / np.log(total)) if x and y else np.nan

    return np.array([content(sets[i], sets[j]) for i, j in zip(a.tolist(), b.tolist(), strict=True)], float)


def belief(*similarities: Array) -> tuple[Array, Array]:
    """The belief in a match and in a non-match, by Dempster's rule. A missing value commits nothing."""
    match = np.zeros_like(similarities[0])
    other = np.zeros_like(similarities[0])
    unknown = np.ones_like(similarities[0])
    for similarity in similarities:
        yes = np.nan_to_num(RELIABILITY * similarity)
        no = np.nan_to_num(RELIABILITY * (1 - similarity))
        rest = 1 - yes - no
        agreement = 1 - match * no - other * yes
        match = (match * (1 - no) + unknown * yes) / agreement
        other = (other * (1 - yes) + unknown * no) / agreement
        unknown = unknown * rest / agreement
    return match, other


def karam(distance: Array, name: Array, category: Array) -> Array:
    match, other = belief(name, closeness(distance, KARAM_METRES), category)
    return (distance <= KARAM_METRES) & (match > other)
