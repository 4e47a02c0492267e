"""Results depend neither on the regions nor on who does them, and work outlasts an interruption."""

import numpy as np
import pytest
from helpers import in_memory, link, links, one, place, place_ids, result, sql, town, untidy

from quadsky_db import ServerError, wordnet
from quadsky_db.bench.labelled import Labelled
from quadsky_db.core import link as engine
from quadsky_db.core.stages import group, key_search, workers
from quadsky_db.core.stages.progress import Progress
from quadsky_db.settings import parse
from quadsky_db.store import indexes
from quadsky_db.workers.processes import Processes

pytestmark = pytest.mark.slow

TOWN = untidy(town(1500))


def everything(found):
    whole = found.whole
    arrays = *whole.pairs, whole.ranking.log_odds, whole.classes.cut.levels, whole.classes.is_match, whole.classes.place
    return [each.tobytes() for each in arrays], found.cut.k, found.model.as_json(), found.warnings


@pytest.fixture
def small_regions(monkeypatch):
    monkeypatch.setattr(workers, "REGION_RECORDS", 200)
    monkeypatch.setattr(group, "BORDER_RECORDS", 50)
    monkeypatch.setattr(key_search, "KEYS_A_TASK", 9000)
    monkeypatch.setattr(key_search, "PAIRS_A_TASK", 1500)
    monkeypatch.setattr(key_search, "HITS_A_BATCH", 4000)
    monkeypatch.setenv("QUADSKY_WORKERS", "2")


@pytest.mark.parametrize("settings", [{}, {"radius": 200}, {"preset": "paper"}, {"cut": "skyex-d"}, {"density": 0.1}])
def test_small_regions_give_what_one_does(request, settings):
    rng = np.random.default_rng(0)
    sources = {
        name: [row | {"name": None} if rng.random() < 0.05 else row for row in rows]
        for name, rows in untidy(town(2500)).items()
    }
    ids = [[str(row["id"]) for row in rng.choice(sources[name], 30)] for name in "ab"]
    decisions = {
        (("a", x), ("b", y)): n % 2 == 0
        for n, (x, y) in enumerate([*zip(*ids, strict=True), *zip(ids[0], ids[0], strict=True)])
    }
    expected = everything(in_memory(sources, decisions, **settings)[1])
    request.getfixturevalue("small_regions")
    found = in_memory(sources, decisions, **settings)[1]
    assert len(found.dataset.regions) > 1
    assert everything(found) == expected


@pytest.mark.parametrize(
    "name",
    [
        "singapore-kinds",
        "helsinki-stops",
        "belgium-pharmacies",
        "settlements",
        "nanjing",
        "rio-clinics",
        "poland-tax",
        "seoul-districts",
    ],
)
def test_processes_give_what_one_region_does_on_public_data(data, monkeypatch, name):
    records = Labelled(data / name).records
    expected = everything(engine.link(records, parse(None), workers=workers.Workers(wordnet.lineages)))
    monkeypatch.setattr(workers, "REGION_RECORDS", len(records) // 9)
    with Processes() as processes:
        assert everything(engine.link(records, parse(None), workers=processes)) == expected


def test_runs_in_small_regions_keep_ids_and_equal_a_first_run(client, request):
    link(client, TOWN)
    expected = result(client)
    request.getfixturevalue("small_regions")
    client.link("a", "b", name="parts", compute="client")
    assert result(client, "parts") == expected
    before = place_ids(client, "parts")
    link(
        client,
        {"a": [place(0, "Newcomer", 9000), *TOWN["a"][30:]], "b": TOWN["b"]},
        name="parts",
        compute="client",
        relearn="always",
    )
    client.link("a", "b", name="first")
    assert result(client, "parts") == result(client, "first")
    assert all(before[key] == id for key, id in place_ids(client, "parts").items() if key != "a0" and key[0] == "a")


def test_an_interrupted_run_goes_on_from_its_finished_regions(client, small_regions):
    def interrupt(stage, share):
        if stage == "compare" and share > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        link(client, TOWN, compute="client", progress=interrupt)
    assert one(client, "SELECT count(*) FROM quadsky.member") == 0
    assert link(client, TOWN, compute="client")["resumed"] >= 4 + 4 + 3  # of four regions in three stages
    assert client.link("a", "b", full=True, compute="client")["resumed"] == 0
    client.link("a", "b", name="whole")
    assert result(client) == result(client, "whole")


def test_a_worker_that_dies_is_reported(small_regions):
    with pytest.raises(ServerError, match="QUADSKY_WORKERS"), Processes() as processes:
        processes.expect(1000)
        for process in processes.running:
            process.kill()
        list(processes.map([dict], 1, Progress()))


def test_a_first_result_gets_all_its_indexes_back(client, monkeypatch):
    listed = "SELECT indexdef FROM pg_indexes WHERE schemaname = 'quadsky' ORDER BY 1"
    before, oid = sql(client, listed), "SELECT 'quadsky.member_geom_idx'::regclass::oid"
    oids = [one(client, oid)]
    monkeypatch.setattr(indexes, "WORTH_IT", 10)
    for name in ("default", "second"):
        link(client, town(100), name=name, compute="client")
        oids.append(one(client, oid))
    assert (sql(client, listed), oids[0] != oids[1] == oids[2]) == (before, True)


def test_a_call_starts_workers_in_the_server(client):
    large = untidy(town(30_000))
    link(client, large, compute="client")
    sql(client, "CALL quadsky.link('called')")
    assert links(client, "called") == links(client)
