"""Timing the stages, and telling whoever watches."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter

from quadsky_db.datatypes.arguments import Watcher


class Progress:
    def __init__(self, watcher: Watcher | None = None) -> None:
        self.watcher = watcher
        self.seconds: dict[str, float] = {}
        self._current = ""

    @contextmanager
    def __call__(self, stage: str) -> Iterator[None]:
        self._current = stage
        start = perf_counter()
        self.advance(0)
        yield
        self.advance(1)
        self.seconds[stage] = round(self.seconds.get(stage, 0) + perf_counter() - start, 3)

    def advance(self, share: float) -> None:
        if self.watcher:
            self.watcher(self._current, share)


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
