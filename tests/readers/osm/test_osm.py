"""OpenStreetMap data: the same small town as XML, PBF and Overpass JSON."""

import osmium
import pytest
import shapely
from loading import Loaded, feature, load, point, save

from quadsky_db import InputError

TOWN = """<osm version="0.6">
<node id="1" lon="1" lat="1"><tag k="name" v="Café"/><tag k="amenity" v="cafe"/></node>
<node id="2" lon="2" lat="1"><tag k="amenity" v="bench"/></node>
<node id="3" lon="2" lat="2"/>
<node id="4" lon="1" lat="2"/>
<way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/><nd ref="1"/>
<tag k="name" v="Hall"/><tag k="building" v="yes"/></way>
<way id="2"><nd ref="1"/><nd ref="2"/><nd ref="3"/><tag k="name" v="High St"/><tag k="highway" v="primary"/></way>
<way id="3"><nd ref="3"/><nd ref="4"/><nd ref="1"/></way>
<way id="4"><nd ref="3"/><nd ref="4"/><nd ref="99"/><tag k="name" v="Pier"/><tag k="man_made" v="pier"/></way>
<relation id="1"><member type="way" ref="2" role="outer"/><member type="way" ref="3" role="outer"/>
<tag k="type" v="multipolygon"/><tag k="name" v="Park"/><tag k="leisure" v="park"/></relation>
<relation id="2"><member type="way" ref="2" role=""/><tag k="type" v="route"/><tag k="name" v="Bus 5"/></relation>
</osm>"""


@pytest.fixture(params=["xml", "pbf"])
def town(request, tmp_path):
    path = save(tmp_path, TOWN, "town.osm")
    if request.param == "xml":
        return Loaded(path)
    with osmium.SimpleWriter(str(tmp_path / "town.osm.pbf")) as writer:
        for item in osmium.FileProcessor(path):
            writer.add(item)
    return Loaded(tmp_path / "town.osm.pbf")


def test_named_nodes_ways_and_relations_are_places(town):
    found = {entity.source_id: entity for entity in town.entities}
    assert {id: (entity.name, entity.categories) for id, entity in found.items()} == {
        "node/1": ("Café", ["cafe"]),
        "way/1": ("Hall", []),
        "way/4": ("Pier", ["pier"]),
        "relation/1": ("Park", ["park"]),
    }
    assert shapely.from_wkb(found["way/1"].shape).area == 0.5
    assert shapely.from_wkb(found["way/4"].shape).length == 1
    assert shapely.from_wkb(found["relation/1"].shape).equals(shapely.box(1, 1, 2, 2))


def test_what_is_left_out_is_counted(town):
    assert "no name: 1." in town.warnings
    assert "as no places: 2." in town.warnings
    assert "keep the part inside: 1." in town.warnings


@pytest.mark.parametrize(
    "layout",
    [
        {"center": {"lon": 2, "lat": 1}},
        {"bounds": {"minlon": 1, "maxlon": 3, "minlat": 1, "maxlat": 1}},
        {"geometry": [{"lon": lon, "lat": 1} for lon in (1, 2, 3)]},
        {"nodes": [1, 2, 3]},
    ],
    ids=lambda layout: next(iter(layout)),
)
def test_each_overpass_layout_of_a_way(tmp_path, layout):
    nodes = [{"type": "node", "id": n, "lon": n, "lat": 1} for n in (1, 2, 3)]
    way = {"type": "way", "id": 1, "tags": {"name": "Pier"}, **layout}
    assert load(tmp_path, {"elements": [way, *nodes]}).positions == [(2, 1)]


def test_an_overpass_answer_says_what_it_lacks(tmp_path):
    elements = [{"type": "way", "id": 1, "nodes": [1, 2], "tags": {"name": "Pier"}}, {"type": "area", "id": 2}]
    loaded = load(tmp_path, {"elements": elements, "remark": "query timed out"})
    assert (loaded.only.point, "1 row with no position" in loaded.warnings) == (None, True)
    assert "query timed out" in loaded.warnings
    assert "1 of type 'area'" in loaded.warnings


def test_a_malformed_element_is_named(tmp_path):
    with pytest.raises(InputError, match="element 1 is not valid OpenStreetMap data"):
        load(tmp_path, {"elements": [{"type": "node", "id": 1, "lon": "east", "lat": 1}]})


def test_unnamed_features_of_an_export_are_set_aside(tmp_path):
    loaded = load(tmp_path, [feature(point(), osm_id=1, name="Bar"), feature(point(), osm_id=2, amenity="bench")])
    assert (loaded.ids, loaded.set_aside) == (["1"], [(2, "OpenStreetMap feature with no name")])
