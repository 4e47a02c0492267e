"""A real scheduler and worker processes, on loopback."""

import os
import signal
import socket
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest
from distributed import LocalCluster
from helpers import eventually, link, make_table, one, quadsky, result, sql, town

from quadsky_db import connect

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("dask")]

TOWN = town(3000)


@pytest.fixture(scope="module")
def dask():
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, silence_logs=50
    ) as made:
        yield made


@pytest.mark.parametrize("options", [[], ["--preset", "paper", "--radius", "40"]])
def test_the_result_equals_one_machines(client, dask, options):
    link(client, {"a": TOWN["a"]})
    make_table(client, "b", TOWN["b"])
    client.add_source("b", "b")
    for _ in range(2):
        quadsky("link", "a.csv", "b", "--name", "spread", "--scheduler", dask.scheduler_address, *options)
        quadsky("link", "a", "b", *options)
        assert result(client, "spread") == result(client)
        sql(client, "UPDATE b SET name = name || ' Two' WHERE id % 50 = 0")
    assert one(client, "SELECT count(*) FROM quadsky.tile_pair") == 0


def test_a_worker_killed_while_it_writes_changes_nothing(client, dask):
    link(client, TOWN)
    # Every write of a worker waits at a gate, and each row that is written is noted.
    sql(
        client,
        """CREATE TABLE written (a int, b int);
           CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS
               $$ BEGIN INSERT INTO public.written VALUES (NEW.entity_a, NEW.entity_b); RETURN NULL; END $$;
           CREATE TRIGGER note AFTER INSERT ON quadsky.tile_pair FOR EACH ROW EXECUTE FUNCTION note()""",
    )
    waiting = "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'"
    with connect(client.url) as driver, ThreadPoolExecutor() as pool:
        with psycopg.connect(client.url) as gate:
            gate.execute("LOCK written")
            run = pool.submit(driver.link, "a", "b", name="spread", scheduler=dask.scheduler_address)
            eventually(lambda: run.done() or one(client, waiting) == 2)
            os.kill(dask.workers[0].pid, signal.SIGKILL)
        summary = run.result(120)
    assert result(client, "spread") == result(client)
    assert sql(client, "SELECT count(*), count(DISTINCT (a, b)) FROM written") == [(summary["pairs"],) * 2]


def test_a_tile_that_is_done_twice_is_written_once(client):
    arguments = ("default", 1, [1], [2], [0], [0], [0], [0], [], 0)
    for _ in range(2):
        client.db.run("write_tile_pairs", *arguments)
    assert one(client, "SELECT count(*) FROM quadsky.tile_pair") == 1


def test_a_wrong_address_is_named(client):
    link(client, {"a": TOWN["a"][:5]})
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        for address in ("nonsense://here", f"127.0.0.1:{closed.getsockname()[1]}"):
            assert "cannot be reached" in quadsky("link", "--scheduler", address, code=2).stderr
