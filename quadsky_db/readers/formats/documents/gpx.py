"""GPX: its waypoints, or else the named points of its routes and tracks."""

from collections.abc import Iterator
from pathlib import Path

from quadsky_db.readers.formats.documents.xml_stream import Found, Record, text_of, xml_table
from quadsky_db.readers.raw_table import Request, Table

_COLUMNS = {"desc": "description", "cmt": "comment", "sym": "symbol", "ele": "elevation"}


def open_gpx(path: Path, request: Request) -> Table:
    left_out = 0

    def records(found: Found) -> Iterator[Record]:
        nonlocal left_out
        left_out = 0
        has_waypoints = False
        for point, _ in found:
            has_waypoints = has_waypoints or point.tag == "wpt"
            if point.tag != "wpt" and (has_waypoints or point.find("name") is None):
                left_out += 1
                continue
            values: dict[str, str | None] = {}
            for element in point.iter():
                if element.tag == "link":
                    values.setdefault("url", element.get("href"))
                elif not len(element) and (text := text_of(element)):
                    values.setdefault(_COLUMNS.get(element.tag, element.tag), text)
            yield values, {"type": "Point", "coordinates": [point.get("lon"), point.get("lat")]}

    table = xml_table(path, request, ("wpt", "rtept", "trkpt"), records)
    if left_out:
        request.warn(f"points of routes and tracks left out as no places: {left_out:,}.")
    return table
