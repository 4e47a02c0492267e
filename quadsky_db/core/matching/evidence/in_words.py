"""The evidence about a pair, in words."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from quadsky_db.core.arrays import Array
from quadsky_db.core.matching import evidence

NO_REASON = "Nothing but their distance."


class Reason(NamedTuple):
    bit: int
    part: int  # of the match weight
    is_for: bool
    says: str


def in_words(bits: Array, reasons: Sequence[Reason], is_decided: bool = False) -> str:
    """What outranks a pair's evidence, all that speaks for it, and then all that speaks against it."""
    sentences = ["A person has decided."] if is_decided else []
    if bits[0] & evidence.REPEATED:
        sentences.append(evidence.IS_REPEATED)
    for side, is_for in ("For", True), ("Against", False):
        if said := holding(bits, reasons, is_for):
            sentences.append(f"{side}: {'; '.join(each.says for each in said)}.")
    return " ".join(sentences) or NO_REASON


def holding(bits: Array, reasons: Sequence[Reason], is_for: bool) -> list[Reason]:
    low, high = (word % 2**evidence.WORD_BITS for word in bits.tolist())
    flags = high << evidence.WORD_BITS | low
    return [each for each in reasons if each.is_for == is_for and flags >> each.bit & 1]


def reasons_of(sentences: Sequence[evidence.Sentence]) -> list[Reason]:
    """The user's own columns and equal names come first, and then the rest by their weight."""
    weight = {evidence.BITS[each.name]: abs(each.weight) for each in evidence.EVIDENCE if each.name in evidence.BITS}
    weight[evidence.BITS["same_name"]] = np.inf
    reasons = []
    for sentence in sentences:
        side, _, says = sentence["says"].partition(": ")
        if says:
            reasons.append(Reason(sentence["bit"], sentence["part"], side == "For", says.removesuffix(".")))
    return sorted(reasons, key=lambda each: -weight.get(each.bit, np.inf))
