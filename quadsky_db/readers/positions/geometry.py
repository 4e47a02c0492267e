"""Turn a geometry, in any of its spellings, into a position and a shape. Points need no Shapely."""

import json
import math
import re
import struct

from quadsky_db.errors import InputError
from quadsky_db.readers.cell_values import PLACEHOLDERS, BadRow, key, shown
from quadsky_db.readers.positions import position_headings as words
from quadsky_db.readers.positions.coordinates import coordinate
from quadsky_db.readers.positions.points import Location, point, unreadable
from quadsky_db.readers.positions.projection import Projection, projection

_WKB_POINT = b"\x01\x01\x00\x00\x00"
_HEX = re.compile(r"(?:\\x|0x)?(0[01][0-9a-fA-F]{16,})")
_SRID = re.compile(r"SRID=(\d{1,9}) ?; ?", re.IGNORECASE)
_WKT_POINT = re.compile(r"POINT ?\( ?([-+.\de]+) ([-+.\de]+) ?\)", re.IGNORECASE)
_PAIR = re.compile(r"[(\[]? ?([-+]?\d+(?:\.\d+)?)(?: ?[,;] ?| )([-+]?\d+(?:\.\d+)?) ?[)\]]?")


def locate(value: object, system: Projection | None, column: str = "geometry") -> Location | None:
    """Read WKB, hexadecimal WKB, WKT, GeoJSON or a pair of numbers. None where there is no geometry."""
    if value is None:
        return None
    if isinstance(value, bytes):
        if len(value) == 21 and value.startswith(_WKB_POINT):
            x, y = struct.unpack_from("<dd", value, 5)
            return None if math.isnan(x) or math.isnan(y) else point(x, y, system)
        return _shape(value, _embedded(_wkb_srid(value), system)) if value else None
    if isinstance(value, str):
        return _from_text(value.strip(), system, column)
    if isinstance(value, dict):
        return _from_object(value, system)
    if isinstance(value, list) and len(value) == 2:
        return _from_pair(value[0], value[1], system, column)
    raise unreadable(value)


def _from_text(text: str, system: Projection | None, column: str) -> Location | None:
    if not text or text.lower() in PLACEHOLDERS:
        return None
    if match := _SRID.match(text):
        text = text[match.end() :]
        system = _embedded(int(match[1]), system)
    if match := _WKT_POINT.fullmatch(text):
        return _from_numbers(match[1], match[2], system)
    if match := _PAIR.fullmatch(text):
        return _from_pair(match[1], match[2], system, column)
    try:
        if match := _HEX.fullmatch(text):
            decoded = bytes.fromhex(match[1])
        elif text.startswith("{"):
            decoded = json.loads(text)
        else:
            decoded = None
    except (ValueError, RecursionError):
        raise unreadable(text) from None
    return _shape(text, system) if decoded is None else locate(decoded, system)


def _from_object(value: dict[str, object], system: Projection | None) -> Location | None:
    if "type" not in value:
        for x, y in words.DEGREES:
            if x in value and y in value:
                return _from_numbers(value[x], value[y], system)
        if value:
            raise unreadable(value)
        return None
    position = value.get("coordinates")
    if not position and not value.get("geometries") and ("coordinates" in value or "geometries" in value):
        return None
    if value["type"] == "Point" and isinstance(position, list) and len(position) >= 2:
        return _from_numbers(position[0], position[1], system)
    return _shape(value, system)


def _from_pair(first: object, second: object, system: Projection | None, column: str) -> Location | None:
    if key(column) in words.LATITUDE_FIRST:
        return _from_numbers(second, first, system)
    if key(column) in words.LONGITUDE_FIRST:
        return _from_numbers(first, second, system)
    raise BadRow(
        "unreadable geometry",
        f"the column {column!r} does not say whether {shown(first)} or {shown(second)} is the latitude. "
        "Say so with --map lat_lon=COLUMN or --map lon_lat=COLUMN",
    )


def _from_numbers(x: object, y: object, system: Projection | None) -> Location | None:
    return point(coordinate(x, "longitude"), coordinate(y, "latitude"), system)


def _wkb_srid(wkb: bytes) -> int:
    """The SRID of PostGIS's extended WKB, or 0."""
    if len(wkb) < 9:
        return 0
    kind, srid = struct.unpack_from("<II" if wkb[0] else ">II", wkb, 1)
    return srid if kind & 0x20000000 else 0


def _embedded(srid: int, system: Projection | None) -> Projection | None:
    """The system that a value names for itself, or else the input's."""
    try:
        return projection(srid) if srid else system
    except InputError:
        raise BadRow("unknown reference system", f"SRID {srid} is not an EPSG code. Correct or remove it") from None
    except ImportError:  # the database server has no pyproj
        raise BadRow("unknown reference system", f"SRID {srid} needs a column of type geometry") from None


def _shape(value: bytes | str | dict[str, object], system: Projection | None) -> Location | None:
    from quadsky_db.readers.positions.lines_and_areas import locate_shape

    return locate_shape(value, system)
