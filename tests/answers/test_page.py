import json
import re

import pandas as pd
import pytest
from helpers import town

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
