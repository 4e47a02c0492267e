"""Making a source equal to a stream of rows, a batch at a time."""

import json
import sys
from array import array
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import compress
from typing import TYPE_CHECKING

import numpy as np

from quadsky_db.core.arrays import Array, locate
from quadsky_db.core.learning.column_sample import names_a_part
from quadsky_db.core.places.identity import Former
from quadsky_db.datatypes.summaries import LoadSummary
from quadsky_db.entities import Entity, Reading, Rejected
from quadsky_db.errors import InputError
from quadsky_db.store.database import Database, Row, query, text_digest
from quadsky_db.store.sources import decision_transfer, identities
from quadsky_db.store.sources.encoding import as_json, copy_lines, encode, escaped
from quadsky_db.store.sources.value_types import SeenTypes

if TYPE_CHECKING:
    from quadsky_db.readers.columnar.entity_columns import EntityColumns

BATCH_ROWS, BYTES_A_ROW = 4000, 2000  # of larger rows, a batch holds fewer
ROWS_A_REPORT = 2000
# A reload in which a smaller share can be recognised, of the old rows and of the new, is another data set.
RELATED = 0.2


@dataclass
class Loaded:
    """What a load did to a source."""

    source: str
    entities: int = 0
    added: int = 0
    changed: int = 0
    removed: int = 0
    set_aside: int = 0
    reasons: dict[str, int] = field(default_factory=dict)
    mapping: dict[str, list[str]] = field(default_factory=dict)
    examples: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def summary(self) -> LoadSummary:
        return LoadSummary(
            source=self.source,
            entities=self.entities,
            added=self.added,
            changed=self.changed,
            removed=self.removed,
            set_aside=self.set_aside,
            reasons=self.reasons,
            mapping=self.mapping,
            examples=self.examples,
            warnings=self.warnings,
        )


def load(
    db: Database,
    source: str,
    reading: Reading,
    replace: bool,
    former_file: str | None,
    leaving: Collection[str],
    is_cut: bool,
    may_hold_whole: bool,
    advance: Callable[[int], None],
) -> Loaded:
    """The source must be there already, from the query add_file_source.

    `former_file` is the file that it came from, if that was another. `leaving` are sources that its linkage drops.
    `is_cut` says that only an area was read, so that records which are missing are no sign of another data set.
    `advance` is told now and then how many rows have been read.
    """
    loader = Loader(db, source, reading.label, reading.generated_ids, db.run("lock_sources", [source])[0])
    with _quick_turns(), ThreadPoolExecutor(1) as writer:  # the server stores one batch while the next is read
        loader.writer = writer
        try:
            _take_all(loader, reading, may_hold_whole, advance)
        finally:
            loader.wait()
            loader.writer = None
    loader.remove(None)
    if not loader.report.entities and loader.before and not replace:
        raise InputError(
            f"{reading.label} has no usable row, and would empty the source {source!r}. To allow that, add --replace."
        )
    if loader.turnover.replaced or not is_cut:
        loader.refuse_unrelated(replace, "add --replace")
    loader.report.warnings += reading.warnings
    if former_file and loader.kept < loader.before / 2 and not replace:
        loader.report.warnings.append(
            f"{reading.label} has replaced the source {source!r}, which came from {former_file} and had other records. "
            "If they are two data sets, load that file again, and name this one otherwise, as in NAME=FILE."
        )
    report = loader.finish(reading.mapping, reading.columns, loader.types.found())
    db.run("set_source_crs", source, reading.crs)
    report.examples = reading.examples
    if not loader.before and report.entities:
        report.warnings += decision_transfer.inherit(db, source, leaving)
    return report


def _take_all(loader: "Loader", reading: Reading, may_hold_whole: bool, advance: Callable[[int], None]) -> None:
    whole = reading.in_columns() if loader.is_fresh and may_hold_whole else None
    if whole is None:
        loader.take_rows(reading.rows, advance)
    elif whole.is_text:
        loader.take_columns(whole, advance)
    else:
        loader.take_rows(whole.entities(), advance)
    del whole
    if arrow := sys.modules.get("pyarrow"):  # it would keep what it has freed, all through the run
        arrow.default_memory_pool().release_unused()


@contextmanager
def _quick_turns() -> Iterator[None]:
    """The writing thread needs the interpreter for a moment after each packet, and the server waits meanwhile."""
    usual = sys.getswitchinterval()
    sys.setswitchinterval(0.0002)
    try:
        yield
    finally:
        sys.setswitchinterval(usual)


