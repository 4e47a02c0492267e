"""Timing a run's stages, and telling whoever watches."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import perf_counter

from quadsky_db.store.database import Database

Watcher = Callable[[str, float], None]  # the stage, and the share of it that is done


class Stages:
    def __init__(self, db: Database, watcher: Watcher | None = None) -> None:
        self.db, self.watcher = db, watcher
        self.seconds: dict[str, float] = {}
        self._current = ""

    @contextmanager
    def __call__(self, name: str) -> Iterator[None]:
        self._current, start = name, perf_counter()
        self.advance(0)
        yield
        self.advance(1)
        self.seconds[name] = round(self.seconds.get(name, 0) + perf_counter() - start, 3)

    def advance(self, share: float) -> None:
        """Also the point at which a run inside the server can be cancelled."""
        if self.watcher:
            self.watcher(self._current, share)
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
