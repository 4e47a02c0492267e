"""Rows that two inputs give the same id, as two versions of one list do."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from quadsky_db.answers.rows import Rows
from quadsky_db.core.columns.evidence import ColumnPair
from quadsky_db.core.records import Key

AGREEING = 0.8  # two inputs share their ids if this share of the rows with a partner have one of their own id
FEWEST_COUNTED = 2  # rows; a single number is no run


class Rules(NamedTuple):
    """What the user has said, which outranks an id."""

    must_agree: Sequence[ColumnPair] = ()
    refused: Collection[frozenset[Key]] = ()  # the pairs that a person has decided against
    one_to_one: bool = False

    def allow(self, left: Rows, i: int, right: Rows, j: int) -> bool:
        keys = [(rows.name, rows.ids([row])[0] or "") for rows, row in ((left, i), (right, j))]
        if frozenset(keys) in self.refused:
            return False
        values = {left.name: left.values[i], right.name: right.values[j]}
        for rule in self.must_agree:
            if {rule.source, rule.other} == values.keys():
                ours = rule.ours.text(values[rule.source].get(rule.ours.name))
                theirs = rule.theirs.text(values[rule.other].get(rule.theirs.name))
                if ours and theirs and ours != theirs:
                    return False
        return True


def same_ids(left: Rows, right: Rows, known: Collection[tuple[int, int]]) -> list[tuple[int, int]]:
    """The rows with one id, or none where the pairs `known` to match show that each input has ids of its own."""
    ours, theirs = left.ids(range(len(left))), right.ids(range(len(right)))
    agreeing = {i for i, j in known if ours[i] == theirs[j]}
    if not agreeing or len(agreeing) < AGREEING * len({i for i, _ in known}):
        return []
    row_of = {key: j for j, key in enumerate(theirs) if key and key not in right.repeated_ids}
    return [(i, row_of[key]) for i, key in enumerate(ours) if key in row_of and key not in left.repeated_ids]


def have_lasting_ids(left: Rows, right: Rows) -> bool:
    """Whether an id stays with its place. A row's number does not, and nor does a digest of its values."""
    return "id" in left.mapping and "id" in right.mapping and not (_counts_rows(left) and _counts_rows(right))


def _counts_rows(rows: Rows) -> bool:
    """Its ids end in a number that rises by one from row to row, as in 1, 2, 3 or row_0, row_1."""
    starts = set()
    for row, key in enumerate(rows.ids(range(len(rows)))):
        if key is not None:
            stem = key.rstrip("0123456789")
            if stem == key:
                return False
            starts.add((stem, int(key[len(stem) :]) - row))
    return len(starts) == 1 and len(rows) >= FEWEST_COUNTED and min(starts)[1] in (0, 1, 2)  # 2 is under a header
