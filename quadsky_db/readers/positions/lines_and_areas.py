"""Lines and polygons: flattened, projected, repaired, and cut at the antimeridian."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

import numpy as np

from quadsky_db.geos import shapely
from quadsky_db.readers import limits
from quadsky_db.readers.cell_values import BadRow
from quadsky_db.readers.positions.coordinates import OffEarth
from quadsky_db.readers.positions.points import Location, outside, point, unreadable
from quadsky_db.readers.positions.projection import Projection

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry


def locate_shape(value: bytes | str | dict[str, object], system: Projection | None) -> Location | None:
    """A point on the shape and its valid WKB, or None for an empty geometry."""
    try:
        with np.errstate(invalid="ignore", over="ignore"):
            return _locate(_parse(value), system)
    except (shapely.errors.ShapelyError, ValueError, NotImplementedError, RecursionError):
        raise unreadable(value) from None


def _parse(value: bytes | str | dict[str, object]) -> BaseGeometry:
    if isinstance(value, bytes):
        shape = shapely.from_wkb(value, on_invalid="fix")
    elif isinstance(value, str):
        if value.upper().count("COLLECTION") > limits.NESTING:  # GEOS recurses without a bound
            raise ValueError("too many nested collections")
        shape = shapely.from_wkt(value, on_invalid="fix")
    else:
        shape = shapely.from_geojson(json.dumps(_flat_and_closed(value)))
    if shape is None:
        raise ValueError("beyond repair")
    return shapely.force_2d(shape)


def _flat_and_closed(geometry: object) -> object:
    """GeoJSON as GEOS takes it: two numbers a position, and rings that end where they start."""

    def mend(nest: Any, rings: bool) -> Any:
        if not isinstance(nest, list) or not nest:
            return nest
        if not isinstance(nest[0], list):
            return [float(number) if isinstance(number, str) else number for number in nest[:2]]
        items = [mend(item, rings) for item in nest]
        is_open_ring = rings and items[0] and not isinstance(items[0][0], list) and items[0] != items[-1]
        return [*items, items[0]] if is_open_ring else items

    if not isinstance(geometry, dict):
        return geometry
    kind = geometry.get("type")
    if isinstance(geometry.get("geometries"), list):
        return {"type": kind, "geometries": [_flat_and_closed(part) for part in geometry["geometries"]]}
    return {"type": kind, "coordinates": mend(geometry.get("coordinates"), kind in ("Polygon", "MultiPolygon"))}


def _locate(shape: BaseGeometry, system: Projection | None) -> Location | None:
    count = shapely.get_num_coordinates(shape)
    if count > limits.VERTICES:
        raise BadRow(
            "too many vertices", f"the shape has {count:,} vertices, and the limit is {limits.VERTICES:,}. Simplify it"
        )
    if count == 0:
        return None
    vertices = shapely.get_coordinates(shape)
    if not np.isfinite(vertices).all():
        raise ValueError("a coordinate is not a number")
    if (vertices == vertices[0]).all():
        return point(float(vertices[0, 0]), float(vertices[0, 1]), system)

    vertices = _in_degrees(vertices, system)
    if np.ptp(vertices[:, 0]) > 180 and _leaps(shapely.set_coordinates(shape, vertices)):
        vertices[vertices[:, 0] < 0, 0] += 360
    shape = _valid(shapely.set_coordinates(shape, vertices))
    if np.abs(vertices[:, 0]).max() > 180:
        shape = _cut_at_antimeridian(shape)
    if shape.is_empty:
        raise ValueError("nothing is left after repair")
    inside = shapely.point_on_surface(shape)
    return inside.x, inside.y, None if shape.geom_type == "Point" else shapely.to_wkb(shape, byte_order=1)


def _in_degrees(vertices: np.ndarray, system: Projection | None) -> np.ndarray:
    degrees = vertices if system is None else np.column_stack(system(vertices[:, 0], vertices[:, 1]))
    lon, lat = np.abs(degrees).T
    # A shape that starts inside the map may run on past its edge, as from 179.9 to 180.1.
    astray = ~((lon <= (360 if lon.min() <= 180 else 180)) & (lat <= 90))
    if astray.any():
        x, y = vertices[astray.argmax()]
        raise OffEarth(x, y) if system is None else outside(x, y, system)
    return degrees


def _leaps(shape: BaseGeometry) -> bool:
    """Whether an edge spans over half the globe, and so means the short way across the antimeridian."""
    if hasattr(shape, "geoms"):
        return any(_leaps(part) for part in shape.geoms)
    for line in shapely.get_rings(shape) if shape.geom_type == "Polygon" else [shape]:
        steps = np.abs(np.diff(shapely.get_coordinates(line)[:, 0]))
        if ((steps > 180) & (steps < 360)).any():  # a full 360 runs along a pole
            return True
    return False


def _valid(shape: BaseGeometry) -> BaseGeometry:
    return shape if shape.is_valid else shapely.make_valid(shape, method="structure", keep_collapsed=True)


def _cut_at_antimeridian(shape: BaseGeometry) -> BaseGeometry:
    pieces = [
        shapely.affinity.translate(shapely.intersection(shape, shapely.box(turn - 180, -90, turn + 180, 90)), -turn)
        for turn in (-360, 0, 360)
    ]
    dimension = shapely.get_dimensions(shape)
    parts = [part for part in shapely.get_parts(pieces) if not part.is_empty]
    return _valid(shapely.union_all([part for part in parts if shapely.get_dimensions(part) == dimension]))
