"""Making a source equal to a stream of rows, a batch at a time."""

import sys
from array import array
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import compress

import numpy as np

from quadsky_db.core.arrays import Array, locate
from quadsky_db.errors import InputError
from quadsky_db.records import Entity, Reading, Rejected
from quadsky_db.store import carrying
from quadsky_db.store.database import Database, query, text_digest
from quadsky_db.store.encoding import as_json, copy_lines, encode, escaped

BATCH_ROWS, BYTES_A_ROW = 4000, 2000  # of larger rows, a batch holds fewer
RELATED = 0.2  # a reload in which fewer of the old records can be recognised is another data set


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


def load(
    db: Database,
    source: str,
    reading: Reading,
    replace: bool,
    former_file: str | None,
    leaving: Collection[str],
    is_cut: bool,
) -> Loaded:
    """The source must be there already, from the query add_file_source.

    `former_file` is the file that it came from, if that was another. `leaving` are sources that its linkage drops.
    `is_cut` says that only an area was read, so that records which are missing are no sign of another data set.
    """
    loader = Loader(db, source, reading.label, reading.generated_ids, db.run("lock_sources", [source])[0]["entities"])
    with _quick_turns(), ThreadPoolExecutor(1) as writer:  # the server stores one batch while the next is read
        loader.writer = writer
        try:
            for row in reading.rows:
                loader.take(row)
        finally:
            loader.wait()
            loader.writer = None
    loader.remove(None)
    if not loader.report.entities and loader.before and not replace:
        raise InputError(
            f"{reading.label} has no usable row, and would empty the source {source!r}. To allow that, add --replace."
        )
    if loader.unrecognisable or not is_cut:
        loader.guard_decisions(replace, "add --replace")
    loader.report.warnings += reading.warnings
    if former_file and loader.kept < loader.before / 2 and not replace:
        loader.report.warnings.append(
            f"{reading.label} has replaced the source {source!r}, which came from {former_file} and had other records. "
            "If they are two data sets, load that file again, and name this one otherwise, as in NAME=FILE."
        )
    report = loader.finish(reading.mapping, reading.columns)
    report.examples = reading.examples
    if not loader.before and report.entities:
        report.warnings += carrying.inherit(db, source, leaving)
    return report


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
    def __init__(self, db: Database, source: str, label: str, generated_ids: bool, before: int) -> None:
        self.db, self.source, self.label, self.generated_ids, self.before = db, source, label, generated_ids, before
        self.report = Loaded(source)
        self.writer: Executor | None = None
        self._writing: Future[None] | None = None
        self.changed_ids, self.added_ids = array("i"), array("i")
        # A source's first rows are copied in. Those that replace a row, or may return to a place, need a lookup each.
        self.is_fresh, self._ids_met = db.can_copy and not before and not db.value("was_linked", source), _Hashes()
        self._waiting: list[Entity] = []
        self._digests: list[int | None] = []
        self._rejected: list[str] = []
        self._room, self.unrecognisable, self.renamed = 64, 0, 0
        self._seen = bytearray()  # a bit for each entity id, so that memory does not follow the file
        self._copies: Counter[str] = Counter()
        db.run("clear_set_aside", source)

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
        rows, given, rejected = self._waiting, self._digests, self._rejected
        self._waiting, self._digests, self._rejected = [], [], []
        lines = copy_lines(rows)
        digests = [text_digest(line) if digest is None else digest for line, digest in zip(lines, given, strict=True)]
        usual = sum(map(len, lines)) // max(len(lines), 1)
        self._room = min(max(BATCH_ROWS * BYTES_A_ROW // max(usual, BYTES_A_ROW), 1), 8 * len(rows) + 8)
        copied, waiting = "", list(zip(rows, digests, strict=True))
        self.wait()
        if self.is_fresh:
            new, source = self._ids_met.add([row.source_id for row in rows]), escaped(self.source)
            copied = "".join(
                [f"{source}\t{line}\t{digest}\n" for line, digest in compress(zip(lines, digests, strict=True), new)]
            )
            waiting = [] if all(new) else [each for each, is_new in zip(waiting, new, strict=True) if not is_new]
        if self.writer:
            self._writing = self.writer.submit(self._store, copied, waiting, rejected)
        else:
            self._store(copied, waiting, rejected)

    def wait(self) -> None:
        writing, self._writing = self._writing, None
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
        # A record that is recognised under another id keeps its entity, and so its place.
        heirs = carrying.heirs(self.db, unmet, self.added_ids)
        if unmet:
            self.db.run("delete_entities", unmet)
        if heirs:
            self.db.run("inherit_entity_ids", *zip(*heirs, strict=True))
            kept = {new: old for old, new in heirs}
            self.added_ids, self.renamed = array("i", [kept.get(n, n) for n in self.added_ids]), len(heirs)
        self.report.removed = len(unmet)
        self.report.entities = self.before + self.report.added - len(unmet)

    @property
    def kept(self) -> int:
        """How many of the source's former records can be recognised."""
        return self.before - self.report.removed - self.unrecognisable + self.renamed

    def _has_decided_records(self) -> bool:
        """As when ids are row numbers, and a row has been put in at the top."""
        return bool(self.unrecognisable) and carrying.are_mostly_among(
            self.db, self.source, self.changed_ids + self.added_ids
        )

    def guard_decisions(self, replace: bool, cure: str) -> None:
        """Decisions name records by id, so they must not pass to another data set that uses the same ids."""
        kept = self.kept
        if (
            kept >= RELATED * self.before
            or self._has_decided_records()
            or not (count := self.db.value("count_decisions", self.source))
        ):
            return
        if not replace:
            raise InputError(
                f"{self.label} looks unrelated to the source {self.source!r}: it has {kept:,} of its {self.before:,} "
                f"records, and {count:,} decisions name them. Use another source name, or {cure} to forget them."
            )
        self.db.run("forget_decisions", self.source)
        self.report.warnings.append(f"{count:,} decisions about the former {self.source!r} were forgotten.")

    def finish(self, mapping: Mapping[str, list[str]], columns: Sequence[str]) -> Loaded:
        report = self.report
        report.mapping, report.set_aside = dict(mapping), sum(report.reasons.values())
        changed = report.added + report.changed + report.removed > 0
        self.db.run(
            "finish_source", self.source, report.mapping, list(columns), report.entities, report.set_aside, changed
        )
        if self.is_fresh and self.db.value("count_decisions", self.source):
            batches = self.db.stream(query("entity_ids"), self.source, size=50_000)
            self.added_ids = array("i", (row["entity_id"] for rows in batches for row in rows))
        if changed:
            report.warnings += carrying.follow(self.db, self.source, self.changed_ids + self.added_ids)
        if report.set_aside:
            reasons = "; ".join(f"{reason}: {count:,}" for reason, count in report.reasons.items())
            report.warnings.append(
                f"{self.source}: rows set aside ({reasons}). The table quadsky.set_aside lists them."
            )
        return report

    def _write(self, batch: list[tuple[Entity, int]]) -> list[tuple[Entity, int]]:
        """Returns the rows whose id this load has met before."""
        stored = self.db.run("stored_entities", self.source, encode([row.source_id for row, _ in batch]))[0]
        repeated, ids, lines, numbers, digests = [], set(), [], [], []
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
            written = self.db.run("write_entities", self.source, f"[{','.join(lines)}]", numbers, digests)[0]
            for number in written["entity_ids"]:
                self._see(number)
            self.added_ids.extend(set(written["entity_ids"]).difference(numbers))
            self.unrecognisable += written["unrecognisable"]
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
