"""GML's shapes, as GeoJSON. They stand inside their records, or elsewhere in the file and are referred to."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any
from xml.etree.ElementTree import Element

from quadsky_db.errors import InputError
from quadsky_db.readers import limits
from quadsky_db.readers.cell_values import BadRow
from quadsky_db.readers.raw_table import Request

_LINES = "LineString", "Curve", "OrientableCurve", "CompositeCurve"
_AREAS = "Polygon", "Surface", "OrientableSurface", "CompositeSurface"
_SEVERAL = "MultiPoint", "MultiLineString", "MultiCurve", "MultiPolygon", "MultiSurface", "MultiGeometry"
TAGS = frozenset(["Point", *_LINES, *_AREAS, *_SEVERAL, "Envelope", "Box"])
_POSITIONS = "pos", "posList", "coordinates", "coord"
_CURVED = "Arc", "ArcString", "Circle", "ArcByCenterPoint", "CircleByCenterPoint", "CubicSpline", "BSpline"
_CODE = re.compile(r"EPSG\b.*?(\d{4,6})$", re.IGNORECASE)
LOOSE_DEPTH = 2  # a shape with no more ancestors is no part of a record

Shape = dict[str, object]


class Shapes:
    """Those of one file. Coordinates come out with the easting first."""

    def __init__(self, request: Request) -> None:
        self._request = request
        self._loose: dict[str, Element] = {}
        self._system: str | None = None  # the first that the file names
        self.crs: str | None = None
        self.doubt = ""
        self.found_any = False
        self._guess = True  # where no system is named: whether the latitude comes first

    def meet(self, element: Element, depth: int) -> bool:
        """For each element with one of TAGS, before any is read. Returns whether it is GML."""
        if element.tag not in ("Envelope", "Box") and not _is_shape(element):
            return False
        self._system = self._system or element.get("srsName")
        if depth <= LOOSE_DEPTH:
            self._loose |= {each.attrib["id"]: each for each in element.iter() if "id" in each.attrib}
        return True

    def start_over(self) -> None:
        self.found_any = False
        self.crs = None
        self.doubt = ""

    def take_from(self, record: Element) -> Shape | BadRow | None:
        """Its first shape. The members that hold shapes are removed from it."""
        found = list(self._taken(record))
        if not found:
            return None
        self.found_any = True
        try:
            return self._shape(found[0])
        except (ValueError, KeyError, IndexError, RecursionError):
            return BadRow("unreadable geometry", "its GML is broken, curved or elsewhere. Export it as GeoPackage")

    def _taken(self, element: Element) -> Iterator[Element]:
        for child in list(element):
            target = self._loose.get(child.get("href", "").lstrip("#"))
            inside = [each for each in [child, *child] if _is_shape(each)] if target is None else [target]
            if inside or child.tag == "boundedBy":
                element.remove(child)
                yield from inside[:1]
            elif sum(each.tag == child.tag for each in element) == 1:  # a list has records of its own
                yield from self._taken(child)

    def _shape(self, element: Element) -> Shape:
        if any(each.tag in _CURVED for each in element.iter()):
            raise ValueError("curved")
        named = next((each.attrib["srsName"] for each in element.iter() if "srsName" in each.attrib), self._system)
        parts = list(self._parts(element, 0, int(element.get("srsDimension", 2))))
        first = parts[0][1]
        while isinstance(first[0], list):
            first = first[0]
        is_turned = self._is_north_first(named, first)
        kind = max((kind for kind, _ in parts), key=["Point", "LineString", "Polygon"].index)
        shapes = [_turned(nest) if is_turned else nest for own, nest in parts if own == kind]
        return (
            {"type": kind, "coordinates": shapes[0]}
            if len(shapes) == 1
            else {"type": f"Multi{kind}", "coordinates": shapes}
        )

    def _parts(self, element: Element, depth: int, axes: int) -> Iterator[tuple[str, Any]]:
        element, axes = self._followed(element, depth), int(element.get("srsDimension", axes))
        if element.tag == "Point":
            yield "Point", self._path(element, depth, axes)[0]
        elif element.tag in _LINES:
            yield "LineString", self._path(element, depth, axes)
        elif element.tag in ("Polygon", "PolygonPatch"):
            sides = [
                side for side in element if side.tag in ("exterior", "interior", "outerBoundaryIs", "innerBoundaryIs")
            ]
            yield "Polygon", [self._path(side, depth, axes) for side in sides]
        else:
            for child in element:
                yield from self._parts(child, depth + 1, axes)

    def _path(self, element: Element, depth: int, axes: int) -> list[list[float]]:
        element, axes = self._followed(element, depth), int(element.get("srsDimension", axes))
        if element.tag in _POSITIONS:
            return _positions(element, axes)
        path: list[list[float]] = []
        for child in element:
            path += self._path(child, depth + 1, axes)
            if len(path) > limits.VERTICES:
                raise ValueError("too long")
        return path[::-1] if element.get("orientation") == "-" else path

    def _followed(self, element: Element, depth: int) -> Element:
        """Only within the file."""
        if depth > limits.NESTING:
            raise ValueError("a circle of references")
        return self._loose[element.attrib["href"].lstrip("#")] if "href" in element.attrib else element

    def _is_north_first(self, named: str | None, first: list[float]) -> bool:
        crs, is_north_first = _system(named or "")
        if self.crs is not None and crs != self.crs and self._request.options.crs is None:
            raise InputError(f"{self._request.label} mixes the systems {self.crs} and {crs}. Export it in one.")
        self.crs = crs
        if is_north_first is not None:
            return is_north_first
        if max(map(abs, first[:2])) > 180:
            return False
        if not self.doubt:  # the first shape settles it for all
            self._guess = abs(first[0]) <= 90
            order = "latitude" if self._guess else "longitude"
            self.doubt = f"it names no known reference system, so its GML is read as WGS 84, {order} first."
        return self._guess


def _is_shape(element: Element) -> bool:
    """A feed may call a record of its own a Point."""
    is_named = element.tag in TAGS and element.tag not in ("Envelope", "Box")
    return is_named and any(each.tag in _POSITIONS or "href" in each.attrib for each in element.iter())


def _positions(element: Element, axes: int) -> list[list[float]]:
    if element.tag == "coord":
        return [[float(axis.text or "") for axis in element]]
    text = " ".join((element.text or "").split())
    if element.tag == "coordinates" and element.get("cs", ",") in text:
        between = element.get("cs", ",")
        decimal = element.get("decimal", ".")
        tuples = text.replace(f"{between} ", between).split(element.get("ts", " "))
        return [[float(number.replace(decimal, ".")) for number in each.split(between)] for each in tuples]
    numbers = [float(number) for number in text.split()]
    axes = len(numbers) if element.tag == "pos" else axes
    if axes < 2 or len(numbers) % axes:
        raise ValueError(text)
    return [numbers[start : start + axes] for start in range(0, len(numbers), axes)]


def _turned(nest: list[Any]) -> list[Any]:
    return [_turned(each) for each in nest] if isinstance(nest[0], list) else [nest[1], nest[0], *nest[2:]]


@lru_cache(maxsize=32)
def _system(named: str) -> tuple[str | None, bool | None]:
    """Its code, and whether the northing comes first. Only URNs and their URLs follow EPSG's order of the axes."""
    if "CRS84" in named.upper().replace(":", ""):
        return "EPSG:4326", False
    if re.search(r"\(B, ?L\)", named):  # the national data of Japan, within a metre or so of WGS 84
        return "EPSG:4301" if named.startswith("TD") else "EPSG:4326", True
    if not (found := _CODE.search(named)):
        return None, None
    code = f"EPSG:{found[1]}"
    if not (named.lower().startswith("urn:") or "/def/crs/" in named):
        return code, False
    import pyproj

    try:
        return code, pyproj.CRS(code).axis_info[0].direction in ("north", "south")
    except pyproj.exceptions.CRSError:
        return code, False
