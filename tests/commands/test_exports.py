import zipfile
from pathlib import Path
from xml.etree import ElementTree

import geopandas
import numpy
import pandas
import pytest
from helpers import link, place, quadsky, read_csv, sql

from quadsky_db import ServerError, connect

SOURCES = {
    "a": [place("007", "=1+1", Seats="12", source="survey"), place("-x_1", "@Home Store", 500, Seats="-3")],
    "b": [
        place("=2", "=1+1", 5, seats="+many"),
        {"id": 9, "name": "Green", "wkt": "POLYGON((11 50, 11.001 50, 11 50.001, 11 50))"},
    ],
}


@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "parquet"])
def test_map_formats_open_in_geopandas(client, suffix):
    typed = pandas.DataFrame([place(1, "Far Inn", 3000, stars=4, score=2.5, open=True, tags={"k": [1]})])
    link(client, SOURCES)
    client.link("a", "b", {"c": typed})
    read = geopandas.read_parquet if suffix == "parquet" else geopandas.read_file
    for what, count, shapes in (
        ("links", 1, {"LineString"}),
        ("places", 4, {"Point"}),
        ("entities", 5, {"Point", "Polygon"}),
    ):
        assert client.export(f"out.{suffix}", what) == count
        frame = read(f"out.{suffix}")
        assert (len(frame), set(frame.geom_type), frame.crs.equals("OGC:CRS84", ignore_axis_order=True)) == (
            count,
            shapes,
            True,
        )
    rows = frame.set_index("source_id")
    assert rows.loc["007", ["name", "Seats", "source", "source_2"]].tolist() == ["=1+1", "12", "a", "survey"]
    assert rows.loc["1", ["stars", "score"]].tolist() == [4, 2.5]
    assert rows.place_id["007"] == rows.place_id["=2"]


@pytest.mark.parametrize("suffix", ["csv", "gpkg", "geojson", "parquet"])
def test_no_links_give_an_empty_file(client, suffix):
    link(client, {"a": SOURCES["a"]}, out=f"out.{suffix}")
    assert (
        len(
            {"csv": pandas.read_csv, "parquet": geopandas.read_parquet}.get(suffix, geopandas.read_file)(
                f"out.{suffix}"
            )
        )
        == 0
    )


def test_text_never_becomes_a_formula(client):
    link(client, SOURCES, out="links.csv")
    quadsky("export", "out.csv", "--what", "entities")
    assert [(row["source_id"], row["name"], row["Seats"], row["seats_2"]) for row in read_csv("out.csv")] == [
        ("-x_1", "'@Home Store", "-3", ""),
        ("007", "'=1+1", "12", ""),
        ("9", "Green", "", ""),
        ("'=2", "'=1+1", "", "'+many"),
    ]
    Path("truth.csv").write_text(Path("links.csv").read_text().replace("level", "match"))
    assert client.evaluate("truth.csv")["f1"] == 1


@pytest.mark.parametrize("suffix", ["csv", "gpkg", "parquet"])
def test_a_failed_export_leaves_the_old_file(client, suffix):
    link(client, SOURCES)
    Path(f"out.{suffix}").write_text("old")
    sql(client, "ALTER VIEW quadsky.places RENAME name TO other")
    with pytest.raises(ServerError, match="name"):
        client.export(f"out.{suffix}", "places")
    assert {file.name for file in Path().iterdir()} == {"a.csv", "b.csv", f"out.{suffix}"}
    assert Path(f"out.{suffix}").read_text() == "old"


def test_an_input_is_not_overwritten_through_a_link(client):
    link(client, SOURCES)
    Path("alias.csv").symlink_to("a.csv")
    assert "never overwritten" in quadsky("export", "alias.csv", code=2).stderr


def test_labels_are_not_overwritten_and_sources_may_be_called_x_and_y(client):
    link(client, {"x": SOURCES["a"], "y": SOURCES["b"]}, radius=numpy.int64(50))
    Path("labels.csv").write_text("source_a,id_a,source_b,id_b,match\nx,007,y,=2,1\n")
    assert "never overwritten" in quadsky("export", "labels.csv", code=2).stderr
    assert client.evaluate("labels.csv")["f1"] == 1


def test_a_qgis_project_holds_no_password(client):
    link(client, SOURCES, name="<it's>")
    with connect(client.url + "&password=hunter2") as other:
        other.qgis("map.qgz")
    text = zipfile.ZipFile("map.qgz").read("project.qgs").decode()
    assert "hunter2" not in text
    filters = [source.text.split("sql=")[1] for source in ElementTree.fromstring(text).iter("datasource")]
    assert sorted(filters) == ["", *["linkage = '<it''s>'"] * 5]  # decisions belong to no linkage


@pytest.mark.parametrize("options", [{}, {"preset": "paper"}, {"compare": ["name"]}, {"radius": 1}])
@pytest.mark.slow
def test_a_report_is_written_for_any_result(client, options):
    summary = link(client, SOURCES, **options)
    quadsky("report", "report.html")
    page = Path("report.html").read_text()
    assert page.count("<img") == (4 if summary["pairs"] else 2)
    assert f"{summary['entities']}</b>entities" in page
