"""An answer as a file, a table of a database or a data frame."""

from __future__ import annotations

import struct
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from quadsky_db.answers.answer import Answer, Own
from quadsky_db.answers.positions import geometries
from quadsky_db.core.arrays import or_none
from quadsky_db.outputs.formats.column_types import with_times_of_day
from quadsky_db.outputs.formats.table import Table, free_name
from quadsky_db.outputs.writing import Destination, ending, write

if TYPE_CHECKING:
    import pandas
    import pyarrow as pa
    from shapely.geometry.base import BaseGeometry

    from quadsky_db.core.arrays import Array

_TAKE_ARROW = ".csv", ".parquet", ".geoparquet", ".gpkg", ".geojson", ".fgb"
_NUMBERS = {
    "match_probability": "float64",
    "match_distance": "float64",
    "runner_up_probability": "float64",
    "place_id": "int64",
    "duplicate_probability": "float64",
}


def to_file(answer: Answer, path: Destination) -> int:
    base = answer.position_layout
    is_flat = ending(path) in (".csv", ".xlsx")
    if ending(path) == ".xlsx":
        answer = replace(answer, infers_types=True)
    columns: dict[str, list[object] | pa.Array] = {}
    kinds: dict[str, str | None] = {}
    for name in answer.columns:
        if ending(path) in _TAKE_ARROW and (text := answer.arrow_text(name)) is not None:
            columns[name] = text
            kinds[name] = "string"
        else:
            columns[name] = with_times_of_day(answer.values(name))
            kinds[name] = None if any(each is not None for each in columns[name]) else _NUMBERS.get(name)
    table = Table(answer.title, kinds, "Unknown", iter(()), base.crs, sql_types=answer.sql_types())
    shapes: list[bytes | None] = [None] * len(answer)
    if not is_flat or base.geometries is not None:
        import shapely

        found = geometries(answer)
        shapes = shapely.to_wkb(found, flavor="iso").tolist()
        table.wkt_column = free_name("geometry", columns)
        types = {f"{each.geom_type} Z" if each.has_z else each.geom_type for each in _one_of_each_type(found)}
        table.geometry_type = types.pop() if len(types) == 1 else "Unknown"
    table.batches = iter([(columns, shapes)])
    table.arrow_fields = answer.arrow_fields()
    count = write(table, path)
    answer.linked.warnings += table.warnings(path if isinstance(path, Path) else path.name)
    return count


def links_to_file(answer: Answer, path: Destination) -> int:
    """A row for each link, with a line where both records have a position."""
    links = answer.links
    columns = dict[str, Sequence[object]]()
    ends = []
    for side, rows in (("a", links.a), ("b", links.b)):
        records = answer.linked.records(rows)
        ends.append([entity for own, row in records if (entity := own.entities[row])])
        columns[f"source_{side}"] = [own.name for own, _ in records]
        columns |= {f"id_{side}": [e.source_id for e in ends[-1]], f"name_{side}": [e.name for e in ends[-1]]}
    kinds = dict.fromkeys(columns, "string") | dict.fromkeys(("probability", "distance"), "float64")
    columns |= {"probability": links.probability.tolist(), "distance": or_none(links.distance.round(1))}
    lines = [_line(x.point, y.point) for x, y in zip(*ends, strict=True)]
    return write(Table("links", kinds, "LineString", iter([(columns, lines)])), path)


def _line(start: tuple[float, float] | None, end: tuple[float, float] | None) -> bytes | None:
    """As WKB. Across the antimeridian it ends just past 180°, so that it stays short."""
    if start is None or end is None:
        return None
    turns = round((start[0] - end[0]) / 360)
    return struct.pack("<BII4d", 1, 2, 2, *start, end[0] + 360 * turns, end[1])


def _one_of_each_type(shapes: Array) -> list[BaseGeometry]:
    import shapely

    shapes = shapes[~shapely.is_missing(shapes)]
    return shapes[np.unique(2 * shapely.get_type_id(shapes) + shapely.has_z(shapes), return_index=True)[1]]


def to_frame(answer: Answer) -> pandas.DataFrame:
    """Where all its rows are of one frame, it keeps that frame's index, types and geometry."""
    import pandas

    base = answer.linked.inputs[answer.base]
    keeps_frame = False
    frame = pandas.DataFrame(index=range(len(answer)))
    if base.frame is not None and answer.title != "merged" and (answer.owner == answer.base).all():
        keeps_frame = True
        frame = base.frame.iloc[answer.row].copy()
    added = {}
    for name, column in answer.columns.items():
        if not (keeps_frame and isinstance(column, Own) and column.of is base):
            added[free_name(name, map(str, frame.columns))] = _series(answer, name)
        elif _gains_a_type(answer, name) and list(frame.columns).count(name) == 1:
            frame[name] = _series(answer, name).array
    index, plain = frame.index, frame.reset_index(drop=True)  # which may repeat itself
    frame = pandas.concat([plain, *(each.rename(name) for name, each in added.items())], axis=1).set_axis(index)
    layout = answer.position_layout
    is_spatial = layout.geometries is not None or (answer.borrowed and base.geometries is not None)
    if is_spatial and (answer.borrowed or not keeps_frame):
        import geopandas

        name = free_name(getattr(base.frame, "active_geometry_name", None) or "geometry", frame.columns)
        frame[name] = geopandas.GeoSeries(geometries(answer), crs=layout.crs or 4326).array
        frame = geopandas.GeoDataFrame(frame, geometry=name)
    frame.attrs["quadsky"] = {
        "summary": answer.summary,
        "learnt": answer.linked.learnt,
        "warnings": answer.linked.warnings,
    }
    return frame


def _gains_a_type(answer: Answer, name: str) -> bool:
    return answer.infers_types and answer.values(name) != replace(answer, infers_types=False).values(name)


def _series(answer: Answer, name: str) -> pandas.Series:
    """Whole numbers stay whole where some are missing."""
    import pandas

    column = answer.columns[name]
    if (
        isinstance(column, Own)
        and column.of.frame is not None
        and not _gains_a_type(answer, name)
        and list(column.of.frame.columns).count(column.name) == 1
    ):
        own = column.of.frame[column.name]
        if (column.rows < 0).any() and own.dtype.kind in "iub":
            own = own.convert_dtypes()
        return pandas.Series(own.array.take(column.rows, allow_fill=True))
    values = answer.values(name)
    types = set(map(type, values))
    if types in ({int, type(None)}, {bool, type(None)}):
        return pandas.Series(values, dtype=object).convert_dtypes()
    return pandas.Series(
        values,
        dtype=_NUMBERS.get(name)
        if name.startswith(("match_", "duplicate_p", "runner_up_p")) and types <= {type(None)}
        else None,
    )
