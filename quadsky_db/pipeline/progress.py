"""What a long run needs round it: a way to be cancelled, and no garbage collection."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

from quadsky_db.core.stages.progress import Progress, Watcher
from quadsky_db.store.database import Database

NOTICE = "quadsky progress: "  # how a run inside the server tells its client


class Cancellable(Progress):
    """A run inside the server notices a cancel only when it calls the database."""

    def __init__(self, db: Database, watcher: Watcher | None = None) -> None:
        super().__init__(watcher)
        self.db = db

    def advance(self, share: float) -> None:
        super().advance(share)
        self.db.run("still_wanted")


@contextmanager
def without_collection() -> Iterator[None]:
    """Bulk work makes millions of small objects and next to no cycles, so looking for cycles is wasted time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
