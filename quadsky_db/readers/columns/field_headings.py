"""The usual names of columns, as keys: lower case, with no accents, spaces or punctuation. The best come first.

These detect_schema a field. Other headings are judged by their words, in `roles.py`, and by their values.
"""

import re

from quadsky_db import languages
from quadsky_db.readers.cell_values import key


def _keys(text: str) -> list[str]:
    return text.split()


def usual(line: str) -> list[str]:
    """A line of the language files."""
    return list(dict.fromkeys(map(key, languages.pooled("usual headings", line))))


ID = usual("id")
NAME = usual("name") + usual("vague name")
ALT_NAMES = usual("alt names")
TRANSLATED_NAME = re.compile(r"name(:[a-z]{2,3}([-_][A-Za-z]{2,8})?|_(en|fr|de|es|it|pt|nl|ru|zh|ja|ko|ar))")

ADDRESS = usual("address")
ADDRESS_LINE = re.compile(f"(?:{'|'.join(usual('address line'))})([1-5])")
HOUSE_NUMBER = usual("house number")
BARE_NUMBER = usual("bare number")  # a house number only beside a street
STREET = usual("street")
POSTCODE = usual("postcode")
CATEGORIES = usual("categories")
VAGUE_CATEGORIES = usual("vague categories")
PHONE = usual("phone") + usual("mobile")
WEBSITE = usual("website")
BRAND = usual("brand")

# OpenStreetMap keys whose presence makes a named object a place.
OSM_KINDS = _keys("amenity shop tourism leisure office craft healthcare historic club emergency")
# Keys that other tables use for other things, and so count only among OpenStreetMap tags.
OSM_ONLY_KINDS = _keys(
    "aeroway aerialway railway publictransport highway waterway natural manmade power military place landuse building"
)
OSM_DETAILS = _keys("cuisine sport")
OSM_MARKS = _keys("osmid osmwayid fullid")
OSM_ADDRESS = _keys("addrplace addrfull")

# As pandas and GDAL write them.
ROW_COUNTERS = _keys("column1 unnamed0 index indexlevel0 fid ogcfid featureid")
