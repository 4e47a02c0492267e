import json
import subprocess
import sys

import pytest
from helpers import ROOT, link, links, town

from quadsky_db.resources import PACKAGE

WITH_NO_SERVER = """
import json, sys
sys.modules.update(psycopg=None, sqlalchemy=None)
from quadsky_db.bench import city
from quadsky_db.core.link import link
from quadsky_db.core.records import RecordLists
from quadsky_db.entities import Entity
from quadsky_db.settings import parse

lists = {"a": [], "b": []}
for source, _, r in city.records(900):
    fields = r["name"], [], r["address"], None, [], None, None
    lists[source].append(Entity(0, str(r["id"]), *fields, {}, r["lon"], r["lat"], None))
records = RecordLists(lists)
found, keys = link(records, parse({"preset": sys.argv[1]})), records.keys()
pairs = found.whole.pairs.take(found.whole.classes.is_match)
print(json.dumps([[*keys[a], *keys[b]] for a, b in zip(pairs.a, pairs.b)]))
"""


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_two_lists_link_with_no_database_as_a_stored_run_does(client, preset):
    """The process that links them cannot even import a database driver."""
    found = json.loads(subprocess.check_output([sys.executable, "-c", WITH_NO_SERVER, preset], env={}, cwd=ROOT))
    link(client, town(900), preset=preset)
    assert set(map(tuple, found)) == links(client)
    assert len(found) > 100


def test_no_folder_holds_more_than_18_modules():
    assert max(len(list(file.parent.glob("*.py"))) for file in PACKAGE.rglob("__init__.py")) <= 18
