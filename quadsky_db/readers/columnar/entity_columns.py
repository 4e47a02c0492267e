"""An input's rows and their entities, as Arrow's columns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from quadsky_db.core.arrays import Array, in_batches, or_none
from quadsky_db.core.entity_tables import EntityTable
from quadsky_db.core.space.locations import Locations
from quadsky_db.datatypes.cells import Attributes
from quadsky_db.entities import Entity
from quadsky_db.readers.cell_values import json_row
from quadsky_db.readers.formats.arrow import python_values

_LISTS = "alt_names", "categories"


@dataclass
class EntityColumns(EntityTable):
    """Every row has an entity, and each of those a point or no position."""

    given: pa.RecordBatch  # the user's own columns
    fields: dict[str, pa.Array]  # those of `Entity` that the input has, cleaned
    lon: Array
    lat: Array
    first_number: int  # that of the first row, as messages give it
    is_text: bool  # so its values are JSON's already

    def __len__(self) -> int:
        return len(self.lon)

    def by_id(self) -> Array:
        return self._by_id

    @cached_property
    def _by_id(self) -> Array:
        return pc.sort_indices(self.fields["source_id"]).to_numpy().astype(np.int32)

    def locations(self, rows: Array) -> Locations:
        return Locations(self.lon[rows], self.lat[rows], np.zeros(len(rows)))

    def field(self, name: str, rows: Array) -> list[Any]:
        if name in self.fields:
            return list(self.fields[name].take(rows).to_pylist())
        if name in ("lon", "lat"):
            return or_none(getattr(self, name)[rows])
        if name == "attributes":
            return self.attributes(rows)
        if name == "row_number":
            return list((rows + self.first_number).tolist())
        return [[] if name in _LISTS else None] * len(rows)

    def attributes(self, rows: Array, only: Sequence[str] | None = None) -> list[Attributes]:
        names = [name for name in self.given.schema.names if only is None or name in only]
        cells = zip(*(self.column(name, rows) for name in names), strict=True)
        found = [dict(zip(names, each, strict=True)) for each in cells] if names else [{} for _ in rows]
        return found if self.is_text else [json_row(values)[0] for values in found]

    def column(self, name: str, rows: Array) -> list[Any]:
        """One of the user's, as it was given. Row -1 is empty."""
        taken = self.arrow_column(name, rows)
        return python_values(taken, self.given.schema.field(name))

    def arrow_column(self, name: str, rows: Array) -> pa.Array:
        return self.given[name].take(pa.array(rows, mask=rows < 0))

    def entities(self) -> Iterator[Entity]:
        return chain.from_iterable(map(self.entities_at, in_batches(np.arange(len(self)))))

    def entities_at(self, rows: Array) -> list[Entity]:
        columns = (self.field(name, rows) for name in Entity._fields)
        return list(map(Entity._make, zip(*columns, strict=True)))
