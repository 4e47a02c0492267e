"""What the Python interface takes for an input, a file or a reference system."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Protocol, Union

if TYPE_CHECKING:
    import pandas
    import pyproj


class ArrowStream(Protocol):
    """A Polars frame, an Arrow table, a DuckDB result and the like."""

    def __arrow_c_stream__(self, requested_schema: None = None) -> object: ...


File = str | os.PathLike[str]
Data = Union[File, "pandas.DataFrame", ArrowStream]  # a text may also be "table:SCHEMA.NAME" or "NAME=FILE"
Inputs = Data | Mapping[str, Data] | Sequence[Data]  # one, several by their names, or several
Columns = Mapping[str, str | Sequence[str]]  # the columns of each field
Crs = Union[str, int, "pyproj.CRS"]
Box = str | Sequence[float]  # west, south, east and north, or a text with commas
Names = str | Sequence[str]
Watcher = Callable[[str, float], None]  # is told the stage, and the share of it that is done
