"""One JSON record as a row: a GeoJSON or Esri feature, a node of JSON-LD, or a plain object."""

import re
from itertools import pairwise
from typing import Any

from quadsky_db.readers import limits
from quadsky_db.readers.cell_values import BadRow

_ESRI_MEMBERS = ("x", "points", "paths", "rings", "curvePaths", "curveRings")
_NAMES = frozenset(["name", "title", "place_name"])
_ESRI_CODES = {102100: "EPSG:3857", 102113: "EPSG:3857", 900913: "EPSG:3857"}


def is_feature(record: object) -> bool:
    return isinstance(record, dict) and (
        record.get("type") == "Feature" or {"properties", "geometry"} <= record.keys() or _is_esri(record)
    )


def _is_esri(record: dict[str, object]) -> bool:
    return isinstance(record.get("attributes"), dict) and record.keys() <= {"attributes", "geometry", "centroid"}


def properties(record: Any) -> dict[str, Any]:
    found = record.get("attributes" if _is_esri(record) else "properties") if is_feature(record) else record
    found = found if isinstance(found, dict) else {}
    if found is not record and isinstance(record, dict) and not _NAMES.isdisjoint(record):  # as geocoders put them
        return {name: record[name] for name in sorted(_NAMES & record.keys())} | found
    return found


def geometry(record: dict[str, Any]) -> Any:
    """As GeoJSON."""
    if not is_feature(record):
        return None
    shape = record.get("geometry") or record.get("centroid")
    if not isinstance(shape, dict) or "type" in shape or not any(member in shape for member in _ESRI_MEMBERS):
        return shape
    if "x" in shape:
        return None if shape["x"] in (None, "NaN") else {"type": "Point", "coordinates": [shape["x"], shape.get("y")]}
    if "points" in shape or "paths" in shape:
        return {
            "type": "MultiPoint" if "points" in shape else "MultiLineString",
            "coordinates": shape.get("points", shape.get("paths")),
        }
    try:
        return {"type": "MultiPolygon", "coordinates": _polygons(shape["rings"])}
    except (KeyError, IndexError, TypeError, ValueError, OverflowError):
        return BadRow("unreadable geometry", "its rings are broken or curved. Export the layer as GeoJSON")


def _polygons(rings: list[Any]) -> list[Any]:
    """Esri's outer rings run clockwise, and the holes of each follow it."""
    polygons: list[Any] = []
    for ring in rings:
        turn = sum((float(b[0]) - float(a[0])) * (float(b[1]) + float(a[1])) for a, b in pairwise(ring))
        if turn < 0 and polygons and _spans(polygons[-1][0], ring[0]):
            polygons[-1].append(ring)
        else:
            polygons.append([ring])
    return polygons


def _spans(ring: list[Any], point: list[float]) -> bool:
    return all(min(p[axis] for p in ring) <= point[axis] <= max(p[axis] for p in ring) for axis in (0, 1))


def esri_crs(reference: object) -> str | None:
    if not isinstance(reference, dict):
        return None
    code = reference.get("latestWkid") or reference.get("wkid")
    if isinstance(code, int):
        return _ESRI_CODES.get(code, f"{'EPSG' if code < 33_000 else 'ESRI'}:{code}")
    text = reference.get("wkt")
    return text if isinstance(text, str) and re.match(r"\w+\[", text) else None


def linked_data(node: object, depth: int = 0) -> object:
    """JSON-LD, or an answer to SPARQL, without its prefixes and wrapped values. Its context is never fetched."""
    if depth > limits.NESTING:
        return node
    if isinstance(node, list):
        items = [linked_data(item, depth + 1) for item in node]
        return items[0] if len(items) == 1 else items
    if not isinstance(node, dict):
        return node
    if "@value" in node or (node.get("type") in ("uri", "literal", "typed-literal", "bnode") and "value" in node):
        return node.get("@value", node.get("value"))
    if node.get("@type") == "ListItem" and isinstance(node.get("item"), dict):
        return linked_data(node["item"], depth + 1)
    plain: dict[str, object] = {}
    for name, member in node.items():
        short = re.split("[@:/#]", name)[-1]
        if name != "@context":
            plain[name if short in plain or not short else short] = linked_data(member, depth + 1)
    return plain