class _Hashes:
    """A set of texts that takes eight bytes for each, and may take two for one."""

    def __init__(self) -> None:
        self.runs: list[Array] = []  # sorted, the longest first

    def add(self, texts: list[str]) -> list[bool]:
        """Returns which are certainly new."""
        run, first = np.unique(np.fromiter(map(hash, texts), np.int64, len(texts)), return_index=True)
        new = np.zeros(len(texts), bool)
        new[first] = True
        for old in self.runs:
            new[first[locate(old, run) >= 0]] = False
        while self.runs and len(self.runs[-1]) <= 2 * len(run):
            run = np.sort(np.concatenate([self.runs.pop(), run]), kind="stable")
        self.runs.append(run)
        return list(new.tolist())


class Loader:
    def __init__(self, db: Database, source: str, label: str, generated_ids: bool, stored: Row) -> None:
        """`stored` is the source's row from the query lock_sources."""
        self.db = db
        self.source = source
        self.label = label
        self.generated_ids = generated_ids
        self.before: int = stored["entities"]
        self._parts = list(filter(names_a_part, stored["columns"]))
        self._altered: list[Former] = []  # how the rows looked that may now be other records
        self.turnover = identities.Turnover()
        self.report = Loaded(source)
        self.types = SeenTypes()
        self.writer: Executor | None = None
        self._writing: Future[None] | None = None
        self.changed_ids = array("i")
        self.added_ids = array("i")
        # A source's first rows are copied in. Those that replace a row, or may return to a place, need a lookup each.
        self.is_fresh = db.can_copy and not self.before and not db.value("had_records", source)
        self._ids_met = _Hashes()
        self._waiting: list[Entity] = []
        self._digests: list[int | None] = []
        self._rejected: list[str] = []
        self._room = 64
        self._seen = bytearray()  # a bit for each entity id, so that memory does not follow the file
        self._copies: Counter[str] = Counter()
        db.run("clear_set_aside", source)

    def take_rows(self, rows: Iterable[Entity | Rejected], advance: Callable[[int], None]) -> None:
        for count, row in enumerate(rows):
            if count % ROWS_A_REPORT == 0:
                advance(count)
            self.take(row)

    def take_columns(self, columns: "EntityColumns", advance: Callable[[int], None]) -> None:
        """All the rows of a fresh source. They are text, and no two have one id."""
        from quadsky_db.store.sources.column_encoding import copy_batches

        for copied in copy_batches(self.source, columns):
            self.wait()
            advance(self.report.added)
            self._start_storing(copied, [], [])

    def take(self, row: Entity | Rejected, digest: int | None = None) -> None:
        if type(row) is Entity:
            self._waiting.append(row)
            self._digests.append(digest)
            self._room -= 1 + len(row.shape) // BYTES_A_ROW if row.shape else 1
        else:
            assert isinstance(row, Rejected)
            self._rejected.append(line := encode(row._asdict()))
            self.report.reasons[row.reason] = self.report.reasons.get(row.reason, 0) + 1
            self._room -= 1 + len(line) // BYTES_A_ROW
        if self._room <= 0:
            self.flush()

    def flush(self) -> None:
        rows = self._waiting
        given = self._digests
        rejected = self._rejected
        self._waiting = []
        self._digests = []
        self._rejected = []
        self.types.add(rows)
        lines = copy_lines(rows)
        digests = [text_digest(line) if digest is None else digest for line, digest in zip(lines, given, strict=True)]
        usual = sum(map(len, lines)) // max(len(lines), 1)
        self._room = min(max(BATCH_ROWS * BYTES_A_ROW // max(usual, BYTES_A_ROW), 1), 8 * len(rows) + 8)
        copied = ""
        waiting = list(zip(rows, digests, strict=True))
        self.wait()
        if self.is_fresh:
            new = self._ids_met.add([row.source_id for row in rows])
            source = escaped(self.source)
            copied = "".join(
                [f"{source}\t{line}\t{digest}\n" for line, digest in compress(zip(lines, digests, strict=True), new)]
            )
            waiting = [] if all(new) else [each for each, is_new in zip(waiting, new, strict=True) if not is_new]
        self._start_storing(copied, waiting, rejected)

    def _start_storing(self, copied: str, waiting: list[tuple[Entity, int]], rejected: list[str]) -> None:
        if self.writer:
            self._writing = self.writer.submit(self._store, copied, waiting, rejected)
        else:
            self._store(copied, waiting, rejected)

    def wait(self) -> None:
        writing = self._writing
        self._writing = None
        if writing:
            writing.result()

    def _store(self, copied: str, waiting: list[tuple[Entity, int]], rejected: list[str]) -> None:
        if rejected:
            self.db.run("set_aside", self.source, f"[{','.join(rejected)}]")
        if copied:
            self.report.added += self.db.copy(query("copy_entities"), copied)
        while waiting:
            waiting = [(self._renumbered(row), digest) for row, digest in self._write(waiting)]
            if self.is_fresh:
                self._ids_met.add([row.source_id for row, _ in waiting])

    def remove(self, gone: Iterable[int] | None) -> None:
        """Delete those of some entities, or of all, that this load has not met."""
        self.flush()
        if gone is None:
            batches = self.db.stream(query("entity_ids"), self.source, size=50_000)
            gone = (row["entity_id"] for rows in batches for row in rows) if self.before else ()
        unmet = [number for number in gone if not self._has_seen(number)]
        self.turnover = identities.settle(
            self.db, self.source, self._altered, self.added_ids, unmet, self._parts, self.before
        )
        # An id that now holds another record is a removal and an addition.
        report = self.report
        replaced = self.turnover.replaced
        report.changed, report.added, report.removed = (
            report.changed - replaced,
            report.added + replaced,
            len(unmet) + replaced,
        )
        report.entities = self.before + report.added - report.removed

    @property
    def kept(self) -> int:
        """How many of its records the source had until this load too."""
        return 0 if self.is_fresh else self.report.entities - len(self.turnover.strangers) - self.turnover.returned

    def refuse_unrelated(self, replace: bool, cure: str) -> None:
        """Another data set under a source's name is mostly a slip, and would orphan all its decisions."""
        if replace or self.kept >= RELATED * min(self.before, self.report.entities):
            return
        count = self.db.value("count_decisions", self.source)
        if count and self.db.value("share_of_decided_here", self.source) <= 0.5:
            raise InputError(
                f"{self.label} looks unrelated to the source {self.source!r}: it has {self.kept:,} of its "
                f"{self.before:,} records, and {count:,} decisions name them. Use another source name, or {cure}. "
                "The decisions then wait for their records."
            )

    def finish(self, mapping: Mapping[str, list[str]], columns: Sequence[str], types: Mapping[str, str]) -> Loaded:
        report = self.report
        report.mapping, report.set_aside = dict(mapping), sum(report.reasons.values())
        changed = report.added + report.changed + report.removed > 0
        counts = report.entities, report.set_aside
        self.db.run("finish_source", self.source, report.mapping, list(columns), *counts, changed, dict(types))
        if changed:
            report.warnings += decision_transfer.follow(
                self.db, self.source, None if self.is_fresh else self.turnover.strangers
            )
        if report.set_aside:
            reasons = "; ".join(f"{reason}: {count:,}" for reason, count in report.reasons.items())
            report.warnings.append(
                f"{self.source}: rows set aside ({reasons}). The table quadsky.set_aside lists them."
            )
        return report

    def _write(self, batch: list[tuple[Entity, int]]) -> list[tuple[Entity, int]]:
        """Returns the rows whose id this load has met before."""
        stored = self.db.run("stored_entities", self.source, encode([row.source_id for row, _ in batch]))[0]
        repeated = []
        ids = set()
        lines = []
        numbers = []
        digests = []
        for (row, digest), number, old in zip(batch, stored["entity_ids"], stored["digests"], strict=True):
            if row.source_id in ids or (number and (self.is_fresh or self._has_seen(number))):
                repeated.append((row, digest))
            elif digest == old or text_digest(line := as_json(row)) == old:
                self._see(number)
            else:
                lines.append(line)
                numbers.append(number)
                digests.append(digest)
            ids.add(row.source_id)
        if lines:
            written = self.db.run("write_entities", self.source, f"[{','.join(lines)}]", numbers, digests, self._parts)[
                0
            ]
            for number in written["entity_ids"]:
                self._see(number)
            self.added_ids.extend(set(written["entity_ids"]).difference(numbers))
            self._altered += [identities.as_former(row, True) for row in json.loads(written["altered"] or "[]")]
            self.report.added += numbers.count(None)
            self.changed_ids.extend(filter(None, numbers))
            self.report.changed = len(self.changed_ids)
        return repeated

    def _renumbered(self, row: Entity) -> Entity:
        if not self.generated_ids:
            raise self.repeated(row.source_id, f"{self.label}, row {row.row_number}")
        self._copies[row.source_id] += 1
        return row._replace(source_id=f"{row.source_id}-{self._copies[row.source_id] + 1}")

    @staticmethod
    def repeated(source_id: str, where: str) -> InputError:
        return InputError(
            f"{where}: the id {source_id!r} is repeated, and each record needs its own. "
            "Correct it, or map id to another column (--map id=COLUMN; in SQL, the argument columns)."
        )

    def _see(self, number: int) -> None:
        if number >> 3 >= len(self._seen):
            self._seen += bytes((number >> 3) + 4096 - len(self._seen))
        self._seen[number >> 3] |= 1 << (number & 7)

    def _has_seen(self, number: int) -> bool:
        return number >> 3 < len(self._seen) and bool(self._seen[number >> 3] >> (number & 7) & 1)
