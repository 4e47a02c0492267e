"""One best row for each place."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from quadsky_db.answers.alignment import aligned
from quadsky_db.answers.answer import Answer, Positions
from quadsky_db.answers.linked import Linked
from quadsky_db.answers.positions import coordinates
from quadsky_db.answers.rows import Rows, is_empty
from quadsky_db.core.arrays import Array, firsts, objects, owners
from quadsky_db.errors import InputError
from quadsky_db.readers.values import PLACEHOLDERS
from quadsky_db.wording import counted

Preferences = str | Mapping[str, str] | Iterable[str] | None
POSITION = ("position", "geometry")


def merge(linked: Linked, prefer: Preferences = None) -> Answer:
    """Each column comes from the first source that has a value, and there from the fullest row."""
    inputs, columns = linked.inputs, aligned(linked.inputs)
    general, by_column = _preferences(prefer, inputs, columns)
    owner = owners(np.array([len(rows) for rows in inputs]))
    row, fullness = np.arange(len(owner)) - linked.starts[owner], np.concatenate([rows.fullness() for rows in inputs])
    # A row that could not be linked is a place of its own. Places are in the order of their first rows.
    _, first, place = np.unique(np.where(linked.place > 0, linked.place, -1 - np.arange(len(row))), True, True)
    place = np.argsort(np.argsort(first))[place]

    def chosen(name: str, among: Array) -> Array:
        sources = list(dict.fromkeys([*by_column.get(name, ()), *general, *range(len(inputs))]))
        order = among[np.lexsort((-fullness[among], np.argsort(sources)[owner[among]], place[among]))]
        return order[firsts(place[order])]

    located = chosen(POSITION[0], np.arange(len(row)))
    placed = chosen(POSITION[0], np.flatnonzero(np.concatenate([rows.placed() for rows in inputs])))
    located[place[placed]] = placed
    answer = Answer("merged", linked, 0, owner[located], row[located])
    if not inputs[0].has_room_for_positions:
        layout = next((n for n, rows in enumerate(inputs) if rows.has_room_for_positions), 0)
        answer.borrowed = Positions(layout, answer.owner, answer.row)
    for name, own in columns.items():
        values = objects(
            [v for n, rows in enumerate(inputs) for v in rows.column(own.get(n, ""), np.arange(len(rows)))]
        )
        merged = np.full(len(first), None, object)
        for wanted in (is_empty, _says_nothing):  # "N/A" stays only where no source knows better
            best = chosen(name, np.flatnonzero([not wanted(value) for value in values]))
            merged[place[best]] = values[best]
        answer.columns[name] = merged.tolist()
    if answer.position_layout.geometries is None:
        for name, numbers in coordinates(answer).items():
            answer.add(name, numbers)
    answer.add("place_id", [number or None for number in linked.place[located].tolist()])
    for n, rows in enumerate(inputs):
        answer.add(f"{rows.name}_id", _ids(rows, place[owner == n], len(first)))
    answer.add_reasons()
    shared = int((np.bincount(np.unique(place * len(inputs) + owner) // len(inputs), minlength=1) > 1).sum())
    answer.summary.append(
        f"{counted(len(row), 'row')} make {counted(len(first), 'place')}, {shared:,} of them in several inputs."
    )
    return answer


def _says_nothing(value: Any) -> bool:
    return is_empty(value) or (isinstance(value, str) and value.strip().lower() in PLACEHOLDERS)


def _ids(rows: Rows, place: Array, size: int) -> list[str | None]:
    """Several are parted by semicolons. They are as typed, also for a row that could not be linked."""
    found: list[list[str]] = [[] for _ in range(size)]
    for n, (at, key) in enumerate(zip(place.tolist(), rows.ids(range(len(rows))), strict=True)):
        typed = "/".join(str(value) for column in rows.mapping.get("id", ()) if (value := rows.values[n].get(column)))
        found[at] += filter(None, [key or typed])
    return [";".join(each) or None for each in found]


def _preferences(
    prefer: Preferences, inputs: Sequence[Rows], columns: Mapping[str, Mapping[int, str]]
) -> tuple[list[int], dict[str, list[int]]]:
    """The preferred inputs for all columns, and for single ones."""
    if isinstance(prefer, Mapping):
        prefer = [f"{column}={source}" for column, source in prefer.items()]
    names = [rows.name for rows in inputs]
    general: list[int] = []
    known = {own.casefold(): name for name, each in columns.items() for own in (*each.values(), name)}
    known |= {
        name.casefold(): POSITION[0]
        for name in (*POSITION, *(c for rows in inputs for c in rows.location_columns))
        if name not in columns
    }
    by_column: dict[str, list[int]] = {}
    for each in [prefer] if isinstance(prefer, str) else prefer or ():
        column, _, source = ("", "", each) if each in names else each.rpartition("=")
        if source not in names:
            raise InputError(f"--prefer names {source!r}, which is not among the inputs: {', '.join(names)}.")
        if column and column.casefold() not in known:
            raise InputError(
                f"--prefer names the column {column!r}. There are: position, {', '.join(list(columns)[:60])}."
            )
        (by_column.setdefault(known[column.casefold()], []) if column else general).append(names.index(source))
    return general, by_column
