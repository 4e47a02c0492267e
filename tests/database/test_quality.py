"""Scores on the public data. A truth file is opened only after its run."""

import pytest
from helpers import links, one, quadsky, sql

from quadsky_db import connect

pytestmark = pytest.mark.slow


def score(client, folder, judged=False, **options):
    client.link([file for file in sorted(folder.iterdir()) if file.stem != "truth"], **options)
    return client.evaluate(folder / "truth.csv", judged=judged)["f1"]


def test_the_default_preset(client, data):
    cities = [
        score(client, data / name) for name in ("pittsburgh-fsq", "pittsburgh-yelp", "singapore-fsq", "singapore-yelp")
    ]
    assert sum(cities) / 4 >= 0.91
    assert score(client, data / "new-york") >= 0.97
    assert score(client, data / "seattle", judged=True) >= 0.93


def test_the_papers_preset(client, data):
    assert score(client, data / "pittsburgh-fsq", preset="paper") >= 0.73


def test_sql_the_command_line_and_a_managed_server_agree(client, managed, new_database, data):
    files, own = [data / "pittsburgh-yelp" / f"{name}.csv" for name in ("osm", "yelp")], new_database()
    quadsky("link", *files)
    with connect(managed) as cloud:
        cloud.link(files)
    with connect(own) as tables:
        for file in files:
            sql(
                tables,
                f"CREATE TABLE {file.stem} (id int, name text, lat float, lon float, address text, postcode text)",
            )
            with tables.db.raw.cursor().copy(f"COPY {file.stem} FROM STDIN (FORMAT csv, HEADER)") as copy:
                copy.write(file.read_bytes())
            sql(tables, "SELECT quadsky.add_source(%s, %s)", file.stem, file.stem)
        sql(tables, "CALL quadsky.link()")
    assert links(client) == links(managed) == links(own)
    assert len(links(own)) > 1000


@pytest.mark.parametrize(
    ("first", "second", "least"),
    [
        ("cycle_hire.geojson", "cycle_hire_osm.geojson", 400),
        ("fhrs_horsham_327.csv", "overpass_pubs.json", 10),
        ("rutland-latest.osm.pbf", "rutland-latest-free.shp.zip", 400),
        ("overture_utrecht_2023.geojson", "fsq_places.parquet", 0),
    ],
)
def test_published_files_link_with_no_flags(client, data, first, second, least):
    summary = client.link(data / "formats" / first, data / "formats" / second)
    assert all(loaded["entities"] for loaded in summary["loaded"])
    assert one(client, "SELECT count(*) FROM quadsky.links WHERE source_a <> source_b") >= least
