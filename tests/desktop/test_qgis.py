import json
import os
import subprocess
from pathlib import Path

import pytest
from helpers import link, links, one, place, place_ids, quadsky, town

from quadsky_db.outputs.styles import CONFIDENCE, LAYERS, SOURCE_COLOURS

pytestmark = pytest.mark.desktop


def test_the_project_opens_joins_and_reviews(client, tmp_path):
    link(client, {"other": [place(1, "Elsewhere", 90_000)]}, name="other")
    link(client, town(1500))
    quadsky("qgis", "map.qgz")
    counts = {view: one(client, f"SELECT count(*) FROM quadsky.{view} WHERE linkage = 'default'") for view in LAYERS}
    done = subprocess.run(
        [
            os.environ.get("QGIS_PYTHON", "/usr/bin/python3"),
            Path(__file__).with_name("in_qgis.py"),
            "map.qgz",
            "a.csv",
            "map.png",
        ],
        env={"QT_QPA_PLATFORM": "offscreen", "HOME": str(tmp_path), "PATH": "/usr/bin:/bin", "LANG": "C.UTF-8"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    seen = json.loads(done.stdout)

    assert seen["layers"] == {view: [True, count] for view, count in counts.items()}
    assert seen["dropped"] == {view: [True, True, "EPSG:4326", "RuleRenderer"] for view in LAYERS}
    assert {*SOURCE_COLOURS[:2], CONFIDENCE[0][2]} <= set(seen["colours"])
    assert seen["joined"] == {key: number for key, number in place_ids(client).items() if key[0] == "a"}
    client.link()
    assert sorted((was_linked, tuple(pair) in links(client)) for *pair, was_linked in seen["reviewed"]) == [
        (False, True),
        (True, False),
    ]
