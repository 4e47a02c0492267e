"""Every piece of evidence about a pair. Each is one entry: how it is measured, its weight, and what it says.

Entries are measured in this order, so each may use those before it. Whatever is missing counts neither way.
"""

from collections.abc import Mapping

import numpy as np

from quadsky_db.core.arrays import Array
from quadsky_db.core.matching.comparison import Comparison
from quadsky_db.core.matching.evidence.contacts import CONTACTS
from quadsky_db.core.matching.evidence.entry import Evidence, Topic
from quadsky_db.core.matching.evidence.kinds import KINDS
from quadsky_db.core.matching.evidence.names import DIFFERENCES, NAMES
from quadsky_db.core.matching.evidence.position import ADDRESSES, DISTANCES
from quadsky_db.core.matching.evidence.shapes import SHAPES

TOPICS: dict[Topic, tuple[Evidence, ...]] = {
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

# A pair's reasons are bits, in two 64-bit words. Three bits of the first say how the pair came to be stored. Each of
# the others stands for an entry that `explain` may mention. The sign bits are left alone.
REASON_WORDS, _BY_KEY_BIT = 2, 62
UNSCORED, BY_DECISION, BY_KEY = 1, 2, 1 << _BY_KEY_BIT
_FREE_BITS = [*range(2, _BY_KEY_BIT), *range(64, 127)]
BITS = {entry.name: _FREE_BITS[n] for n, entry in enumerate(entry for entry in EVIDENCE if entry.above is not None)}
_FOUND_BY_KEY = "They were weighed by how few other records agree as well, since position does not bring them together."


def measure(comparison: Comparison) -> dict[str, Array]:
    for entry in EVIDENCE:
        comparison.measured[entry.name] = entry.measure(comparison)
    return comparison.measured


def weigh(topic: Topic, measured: Mapping[str, Array], weights: Weights) -> Array:
    """Term by term, since a matrix product may round a pair differently according to its neighbours in the array."""
    total = np.zeros(len(measured["base"]))
    for entry in TOPICS[topic]:
        total += weights.get(entry.name, entry.weight) * measured[entry.name]
    if topic == "name":  # names in two scripts are weighed by their sound instead, where that says more
        sound = measured["sounds_alike"]
        return np.where(sound > 0, np.maximum(total, np.interp(sound, (0, 1), BY_SOUND)), total)
    return total


def reasons(measured: Mapping[str, Array], without: Topic | None = None) -> Array:
    """With shape (pairs, REASON_WORDS)."""
    bits = np.zeros((REASON_WORDS, len(measured["base"])), np.int64)
    for entry in (entry for topic, entries in TOPICS.items() if topic != without for entry in entries):
        if entry.above is not None:
            holds = measured[entry.name] > entry.above
            if entry.unless:
                holds &= measured[entry.unless] == 0
            word, bit = divmod(BITS[entry.name], 64)
            bits[word] |= holds.astype(np.int64) << bit
    return bits.T


def has_reason(bits: Array, name: str) -> Array:
    word, bit = divmod(BITS[name], 64)
    return bits[:, word] >> bit & 1 == 1


def in_conflict(measured: Mapping[str, Array]) -> Array:
    return np.any([measured[entry.name] > 0 for entry in EVIDENCE if entry.conflict], axis=0)


def sentences() -> list[dict[str, object]]:
    """What each bit says. A run stores this, so that its pairs can be explained in SQL, and by any later version."""
    by_key: dict[str, object] = {"bit": _BY_KEY_BIT, "part": 1, "says": _FOUND_BY_KEY}
    return [by_key] + [
        {
            "bit": BITS[entry.name],
            "part": part,
            "says": f"{'For' if entry.weight > 0 or entry.rule == '+' else 'Against'}: {entry.says}.",
        }
        for part, entries in enumerate(TOPICS.values(), 1)
        for entry in entries
        if entry.above is not None
    ]
