"""GeoNames dumps of places and of postal codes, which have no header and no quoting."""

import re
from collections.abc import Iterator

from quadsky_db.readers.formats.header import with_header
from quadsky_db.readers.raw_table import Request, Table

_NUMBER = r"-?\d{1,3}(?:\.\d+)?"
_LAYOUTS = [
    (
        re.compile(rf"\d+(?:\t[^\t]*){{3}}\t{_NUMBER}\t{_NUMBER}\t[A-Z]?(?:\t[^\t]*){{12}}"),
        "geonameid name asciiname alternatenames latitude longitude feature_class feature_code country_code cc2 "
        "admin1_code admin2_code admin3_code admin4_code population elevation dem timezone modification_date",
        {"id": ["geonameid"], "alt_names": ["asciiname", "alternatenames"], "categories": []},
    ),
    (
        re.compile(rf"[A-Z]{{2}}(?:\t[^\t]*){{8}}\t{_NUMBER}\t{_NUMBER}\t\d?"),
        "country_code postal_code place_name admin_name1 admin_code1 admin_name2 admin_code2 admin_name3 admin_code3 "
        "latitude longitude accuracy",
        {"name": ["place_name"]},
    ),
]


def is_dump(first_line: str) -> bool:
    return any(pattern.fullmatch(first_line.rstrip("\r\n")) for pattern, _, _ in _LAYOUTS)


def open_dump(first_line: str, lines: Iterator[str], request: Request) -> Table:
    _, header, defaults = next(each for each in _LAYOUTS if each[0].fullmatch(first_line.rstrip("\r\n")))
    request.format = "geonames"
    body = ((number, line.rstrip("\r\n").split("\t")) for number, line in enumerate(lines, 1))
    return Table(*with_header(header.split(), body, request), defaults=defaults)
