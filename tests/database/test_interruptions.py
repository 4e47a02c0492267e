"""A run is held at a chosen stage by a lock on a table that the stage needs, and is then harmed."""

import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import psycopg
import pytest
from helpers import QUADSKY, eventually, link, links, one, result, save, sql, town

from quadsky_db import connect

BEFORE, AFTER = town(200), {name: rows[20:] for name, rows in town(200).items()}
STAGES = {
    "load": "entity IN SHARE MODE",
    "block": "block IN SHARE MODE",
    "compare": "pair IN ACCESS EXCLUSIVE MODE",
    "group": "place_history IN SHARE MODE",
    "write": "pair_line IN SHARE MODE",
    "record": "run IN SHARE MODE",
}
WAITING = "SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'"


@contextmanager
def held_at(url, stage):
    blocker = psycopg.connect(url)
    try:
        blocker.execute(f"LOCK quadsky.{STAGES[stage]}")
        yield
    finally:
        blocker.close()


@pytest.fixture
def url(client):
    """A database with one result, and files that will give another."""
    link(client, BEFORE)
    for name, rows in AFTER.items():
        save(f"{name}.csv", rows)
    return client.url


@pytest.mark.parametrize("stage", STAGES)
@pytest.mark.parametrize("harm", ["kill the client", "terminate the backend", "stop the server"])
@pytest.mark.slow
def test_the_last_result_stays_whole(url, cluster, stage, harm):
    before = result(url)
    with held_at(url, stage):
        process = subprocess.Popen([*QUADSKY, "link", "a.csv", "b.csv"], stderr=subprocess.PIPE, text=True)
        [(backend,)] = eventually(lambda: sql(url, WAITING))
        if harm == "kill the client":
            process.kill()
        elif harm == "terminate the backend":
            sql(url, "SELECT pg_terminate_backend(%s, 10000)", backend)
        else:
            cluster.stop("immediate")
    errors = process.communicate(timeout=60)[1]
    assert process.returncode != 0
    assert harm == "kill the client" or errors.startswith("Error: The connection to the database was lost")
    cluster.connect().close()
    assert result(url) == before
    with connect(url) as client:
        client.link("a.csv", "b.csv")
        client.link("a", "b", name="first")
        assert result(url) == result(url, "first") != before


def test_a_call_can_be_cancelled_and_is_recorded(url, client):
    before = result(url)
    client.load("a.csv")
    with ThreadPoolExecutor() as pool, held_at(url, "write"):
        call = pool.submit(sql, url, "CALL quadsky.link()")
        sql(url, "SELECT pg_cancel_backend(%s)", *eventually(lambda: sql(url, WAITING))[0])
        assert isinstance(call.exception(60), psycopg.errors.QueryCanceled)
    assert result(url) == before
    assert "canceling statement" in one(url, "SELECT error FROM quadsky.run WHERE status = 'failed'")


def test_runs_take_turns_while_readers_see_the_last_one(url, client):
    before = result(url)
    client.load("a.csv")
    with ThreadPoolExecutor() as pool:
        with held_at(url, "record"):
            calls = [pool.submit(sql, url, "CALL quadsky.link()") for _ in range(2)]
            eventually(lambda: len(sql(url, WAITING)) == 2)
            sql(client, "SET lock_timeout = '1s'")
            assert result(client) == before
            client.decide(*max(links(client)), None)
        assert [call.exception(60) for call in calls] == [None, None]
    runs = sql(url, "SELECT mode, started_at, finished_at FROM quadsky.run ORDER BY run_id")[1:]
    assert [run[0] for run in runs] == ["incremental", "unchanged"]
    assert runs[0][2] <= runs[1][1]
