"""Blocking and comparison on a dask.distributed cluster. Each worker reads its region and writes its pairs itself."""

import secrets
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from quadsky_db import __version__, wordnet
from quadsky_db.core.matching.evidence import UNSCORED
from quadsky_db.core.matching.pairs import Pairs
from quadsky_db.core.stages.comparing import Task, Workers
from quadsky_db.core.stages.preparing import Prepared
from quadsky_db.core.text.profile import profile
from quadsky_db.errors import InputError, ServerError
from quadsky_db.store.connection import Connection
from quadsky_db.store.entities import StoredRecords
from quadsky_db.store.results import in_batches

WAIT_SECONDS = 30


class DaskWorkers(Workers):
    """They reach the database by the client's DSN. `job` marks what they write to tile_pair."""

    def __init__(self, client: Any, dsn: str, linkage: str) -> None:
        super().__init__(wordnet.lineages)
        self.client, self.dsn, self.linkage, self.job = client, dsn, linkage, secrets.randbits(62)
        self.threads = sum(client.nthreads().values())

    def region_size(self, records: int) -> int:
        return min(max(records // (4 * self.threads), 500), super().region_size(records))

    def run(self, tasks: Iterable[Task], prepared: Prepared) -> Iterator[tuple[Task, Pairs]]:
        import distributed

        records = prepared.records
        assert isinstance(records, StoredRecords)
        sent: dict[distributed.Future, Task] = {}
        waiting, finished = iter(tasks), distributed.as_completed(loop=self.client.loop)
        while True:
            for task in islice(waiting, 2 * self.threads - len(sent)):  # so that only a few regions are in memory
                work = replace(task, rows=np.arange(len(task.rows))), records.portable(task.rows)
                future = self.client.submit(
                    compare_region, __version__, self.dsn, self.linkage, self.job, work, pure=False
                )
                sent[future] = task
                finished.add(future)
            if not sent:
                return
            future = next(finished)
            try:
                found = future.result()
            except (distributed.KilledWorker, distributed.client.FutureCancelledError) as error:
                raise ServerError(
                    f"The Dask cluster gave up a region: {error}. Check the workers' logs and memory."
                ) from None
            yield sent.pop(future), found


@contextmanager
def on_cluster(address: str, dsn: str, linkage: str) -> Iterator[DaskWorkers]:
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
        yield DaskWorkers(client, dsn, linkage)


def compare_region(version: str, dsn: str, linkage: str, job: int, work: tuple[Task, tuple[Any, ...]]) -> Pairs:
    """Runs on a worker. The reasons stay in the database: ranking does not need them."""
    if version != __version__:
        raise ServerError(
            f"A Dask worker has quadsky-db {__version__}, and the client {version}. Install the same on both."
        )
    with closing(Connection(dsn)) as db, db.transaction():
        task, records = work[0], StoredRecords(db, *work[1])
        found = task.compare(records, [profile(*fields) for fields in records.fields(task.rows)], wordnet.lineages)
        for n in in_batches(np.arange(len(found.a))):
            part = found.take(n)
            ends, table = (records.ids[part.a], records.ids[part.b]), part.similarities
            measures = part.reasons, part.distance, part.what.round(2), part.where.round(2)
            db.run("write_tile_pairs", linkage, job, *ends, *measures, table, table.shape[1])
    return found._replace(reasons=found.reasons & UNSCORED)
