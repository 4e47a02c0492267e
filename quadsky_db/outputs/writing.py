"""Writing a table in the format that a file's ending names."""

from pathlib import Path
from typing import TYPE_CHECKING, Union

from quadsky_db.outputs.files import atomic
from quadsky_db.outputs.formats import delimited
from quadsky_db.outputs.formats.table import Table

if TYPE_CHECKING:  # a file is written without loading the database's driver
    from quadsky_db.outputs.database_table import DatabaseTable

Destination = Union[Path, "DatabaseTable"]


def ending(destination: Destination) -> str:
    """That of a file, in lower case."""
    return destination.suffix.lower() if isinstance(destination, Path) else ""


def write(table: Table, path: Destination) -> int:
    """Returns the number of rows."""
    if not isinstance(path, Path):
        from quadsky_db.outputs import database_table

        database_table.write(table, path)
        return table.count
    with atomic(path) as draft:
        if ending(path) == ".csv":
            delimited.write(table, draft)
        elif ending(path) == ".xlsx":
            from quadsky_db.outputs.formats import sheets

            sheets.write(table, draft)
        elif ending(path) in (".parquet", ".geoparquet"):
            from quadsky_db.outputs.formats import geoparquet

            geoparquet.write(table, draft)
        else:
            from quadsky_db.outputs.formats import layers

            layers.write(table, draft, path)
    return table.count
