"""A real scheduler and worker processes, on loopback."""

import os
import signal
import socket

import pytest
from distributed import LocalCluster
from helpers import link, make_table, quadsky, result, sql, town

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


def test_a_worker_that_is_killed_changes_nothing(client, dask):
    link(client, TOWN)
    victims = [dask.workers[0].pid]

    def kill(stage, share):
        if stage == "compare" and share > 0 and victims:
            os.kill(victims.pop(), signal.SIGKILL)

    client.link("a", "b", name="spread", scheduler=dask.scheduler_address, progress=kill)
    assert not victims
    assert result(client, "spread") == result(client)


def test_a_wrong_address_is_named(client):
    link(client, {"a": TOWN["a"][:5]})
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        for address in ("nonsense://here", f"127.0.0.1:{closed.getsockname()[1]}"):
            assert "cannot be reached" in quadsky("link", "--scheduler", address, code=2).stderr
