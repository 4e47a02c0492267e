"""Standardising records on the other cores while their files are still being read."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from quadsky_db.core.matching.term_frequencies import tokens
from quadsky_db.core.records import FIELDS_OF
from quadsky_db.core.text.packing import pack_profile
from quadsky_db.core.text.profile import profile
from quadsky_db.records import Entity, Rejected
from quadsky_db.workers.processes import Processes

BATCH = 6000


class HeadStart:
    def __init__(self, workers: Processes) -> None:
        self.workers, self.count = workers, 0
        self._waiting: list[Entity] = []
        self._sent: list[tuple[list[Entity], Path]] = []

    def watching(self, rows: Iterable[Entity | Rejected]) -> Iterator[Entity | Rejected]:
        for row in rows:
            if type(row) is Entity:
                self._waiting.append(row)
                if len(self._waiting) % BATCH == 0:
                    self._send()
            yield row

    def _send(self) -> None:
        self.count += BATCH
        self.workers.expect(self.count)
        while self.workers.running and self._waiting:
            batch, self._waiting = self._waiting[:BATCH], self._waiting[BATCH:]
            self._sent.append(
                (batch, self.workers.submit(partial(_made, list(map(FIELDS_OF, batch))), len(self._sent)))
            )

    def made(self) -> dict[int, tuple[str, bytes]]:
        """The profile line and tokens of most entities, by their `id()`."""
        found: dict[int, tuple[str, bytes]] = {}
        for batch, result in self._sent:
            found.update(zip(map(id, batch), self.workers.awaited(result)(), strict=True))
        return found


def _made(fields: list[Sequence[Any]]) -> list[tuple[str, bytes]]:
    return [(pack_profile(each), tokens(each)) for each in (profile(*own) for own in fields)]
