"""KML: the placemarks of every folder, with their extended data."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from quadsky_db.errors import InputError
from quadsky_db.readers.cell_values import BadRow, shown
from quadsky_db.readers.formats.documents.xml_stream import Found, Record, text_of, xml_table
from quadsky_db.readers.raw_table import Request, Table, listing

_FIELDS = {"name": "name", "address": "address", "phoneNumber": "phone", "description": "description"}


def open_kml(path: Path, request: Request) -> Table:
    wanted = request.options.layer
    seen = dict[str, None]()
    links = set()
    count = 0

    def records(found: Found) -> Iterator[Record]:
        nonlocal count
        folders: dict[int, str] = {}  # by depth
        for element, above in found:
            if element.tag == "NetworkLink":
                links.add(text_of(element.find(".//href")) or "")
            elif element.tag == "name" and above[-1:] in (["Folder"], ["Document"]):
                folders = {depth: name for depth, name in folders.items() if depth < len(above)}
                folders[len(above)] = text_of(element) or ""
            elif element.tag == "Placemark":
                within = [name for depth, name in folders.items() if depth <= len(above)]
                seen.update(dict.fromkeys(within))
                if wanted is None or wanted.casefold() in map(str.casefold, within):
                    count += 1
                    folder = {"folder": within[-1]} if within and above[-1:] == ["Folder"] else {}
                    yield folder | _attributes(element), _geometry(element)

    table = xml_table(path, request, ("Placemark", "NetworkLink", "name"), records)
    if links and not count:
        raise InputError(
            f"{request.label} only links to {listing(sorted(links), 3)}, which is not fetched. Download that."
        )
    if links:
        request.warn(f"its links to other files were not followed: {listing(sorted(links), 3)}.")
    if wanted is not None and not count:
        request.choose(list(seen), "folder")
    return table


def _attributes(placemark: Element) -> dict[str, Any]:
    values = {column: text for tag, column in _FIELDS.items() if (text := text_of(placemark.find(tag)))}
    for data in (*placemark.iter("Data"), *placemark.iter("SimpleData")):
        name = data.get("name", "data")
        text = text_of(data if data.tag == "SimpleData" else data.find("value"))
        if text:
            values[name if values.get(name, text) == text else f"data {name}"] = text
    return values


def _geometry(placemark: Element) -> dict[str, object] | BadRow | None:
    try:
        parts = [
            {"type": "Point", "coordinates": at[0]} for each in placemark.iter("Point") if (at := _positions(each))
        ]
        lines = [{"type": "LineString", "coordinates": _positions(each)} for each in placemark.iter("LineString")]
        areas = [
            {
                "type": "Polygon",
                "coordinates": [
                    _positions(ring)
                    for side in ("outer", "inner")
                    for ring in each.iterfind(f"{side}BoundaryIs/LinearRing")
                ],
            }
            for each in placemark.iter("Polygon")
        ]
    except ValueError:
        text = text_of(placemark.find(".//coordinates"))
        return BadRow("unreadable geometry", f"{shown(text)} is not a list of longitude,latitude. Correct it")
    shapes: list[Any] = areas or lines or parts  # a point beside a shape only holds its label
    if len(shapes) > 1:
        return {"type": "Multi" + shapes[0]["type"], "coordinates": [shape["coordinates"] for shape in shapes]}
    return shapes[0] if shapes else None


def _positions(element: Element) -> list[list[float]]:
    text = re.sub(" ?, ?", ",", " ".join((text_of(element.find("coordinates")) or "").split()))
    found = []
    for position in text.split():
        lon, lat, *height = position.rstrip(",").split(",")
        if len(height) > 1:  # as with decimal commas
            raise ValueError(position)
        found.append([float(lon), float(lat)])
    return found
