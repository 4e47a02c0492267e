import json
import re

import pandas as pd
import pytest
from helpers import box, outline, place, town

import quadsky_db
from quadsky_db.answers import page

FRAMES = [pd.DataFrame(rows) for rows in town(1500).values()]


def data_of(file):
    return json.loads(re.search('id="data">(.*?)</script>', file.read_text("utf-8"))[1])


@pytest.mark.parametrize("kind", ["join", "dedupe", "merge", "diff"])
def test_each_answer_has_a_page_and_lines(tmp_path, kind):
    getattr(quadsky_db, kind)(
        *FRAMES[: 1 if kind == "dedupe" else 2], report=tmp_path / "a.html", links=tmp_path / "a.csv"
    )
    found = data_of(tmp_path / "a.html")
    assert found["links"]["total"] == len(found["links"]["rows"]) == len(pd.read_csv(tmp_path / "a.csv"))
    assert kind == "dedupe" or min(found[name]["total"] for name in ("links", "doubtful", "unmatched")) > 0


def test_the_page_stays_small_however_much_there_is(tmp_path, monkeypatch):
    assert sum(page.ROOM.values()) < 4_700_000
    monkeypatch.setattr(page, "ROOM", {name: room // 100 for name, room in page.ROOM.items()})
    quadsky_db.diff(*(frame.assign(note="<€" * 500) for frame in FRAMES), report=tmp_path / "a.html")
    found = data_of(tmp_path / "a.html")
    assert (tmp_path / "a.html").stat().st_size < 47_000 + 25_000
    assert all(0 < len(found[name]["rows"]) < found[name]["total"] for name in ("doubtful", "unmatched", "links"))


def test_an_unmatched_outline_comes_with_its_shape(tmp_path):
    left, right = (
        pd.DataFrame([outline("1", "Heron Park", box(0, 0, 200, 100))]),
        pd.DataFrame([place("2", "Inn", 300)]),
    )
    quadsky_db.join(left, right, report=tmp_path / "a.html")
    (row,) = data_of(tmp_path / "a.html")["unmatched"]["rows"]
    assert [len(path) for path in row["end"][5]] == [5]
    assert [(choice["end"][1], choice["end"][5]) for choice in row["choices"]] == [("Inn", [])]
