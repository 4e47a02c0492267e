"""An answer's geometry: each row's own, in the reference system of the input whose layout the answer keeps."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING

import numpy as np

from quadsky_db.answers.answer import Answer
from quadsky_db.answers.input_rows import Rows
from quadsky_db.core.arrays import Array
from quadsky_db.datatypes.arguments import Crs
from quadsky_db.readers.cell_values import as_typed
from quadsky_db.readers.columns.column_mapping import LOCATION
from quadsky_db.readers.positions.coordinates import coordinate

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry


def geometries(answer: Answer) -> Array:
    """Shapely's, and None for a row with no position."""
    found = np.full(len(answer), None, object)
    positions = answer.positions
    for n, rows in enumerate(answer.linked.inputs):
        at = np.flatnonzero(positions.owner == n)
        found[at] = _in_system(rows, positions.row[at], answer.position_layout.crs)
    return found


def coordinates(answer: Answer) -> dict[str, list[object]]:
    """One input's columns of position, filled for rows of any input. Its own rows keep theirs as typed."""
    import shapely

    base = answer.position_layout
    shapes = geometries(answer)
    positions = answer.positions
    points = shapely.point_on_surface(shapes)
    found = {}
    scale = _scale(base)
    x, y = (
        [None if np.isnan(n) else n if scale == 1 else round(n) for n in (get(points) * scale).tolist()]
        for get in (shapely.get_x, shapely.get_y)
    )
    for field in LOCATION:
        for column in set(base.mapping.get(field, ())) & set(base.columns):
            made: list[object] = x if field == "lon" else y
            if column != base.mapping[field][0]:  # minutes, seconds or a hemisphere
                made = [None] * len(x)
            if field == "geometry":
                made = shapely.to_wkt(shapes, rounding_precision=-1).tolist()
            elif field in ("lat_lon", "lon_lat"):
                pairs = zip(*(x, y)[:: 1 if field == "lon_lat" else -1], strict=True)
                made = [None if first is None else f"{first}, {second}" for first, second in pairs]
            own = base.column(column, np.where(positions.owner == positions.layout, positions.row, -1))
            as_text = any(isinstance(value, str) for value in own)
            found[column] = [
                typed if n == positions.layout else str(new) if as_text and new is not None else new
                for n, typed, new in zip(positions.owner.tolist(), own, made, strict=True)
            ]
    return found


def _scale(rows: Rows) -> float:
    """What a position is multiplied by in an input's own columns; NaN where their system is not known any more."""
    first = next((n for n, entity in enumerate(rows.entities) if entity and entity.lat), None)
    if first is None or rows.crs is not None or "lat" not in rows.mapping or not (entity := rows.entities[first]):
        return 1
    typed = as_typed(rows.values[first].get(rows.mapping["lat"][0])).replace(",", ".")
    try:
        ratio = float(typed) / (entity.lat or np.nan)
    except ValueError:  # degrees, minutes and seconds
        return 1
    return next((scale for scale in (1, 10**6, 10**7) if abs(ratio / scale - 1) < 1e-3), np.nan)


def _in_system(rows: Rows, at: Array, crs: Crs | None) -> Array:
    import shapely

    if rows.in_columns is not None and crs is None:
        lon, lat = rows.in_columns.lon[at], rows.in_columns.lat[at]
        points: Array = shapely.points(lon, lat)
        points[np.isnan(lon)] = None
        return points
    entities = [rows.entities[row] for row in at.tolist()]
    found = np.full(len(at), None, object)
    if rows.crs == crs and rows.geometries is not None:
        own = [rows.geometries[row] for row in at.tolist()]
        found = shapely.from_wkb([each if isinstance(each, bytes) else None for each in own], on_invalid="ignore")
        objects = [n for n, each in enumerate(own) if isinstance(each, dict)]
        found[objects] = [_from_geojson(own[n]) for n in objects]
    elif rows.crs == crs and crs is not None and "lon" in rows.mapping and "geometry" not in rows.mapping:
        usable = [n for n, entity in enumerate(entities) if entity and entity.point]
        x, y = (rows.column(rows.mapping[axis][0], at[usable]) for axis in ("lon", "lat"))
        projected = _is_projected(crs)
        x = [coordinate(v, "longitude", projected) for v in x]
        y = [coordinate(v, "latitude", projected) for v in y]
        found[usable] = shapely.points(np.array(x, float), np.array(y, float))

    rest = [(n, entity) for n, entity in enumerate(entities) if entity and entity.point and found[n] is None]
    made = shapely.points(np.array([(entity.lon, entity.lat) for _, entity in rest], float).reshape(-1, 2))
    shaped = [k for k, (_, entity) in enumerate(rest) if entity.shape]
    made[shaped] = shapely.from_wkb([rest[k][1].shape for k in shaped])
    if crs is not None and rest:
        from pyproj import Transformer

        made = shapely.transform(made, Transformer.from_crs(4326, crs, always_xy=True).transform, interleaved=False)
    found[[n for n, _ in rest]] = made
    return found


def _from_geojson(geometry: dict[str, object]) -> BaseGeometry:
    import shapely

    return shapely.from_geojson(json.dumps(geometry), on_invalid="ignore")


def _is_projected(crs: Crs | None) -> bool:
    from quadsky_db.readers.positions.projection import projection

    system = projection(crs)
    return system is not None and system.projected
