"""The paper's similarities for text, addresses and keywords, each over many pairs at once."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
from rapidfuzz.distance import Levenshtein
from rapidfuzz.process import cpdist

from quadsky_db.core.arrays import CORES, Array, distinct, locate, objects, offsets, owners, pack, runs, unpack

# For each sense of a keyword: ancestor -> (its depth below the top, the steps up to it).
Lineages = Callable[[str], Sequence[dict[int, tuple[int, int]]]]


def no_senses(keyword: str) -> Sequence[dict[int, tuple[int, int]]]:
    """The lineages where there is no WordNet: only equal keywords are alike."""
    return ()


def scores(scorer: Callable[..., float], left: Array, right: Array) -> Array:
    """A RapidFuzz scorer on each pair of texts."""
    if not len(left):
        return np.empty(0)
    return cpdist(
        left.tolist(), right.tolist(), scorer=scorer, dtype=np.float64, workers=CORES if len(left) > 20_000 else 1
    )


def text_similarity(texts: Sequence[str | None], a: Array, b: Array) -> Array:
    """1 − Levenshtein distance / longer length, in characters, whatever their case. Missing text scores 0."""
    clean = objects(list(map(_plain_text, texts)))
    return scores(Levenshtein.normalized_similarity, clean[a], clean[b]) * (clean != "")[a]


def text_score(left: str | None, right: str | None) -> float:
    """`text_similarity` of one pair."""
    ours = _plain_text(left)
    return Levenshtein.normalized_similarity(ours, _plain_text(right)) if ours else 0.0


def _plain_text(text: str | None) -> str:
    return unicodedata.normalize("NFC", text or "").strip().lower()


def address_score(left: str | None, right: str | None) -> float:
    """`address_similarity` of one pair."""
    ours = plain_words(left or "")
    theirs = plain_words(right or "")
    if not ours or not theirs:
        return 0.0
    return 1.0 if ours == theirs else 0.9 * ({*ours} <= {*theirs} or {*theirs} <= {*ours})


def semantic_score(left: Sequence[str | None] | None, right: Sequence[str | None] | None, lineages: Lineages) -> float:
    """`semantic_similarity` of one pair."""
    ours, theirs = ([" ".join(plain_words(keyword or "")) for keyword in each or ()] for each in (left, right))
    return max((wu_palmer(x, y, lineages) for x in ours for y in theirs), default=0.0)


def address_similarity(addresses: Sequence[str | None], a: Array, b: Array) -> Array:
    """After cleaning: 1 for equal, 0.9 where one's words are all in the other, else 0."""
    clean = [plain_words(address or "") for address in addresses]
    words = objects([frozenset(each) for each in clean])
    known = np.array([bool(each) for each in clean], bool)
    both = np.flatnonzero(known[a] & known[b])
    left = words[a[both]]
    right = words[b[both]]
    text = objects([" ".join(each) for each in clean])
    result = np.zeros(len(a))
    result[both] = np.where(text[a[both]] == text[b[both]], 1.0, 0.9 * ((left <= right) | (right <= left)))
    return result


def plain_words(text: str) -> list[str]:
    """The words of a text in lower case, without punctuation. Combining marks stay with their letters."""
    text = unicodedata.normalize("NFKC", text).casefold()
    if text.isascii():
        return re.findall("[a-z0-9]+", text)
    return "".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in text).split()


def semantic_similarity(keywords: Sequence[Sequence[str]], a: Array, b: Array, lineages: Lineages) -> Array:
    """The best Wu-Palmer score between two lists of keywords. Each distinct pair of keywords is scored once."""
    vocabulary: dict[str, int] = {}
    lists = [
        [vocabulary.setdefault(" ".join(plain_words(k or "")), len(vocabulary)) for k in each] for each in keywords
    ]
    count = np.array([len(each) for each in lists], np.int64)
    flat = np.array([k for each in lists for k in each], np.int64)
    at = offsets(count)
    combinations = count[a] * count[b]
    pair = owners(combinations)
    nth = runs(np.zeros(len(a), np.int64), combinations)
    left = flat[at[a][pair] + nth // count[b][pair]]
    right = flat[at[b][pair] + nth % count[b][pair]]
    key = pack(np.minimum(left, right), np.maximum(left, right))
    unique, words = distinct(key), list(vocabulary)
    score = np.array([wu_palmer(words[i], words[j], lineages) for i, j in zip(*unpack(unique), strict=True)])
    result = np.zeros(len(a))
    np.maximum.at(result, pair, score[locate(unique, key)])
    return result


@lru_cache(maxsize=1 << 18)
def wu_palmer(left: str, right: str, lineages: Lineages) -> float:
    """The best score over all senses, counting one root above WordNet's top as the paper does."""
    if left == right:
        return float(bool(left))
    ours = _ancestors(left, lineages)
    theirs = _ancestors(right, lineages)
    best = 0.0
    for ancestor in ours.keys() & theirs.keys():
        depth, steps = ours[ancestor]
        best = max(best, 2 * (depth + 2) / (2 * (depth + 2) + steps + theirs[ancestor][1]))
    return best


@lru_cache(maxsize=1 << 14)
def _ancestors(keyword: str, lineages: Lineages) -> dict[int, tuple[int, int]]:
    """All senses' ancestors, each by its shortest way. A phrase that WordNet lacks stands for its words."""
    senses = lineages(keyword) or [sense for word in keyword.split() if len(word) > 2 for sense in lineages(word)]
    merged: dict[int, tuple[int, int]] = {}
    for sense in senses:
        for ancestor, place in sense.items():
            merged[ancestor] = min(place, merged.get(ancestor, place))
    return merged
