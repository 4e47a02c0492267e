import pandas
import pytest
from forms import FORMS, frame

from quadsky_db import readers

ROWS = [
    {"id": "1", "name": "Café Lygten", "address": "2 Lygten", "lon": 12.5371234, "lat": 55.7012345},
    {"id": "2", "name": 'The "Old" Mill; Bar, Grill', "address": "Møllevej, Hall B", "lon": 12.54, "lat": 55.7},
    {"id": "30", "name": "NA", "address": "", "lon": 12.0, "lat": 55.6999999},
]
SOUTH_WEST = [{**row, "lon": -row["lon"], "lat": -row["lat"]} for row in ROWS]


def assert_same(reading, rows):
    found = sorted(reading.rows, key=lambda entity: int(entity.source_id.removeprefix("node/")))
    assert [(e.source_id.removeprefix("node/"), e.name, e.address or "") for e in found] == [
        (row["id"], row["name"], row["address"]) for row in rows
    ]
    assert [(e.lon, e.lat) for e in found] == [pytest.approx((row["lon"], row["lat"]), abs=1e-7) for row in rows]


@pytest.mark.parametrize("rows", [ROWS, SOUTH_WEST], ids=["north-east", "south-west"])
@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_entities(form, rows, tmp_path):
    path = FORMS[form](rows, tmp_path / "shops")
    assert readers.source_name(path) == "shops"
    assert_same(readers.read(path), rows)


@pytest.mark.parametrize("build", [pandas.DataFrame, frame, lambda rows: frame(rows, 3857).set_index("id")])
def test_frames_give_the_same_entities(build):
    assert_same(readers.read(build(ROWS)), ROWS)
