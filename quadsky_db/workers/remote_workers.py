"""What workers in other processes have in common: tasks go out a little ahead, and results land in a cache."""

import io
import pickle
import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from typing import Any

from quadsky_db import wordnet
from quadsky_db.core.stages.progress import Progress
from quadsky_db.core.stages.workers import Kept, T, Task, Workers
from quadsky_db.errors import ServerError
from quadsky_db.workers.result_cache import ResultCache

POLL_SECONDS = 0.004


class RemoteWorkers(Workers, ABC):
    """A context manager. `job` names the work, so that it can go on after an interruption."""

    def __init__(self, count: int, job: str | None) -> None:
        super().__init__(wordnet.lineages)
        self.count = count
        self.job = job
        self.resumed = 0  # tasks whose results an earlier run had left

    @abstractmethod
    def send(self, task: bytes, result: Path) -> None: ...

    @abstractmethod
    def collect(self) -> None:
        """Put what has arrived in the cache, and raise if no more can come."""

    @cached_property
    def cache(self) -> ResultCache:
        return ResultCache(self.job)

    def __enter__(self) -> "RemoteWorkers":
        return self

    def __exit__(self, error: object, *_: object) -> None:
        if "cache" in self.__dict__:
            self.cache.close(error is None)

    def submit(self, task: Task[T], number: int) -> Path:
        """Start a task. Its result will be in the file that is returned."""
        pickler = pickle.Pickler(buffer := io.BytesIO(), pickle.HIGHEST_PROTOCOL)
        pickler.fast = True  # with no memo, equal tasks give equal bytes, whichever of their objects are shared
        pickler.dump(task)
        content = buffer.getvalue()
        with _room_checked():
            result = self.cache.place_of(number, content)
            if result.exists():
                self.resumed += 1
            else:
                self.send(content, result)
        return result

    def awaited(self, result: Path, meanwhile: Callable[[], None] = lambda: None) -> Kept[Any]:
        polls = 0
        while not result.exists():
            with _room_checked():
                self.collect()
            time.sleep(POLL_SECONDS)
            if (polls := polls + 1) % 50 == 0:
                meanwhile()
        return partial(self.cache.load, result)

    def map(self, tasks: Iterable[Task[T]], count: int, progress: Progress) -> Iterator[Kept[T]]:
        waiting = enumerate(tasks)
        sent = deque[Path]()
        for done in range(count):
            for number, task in islice(waiting, 2 * self.count + 1 - len(sent)):
                sent.append(self.submit(task, number))
            yield self.awaited(sent.popleft(), partial(progress.advance, done / count))  # where a cancel is noticed
            progress.advance((done + 1) / count)


@contextmanager
def _room_checked() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ServerError(f"The regions' results cannot be kept: {error}. Set TMPDIR to a folder with room.") from None
