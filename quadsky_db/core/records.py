"""The records that a linkage is about, wherever they are kept."""

import json
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from quadsky_db.core.arrays import Array, owners
from quadsky_db.core.columns.evidence import ColumnPair
from quadsky_db.core.columns.values import ID, Column
from quadsky_db.core.space.locations import Locations, extent
from quadsky_db.records import Entity
from quadsky_db.settings import FIELD_METHODS

_FIELDS = attrgetter("name", "alt_names", "address", "postcode", "categories", "phone", "website", "brand")
Key = tuple[str, str]  # source, id


class Answers(NamedTuple):
    """People's decisions, or labels: rows a < b, and 1 or 0."""

    a: Array
    b: Array
    is_match: Array
    unknown: int = 0  # those that name a record which is not here

    @staticmethod
    def of_rows(a: Array, b: Array, is_match: Array) -> "Answers":
        """The rows may come in either order, and are -1 for a record that is not here."""
        a, b = np.sort([a, b], axis=0).astype(np.int64)
        here = (a >= 0) & (a != b)
        return Answers(a[here], b[here], is_match[here].astype(float), int((~here).sum()))


NO_ANSWERS = Answers(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))


class EarlierProfiles(NamedTuple):
    """What the last run made of some records; empty for one that it did not have."""

    lines: list[str]
    tokens: list[bytes]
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

    def portable_fields(self, rows: Array) -> list[Sequence[Any]] | list[str]:
        """`fields`, or JSON lists of them, for a worker."""
        return list(self.fields(rows))

    @abstractmethod
    def fields(self, rows: Array) -> Iterable[Sequence[Any]]:
        """The arguments of `profile`, for each of some rows."""

    @abstractmethod
    def shapes(self, rows: Array) -> Iterable[bytes]:
        """The WKB of rows that are lines or polygons."""

    @abstractmethod
    def values(self, rows: Array, attribute: str) -> Iterable[Any]:
        """A field, or else the user's own column of that name in any case, as JSON values."""

    @abstractmethod
    def columns(self, rows: Array, only: Sequence[str] | None = None) -> Iterable[dict[str, Any]]:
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

    def texts(self, rows: Array, attribute: str) -> list[Any]:
        """`values` as text, lists of text or None."""

        def text(value: Any) -> Any:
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
    """Records in memory: a list of entities for each source."""

    def __init__(self, lists: Mapping[str, Iterable[Entity]]) -> None:
        self.sources = sorted(lists)
        ordered = [sorted(lists[name], key=lambda entity: entity.source_id) for name in self.sources]
        self.entities = [entity for each in ordered for entity in each]
        self.source = owners(np.array([len(each) for each in ordered], np.int64))
        places = [(e.lon, e.lat, extent(e.shape, *e.point) if e.shape and e.point else 0) for e in self.entities]
        self.locations = Locations(*np.array(places, float).reshape(-1, 3).T.copy())
        self.digest = np.zeros(len(places), np.int64)

    def keys(self) -> list[Key]:
        return [(self.sources[n], e.source_id) for n, e in zip(self.source.tolist(), self.entities, strict=True)]

    def answers(self, given: Mapping[tuple[Key, Key], bool]) -> Answers:
        row = {key: n for n, key in enumerate(self.keys())} if given else {}
        listed = [(row.get(a, -1), row.get(b, -1), match) for (a, b), match in given.items()]
        return Answers.of_rows(*np.array(listed, np.int64).reshape(-1, 3).T)

    def fields(self, rows: Array) -> Iterable[Sequence[Any]]:
        return map(_FIELDS, self._at(rows))

    def shapes(self, rows: Array) -> Iterable[bytes]:
        return (entity.shape or b"" for entity in self._at(rows))

    def values(self, rows: Array, attribute: str) -> Iterable[Any]:
        if attribute in FIELD_METHODS:
            return (getattr(entity, attribute) for entity in self._at(rows))
        columns = {column for entity in self._at(rows) for column in entity.attributes}
        spelt = sorted(column for column in columns if column.casefold() == attribute.casefold())
        return (next((e.attributes[c] for c in spelt if c in e.attributes), None) for e in self._at(rows))

    def columns(self, rows: Array, only: Sequence[str] | None = None) -> Iterable[dict[str, Any]]:
        return (entity.attributes | {ID: entity.source_id} for entity in self._at(rows))

    def _at(self, rows: Array) -> Iterable[Entity]:
        return map(self.entities.__getitem__, rows.tolist())
