"""An answer: columns of the user's own values, and some of ours."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from quadsky_db.answers.alignment import aligned
from quadsky_db.answers.input_rows import Rows
from quadsky_db.answers.linked import Linked, Links
from quadsky_db.core.arrays import Array
from quadsky_db.outputs.formats.column_types import typed
from quadsky_db.outputs.formats.table import free_name

if TYPE_CHECKING:
    import pyarrow as pa


class Own(NamedTuple):
    """Some rows of one of the user's columns. Row -1 is empty."""

    of: Rows
    name: str
    rows: Array


class Positions(NamedTuple):
    """Each row of an answer has the position of row `row` of the input `owner`, or none where `owner` is -1."""

    layout: int  # the input whose reference system and columns they are given in
    owner: Array
    row: Array


class Change(NamedTuple):
    """What differs between a left row and its right row."""

    row: int  # of the left input
    columns: list[tuple[str, object, object]]  # each one's name, old value and new value


@dataclass
class Answer:
    """Each row stands for row `row` of the input `owner`. `base` is the input whose layout it keeps."""

    title: str
    linked: Linked
    base: int
    owner: Array
    row: Array
    columns: dict[str, Own | list[object]] = field(default_factory=dict)
    summary: list[str] = field(default_factory=list)
    pairs: Links | None = None  # where it sets two inputs side by side: the rows that it pairs
    borrowed: Positions | None = None  # where the base input has no positions of its own
    changes: list[Change] | None = None  # where it compares two inputs
    text_columns: set[str] = field(default_factory=set)  # which stay text whatever they look like
    infers_types: bool = False

    @property
    def positions(self) -> Positions:
        return self.borrowed or Positions(self.base, self.owner, self.row)

    @property
    def position_layout(self) -> Rows:
        return self.linked.inputs[self.positions.layout]

    def __len__(self) -> int:
        return len(self.row)

    @property
    def links(self) -> Links:
        """Those that it rests on, as rows numbered through all the inputs."""
        return self.linked.links if self.pairs is None else self.pairs

    def add(self, name: str, values: Own | Sequence[object]) -> None:
        """One of our own columns, which has its type already."""
        name = free_name(name, self.columns)
        self.columns[name] = values if isinstance(values, Own) else list(values)
        self.text_columns.add(name)

    def add_own(self, rows: Rows, at: Array, suffix: str = "") -> None:
        """With no suffix these are the first columns, and keep their names whatever those are."""
        taken = {name.casefold() for name in self.columns}
        for name in rows.columns:
            wanted = name + suffix * (name.casefold() in taken)
            others = [other for other in rows.columns if wanted != name and other != name]
            self.columns[free_name(wanted, [*self.columns, *others]) if suffix else name] = Own(rows, name, at)

    def add_reasons(self) -> None:
        """Only where a row could not be linked."""
        inputs = self.linked.inputs
        if not any(any(rows.reasons) for rows in inputs):
            return
        reasons = [inputs[n].reasons[row] for n, row in zip(self.owner.tolist(), self.row.tolist(), strict=True)]
        if any(reasons):
            self.add("unusable_reason", reasons)

    def sql_types(self) -> dict[str, str]:
        """Of each column whose values all come from columns of one type in a database."""
        found = {}
        for name, origins in self._origins().items():
            types = {rows.sql_types.get(column) for rows, column in origins}
            kind = types.pop() if len(types) == 1 else None
            if kind and not (self.infers_types and kind.startswith(("text", "character")) and "[" not in kind):
                found[name] = kind
        return found

    def arrow_fields(self) -> dict[str, pa.Field]:
        """Likewise, for inputs that have Arrow's types."""
        found = {}
        for name, origins in self._origins().items():
            fields = [rows.arrow_fields.get(column) for rows, column in origins]
            if len({each and each.type for each in fields}) == 1 and fields[0]:
                found[name] = fields[0]
        return found

    def _origins(self) -> dict[str, list[tuple[Rows, str]]]:
        """The inputs' columns from which each of its own has its values."""
        merged = aligned(self.linked.inputs) if self.title == "merged" else {}
        return {
            name: [(column.of, column.name)]
            if isinstance(column, Own)
            else [(self.linked.inputs[n], own) for n, own in merged.get(name, {}).items()]
            for name, column in self.columns.items()
        }

    def arrow_text(self, name: str) -> pa.Array | None:
        """A column of text as Arrow's array, where it was read so. Otherwise None."""
        column = self.columns[name]
        if self.infers_types or not isinstance(column, Own) or column.of.in_columns is None:
            return None
        return column.of.in_columns.arrow_column(column.name, column.rows) if column.of.in_columns.is_text else None

    def values(self, name: str) -> list[object]:
        column = self.columns[name]
        values = column.of.column(column.name, column.rows) if isinstance(column, Own) else column
        stays_text = column.of.is_label(column.name) if isinstance(column, Own) else name in self.text_columns
        return typed(values) if self.infers_types and not stays_text else values


def spread(size: int, at: Array, values: Sequence[object] | Array) -> list[object]:
    """The values at their positions, and None elsewhere."""
    found = np.full(size, None, object)
    found[at] = values.tolist() if isinstance(values, np.ndarray) else values
    return found.tolist()
