"""One best row for each place."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations, product

import numpy as np

from quadsky_db.answers.alignment import aligned, field_of
from quadsky_db.answers.answer import Answer, Positions
from quadsky_db.answers.cells import are_different, comparable
from quadsky_db.answers.input_rows import Rows, is_empty
from quadsky_db.answers.linked import Linked
from quadsky_db.answers.positions import coordinates
from quadsky_db.answers.recency import moments
from quadsky_db.answers.shared_ids import Trust, shared_ids
from quadsky_db.core.arrays import Array, firsts, objects, owners
from quadsky_db.errors import InputError
from quadsky_db.outputs.formats.table import free_name
from quadsky_db.readers.cell_values import PLACEHOLDERS
from quadsky_db.wording import counted

Preferences = str | Mapping[str, str] | Iterable[str] | None
POSITION = ("position", "geometry")


def merge(linked: Linked, prefer: Preferences = None, newest: str | None = None, provenance: bool = False) -> Answer:
    """Each column comes from the first source that has a value, and there from the fullest row.

    With `newest`, the latest date in that column counts before the order of the sources, but not before a source that
    is preferred for one column. `provenance` adds where each value came from, and in which columns the sources differ.
    """
    inputs = linked.inputs
    columns = aligned(linked.inputs)
    general, by_column = _preferences(prefer, inputs, columns)
    owner = owners(np.array([len(rows) for rows in inputs]))
    row = np.arange(len(owner)) - linked.starts[owner]
    fullness = np.concatenate([rows.fullness() for rows in inputs])
    moment = np.zeros(len(row)) if newest is None else moments(inputs, columns, newest, linked.warnings)
    place_id = _settled_by_ids(linked)
    # A row that could not be linked is a place of its own. Places are in the order of their first rows.
    _, first, place = np.unique(np.where(place_id > 0, place_id, -1 - np.arange(len(row))), True, True)
    place = np.argsort(np.argsort(first))[place]

    def chosen(name: str, among: Array) -> Array:
        for_column = by_column.get(name, [])
        rank = np.argsort(list(dict.fromkeys([*for_column, *general, *range(len(inputs))])))[owner[among]]
        merits = -fullness[among], rank, -moment[among], np.minimum(rank, len(for_column))
        order = among[np.lexsort((*merits, place[among]))]
        return order[firsts(place[order])]

    located = chosen(POSITION[0], np.arange(len(row)))
    placed = chosen(POSITION[0], np.flatnonzero(np.concatenate([rows.placed() for rows in inputs])))
    located[place[placed]] = placed
    answer = Answer("merged", linked, 0, owner[located], row[located])
    if not inputs[0].has_room_for_positions:
        layout = next((n for n, rows in enumerate(inputs) if rows.has_room_for_positions), 0)
        answer.borrowed = Positions(layout, answer.owner, answer.row)
    names = objects([*(rows.name for rows in inputs), None])
    conflicts: list[list[str]] = [[] for _ in first]
    for name, own in columns.items():
        values = objects(
            [v for n, rows in enumerate(inputs) for v in rows.column(own.get(n, ""), np.arange(len(rows)))]
        )
        merged = np.full(len(first), None, object)
        origin = np.full(len(first), -1)
        for wanted in (is_empty, _says_nothing):  # "N/A" stays only where no source knows better
            best = chosen(name, np.flatnonzero([not wanted(value) for value in values]))
            merged[place[best]] = values[best]
            origin[place[best]] = owner[best]
        answer.columns[name] = merged.tolist()
        if any(inputs[n].is_label(column) for n, column in own.items()):
            answer.text_columns.add(name)
        if provenance:
            answer.add(free_name(f"{name}_source", columns), names[origin].tolist())
            field = next(filter(None, (field_of(inputs[n], column) for n, column in own.items())), None)
            for number in _conflicting(values, field, place, owner):
                conflicts[number].append(name)
    if answer.position_layout.geometries is None:
        for name, numbers in coordinates(answer).items():
            answer.add(name, numbers)
    answer.add("place_id", [number or None for number in place_id[located].tolist()])
    for n, rows in enumerate(inputs):
        answer.add(f"{rows.name}_id", _ids(rows, place[owner == n], len(first)))
    if provenance:
        answer.add("conflicts", [",".join(each) or None for each in conflicts])
    answer.add_reasons()
    shared = int((np.bincount(np.unique(place * len(inputs) + owner) // len(inputs), minlength=1) > 1).sum())
    answer.summary.append(
        f"{counted(len(row), 'row')} make {counted(len(first), 'place')}, {shared:,} of them in several inputs."
    )
    return answer


def _settled_by_ids(linked: Linked) -> Array:
    """Each row's place, once two places that have no input in common are joined for sharing an id."""
    place, starts = linked.place.copy(), linked.starts.tolist()
    for first, second in combinations(range(len(linked.inputs)), 2):
        left = linked.inputs[first]
        right = linked.inputs[second]
        links = linked.between(first, second)
        shared = shared_ids(left, right, list(zip(links.a.tolist(), links.b.tolist(), strict=True)))
        apart = [
            (starts[first] + i, starts[second] + j)
            for i, j in shared.pairs
            if place[starts[first] + i] != place[starts[second] + j]
            and (shared.trust is not Trust.LITTLE or left.values[i] == right.values[j])
        ]
        members: dict[int, list[int]] = {}
        for row in np.flatnonzero(np.isin(place, place[np.array(apart, np.int64)]) & (place > 0)).tolist():
            members.setdefault(place[row], []).append(row)
        for a, b in apart:
            if place[a] and place[b] and _may_join(linked, members[place[a]], members[place[b]]):
                joining = members.pop(place[b])
                members[place[a]] += joining
                place[joining] = place[a]
    return place


def _may_join(linked: Linked, ours: list[int], theirs: list[int]) -> bool:
    return all(
        left is not right and linked.rules.allow(left, i, right, j)
        for (left, i), (right, j) in product(linked.records(np.array(ours)), linked.records(np.array(theirs)))
    )


def _conflicting(values: Array, field: str | None, place: Array, owner: Array) -> list[int]:
    """The places in which two sources have values that `diff` would tell apart."""
    seen: dict[int, dict[tuple[int, str], None]] = {}  # each place's sources and values
    for value, number, source in zip(values.tolist(), place.tolist(), owner.tolist(), strict=True):
        if text := comparable(value, field):
            seen.setdefault(number, {})[source, text] = None
    return [
        number
        for number, given in seen.items()
        if any(source != other and are_different(x, y, field) for (source, x), (other, y) in combinations(given, 2))
    ]


def _says_nothing(value: object) -> bool:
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
