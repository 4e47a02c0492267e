"""Which named OpenStreetMap objects are places."""

from collections.abc import Mapping

from quadsky_db.readers.columns.field_headings import OSM_KINDS

_PLACE_RELATIONS = ("multipolygon", "site", "building", "boundary")
# Keys of networks and outlines, each with the values that are places all the same.
_NETWORKS = {
    "highway": ("bus_stop", "platform", "services", "rest_area", "trailhead"),
    "railway": ("station", "halt", "tram_stop", "subway_entrance", "platform"),
    "waterway": ("dam", "weir", "waterfall", "lock_gate", "dock", "boatyard", "fuel"),
    "aeroway": ("aerodrome", "terminal", "gate", "helipad", "heliport", "hangar"),
    "aerialway": ("station",),
    "power": ("plant", "substation", "generator"),
    "boundary": ("national_park", "protected_area"),
    "route": (),
}
_FURNITURE = "bench waste_basket waste_disposal picnic_table information grit_bin clock fire_hydrant yes".split()
_LINES = {"natural": ("coastline", "tree_row"), "man_made": ("pipeline", "embankment", "cutline")}


def is_place(kind: str, tags: Mapping[str, str]) -> bool:
    """False for street and river segments, junctions, routes, boundaries and the like."""
    if kind == "relation" and tags.get("type", "multipolygon") not in _PLACE_RELATIONS:
        return False
    networks = [key for key, places in _NETWORKS.items() if key in tags and tags[key] not in places]
    if not networks or "building" in tags or tags.get("place") == "square":
        return not any(tags.get(key) in values for key, values in _LINES.items())
    if tags.get("area") == "yes" and networks == ["highway"]:  # a square
        return True
    if kind == "way" and ("highway" in networks or "railway" in networks):  # a historic road is still a road
        return "amenity" in tags or "shop" in tags
    return any(key in tags for key in OSM_KINDS)


def may_go_unnamed(tags: Mapping[str, object]) -> bool:
    """Whether an object that a query has picked is worth linking with no name, as a pharmacy is and a bench is not."""
    kinds = [tags[key] for key in (*OSM_KINDS, "public_transport") if tags.get(key)]
    return tags.get("highway") == "bus_stop" or any(kind not in _FURNITURE for kind in kinds)
