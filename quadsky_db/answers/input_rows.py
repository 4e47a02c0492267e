"""One input's rows as the user has them, each with its record or the reason why it has none."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from quadsky_db import readers
from quadsky_db.core.arrays import Array, objects
from quadsky_db.core.entity_tables import EntityList, EntityTable
from quadsky_db.datatypes.arguments import Crs
from quadsky_db.datatypes.cells import Attributes
from quadsky_db.entities import Entity, Reading
from quadsky_db.errors import InputError
from quadsky_db.readers.cell_values import STAND_INS, Altered, StandIn, as_given
from quadsky_db.readers.columns.column_mapping import LOCATION
from quadsky_db.readers.formats.fetched_table import Fetched
from quadsky_db.readers.options import ReadOptions
from quadsky_db.readers.raw_table import Row
from quadsky_db.wording import counted

if TYPE_CHECKING:
    import pandas
    import pyarrow as pa

    from quadsky_db.readers.columnar.entity_columns import EntityColumns

# Rows with these faults cannot be given back as they were, so they stop the job unless the user allows them.
LOSSY = ("more values than columns", "unbalanced quotes", "not a record", "nested too deeply")


@dataclass
class Rows:
    name: str
    columns: list[str]
    mapping: dict[str, list[str]]
    reasons: list[str | None] = field(default_factory=list)  # why each row has no entity
    in_columns: EntityColumns | None = None  # where it was read so
    geometries: list[object] | None = None  # where the format has its own: WKB, GeoJSON or None
    crs: Crs | None = None  # None for WGS 84
    examples: dict[str, str] = field(default_factory=dict)
    frame: pandas.DataFrame | None = None  # where the rows came as a data frame
    sql_types: dict[str, str] = field(default_factory=dict)  # where they came from a database
    arrow_fields: dict[str, pa.Field] = field(default_factory=dict)  # where they came with Arrow's types
    altered: set[str] = field(default_factory=set)  # the columns in which a JSON value stands for another
    repeated_ids: set[str] = field(default_factory=set)  # each as typed, and as it was told apart

    def __len__(self) -> int:
        return len(self.reasons)

    @cached_property
    def entities(self) -> list[Entity | None]:
        """Of columns, they are made only for an answer that goes row by row."""
        return [] if self.in_columns is None else list(self.in_columns.entities())

    @cached_property
    def values(self) -> list[Attributes]:
        return [] if self.in_columns is None else [entity.attributes for entity in self.entities if entity]

    def entity_table(self) -> EntityTable:
        return EntityList(self.entities) if self.in_columns is None else self.in_columns

    def column(self, name: str, rows: Array) -> list[object]:
        """The values of some rows; None for row -1."""
        if self.in_columns is not None:
            return self.in_columns.column(name, rows) if name in self.columns else [None] * len(rows)
        found: list[object] = objects([*(row.get(name) for row in self.values), None])[rows].tolist()
        for at, row in enumerate(rows.tolist()) if name in self.altered else ():
            if row >= 0 and isinstance(given := self.values[row], Altered) and name in given.as_given:
                found[at] = as_given(given.as_given[name])
        if STAND_INS.isdisjoint(map(type, found)):
            return found
        return [value.original if isinstance(value, StandIn) else value for value in found]

    def ids(self, rows: Iterable[int]) -> list[str | None]:
        if self.in_columns is not None:
            at = np.fromiter(rows, np.int64)
            found = objects(self.in_columns.field("source_id", np.maximum(at, 0)))
            found[at < 0] = None
            return list(found.tolist())
        return [entity.source_id if row >= 0 and (entity := self.entities[row]) else None for row in rows]

    def row_names(self) -> list[str]:
        """Their ids, or where the input has none, their numbers."""
        if "id" in self.mapping:
            return [key or "" for key in self.ids(range(len(self)))]
        return [f"row {n + 1}" for n in range(len(self))]

    def is_label(self, column: str) -> bool:
        """Whether it holds a name, an address or a phone: text, however much it looks like a number."""
        return any(column in self.mapping.get(field, ()) for field in ("name", "address", "postcode", "phone"))

    def fullness(self) -> Array:
        """How many values each row has."""
        return np.array([sum(not is_empty(value) for value in row.values()) for row in self.values], np.int64)

    @property
    def has_room_for_positions(self) -> bool:
        """Whether it has a geometry or columns of coordinates, filled or not."""
        return self.geometries is not None or bool(self.location_columns)

    def placed(self) -> Array:
        """Which rows have a position."""
        if self.in_columns is not None:
            return ~np.isnan(self.in_columns.lon)
        return np.array([entity is not None and entity.lon is not None for entity in self.entities], bool)

    @property
    def location_columns(self) -> list[str]:
        return [column for part in LOCATION for column in self.mapping.get(part, ()) if column in self.columns]


def is_empty(value: object) -> bool:
    return value is None or value == [] or (isinstance(value, str) and not value.strip())


def read_rows(name: str, data: object, options: ReadOptions, warnings: list[str]) -> Rows:
    originals: list[Row] = []
    reading = readers.read(data, replace(options, skip_bad_rows=True), originals)
    rows = Rows(
        name, [], reading.mapping, crs=reading.crs, examples=reading.examples, arrow_fields=reading.arrow_fields
    )
    if (in_columns := reading.in_columns()) is not None:
        rows.columns = reading.all_columns
        rows.in_columns = in_columns
        rows.reasons = [None] * len(in_columns)
        rows.geometries = None if reading.geometry is None else [None] * len(rows)  # the entities' points serve
        warnings += reading.warnings
        return rows
    cleaned = list(reading.rows)
    rows.columns = list(reading.all_columns)
    rows.values = [values for _, values, _ in originals]
    rows.entities = [row if isinstance(row, Entity) else None for row in cleaned]
    rows.reasons = [None if isinstance(row, Entity) else row.reason for row in cleaned]
    rows.altered = {column for row in rows.values if isinstance(row, Altered) for column in row.as_given}
    rows.sql_types = data.sql_types if isinstance(data, Fetched) else {}
    if hasattr(data, "iloc") and hasattr(data, "index"):  # a DataFrame
        is_cut_by_box = len(data.index) > len(originals)
        rows.frame = data.iloc[[number - 1 for number, _, _ in originals]] if is_cut_by_box else data
    if reading.geometry is not None:
        rows.geometries = [own if isinstance(own, bytes | dict) else None for _, _, own in originals]
    warnings += reading.warnings
    _check_faults(rows, reading, options, warnings)
    typed = list(rows.entities)
    if repeated := _renumber(rows.entities):
        if "id" in rows.mapping:
            renumbered = (
                new.source_id for old, new in zip(typed, rows.entities, strict=True) if new and new is not old
            )
            rows.repeated_ids = {*repeated, *renumbered}
        warnings += [
            f"{reading.label}: an id is repeated in {counted(len(repeated), 'row')}, such as {repeated[0]!r}. "
            f"In decisions, the second is {repeated[0] + '-2'!r}."
        ] * (not reading.generated_ids)
    return rows


def _check_faults(rows: Rows, reading: Reading, options: ReadOptions, warnings: list[str]) -> None:
    counts = Counter(filter(None, rows.reasons))
    faulty = sum(counts[reason] for reason in reading.faults)
    if not options.skip_bad_rows and reading.faults:
        stopping = [fault for reason, fault in reading.faults.items() if reason in LOSSY or 2 * faulty > len(rows)]
        if stopping:
            raise InputError(f"{stopping[0]} --skip-bad-rows goes on without linking such rows.")
    reasons = "; ".join(f"{reason}: {count:,}" for reason, count in counts.items())
    if rows.values and not any(rows.entities):
        raise InputError(f"{reading.label} has no usable row ({reasons}). Check it with `quadsky inspect`, and --map.")
    if counts:
        first = "".join(f" {fault}" for fault in list(reading.faults.values())[:1])
        warnings.append(f"{rows.name}: rows that could not be linked ({reasons}).{first}")


def _renumber(entities: list[Entity | None]) -> Sequence[str]:
    """Give rows that repeat an id one of their own, as a stored source does. Returns the repeated ids."""
    seen: Counter[str] = Counter()
    repeated = []
    for n, entity in enumerate(entities):
        if entity is None:
            continue
        key = entity.source_id
        if key in seen:
            repeated.append(entity.source_id)
            while key in seen:
                seen[entity.source_id] += 1
                key = f"{entity.source_id}-{seen[entity.source_id]}"
            entities[n] = entity._replace(source_id=key)
        seen[key] = 1
    return repeated
