"""The usual names of columns of coordinates and geometries, as keys. The best come first."""

import re

DEGREES = [
    *zip("longitude lon lng long".split(), "latitude lat lat lat".split(), strict=True),
    *zip("longitud longitudine lengtegraad".split(), "latitud latitudine breedtegraad".split(), strict=True),
    *zip(
        "langengrad laengengrad долгота 経度 经度".split(),
        "breitengrad breitengrad широта 緯度 纬度".split(),
        strict=True,
    ),
]
GRID = [
    *zip("x xcoord xcoordinate coordx pointx".split(), "y ycoord ycoordinate coordy pointy".split(), strict=True),
    *zip("easting eastings rechtswert".split(), "northing northings hochwert".split(), strict=True),
]
# Words that may surround a longitude or latitude, as in "geo_lat" or "Latitude (WGS84)".
LONGITUDE = re.compile(r"(.*?)(?:longitude|long|lon|lng)(|dd|dms|deg|degrees|decimal|decimaldegrees|wgs84|e|w)")
LATITUDE = re.compile(r"(.*?)(?:latitude|lat)(|dd|dms|deg|degrees|decimal|decimaldegrees|wgs84|n|s)")
GEOMETRY = "geometry geom wkt wkb thegeom wkbgeometry wktgeom geomwkt geometrywkt geometrywkb geog geojson".split()
LATITUDE_FIRST = "latlon latlng latlong latitudelongitude".split()
LONGITUDE_FIRST = "lonlat lnglat longlat longitudelatitude xy".split()
VAGUE_GEOMETRY = [
    *LATITUDE_FIRST,
    *LONGITUDE_FIRST,
    *"shape geography coordinates coords point geopoint geolocation position location".split(),
]
