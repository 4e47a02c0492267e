"""Bring coordinates from any reference system into WGS 84 degrees."""

from functools import lru_cache
from typing import TYPE_CHECKING, TypeVar

from quadsky_db.datatypes.arguments import Crs
from quadsky_db.errors import InputError

if TYPE_CHECKING:
    from quadsky_db.core.arrays import Array

_WGS84 = frozenset(
    ["4326", "epsg:4326", "ogc:crs84", "crs84", "wgs84", "urn:ogc:def:crs:ogc:1.3:crs84", "urn:ogc:def:crs:epsg::4326"]
)
Coordinate = TypeVar("Coordinate", float, "Array")  # of one point, or of many
FRACTIONS = {"E6": "millionths of a degree", "E7": "ten-millionths of a degree"}


class Projection:
    """One reference system. Its x is always the easting or longitude, whatever order its definition gives."""

    scale = 1  # of coordinates that are degrees times a number

    def __init__(self, definition: str) -> None:
        import pyproj

        try:
            crs = pyproj.CRS.from_user_input(definition)
            if not (crs.is_geographic or crs.is_projected):
                raise pyproj.exceptions.CRSError(definition)
            self._transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
        except pyproj.exceptions.ProjError:
            raise InputError(
                f"{definition[:80]!r} is not a known reference system for the Earth's surface. "
                "Name one with --crs, such as --crs EPSG:27700."
            ) from None
        self.definition = definition
        self.name: str = crs.name
        self.projected: bool = crs.is_projected

    def __call__(self, x: Coordinate, y: Coordinate) -> tuple[Coordinate, Coordinate]:
        """Longitude and latitude, for numbers or arrays; infinite where the system does not reach."""
        return self._transformer.transform(x, y)


class Fractions(Projection):
    """Whole numbers of millionths or ten-millionths of a degree."""

    def __init__(self, definition: str) -> None:
        self.definition = definition
        self.projected = False
        self.name = FRACTIONS[definition]
        self.scale = 10 ** int(definition[1])

    def __call__(self, x: Coordinate, y: Coordinate) -> tuple[Coordinate, Coordinate]:
        return x / self.scale, y / self.scale


def projection(crs: Crs | None) -> Projection | None:
    """The projection of a code, WKT or pyproj CRS; None where coordinates need no change."""
    return None if crs is None else _cached(str(crs).strip())


@lru_cache(maxsize=32)
def _cached(definition: str) -> Projection | None:
    if definition.lower() in _WGS84:
        return None
    if definition.upper() in FRACTIONS:
        return Fractions(definition.upper())
    return Projection(f"EPSG:{definition}" if definition.isdigit() else definition)
