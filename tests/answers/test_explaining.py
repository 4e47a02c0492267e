"""Why a row matched or not, and which rows came next."""

import pytest
from helpers import place, quadsky, read_csv, save

import quadsky_db
from quadsky_db import InputError

pytestmark = pytest.mark.filterwarnings("ignore")
LEFT = [
    place("bakery", "Heron Bakery", owner="x"),
    place("again", "Heron Bakery", owner="x"),
    place("inn", "Larkspur Inn", 3000, owner="x"),
    place("dentist", "Quarry Dental Care", 6000),
    place("lonely", "Fernhill Library", 20_000),
    place("refused", "Marlow Garage", 9000),
    {"id": "empty"},
]
RIGHT = [
    place("near", "Heron Bakery", 5),
    place("far", "Heron Bakery Shop", 60),
    place("inn", "Larkspur Inn", 3004, owner="y"),
    place("florist", "Tansy Flowers", 6030),
    place("garage", "Marlow Garage", 9002),
]


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save("mine.csv", LEFT)
    save("list.csv", RIGHT)
    (tmp_path / "no.csv").write_text("source_a,id_a,source_b,id_b,match\nmine,refused,list,garage,0\n")


def test_every_row_says_why():
    choices = "--explain", "--must-agree", "owner", "--decisions", "no.csv", "--how", "full"
    quadsky("join", "mine.csv", "list.csv", "--out", "out.csv", *choices, "--candidates", "next.csv")
    rows = {row["id"] or row["id_right"]: row for row in reversed(read_csv("out.csv"))}
    expected = {
        "bakery": "Matched: the names are the same",
        "inn": "they differ in owner, which must agree",
        "dentist": "No match. The best candidate is “Tansy Flowers”, 30 m away, under 1%",
        "lonely": "no row of list lies within 1.0 km",
        "refused": "a person decided against it",
        "empty": "Not compared: no coordinates",
        "florist": "No row of mine has this as its best match",
    }
    assert {
        key: rows[key]["match_reason"] for key, part in expected.items() if part not in rows[key]["match_reason"]
    } == {}
    assert [rows[key]["runner_up_id"] for key in ("bakery", "again", "dentist")] == ["far", "far", ""]
    listed = [(row["id_b"], row["rank"]) for row in read_csv("next.csv") if row["id_a"] == "again"]
    assert listed == [("near", "1"), ("far", "2")]


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_top_cuts_the_candidates(preset):
    quadsky_db.join("mine.csv", "list.csv", candidates="next.csv", top=1, preset=preset, explain=True)
    rows = read_csv("next.csv")
    assert ",".join(rows[0]) == "source_a,id_a,source_b,id_b,rank,probability,distance,linked,reasons"
    assert {(row["source_a"], row["rank"]) for row in rows} == {("mine", "1")}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"top": 3}, "Give that too"),
        ({"top": 0, "candidates": "c.csv"}, "from 1 on"),
        ({"candidates": "list.csv"}, "an input"),
    ],
)
def test_wrong_choices_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        quadsky_db.join("mine.csv", "list.csv", **options)


@pytest.mark.slow
def test_the_candidates_of_real_rows_hold_their_matches(data):
    files = data / "pittsburgh-yelp/yelp.csv", data / "pittsburgh-yelp/osm.csv"
    frame = quadsky_db.join(*files, explain=True, candidates="next.csv")
    matched, rows = frame.dropna(subset="id_right"), read_csv("next.csv")
    assert frame["match_reason"].notna().all()
    assert (frame["match_reason"].str.startswith("Matched") == frame["id_right"].notna()).all()
    first = {(row["id_a"], row["id_b"]) for row in rows if (row["rank"], row["linked"]) == ("1", "true")}
    assert first == set(zip(matched["id"], matched["id_right"], strict=True))
    assert {row["id_a"] for row in rows} > set(matched["id"])
