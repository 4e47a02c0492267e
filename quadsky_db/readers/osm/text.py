"""OpenStreetMap XML and Overpass JSON. Unlike extracts, answers to queries come unsorted and with inline shapes."""

from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from quadsky_db.errors import InputError
from quadsky_db.readers.cell_values import shown
from quadsky_db.readers.osm.store import KINDS, MALFORMED, Element, OsmStore
from quadsky_db.readers.raw_table import Request, Table, listing


def open_overpass(elements: Iterable[object], envelope: dict[str, object], request: Request) -> Table:
    if remark := envelope.get("remark"):
        _warn_of_remark(remark, request)
    return _collect(elements, OsmStore(request, is_answer=True), request)


def open_xml(path: Path, request: Request) -> Table:
    try:
        return _collect(_xml_elements(path, request), OsmStore(request), request)
    except (ElementTree.ParseError, LookupError) as error:
        raise InputError(f"{request.label} is not valid XML ({error}). Download or save it again.") from None


def _collect(elements: Iterable[Any], store: OsmStore, request: Request) -> Table:
    count = 0
    others = Counter[str]()
    try:
        for element in elements:
            if element["type"] in KINDS:
                store.add(element)
            else:
                others[shown(element["type"])] += 1
            count += 1
    except InputError:
        raise
    except MALFORMED as error:
        raise InputError(
            f"{request.label}: element {count + 1:,} is not valid OpenStreetMap data ({error}). Download it again."
        ) from None
    if others:
        kinds = listing([f"{number:,} of type {kind}" for kind, number in others.items()], 5)
        request.warn(f"elements left out for being no nodes, ways or relations: {kinds}.")
    return store.table()


def _warn_of_remark(remark: object, request: Request) -> None:
    request.warn(f"Overpass says {str(remark).strip()[:200]!r}, so the data may be incomplete.")


def _xml_elements(path: Path, request: Request) -> Iterator[Element]:
    with path.open("rb") as file:
        events = ElementTree.iterparse(file, ("start", "end"))
        _, root = next(events)
        for event, node in events:
            if event == "end" and node.tag in KINDS:
                if node.get("action") != "delete" and node.get("visible") != "false":
                    yield _element(node)
                root.clear()
            elif event == "end" and node.tag == "remark":
                _warn_of_remark(node.text, request)


def _element(node: ElementTree.Element) -> Element:
    element = {"type": node.tag, "id": int(node.attrib["id"]), **_place_of(node)}
    if len(node):
        element["tags"] = {tag.attrib["k"]: tag.attrib["v"] for tag in node.iterfind("tag")}
        element["members"] = [
            {"type": member.attrib["type"], "ref": int(member.attrib["ref"]), **_place_of(member)}
            for member in node.iterfind("member")
        ]
        for name in ("center", "bounds"):
            if (found := node.find(name)) is not None:
                element[name] = {key: float(value) for key, value in found.attrib.items()}
    return element


def _place_of(node: ElementTree.Element) -> Element:
    """A node's position, or a way's nodes or their positions."""
    if "lon" in node.attrib:
        return {"lon": float(node.attrib["lon"]), "lat": float(node.attrib["lat"])}
    steps = node.findall("nd")
    if any("lon" in step.attrib for step in steps):
        return {"geometry": [_place_of(step) or None for step in steps]}
    return {"nodes": [int(step.attrib["ref"]) for step in steps]} if steps else {}
