"""Scores on the public data. A truth file is opened only after its run."""

import pytest
from helpers import links, one, quadsky, read_csv, sql

from quadsky_db import connect
from quadsky_db.bench.labelled import Labelled
from quadsky_db.bench.quality import unrelated_share

pytestmark = pytest.mark.slow


def score(client, folder, scoring="all", **options):
    each = Labelled(folder, scoring)
    client.link(each.files, **options)
    return each.score([(link[:2], link[2:]) for link in links(client)])["f1"]


def test_shops(client, data):
    names = "pittsburgh-fsq", "pittsburgh-yelp", "singapore-fsq", "singapore-yelp"
    assert sum(score(client, data / name) for name in names) / 4 >= 0.91


@pytest.mark.parametrize(
    ("name", "scoring", "least"),
    [
        ("new-york", "all", 0.97),
        ("seattle", "judged", 0.93),
        ("helsinki-stops", "all", 0.90),
        ("belgium-pharmacies", "known", 0.98),
        ("poland-offices", "known", 0.92),
        ("settlements", "all", 0.97),
        ("nanjing", "all", 0.88),
        ("singapore-kinds", "judged", 0.80),
    ],
)
def test_other_kinds_of_place(client, data, name, scoring, least):
    assert score(client, data / name, scoring) >= least
    assert unrelated_share(Labelled(data / name).records) < 0.01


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


@pytest.mark.slow
@pytest.mark.parametrize("name", ["pittsburgh-fsq", "helsinki-stops", "nanjing", "settlements"])
def test_skyex_d_cuts_the_defaults_evidence_nearly_as_well(client, data, name):
    files = sorted(file for file in (data / name).glob("*.csv") if file.stem != "truth")
    (row,) = [row for row in read_csv(data / "scores.csv") if (row["set"], row["distortion"]) == (name, "")]
    scores = []
    for cut in ("auto", "skyex-d"):
        run = client.link(*files, cut=cut)
        scores.append(client.evaluate(data / name / "truth.csv", judged=row["scoring"] == "judged")["f1"])
    assert scores[1] > scores[0] - 0.1 and 1 < run["k"] < run["levels"]
