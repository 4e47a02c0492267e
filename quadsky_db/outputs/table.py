"""A table on its way to a file."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

Row = dict[str, Any]


@dataclass
class Table:
    name: str
    kinds: dict[str, str]  # each column's Arrow type
    geometry_type: str
    batches: Iterator[list[Row]]  # each row has the columns and, as WKB, "geometry"
    count: int = 0
