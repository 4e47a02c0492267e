"""Rows that two inputs give the same id, as two versions of one list do."""

from collections.abc import Collection, Mapping, Sequence
from enum import Enum, auto
from typing import NamedTuple

from quadsky_db.answers.input_rows import Rows
from quadsky_db.core.columns.evidence import ColumnPair
from quadsky_db.core.records import Key

Ids = Sequence[str | None]  # of an input's rows

AGREEING = 0.8  # two inputs share their ids if this share of the rows with a partner have one of their own id
# Small numbers may be a table's key, or the rows' numbers of some day. For a key, they must agree in this many matches
# at least, and in this share of them.
FEWEST_AGREEING, NEARLY_ALL = 3, 0.99
SPARSEST = 2  # numbers are small up to this many times the number of rows


class Rules(NamedTuple):
    """What the user has said, which outranks an id."""

    must_agree: Sequence[ColumnPair] = ()
    refused: Collection[frozenset[Key]] = ()  # the pairs that a person has decided against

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


class Trust(Enum):
    """How much one id says of two rows."""

    LITTLE = auto()  # it is a row's number, or a digest of its values
    UNLESS_LINKED = auto()  # it is a small number that seems to be a key: it pairs rows that have no other partner
    ALL = auto()


class SharedIds(NamedTuple):
    pairs: list[tuple[int, int]]  # the rows with one id
    trust: Trust


def shared_ids(left: Rows, right: Rows, known: Collection[tuple[int, int]]) -> SharedIds:
    """There are no pairs where those `known` to match show that each input has ids of its own."""
    ours = left.ids(range(len(left)))
    theirs = right.ids(range(len(right)))
    agreeing = len({i for i, j in known if ours[i] == theirs[j]})
    partnered = len({i for i, _ in known})
    if not agreeing or agreeing < AGREEING * partnered:
        return SharedIds([], Trust.LITTLE)
    row_of = {key: j for j, key in enumerate(theirs) if key and key not in right.repeated_ids}
    pairs = [(i, row_of[key]) for i, key in enumerate(ours) if key in row_of and key not in left.repeated_ids]

    if "id" not in left.mapping or "id" not in right.mapping:
        return SharedIds(pairs, Trust.LITTLE)
    our_numbers = _numbers(ours)
    their_numbers = _numbers(theirs)
    if (_counts_rows(our_numbers) or _counts_rows(their_numbers)) and _have_shifted(ours, theirs, known):
        return SharedIds(pairs, Trust.LITTLE)
    numbers = _if_small(our_numbers, len(ours)), _if_small(their_numbers, len(theirs))
    if not any(numbers):
        return SharedIds(pairs, Trust.ALL)
    is_key = agreeing >= max(FEWEST_AGREEING, NEARLY_ALL * partnered) and not all(map(_counts_rows, numbers))
    return SharedIds(pairs, Trust.UNLESS_LINKED if is_key else Trust.LITTLE)


def _have_shifted(ours: Ids, theirs: Ids, known: Collection[tuple[int, int]]) -> bool:
    """Whether some row has taken the id that another had."""
    kept = {ours[i] for i, j in known if ours[i] == theirs[j]}
    given_up = set(ours) - kept
    return any(ours[i] in given_up and theirs[j] in given_up for i, j in known)


def _numbers(ids: Ids) -> dict[int, int]:
    """By row, the numbers in which the ids end, as in 1, 2, 4 or row_0, row_1. Empty unless all end in one."""
    endings = {row: key[len(key.rstrip("0123456789")) :] for row, key in enumerate(ids) if key is not None}
    return {row: int(ending) for row, ending in endings.items()} if all(endings.values()) else {}


def _if_small(numbers: dict[int, int], rows: int) -> dict[int, int]:
    return numbers if max(numbers.values(), default=0) <= SPARSEST * rows else {}


def _counts_rows(numbers: Mapping[int, int]) -> bool:
    return len({number - row for row, number in numbers.items()}) == 1
