"""Every piece of evidence about a pair. Each is one entry: how it is measured, its weight, and what it says.

Entries are measured in this order, so each may use those before it. Whatever is missing counts neither way.
"""

from collections.abc import Mapping, Sequence
from typing import TypedDict

import numpy as np

from quadsky_db.core.arrays import Array
from quadsky_db.core.columns.evidence import ColumnPair
from quadsky_db.core.matching.comparison import Comparison
from quadsky_db.core.matching.evidence.contacts import CONTACTS
from quadsky_db.core.matching.evidence.entry import Evidence, Topic
from quadsky_db.core.matching.evidence.kinds import KINDS, NAME_KINDS
from quadsky_db.core.matching.evidence.names import DIFFERENCES, NAME_DIFFERENCES, NAMES
from quadsky_db.core.matching.evidence.position import ADDRESSES, DISTANCES
from quadsky_db.core.matching.evidence.shapes import SHAPES
from quadsky_db.core.matching.name_fields import NameComparison

TOPICS: dict[Topic, tuple[Evidence[Comparison], ...]] = {
    "name": NAMES,
    "difference": DIFFERENCES,
    "kind": KINDS,
    "contact": CONTACTS,
    "address": ADDRESSES + SHAPES,
    "distance": DISTANCES,
}
EVIDENCE = tuple(entry for entries in TOPICS.values() for entry in entries)
BY_SOUND = -6.0, 5.0  # the match weight of names that sound barely alike, and the same
Weights = Mapping[str, float]  # by the entries' names, to use in place of their own

# A pair's reasons are bits, in two 64-bit words whose sign bits are left alone. Four say how the pair was found.
# The last ones are for the model's columns. Each of the others stands for an entry that `explain` may mention.
REASON_WORDS = 2
WORD_BITS = 64
_LAST_SIGN_BIT = REASON_WORDS * WORD_BITS - 1
_REPEATED_BIT, _BY_KEY_BIT, _FIRST_COLUMN_BIT = 61, 62, 95
UNSCORED, BY_DECISION, REPEATED, BY_KEY = 1, 2, 1 << _REPEATED_BIT, 1 << _BY_KEY_BIT
_FREE_BITS = [*range(2, _REPEATED_BIT), *range(WORD_BITS, _FIRST_COLUMN_BIT)]
BITS = {entry.name: _FREE_BITS[n] for n, entry in enumerate(entry for entry in EVIDENCE if entry.above is not None)}
IS_REPEATED = "One of them repeats a row in every field, and is linked as that row is."
_FOUND_BY_KEY = "They were weighed by how few other records agree as well, since position does not bring them together."


def measure(comparison: Comparison) -> dict[str, Array]:
    for entry in EVIDENCE:
        comparison.measured[entry.name] = entry.measure(comparison)
    return comparison.measured


def weigh_names(comparison: NameComparison) -> Array:
    """The match weight of all the evidence that needs only the names."""
    for entry in (*NAMES, *NAME_DIFFERENCES, *NAME_KINDS):
        comparison.measured[entry.name] = entry.measure(comparison)
    rest = sum(entry.weight * comparison[entry.name] for entry in (*NAME_DIFFERENCES, *NAME_KINDS))
    return weigh("name", comparison.measured, {}) + rest


def weigh(topic: Topic, measured: Mapping[str, Array], weights: Weights) -> Array:
    """Term by term, since a matrix product may round a pair differently according to its neighbours in the array."""
    total = np.zeros(len(measured["base"]))
    for entry in TOPICS[topic]:
        total += weights.get(entry.name, entry.weight) * measured[entry.name]
    if topic == "name":  # names in two scripts are weighed by their sound instead, where that says more
        sound = measured["sounds_alike"]
        return np.where(sound > 0, np.maximum(total, np.interp(sound, (0, 1), BY_SOUND)), total)
    return total


def reasons(comparison: Comparison, without: Topic | None = None) -> Array:
    """With shape (pairs, REASON_WORDS)."""
    measured = comparison.measured
    bits = np.zeros((REASON_WORDS, len(comparison.a)), np.int64)
    bits[1] = comparison.columns.counted << (_FIRST_COLUMN_BIT - WORD_BITS)
    for entry in (entry for topic, entries in TOPICS.items() if topic != without for entry in entries):
        if entry.above is not None:
            holds = measured[entry.name] > entry.above
            if entry.unless:
                holds &= measured[entry.unless] == 0
            word, bit = divmod(BITS[entry.name], WORD_BITS)
            bits[word] |= holds.astype(np.int64) << bit
    return bits.T


def column_slot(columns: Sequence[ColumnPair], pair: ColumnPair) -> int | None:
    """Columns of one title share their bits. Those beyond the last bit still count, but are not named."""
    titles = _column_titles(columns)
    return titles.index(pair.title) if pair.title in titles else None


def _column_titles(columns: Sequence[ColumnPair]) -> list[str]:
    return list(dict.fromkeys(each.title for each in columns))[: (_LAST_SIGN_BIT - _FIRST_COLUMN_BIT) // 2]


def has_reason(bits: Array, name: str) -> Array:
    word, bit = divmod(BITS[name], WORD_BITS)
    return bits[:, word] >> bit & 1 == 1


def in_conflict(measured: Mapping[str, Array]) -> Array:
    return np.any([measured[entry.name] > 0 for entry in EVIDENCE if entry.conflict], axis=0)


class Sentence(TypedDict):
    bit: int
    part: int  # of the match weight, from 1
    says: str


def sentences(columns: Sequence[ColumnPair] = ()) -> list[Sentence]:
    """What each bit says. A run stores this, so that its pairs can be explained in SQL, and by any later version."""
    said = [(_BY_KEY_BIT, "name", _FOUND_BY_KEY), (_REPEATED_BIT, "name", IS_REPEATED)]
    for topic, entries in TOPICS.items():
        for entry in (entry for entry in entries if entry.above is not None):
            side = "For" if entry.weight > 0 or entry.rule == "+" else "Against"
            said.append((BITS[entry.name], topic, f"{side}: {entry.says}."))
    for slot, title in enumerate(_column_titles(columns)):
        bit = _FIRST_COLUMN_BIT + 2 * slot
        said += (
            (bit, "contact", f"For: they agree in {title}."),
            (bit + 1, "contact", f"Against: they differ in {title}."),
        )
    parts = {str(topic): part for part, topic in enumerate(TOPICS, 1)}
    return [{"bit": bit, "part": parts[topic], "says": says} for bit, topic, says in said]
