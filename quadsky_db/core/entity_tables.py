"""One source's entities in memory, as the engine asks for them."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from operator import attrgetter
from typing import Any

import numpy as np

from quadsky_db.core.arrays import Array
from quadsky_db.core.space.locations import Locations, extent
from quadsky_db.datatypes.cells import Attributes
from quadsky_db.entities import Entity


class EntityTable(ABC):
    @abstractmethod
    def by_id(self) -> Array:
        """The rows that have an entity, in the order of their ids."""

    @abstractmethod
    def locations(self, rows: Array) -> Locations: ...

    @abstractmethod
    def field(self, name: str, rows: Array) -> list[object]:
        """One of `Entity`'s."""

    @abstractmethod
    def attributes(self, rows: Array, only: Sequence[str] | None = None) -> list[Attributes]:
        """The user's own columns, or at least some of them."""


class EntityList(EntityTable):
    def __init__(self, entities: Iterable[Entity | None]) -> None:
        self.entities = list(entities)

    def by_id(self) -> Array:
        ids = {row: entity.source_id for row, entity in enumerate(self.entities) if entity}
        return np.array(sorted(ids, key=ids.__getitem__), np.int64)

    def locations(self, rows: Array) -> Locations:
        places = [(e.lon, e.lat, extent(e.shape, *e.point) if e.shape and e.point else 0) for e in self._at(rows)]
        return Locations(*np.array(places, float).reshape(-1, 3).T.copy())

    def field(self, name: str, rows: Array) -> list[Any]:
        return list(map(attrgetter(name), self._at(rows)))

    def attributes(self, rows: Array, only: Sequence[str] | None = None) -> list[Attributes]:
        return self.field("attributes", rows)

    def _at(self, rows: Array) -> Iterable[Entity]:
        return filter(None, map(self.entities.__getitem__, rows.tolist()))
