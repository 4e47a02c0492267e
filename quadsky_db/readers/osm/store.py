"""Collect OpenStreetMap elements, in any order, and give back the named places with their shapes.

Elements are dictionaries in the layout of Overpass JSON. They wait in a scratch SQLite file, not in memory.
"""

import json
import sqlite3
from collections.abc import Iterator
from typing import Any

from quadsky_db.readers.cell_values import BadRow, json_row, safe_text
from quadsky_db.readers.osm.tags import is_place, may_go_unnamed
from quadsky_db.readers.raw_table import Request, Row, Table

Element = dict[str, Any]
Line = list[list[float]]

KINDS = ("node", "way", "relation")
# What an element of the wrong layout raises.
MALFORMED = (
    KeyError,
    TypeError,
    ValueError,
    AttributeError,
    OverflowError,
    sqlite3.IntegrityError,
    sqlite3.ProgrammingError,
)
_ADDRESS = ("addr:housenumber", "addr:street", "addr:place", "addr:full")
_SCHEMA = """
    PRAGMA journal_mode = OFF;
    PRAGMA synchronous = OFF;
    CREATE TABLE node (id INTEGER PRIMARY KEY, lon REAL, lat REAL);
    CREATE TABLE way (id INTEGER PRIMARY KEY, element TEXT);
    CREATE TABLE place (kind TEXT, id INTEGER, element TEXT, UNIQUE (kind, id));
"""


class OsmStore:
    def __init__(self, request: Request, is_answer: bool = False) -> None:
        """The answer to a query holds what was asked for, so its objects with no name may be places too."""
        self.request = request
        self.is_answer = is_answer
        self.name_keys = request.mapping.get("name") or ["name", "brand"]
        self.keys = dict.fromkeys(["osm_type", "osm_id", "name"])
        self.unnamed = self.no_places = self.incomplete = 0
        self.missing = False  # whether the place being built lacks some of its parts
        self.database = sqlite3.connect(request.scratch() / "elements.sqlite", check_same_thread=False)
        request.cleanup.callback(self.database.close)
        self.database.executescript(_SCHEMA)

    def wants(self, kind: str, tags: Any) -> bool:
        """Whether an element with these tags is a named place. Counts it if it is tagged and is not."""
        if not any(tags.get(key) for key in self.name_keys) and not (self.is_answer and may_go_unnamed(tags)):
            self.unnamed += len(tags) > 0
        elif is_place(kind, tags):
            return True
        else:
            self.no_places += 1
        return False

    def add(self, element: Element) -> None:
        """Keep an element as a possible part of others, and as a place if it is one."""
        kind = element["type"]
        tags = element.get("tags")
        if kind == "node" and "lon" in element:
            self.add_node(element["id"], element["lon"], element["lat"])
        elif kind == "way" and ("nodes" in element or "geometry" in element):
            self.add_way(element)
        if tags and self.wants(kind, tags):
            self.add_place(element)

    def add_node(self, number: int, lon: float, lat: float) -> None:
        self.database.execute("INSERT OR REPLACE INTO node VALUES (?, ?, ?)", (number, float(lon), float(lat)))

    def add_way(self, element: Element) -> None:
        outline = {member: element[member] for member in ("nodes", "geometry") if member in element}
        self.database.execute("INSERT OR REPLACE INTO way VALUES (?, ?)", (element["id"], json.dumps(outline)))

    def add_place(self, element: Element) -> None:
        self.keys.update(dict.fromkeys(map(safe_text, element["tags"])))
        row = (element["type"], element["id"], json.dumps(element))
        self.database.execute("INSERT OR IGNORE INTO place VALUES (?, ?, ?)", row)

    def table(self) -> Table:
        if self.unnamed:
            self.request.warn(f"OpenStreetMap objects left out for having no name: {self.unnamed:,}.")
        if self.no_places:
            self.request.warn(
                f"named streets, routes, boundaries and the like left out as no places: {self.no_places:,}."
            )
        defaults = {"id": ["osm_type", "osm_id"], "address": [key for key in _ADDRESS if key in self.keys]}
        return Table(list(self.keys), self._rows(), "geometry", None, "place", defaults)

    def _rows(self) -> Iterator[Row]:
        for number, (text,) in enumerate(self.database.execute("SELECT element FROM place ORDER BY rowid"), 1):
            element = json.loads(text)
            tags = {safe_text(key): value for key, value in element["tags"].items()}
            values, fault = json_row({**tags, "osm_type": element["type"], "osm_id": element["id"]})
            try:
                geometry = fault or self._geometry(element)
            except MALFORMED:
                detail = f"{element['type']} {element['id']} has malformed nodes or members. Download it again"
                geometry = BadRow("unreadable geometry", detail)
            yield number, values, geometry
        if self.incomplete:
            self.request.warn(f"places that reach outside the extract, and keep the part inside: {self.incomplete:,}.")

    def _geometry(self, element: Element) -> Any:
        self.missing = False
        shape: Element | bytes | None
        if element["type"] == "node":
            shape = _point(self._position(element, element["id"]))
        elif element["type"] == "way":
            shape = _way_shape(self._line(element, element["id"]), element["tags"])
        else:
            shape = self._relation_shape(element)
        self.incomplete += self.missing and shape is not None
        return shape or _centre(element)

    def _position(self, node: Element, number: int) -> list[float] | None:
        if "lon" in node:
            return [node["lon"], node["lat"]]
        found = self.database.execute("SELECT lon, lat FROM node WHERE id = ?", (number,)).fetchone()
        return list(found) if found else None

    def _line(self, way: Element, number: int) -> Line:
        if "nodes" not in way and "geometry" not in way:
            found = self.database.execute("SELECT element FROM way WHERE id = ?", (number,)).fetchone()
            way = json.loads(found[0]) if found else {}
        if "geometry" in way:
            positions = [node and [node["lon"], node["lat"]] for node in way["geometry"]]
        else:
            positions = [self._position({}, node) for node in way.get("nodes", ())]
        self.missing |= not (positions and all(positions))
        return [position for position in positions if position]

    def _relation_shape(self, relation: Element) -> bytes | None:
        import shapely

        members = relation.get("members", ())
        lines = [self._line(member, member["ref"]) for member in members if member["type"] == "way"]
        outlines = [shapely.LineString(line) for line in lines if len(line) > 1]
        area = shapely.build_area(shapely.union_all(outlines))
        if not area.is_empty:
            return bytes(area.wkb)
        if outlines:
            return bytes(shapely.MultiLineString(outlines).wkb)
        nodes = [self._position(member, member["ref"]) for member in members if member["type"] == "node"]
        return bytes(shapely.MultiPoint([node for node in nodes if node]).wkb) if any(nodes) else None


def _point(position: list[float] | None) -> Element | None:
    return {"type": "Point", "coordinates": position} if position else None


def _way_shape(line: Line, tags: dict[str, str]) -> Element | None:
    if len(line) < 2:
        return _point(line[0] if line else None)
    if len(line) > 3 and line[0] == line[-1] and tags.get("area") != "no":
        return {"type": "Polygon", "coordinates": [line]}
    return {"type": "LineString", "coordinates": line}


def _centre(element: Element) -> Element | None:
    """What Overpass gives in place of a shape for `out center` and `out bb`."""
    if centre := element.get("center"):
        return _point([centre["lon"], centre["lat"]])
    if box := element.get("bounds"):
        return _point([(box["minlon"] + box["maxlon"]) / 2, (box["minlat"] + box["maxlat"]) / 2])
    return None
