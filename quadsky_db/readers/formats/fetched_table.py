"""The rows of a database's table, once they have been fetched."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from quadsky_db.readers.cell_values import json_row
from quadsky_db.readers.raw_table import Request, Row, Table


@dataclass(frozen=True)
class Fetched:
    label: str
    sql_types: dict[str, str]  # of each column but the geometry
    rows: list[tuple[Any, ...]]  # the geometry's WKB or None, and then the columns
    geometry: str | None
    crs: str | None
    primary_key: list[str]
    relations: set[int]  # the object ids of all that was read for it, such as the tables under a view


def open_fetched(data: Fetched, request: Request) -> Table:
    def rows() -> Iterator[Row]:
        for number, (shape, *cells) in enumerate(data.rows, 1):
            values, fault = json_row(dict(zip(data.sql_types, cells, strict=True)))
            yield number, values, fault or shape

    request.format = "table"
    defaults = {"id": data.primary_key} if data.primary_key else {}
    return Table(list(data.sql_types), rows(), data.geometry, data.crs, defaults=defaults)
