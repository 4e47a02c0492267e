"""Who does a stage's work on each region, and where the results wait until they are needed."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from quadsky_db.core.arrays import Array, firsts
from quadsky_db.core.paper.similarity import Lineages, no_senses
from quadsky_db.core.space.regions import Regions
from quadsky_db.core.stages.progress import Progress

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)
Kept = Callable[[], T]  # gives a result, from memory or from wherever it was put

REGION_RECORDS = 24_000


class Task(Protocol[T_co]):
    """Work that needs nothing but itself, and so can be done anywhere, or twice."""

    def __call__(self) -> T_co: ...


class Workers:
    """Does the tasks here, unless a subclass does them elsewhere. `lineages` are WordNet's, where there is one."""

    def __init__(self, lineages: Lineages = no_senses) -> None:
        self.lineages = lineages

    def expect(self, records: int) -> None:
        """Get ready for at least so many."""

    def dismiss(self) -> None:
        """No more tasks will come. The results stay."""

    def region_size(self, records: int) -> int:
        return REGION_RECORDS

    def map(self, tasks: Iterable[Task[T]], count: int, progress: Progress) -> Iterator[Kept[T]]:
        """The results in order. Tasks are asked for only a little before they are done."""
        for done, task in enumerate(tasks, 1):
            yield held(task())
            progress.advance(done / count)


def held(result: T) -> Kept[T]:
    return lambda: result


class ByRegion(Generic[T]):
    """A table with a row for each record, kept region by region. Its type has `take` and `join`."""

    def __init__(
        self, regions: Regions, tables: Sequence[Kept[Any]], part: Callable[[Any], T] = lambda whole: whole
    ) -> None:
        self.regions = regions
        self.tables = tables
        self.part = part

    def of(self, region: int) -> T:
        return self.part(self.tables[region]())

    def take(self, rows: Array) -> T:
        """For some distinct rows, in order."""
        home = self.regions.home[rows]
        order = np.argsort(home, kind="stable")
        pieces: list[Any] = []
        for some in np.split(rows[order], np.flatnonzero(firsts(home[order]))[1:]):
            region = int(self.regions.home[some[0]]) if len(some) else 0
            own = self.regions.own[region]
            table = self.of(region)
            pieces.append(table if len(some) == len(own) else table.take(np.searchsorted(own, some)))  # type: ignore[attr-defined]
        return pieces[0] if len(pieces) == 1 else type(pieces[0]).join(pieces).take(np.argsort(order))
