"""DataFrames and GeoDataFrames. pandas is the caller's: it is never imported here."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from quadsky_db.errors import InputError
from quadsky_db.readers.cell_values import json_row
from quadsky_db.readers.raw_table import Request, Row, Table, column_names

if TYPE_CHECKING:
    import pandas

_SLICE_ROWS = 4096


def open_frame(frame: pandas.DataFrame, request: Request) -> Table:
    if not all(hasattr(frame, member) for member in ("iloc", "columns", "index")):
        raise InputError(
            f"Places are read from a path, a DataFrame, a GeoDataFrame or an Arrow table, not {type(frame).__name__}."
        )
    if named := [name for name in frame.index.names if name is not None and name not in frame.columns]:
        frame = frame.reset_index(level=named)
    names = column_names(frame.columns, request)
    spatial = [position for position, dtype in enumerate(frame.dtypes) if str(dtype) == "geometry"]
    wanted = [*request.mapping.get("geometry", []), getattr(frame, "active_geometry_name", None)]
    preferred = [position for name in wanted for position in spatial if names[position] == name]
    geometry = next(iter(preferred + spatial), None)
    columns = {name: position for position, name in enumerate(names) if position != geometry}

    def rows() -> Iterator[Row]:
        for start in range(0, len(frame), _SLICE_ROWS):
            part = frame.iloc[start : start + _SLICE_ROWS]
            cells = [_python_values(part.iloc[:, position]) for position in columns.values()]
            shapes = [None] * len(part) if geometry is None else _wkb(part.iloc[:, geometry])
            for number, (shape, *row) in enumerate(zip(shapes, *cells, strict=True), start + 1):
                values, fault = json_row(dict(zip(columns, row, strict=True)))
                yield number, values, fault or shape

    if geometry is None:
        return Table(list(columns), rows())
    return Table(list(columns), rows(), names[geometry], frame.iloc[:, geometry].array.crs)


def _wkb(series: pandas.Series) -> list[bytes | None]:
    import shapely

    return list(shapely.to_wkb(series.to_numpy()))


def _python_values(series: pandas.Series) -> list[object]:
    return [None if missing else value for value, missing in zip(series.tolist(), series.isna().tolist(), strict=True)]
