"""What readers hand to the store: clean entities, and the rows that could not be used."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from quadsky_db.datatypes.arguments import Crs
from quadsky_db.datatypes.cells import Attributes

if TYPE_CHECKING:
    import pyarrow as pa

    from quadsky_db.readers.columnar.entity_columns import EntityColumns


class Entity(NamedTuple):
    """One usable row. Missing text is None, and coordinates are WGS 84 degrees."""

    row_number: int
    source_id: str
    name: str | None
    alt_names: list[str]
    address: str | None
    postcode: str | None
    categories: list[str]
    phone: str | None
    website: str | None
    attributes: Attributes  # the user's own columns, as JSON values
    lon: float | None  # of a line or polygon: a point on it. None, like `lat`, for a record with no position
    lat: float | None
    shape: bytes | None  # valid two-dimensional WKB; None for a single point
    brand: str | None = None

    @property
    def point(self) -> tuple[float, float] | None:
        return None if self.lon is None or self.lat is None else (self.lon, self.lat)


class Rejected(NamedTuple):
    """One row that is set aside."""

    row_number: int
    source_id: str | None
    reason: str
    attributes: Attributes


@dataclass
class Reading:
    """An opened input. `rows` streams once; `columns` and `warnings` are complete when it ends."""

    label: str  # how messages name the input
    rows: Iterator[Entity | Rejected]
    mapping: dict[str, list[str]]  # field -> the columns it is read from
    columns: list[str]  # the keys of `attributes`, in the input's order
    generated_ids: bool = False  # ids are digests, or from a column that was guessed, so rows may repeat one
    warnings: list[str] = field(default_factory=list)
    all_columns: list[str] = field(default_factory=list)  # with one that holds the geometry as text
    geometry: str | None = None  # the name of the format's own geometry, if that gives the positions
    crs: Crs | None = None  # of the input's coordinates; None for WGS 84
    faults: dict[str, str] = field(default_factory=dict)  # for each reason that takes --skip-bad-rows, its first row
    system: str = "WGS 84"  # in words
    format: str = "frame"
    examples: dict[str, str] = field(default_factory=dict)  # a value of each field
    arrow_fields: dict[str, pa.Field] = field(
        default_factory=dict
    )  # of each column, where the format has Arrow's types
    # In place of `rows`, all of them at once. It gives None for an input that is small, or not tidy enough.
    in_columns: Callable[[], EntityColumns | None] = lambda: None
    positions: list[tuple[float, float]] = field(default_factory=list)  # of some of the first rows
