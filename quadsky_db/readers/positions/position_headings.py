"""The usual names of columns of coordinates and geometries, as keys. The best come first."""

import re

from quadsky_db.languages import pooled
from quadsky_db.readers.cell_values import key


def _pairs(line: str) -> list[tuple[str, str]]:
    """The language files write them as x/y."""
    return [(key(x), key(y)) for x, _, y in (pair.partition("/") for pair in pooled("usual headings", line))]


DEGREES = _pairs("degrees")
GRID = _pairs("grid")
# Words that may surround a longitude or latitude, as in "geo_lat" or "Latitude (WGS84)".
_IN_DEGREES = "|".join(map(key, pooled("headings", "in degrees")))
LONGITUDE = re.compile(f"(.*?)(?:longitude|long|lon|lng)(|{_IN_DEGREES}|e|w)")
LATITUDE = re.compile(f"(.*?)(?:latitude|lat)(|{_IN_DEGREES}|n|s)")
GEOMETRY = "geometry geom wkt wkb thegeom wkbgeometry wktgeom geomwkt geometrywkt geometrywkb geog geojson".split()
LATITUDE_FIRST = "latlon latlng latlong latitudelongitude".split()
LONGITUDE_FIRST = "lonlat lnglat longlat longitudelatitude xy".split()
VAGUE_GEOMETRY = [
    *LATITUDE_FIRST,
    *LONGITUDE_FIRST,
    *map(key, pooled("usual headings", "vague geometry")),
]
