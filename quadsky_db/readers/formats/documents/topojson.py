"""TopoJSON. Its shapes share their arcs, so the file is held whole."""

import json
from itertools import accumulate
from pathlib import Path
from typing import Any

from quadsky_db.errors import InputError
from quadsky_db.readers import limits
from quadsky_db.readers.cell_values import BadRow
from quadsky_db.readers.formats.code_pages.decoding import open_text
from quadsky_db.readers.raw_table import Request

# How many lists lie around a path of arcs, or a position.
_DEPTHS = {"Point": 0, "MultiPoint": 1, "LineString": 0, "MultiLineString": 1, "Polygon": 1, "MultiPolygon": 2}
_BROKEN = (ValueError, KeyError, IndexError, TypeError, AttributeError, RecursionError)


def features(path: Path, encoding: str, request: Request) -> list[dict[str, object]]:
    """Those of its only object, or of the one that --layer names, as GeoJSON's."""
    if path.stat().st_size > limits.TOPOLOGY_BYTES:
        raise InputError(
            f"{request.label} is over {limits.TOPOLOGY_BYTES // 2**20} MiB, the limit. Export it as GeoJSON."
        )
    try:
        with open_text(path, encoding) as file:
            document = json.loads(file.read().lstrip("\ufeff"))
        topology = _Topology(document)
        layers = {name: each.get("geometries", [each]) for name, each in document["objects"].items()}
        if not layers:
            raise InputError(f"{request.label} is TopoJSON with no objects. Export it as GeoJSON.")
        with_properties = [name for name in layers if any(each.get("properties") for each in layers[name])]
        names = list(layers) if request.options.layer else with_properties or list(layers)
        return [topology.feature(each) for each in layers[request.choose(names, "object")]]
    except InputError:
        raise
    except _BROKEN as error:
        raise InputError(f"{request.label} is not valid TopoJSON ({error!r}). Export it again.") from None


class _Topology:
    def __init__(self, document: dict[str, Any]) -> None:
        self.transform = document.get("transform")
        self.arcs = document.get("arcs", [])

    def feature(self, member: dict[str, object]) -> dict[str, object]:
        try:
            geometry: object = self._geometry(member)
        except _BROKEN:
            geometry = BadRow("unreadable geometry", "its arcs or coordinates are broken. Export it again")
        return {"type": "Feature", "id": member.get("id"), "properties": member.get("properties"), "geometry": geometry}

    def _geometry(self, member: dict[str, Any]) -> dict[str, Any] | None:
        kind = member.get("type")
        if kind is None:
            return None
        if kind == "GeometryCollection":
            return {"type": kind, "geometries": list(filter(None, map(self._geometry, member["geometries"])))}
        are_points = kind.endswith("Point")
        nest = member["coordinates" if are_points else "arcs"]
        return {"type": kind, "coordinates": self._decoded(nest, _DEPTHS[kind], are_points)}

    def _decoded(self, nest: list[Any], depth: int, are_points: bool) -> list[Any]:
        if depth:
            return [self._decoded(each, depth - 1, are_points) for each in nest]
        if are_points:
            return self._position(nest)
        path: list[list[float]] = []
        for number in nest:
            path[-1:] = self._arc(number)  # each starts where the last has ended
            if len(path) > limits.VERTICES:
                raise ValueError("too long")
        return path

    def _arc(self, number: int) -> list[list[float]]:
        """A negative number counts from -1, and runs backwards. With a transform, positions are steps."""
        arc = self.arcs[number if number >= 0 else -1 - number]
        if self.transform:
            arc = accumulate(arc, lambda at, step: [at[0] + step[0], at[1] + step[1], *step[2:]])
        return [self._position(each) for each in arc][:: 1 if number >= 0 else -1]

    def _position(self, position: list[float]) -> list[float]:
        if not self.transform:
            return position
        scale = self.transform["scale"]
        start = self.transform["translate"]
        return [position[0] * scale[0] + start[0], position[1] * scale[1] + start[1], *position[2:]]
