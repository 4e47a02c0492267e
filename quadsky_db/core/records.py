"""The records that a linkage is about, wherever they are kept."""

import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import orjson

from quadsky_db.core.arrays import Array, distinct, objects, owners
from quadsky_db.core.code_lists import CodeLists
from quadsky_db.core.columns.evidence import ColumnPair
from quadsky_db.core.columns.values import ID, Column
from quadsky_db.core.entity_tables import EntityList, EntityTable
from quadsky_db.core.space.locations import Locations
from quadsky_db.core.text.bulk_profiles import FieldColumns, FieldRow
from quadsky_db.datatypes.cells import Attributes
from quadsky_db.entities import Entity
from quadsky_db.settings import FIELD_METHODS

Key = tuple[str, str]  # source, id


class Labels(NamedTuple):
    """Decisions or labels: rows a < b, and 1 or 0."""

    a: Array
    b: Array
    is_match: Array
    unknown: int = 0  # those that name a record which is not here

    @staticmethod
    def of_rows(a: Array, b: Array, is_match: Array) -> "Labels":
        """The rows may come in either order, and are -1 for a record that is not here."""
        a, b = np.sort([a, b], axis=0).astype(np.int64)
        here = (a >= 0) & (a != b)
        return Labels(a[here], b[here], is_match[here].astype(float), int((~here).sum()))


NO_LABELS = Labels(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))


PortableFields = FieldColumns | list[str]  # or JSON lists of rows


def arrived(fields: PortableFields) -> FieldColumns:
    if isinstance(fields, FieldColumns):
        return fields
    return FieldColumns.of_rows([row for rows in map(orjson.loads, fields) for row in rows])


class EarlierProfiles(NamedTuple):
    """What the last run made of some records; empty for one that it did not have."""

    lines: list[str]
    tokens: CodeLists
    outdated: Array


class Records(ABC):
    """Rows are ordered by source name and then by id, so that the order of loading changes nothing."""

    sources: list[str]
    source: Array  # each row's position in `sources`
    locations: Locations
    digest: Array  # of each row's content

    def __len__(self) -> int:
        return len(self.source)

    def earlier_profiles(self, rows: Array) -> EarlierProfiles | None:
        return None

    def portable_fields(self, rows: Array) -> PortableFields:
        """Those of some rows of one source, for a worker."""
        return FieldColumns.of_rows(list(self.fields(rows)))

    @abstractmethod
    def fields(self, rows: Array) -> Iterable[FieldRow]:
        """The arguments of `profile`, for each of some rows."""

    @abstractmethod
    def shapes(self, rows: Array) -> Iterable[bytes]:
        """The WKB of rows that are lines or polygons."""

    @abstractmethod
    def values(self, rows: Array, attribute: str) -> Iterable[object]:
        """A field, or else the user's own column of that name in any case, as JSON values."""

    @abstractmethod
    def columns(self, rows: Array, only: Sequence[str] | None = None) -> Iterable[Attributes]:
        """The user's own columns, or some of them, and the record's id under `ID`."""

    def near_pairs(self, rows: Array, active: Array, radius: float, blocker: str) -> Array | None:
        """The pairs of these rows within the radius, where the keeper has that blocker."""
        return None

    def names_and_addresses(self, rows: Array) -> Iterable[Sequence[str]]:
        return ((fields[0] or "", fields[2] or "") for fields in self.fields(rows))

    def shapes_among(self, rows: Array) -> dict[int, bytes]:
        """By position in `rows`."""
        shaped = np.flatnonzero(self.locations.extent[rows] > 0)
        return dict(zip(shaped.tolist(), self.shapes(rows[shaped]), strict=True))

    def distances(self, a: Array, b: Array) -> Array:
        ends = np.union1d(a, b)
        return self.locations.take(ends).distances(
            np.searchsorted(ends, a), np.searchsorted(ends, b), self.shapes_among(ends)
        )

    def texts(self, rows: Array, attribute: str) -> list[str | list[str] | None]:
        """`values` as text, lists of text or None."""

        def text(value: object) -> str | list[str] | None:
            if isinstance(value, list):
                return [item if isinstance(item, str) else json.dumps(item) for item in value if item is not None]
            return value if value is None or isinstance(value, str) else json.dumps(value)

        return [text(value) for value in self.values(rows, attribute)]


