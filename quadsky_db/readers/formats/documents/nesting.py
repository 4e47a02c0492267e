"""Find the list of places in a JSON document, however deep it lies."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from quadsky_db.readers.cell_values import json_row
from quadsky_db.readers.columns.column_mapping import holds_places
from quadsky_db.readers.columns.first_rows import Sample
from quadsky_db.readers.columns.nested_paths import follow
from quadsky_db.readers.formats.documents.features import is_feature, linked_data, properties
from quadsky_db.readers.formats.documents.json_stream import Steps, items_at
from quadsky_db.readers.raw_table import Request, listing

_DEEPEST, _MOST_LISTS, _MOST_RECORDS = 30, 200, 100


class Found(NamedTuple):
    steps: Steps
    records: list[dict[str, object]]
    around: dict[str, object]  # the object that holds them

    @property
    def name(self) -> str:
        return ".".join("*" if step is None else step for step in self.steps) or "."


def find_places(document: object, is_linked_data: bool, request: Request) -> Found | None:
    """None where the records are the document's own, or where nothing has positions."""
    lists = [found for found, _ in zip(_lists((), [document], {}), range(_MOST_LISTS), strict=False)]
    if request.options.layer is not None and len(lists) > 1:
        names = [found.name for found in lists]
        chosen = lists[names.index(request.choose(names, "list"))]
        return chosen if chosen.steps else None
    if request.options.layer is not None:
        request.warn("it has one list of records, so --layer has no effect.")
    if len(lists) < 2:
        return None

    def judged(found: Found) -> tuple[bool, bool]:
        records = [linked_data(record) for record in found.records] if is_linked_data else found.records
        rows = [json_row(properties(record))[0] for record in records]
        sample = Sample(list(dict.fromkeys(name for row in rows for name in row)), rows)
        return holds_places(sample, request.mapping, any(map(is_feature, records)))

    verdicts = [judged(lists[0])]
    if isinstance(document, list) and verdicts[0][0]:
        return None
    verdicts += map(judged, lists[1:])
    fitting = [
        found for found, verdict in zip(lists, verdicts, strict=True) if verdict == max(verdicts) and any(verdict)
    ]
    if not fitting:
        return None
    # Of a city and its stations, the many; of a record and its own parts, the record.
    best = max(fitting, key=lambda found: len(found.records))
    others = [
        found for found in fitting if found is not best and len(found.records) > 1 and not _is_within(found, best)
    ]
    if rivals := [found.name for found in others if not _is_within(best, found)]:
        request.choose([best.name, *rivals], "list")
    if others:
        request.warn(
            f"read the list {best.name}, and not {listing([found.name for found in others])}. --layer chooses another."
        )
    return best if best.steps else None


def rows_of_lists(document: object, path: Path, encoding: str, label: str) -> Callable[[], Iterator[object]] | None:
    """A way to read the records of a table whose rows are lists, as Socrata, CKAN and pandas write it."""
    if not isinstance(document, dict):
        return None
    lists = {name: rows for name in ("data", "records", "rows") if isinstance(rows := document.get(name), list)}
    body = [name for name, rows in lists.items() if rows and isinstance(rows[0], list)]
    head = [steps for steps in ("fields", "columns", "meta.view.columns") if isinstance(follow(document, steps), list)]
    if not (body and head):
        return None
    described = items_at(path, encoding, label, head[0].split("."))
    names = [str(each.get("name") or each.get("id") if isinstance(each, dict) else each) for each in described]
    names = [f"{name}_{n + 1}" if name in names[n + 1 :] else name for n, name in enumerate(names)]
    return lambda: (
        dict(zip(names, row, strict=True)) if isinstance(row, list) and len(row) == len(names) else row
        for row in items_at(path, encoding, label, body[:1])
    )


def _is_within(inner: Found, outer: Found) -> bool:
    return len(inner.steps) >= len(outer.steps) and all(
        b in (a, None) for a, b in zip(inner.steps, outer.steps, strict=False)
    )


def _lists(steps: Steps, values: list[object], around: dict[str, object]) -> Iterator[Found]:
    records = _objects(values, 0)[:_MOST_RECORDS]
    if not records or len(steps) > _DEEPEST:
        return
    yield Found(steps, records, around)
    if any(map(is_feature, records)):
        return
    if len(records) == 1 and _is_keyed(records[0]):
        yield from _lists((*steps, None), list(records[0].values()), records[0])
        if len(records[0]) > 10:
            return
    for name in dict.fromkeys(name for record in records for name in record):
        yield from _lists((*steps, name), [record.get(name) for record in records], records[0])


def _objects(values: list[object], depth: int) -> list[dict[str, object]]:
    found = []
    for value in values:
        if isinstance(value, list) and depth < _DEEPEST:
            found += _objects(value, depth + 1)
        elif isinstance(value, dict):
            found.append(value)
    return found


def _is_keyed(record: dict[str, object]) -> bool:
    """Whether an object's members are alike, as records by their ids or lists by their regions are."""
    members = [_objects([value], 0) for value in record.values() if value != []]
    if len(members) < 2 or not all(members):
        return False
    first = members[0][0].keys()
    return all(2 * len(first & each[0].keys()) > len(first | each[0].keys()) for each in members)
