import pytest
from helpers import link, links, one, place, place_ids, quadsky, town

from quadsky_db.outputs.styles import CONFIDENCE, LAYERS, SOURCE_COLOURS

pytestmark = pytest.mark.desktop


def test_the_project_opens_joins_and_reviews(client, in_qgis):
    link(client, {"other": [place(1, "RemoteWorkers", 90_000)]}, name="other")
    link(client, town(1500))
    quadsky("qgis", "map.qgz")
    client.decide("other", "1", "a", "1", False)
    counted = "SELECT count(*) FROM quadsky.{} WHERE linkage = 'default'"
    counts = {view: 1 if view == "decisions" else one(client, counted.format(view)) for view in LAYERS}
    seen = in_qgis("in_qgis.py", "map.qgz", "a.csv", "map.png")

    assert seen["layers"] == {view: [True, count] for view, count in counts.items()}
    assert seen["dropped"] == {view: [True, True, "EPSG:4326", "RuleRenderer"] for view in LAYERS}
    assert {*SOURCE_COLOURS[:2], CONFIDENCE[0][2]} <= set(seen["colours"])
    assert seen["joined"] == {key: number for key, number in place_ids(client).items() if key[0] == "a"}
    client.link()
    assert sorted((was_linked, tuple(pair) in links(client)) for *pair, was_linked in seen["reviewed"]) == [
        (False, True),
        (True, False),
    ]
