"""Files as their publishers saved them load with no flags."""

import pytest
from helpers import read_csv
from loading import Loaded

FILES = {
    "cycle_hire.geojson": ["id"],
    "cycle_hire_osm.geojson": ["id"],
    "fhrs_horsham_327.csv": [],
    "fsq_places.parquet": ["id", "address"],
    "overpass_pubs.json": ["id", "address", "postcode", "categories", "phone", "website"],
    "overture_utrecht_2023.geojson": [],
    "rutland-latest-free.shp.zip": ["id", "categories"],
    "rutland-latest.osm.pbf": ["id", "alt_names", "address", "postcode", "categories", "phone", "website"],
}


@pytest.mark.parametrize(("file", "fields"), FILES.items(), ids=list(FILES))
def test_a_published_file(data, file, fields):
    loaded = Loaded(data / "formats" / file)
    assert len(set(loaded.ids)) == len(loaded.entities) > 30
    assert all(name[0] not in "[{" for name in loaded.names if name)
    assert sum(map(bool, loaded.names)) > 0.75 * len(loaded.names)
    assert loaded.generated_ids == ("id" not in fields)
    for field in set(fields) - {"id"}:
        assert any(getattr(entity, field) for entity in loaded.entities), field
    assert {reason for _, reason in loaded.set_aside} <= {"no coordinates", "OpenStreetMap feature with no name"}


@pytest.mark.parametrize("kind", ["files", "feeds"])
def test_every_kind_of_fault_in_published_files(data, kind):
    folder = data.parent / "cases" / kind
    for case in read_csv(folder / "expected.csv"):
        loaded = Loaded(folder / case["file"])
        at = pytest.approx((float(case["lon"]), float(case["lat"])), abs=1e-5)
        (found,) = [each for each in loaded.entities if each.name == case["name"] and (each.lon, each.lat) == at]
        assert case["places"] in ("", str(sum(each.point is not None for each in loaded.entities))), case
        assert case["id"] in ("", found.source_id) and case["phone"] in ("", found.phone), case
        assert case["address"] in (found.address or "") and case["warning"] in loaded.warnings, case
