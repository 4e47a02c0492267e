"""OpenStreetMap PBF extracts."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import osmium

from quadsky_db.errors import InputError
from quadsky_db.readers.osm.store import Element, OsmStore
from quadsky_db.readers.raw_table import Request, Table

_MEMBER_KINDS = {"n": "node", "w": "way", "r": "relation"}


def open_pbf(path: Path, request: Request) -> Table:
    store = OsmStore(request)
    file = _opened(path.resolve())
    try:
        if osmium.FileProcessor(file).header.has_multiple_object_versions:
            raise InputError(f"{request.label} holds the history of its objects. Use an extract of one moment.")
        members = _add_relations(file, store)
        _add_nodes_and_ways(file, store, members, _index(request))
    except (RuntimeError, UnicodeDecodeError) as error:
        raise InputError(f"{request.label} is damaged or cut short ({error}). Download it again.") from None
    return store.table()


def _opened(path: Path) -> osmium.io.File | osmium.io.FileBuffer:
    """On Windows the library opens only names in the system's code page, so any other file is read into memory."""
    if os.name == "nt" and not str(path).isascii():
        return osmium.io.FileBuffer(path.read_bytes(), "pbf")
    return osmium.io.File(str(path), "pbf")


def _index(request: Request) -> str:
    """The library never closes an index's file, so Windows could not delete one of ours. With no name, it makes one."""
    file = str(request.scratch() / "locations")
    return "sparse_file_array" if os.name == "nt" or "," in file else f"sparse_file_array,{file}"


def _add_relations(file: osmium.io.File | osmium.io.FileBuffer, store: OsmStore) -> dict[str, set[int]]:
    """Store the relations that are places, and return the ids of their members."""
    wanted: dict[str, set[int]] = {kind: set() for kind in _MEMBER_KINDS.values()}
    relation: Any
    for relation in osmium.FileProcessor(file, osmium.osm.RELATION):
        if store.wants("relation", relation.tags):
            members = [{"type": _MEMBER_KINDS[member.type], "ref": member.ref} for member in relation.members]
            store.add_place({"type": "relation", "id": relation.id, "tags": dict(relation.tags), "members": members})
            for member in members:
                wanted[member["type"]].add(member["ref"])
    return wanted


def _add_nodes_and_ways(
    file: osmium.io.File | osmium.io.FileBuffer, store: OsmStore, members: dict[str, set[int]], index: str
) -> None:
    # Untagged nodes, the bulk of a file, go straight to an index on disk and never reach Python.
    tagged = osmium.filter.EmptyTagFilter()
    tagged.enable_for(osmium.osm.NODE)
    objects = osmium.FileProcessor(file, osmium.osm.NODE | osmium.osm.WAY).with_locations(index).with_filter(tagged)
    for item in objects:
        if isinstance(item, osmium.osm.Node):
            if store.wants("node", item.tags):
                store.add_place({"type": "node", "id": item.id, "tags": dict(item.tags), **(_position(item) or {})})
            continue
        assert isinstance(item, osmium.osm.Way)
        is_place = store.wants("way", item.tags)
        if is_place or item.id in members["way"]:
            store.add_way({"id": item.id, "geometry": [_position(node) for node in item.nodes]})
        if is_place:
            store.add_place({"type": "way", "id": item.id, "tags": dict(item.tags)})
    locations: Any = objects.node_location_storage
    for number in members["node"]:
        with suppress(KeyError, TypeError):  # outside the extract, or with an editor's negative id
            location = locations.get(number)
            store.add_node(number, location.lon, location.lat)


def _position(node: osmium.osm.Node | osmium.osm.NodeRef) -> Element | None:
    location = node.location
    return {"lon": location.lon, "lat": location.lat} if location.valid() else None
