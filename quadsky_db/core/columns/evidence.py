"""Two columns that a linkage compares, and what their agreement is worth."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from quadsky_db.core.arrays import Array
from quadsky_db.core.columns.values import Column

# Columns mostly repeat each other, as a fuel and a kind of plant do. So together they count for no more than this.
MOST_FOR, MOST_AGAINST = 5.0, 4.0


@dataclass(frozen=True)
class ColumnPair:
    """A column of each of two sources, or one column inside its own source."""

    source: str
    other: str
    ours: Column
    theirs: Column
    agree_weight: float = 0
    differ_weight: float = 0
    is_code: bool = False  # an equal value names one place, and a reliable code has a `differ_weight`
    marks_siblings: bool = False  # records that differ in it are different places
    is_widespread: bool = False  # and a good part of the source is such siblings
    must_agree: bool = False  # the user's rule: records that differ in it never share a place

    @property
    def title(self) -> str:
        same = self.ours.name.casefold() == self.theirs.name.casefold()
        names = self.ours.name if same else f"{self.ours.name} and {self.theirs.name}"
        return f"{names}, which must agree" if self.must_agree else names

    @staticmethod
    def from_json(kept: Mapping[str, Any]) -> "ColumnPair":
        def column(each: Mapping[str, Any]) -> Column:
            return replace(Column(**each), translation=tuple(map(tuple, each["translation"])))

        return ColumnPair(**{**kept, "ours": column(kept["ours"]), "theirs": column(kept["theirs"])})


class ColumnAgreement(NamedTuple):
    """What all the compared columns say of some pairs."""

    code: Array  # 1 where a reference code agrees, -1 where a reliable one does not, else 0
    weight: Array  # of the other columns
    are_siblings: Array
    counted: Array  # two bits for each column pair: it agrees, and it differs

    @staticmethod
    def nothing(size: int) -> "ColumnAgreement":
        return ColumnAgreement(np.zeros(size, np.int8), np.zeros(size), np.zeros(size, bool), np.zeros(size, np.int64))

    def add(self, pair: ColumnPair, slot: int | None, at: Array, agreement: Array) -> None:
        """In place, for the pairs at some positions. `slot` is the column pair's place in `counted`."""
        agree = agreement > 0
        differ = agreement < 0
        if pair.is_code:
            differ &= pair.differ_weight < 0
            self.code[at] = np.select([agree | (self.code[at] > 0), differ], [1, -1], self.code[at])
        else:
            self.weight[at] += pair.agree_weight * agree + pair.differ_weight * differ
        self.are_siblings[at] |= differ & pair.marks_siblings
        if slot is not None:
            says_for = agree & (pair.is_code or pair.agree_weight > 0)
            self.counted[at] |= (says_for + 2 * differ) << 2 * slot

    def part(self, which: slice) -> "ColumnAgreement":
        code, weight, are_siblings, counted = (column[which] for column in self)
        most = np.where(are_siblings, 0, MOST_FOR)
        return ColumnAgreement(code, np.clip(weight, -MOST_AGAINST, most), are_siblings & (code <= 0), counted)
