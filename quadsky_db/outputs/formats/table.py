"""A table on its way to a file."""

from __future__ import annotations

import datetime
import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import TYPE_CHECKING, Any, NamedTuple

from quadsky_db.datatypes.arguments import Crs

if TYPE_CHECKING:
    import pyarrow as pa

# Each column's values, and each row's geometry as WKB. For CSV, a column may also be Arrow's text.
Batch = tuple[Mapping[str, Any], list[bytes | None]]

# What a sheet or a layer that we write may be called.
TITLES = (
    "joined",
    "deduplicated",
    "merged",
    "diff",
    "links",
    "candidates",
    "places",
    "entities",
    "changes",
    "decisions",
)

_KINDS = {
    bool: "truth values",
    int: "long numbers",
    float: "numbers",
    Decimal: "long decimals",
    bytes: "bytes",
    list: "lists",
    dict: "objects",
    datetime.date: "dates",
    datetime.time: "times of day",
    datetime.timedelta: "durations",
}


class Decimals(NamedTuple):
    """The type of a column of exact numbers."""

    digits: int
    scale: int  # those after the point


@dataclass
class Table:
    name: str
    kinds: Mapping[str, Decimals | str | None]  # a text is Arrow's name of a type. With None, the values tell
    geometry_type: str | None  # None for a table with no geometry
    batches: Iterator[Batch]
    crs: Crs | None = None  # None for WGS 84
    wkt_column: str | None = None  # where a format with no geometry gets it
    count: int = 0
    sql_types: dict[str, str] = field(default_factory=dict)  # of the columns that came from a database
    arrow_fields: dict[str, pa.Field] = field(default_factory=dict)  # of those that came with Arrow's types
    changes: dict[str, dict[str, None]] = field(default_factory=dict)  # what the format did, and to which columns

    def note(self, column: str, change: str) -> None:
        self.changes.setdefault(change, {})[column] = None

    def warnings(self, destination: object) -> list[str]:
        return [f"{destination}: {change}, in {', '.join(columns)}." for change, columns in self.changes.items()]

    def counted(self) -> Iterator[Batch]:
        for columns, geometries in self.batches:
            self.count += len(geometries)
            yield columns, geometries

    def flat_batches(self) -> Iterator[list[list[object]]]:
        """For a format with no geometry: the columns of the header, and then those of each batch."""
        yield [[name] for name in (*self.kinds, *filter(None, [self.wkt_column]))]
        for columns, geometries in self.counted():
            extra = []
            if self.wkt_column:
                import shapely

                extra = [shapely.to_wkt(shapely.from_wkb(geometries), rounding_precision=-1).tolist()]
            yield [*(columns[name] for name in self.kinds), *extra]

    def flat_rows(self) -> Iterator[Iterable[object]]:
        return (row for columns in self.flat_batches() for row in zip(*columns, strict=True))


def free_name(wanted: str, taken: Iterable[str]) -> str:
    """With a number where it is taken in any case, since most formats ignore case."""
    folded = {name.casefold() for name in taken}
    return next(
        n for k in range(1, len(folded) + 2) if (n := f"{wanted}_{k}" if k > 1 else wanted).casefold() not in folded
    )


def as_text(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, bytes):
        return value.hex()
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if isinstance(value, Decimal):
        return format(value, "f")
    if isinstance(value, Mapping):
        value = {name if isinstance(name, str) else as_text(name): member for name, member in value.items()}
    if value is None or isinstance(value, dict | list | int | float):
        return json.dumps(value, ensure_ascii=False, default=as_text)
    return str(value)


def kind_of(value: object) -> str:
    """As a warning calls such values."""
    if isinstance(value, datetime.datetime):
        return "times with a zone" if value.tzinfo else "times"
    return next((name for kind, name in _KINDS.items() if isinstance(value, kind)), f"values of {type(value).__name__}")


def has_zone(time: object) -> bool:
    return getattr(time, "tzinfo", None) is not None
