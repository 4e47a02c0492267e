"""Blocking and comparison on a dask.distributed cluster. Each worker reads its tile and writes its pairs itself."""

import secrets
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from itertools import islice

import numpy as np

from quadsky_db import __version__
from quadsky_db.core.comparison import Compared
from quadsky_db.core.findings import BIT
from quadsky_db.core.profile import profile
from quadsky_db.core.shapes import Sites
from quadsky_db.errors import InputError, ServerError
from quadsky_db.pipeline.comparing import Job, Remote
from quadsky_db.store import entities
from quadsky_db.store.connection import Connection
from quadsky_db.store.results import in_batches

WAIT_SECONDS = 30


@contextmanager
def on_cluster(address: str, dsn: str) -> Iterator[Remote]:
    """Workers reach the database by the client's DSN."""
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask. Install quadsky-db with its extra [dask].") from None
    try:
        distributed.comm.resolve_address(address)  # a client that fails on this would hang at exit
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ServerError(f"The Dask scheduler at {address} cannot be reached: {error}. Check --scheduler.") from None
    number = secrets.randbits(62)

    def run(linkage: str, jobs: Iterable[Job]) -> Iterator[tuple[Job, Compared]]:
        sent: dict[distributed.Future, Job] = {}
        waiting, finished = iter(jobs), distributed.as_completed(loop=client.loop)
        while True:
            for job in islice(waiting, 2 * threads - len(sent)):  # so that only a few tiles are in memory
                future = client.submit(
                    compare_tile, __version__, dsn, linkage, number, replace(job, rows=job.rows[:0]), pure=False
                )
                sent[future] = job
                finished.add(future)
            if not sent:
                return
            future = next(finished)
            try:
                found = future.result()
            except (distributed.KilledWorker, distributed.client.FutureCancelledError) as error:
                raise ServerError(
                    f"The Dask cluster gave up a tile: {error}. Check the workers' logs and memory."
                ) from None
            yield sent.pop(future), found

    with client:
        try:
            client.wait_for_workers(1, timeout=WAIT_SECONDS)
        except TimeoutError:
            raise ServerError(f"The Dask scheduler has no workers. Start one: dask worker {address}") from None
        threads = sum(client.nthreads().values())
        yield Remote(number, run, 4 * threads)


def compare_tile(version: str, dsn: str, linkage: str, number: int, job: Job) -> Compared:
    """Runs on a worker. The findings stay in the database: ranking does not need them."""
    if version != __version__:
        raise ServerError(
            f"A Dask worker has quadsky-db {__version__}, and the client {version}. Install the same on both."
        )
    with closing(Connection(dsn)) as db, db.transaction():
        sites = Sites(*np.array(list(entities.each(db, "record_sites", job.ids)), float).T)
        found = job.compare(
            db, sites, [profile(*fields).line() for fields in entities.each(db, "record_fields", job.ids)]
        )
        for n in in_batches(np.arange(len(found.a))):
            part = found.take(n)
            db.run(
                "write_tile_pairs",
                linkage,
                number,
                job.ids[part.a],
                job.ids[part.b],
                part.findings,
                part.distance,
                part.what,
                part.where,
                part.similarities,
                part.similarities.shape[1],
            )
    return found._replace(findings=found.findings & BIT["unscored"])
