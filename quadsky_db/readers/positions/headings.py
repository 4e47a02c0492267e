"""The usual names of columns of coordinates and geometries, as keys. The best come first."""

import re

from quadsky_db.languages import pooled
from quadsky_db.readers.values import key


def _pairs(line: str) -> list[tuple[str, str]]:
    """The language files write them as x/y."""
    return [(key(x), key(y)) for x, _, y in (pair.partition("/") for pair in pooled("usual headings", line))]


DEGREES = _pairs("degrees")
GRID = _pairs("grid")
# Words that may surround a longitude or latitude, as in "geo_lat" or "Latitude (WGS84)".
LONGITUDE = re.compile(r"(.*?)(?:longitude|long|lon|lng)(|dd|dms|deg|degrees|decimal|decimaldegrees|wgs84|e|w)")
LATITUDE = re.compile(r"(.*?)(?:latitude|lat)(|dd|dms|deg|degrees|decimal|decimaldegrees|wgs84|n|s)")
GEOMETRY = "geometry geom wkt wkb thegeom wkbgeometry wktgeom geomwkt geometrywkt geometrywkb geog geojson".split()
LATITUDE_FIRST = "latlon latlng latlong latitudelongitude".split()
LONGITUDE_FIRST = "lonlat lnglat longlat longitudelatitude xy".split()
VAGUE_GEOMETRY = [
    *LATITUDE_FIRST,
    *LONGITUDE_FIRST,
    *map(key, pooled("usual headings", "vague geometry")),
]
