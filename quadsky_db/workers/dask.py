"""The same tasks on a dask.distributed cluster, which does one again if its worker dies."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from quadsky_db import __version__
from quadsky_db.errors import InputError, ServerError
from quadsky_db.workers.remote_workers import RemoteWorkers
from quadsky_db.workers.result_cache import performed, publish

if TYPE_CHECKING:
    from distributed import Client, Future

WAIT_SECONDS = 30


class DaskWorkers(RemoteWorkers):
    def __init__(self, client: Client, job: str) -> None:
        super().__init__(sum(client.nthreads().values()), job)
        self.client = client
        self.futures: dict[Path, Future] = {}

    def region_size(self, records: int) -> int:
        return min(max(records // (4 * self.count), 500), super().region_size(records))

    def send(self, task: bytes, result: Path) -> None:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")  # scattered data would be lost with its worker
            self.futures[result] = self.client.submit(performed, task, __version__, pure=False)

    def collect(self) -> None:
        for result in [result for result, future in self.futures.items() if future.done()]:
            try:
                content = self.futures.pop(result).result()
            except Exception as error:  # our own errors come as results
                raise ServerError(
                    f"The Dask cluster gave up a region: {error!r}. Check the workers' logs and memory."
                ) from None
            publish(result, content)


@contextmanager
def on_cluster(address: str, job: str) -> Iterator[RemoteWorkers]:
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask. Install quadsky-db with its extra [dask].") from None
    try:
        distributed.comm.resolve_address(address)  # a client that fails on this would hang at exit
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ServerError(f"The Dask scheduler at {address} cannot be reached: {error}. Check --scheduler.") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=WAIT_SECONDS)
        except TimeoutError:
            raise ServerError(f"The Dask scheduler has no workers. Start one: dask worker {address}") from None
        with DaskWorkers(client, job) as workers:
            yield workers