def encoded_columns(records: Records, rows: Array, pairs: Iterable[ColumnPair]) -> dict[tuple[int, Column], Array]:
    """The values of some rows in each column of the pairs, by source. They are NaN in other sources' rows."""
    sides = [side for pair in pairs for side in ((pair.source, pair.ours), (pair.other, pair.theirs))]
    found = {}
    for number, source in enumerate(records.sources):
        if columns := list(dict.fromkeys(column for name, column in sides if name == source)):
            is_own = records.source[rows] == number
            values = list(records.columns(rows[is_own], [column.name for column in columns]))
            for column in columns:
                found[number, column] = np.full(len(rows), np.nan)
                found[number, column][is_own] = column.encoded(column.text(row.get(column.name)) for row in values)
    return found


class RecordLists(Records):
    """Records in memory: the entities of each source."""

    def __init__(self, lists: Mapping[str, EntityTable | Iterable[Entity]]) -> None:
        self.sources = sorted(lists)
        given = (lists[name] for name in self.sources)
        self.tables = [each if isinstance(each, EntityTable) else EntityList(each) for each in given]
        orders = [table.by_id() for table in self.tables]
        self.source = owners(np.array([len(each) for each in orders], np.int64)).astype(np.int32)
        self.row_in_source = np.concatenate([np.empty(0, np.int32), *orders]).astype(np.int32)
        self.locations = Locations.join(
            [table.locations(rows) for table, rows in zip(self.tables, orders, strict=True)]
        )
        self.digest = np.zeros(len(self.source), np.int64)

    @property
    def entities(self) -> list[Entity]:
        every = np.arange(len(self))
        return list(map(Entity._make, zip(*(self.field(name, every) for name in Entity._fields), strict=True)))

    def keys(self) -> list[Key]:
        names = map(self.sources.__getitem__, self.source.tolist())
        return list(zip(names, self.field("source_id", np.arange(len(self))), strict=True))

    def labels(self, given: Mapping[tuple[Key, Key], bool]) -> Labels:
        row = {key: n for n, key in enumerate(self.keys())} if given else {}
        listed = [(row.get(a, -1), row.get(b, -1), match) for (a, b), match in given.items()]
        return Labels.of_rows(*np.array(listed, np.int64).reshape(-1, 3).T)

    def field(self, name: str, rows: Array) -> list[Any]:
        """One of `Entity`'s."""
        return self._from_tables(rows, lambda table, own: table.field(name, own))

    def portable_fields(self, rows: Array) -> FieldColumns:
        return FieldColumns._make(self.field(name, rows) for name in FieldColumns._fields)

    def fields(self, rows: Array) -> Iterable[FieldRow]:
        return zip(*self.portable_fields(rows), strict=True)

    def names_and_addresses(self, rows: Array) -> Iterable[Sequence[str]]:
        names, addresses = ([text or "" for text in self.field(name, rows)] for name in ("name", "address"))
        return zip(names, addresses, strict=True)

    def shapes(self, rows: Array) -> Iterable[bytes]:
        return (shape or b"" for shape in self.field("shape", rows))

    def values(self, rows: Array, attribute: str) -> Iterable[Any]:
        if attribute in FIELD_METHODS:
            return self.field(attribute, rows)
        every = self.field("attributes", rows)
        columns = {column for attributes in every for column in attributes}
        spelt = sorted(column for column in columns if column.casefold() == attribute.casefold())
        return (next((attributes[c] for c in spelt if c in attributes), None) for attributes in every)

    def columns(self, rows: Array, only: Sequence[str] | None = None) -> Iterable[Attributes]:
        every = self._from_tables(rows, lambda table, own: table.attributes(own, only))
        return (attributes | {ID: key} for attributes, key in zip(every, self.field("source_id", rows), strict=True))

    def _from_tables(self, rows: Array, read: Callable[[EntityTable, Array], list[Any]]) -> list[Any]:
        """The rows may be of several sources, in any order."""
        source = self.source[rows]
        found = np.empty(len(rows), object)
        for number in distinct(source).tolist():
            is_own = source == number
            values = read(self.tables[number], self.row_in_source[rows[is_own]])
            if is_own.all():
                return values
            found[is_own] = objects(values)
        return list(found.tolist())
