"""Starting a run from a client: loading its files, and choosing where it is computed."""

import json
import os
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from psycopg import Rollback
from psycopg.errors import Diagnostic

from quadsky_db import inputs, readers
from quadsky_db.core.stages.progress import without_collection
from quadsky_db.datatypes.arguments import Watcher
from quadsky_db.datatypes.summaries import LoadSummary, RunSummary
from quadsky_db.decisions import Decision
from quadsky_db.errors import InputError, QuadskyError, ServerError
from quadsky_db.pipeline.cancellation import NOTICE
from quadsky_db.pipeline.plan import dropped_safeguards, lock_sources, read_tables
from quadsky_db.readers.options import ReadOptions
from quadsky_db.store.connection import Connection
from quadsky_db.store.sources import decision_transfer, loading, whole_table
from quadsky_db.store.sources.tables import await_tables
from quadsky_db.table_names import TableName
from quadsky_db.truth import Truth

PLACES = ("auto", "server", "client")
WHOLE_BYTES = 2**27  # a larger file is streamed, so that memory does not follow it
HALF_WAY_ROWS = 50_000  # the length of a stream is not known, so its progress only nears the end


@dataclass(frozen=True)
class Request:
    linkage: str
    data: dict[str, Any]  # each source's input, or None where it is loaded already
    options: ReadOptions
    replace: bool
    settings: dict[str, object] | None  # None keeps the stored settings and labels
    labels: Truth
    decisions: tuple[str, list[Decision]] | None  # a file of them, and its content
    once: dict[str, bool]  # the settings for this run alone
    compute: str
    scheduler: str | None
    watcher: Watcher | None

    @property
    def sources(self) -> list[str] | None:
        return sorted(self.data) or None


def launch(db: Connection, request: Request) -> RunSummary:
    """Loading and linking are one transaction."""
    if request.compute not in PLACES:
        raise InputError(f"compute must be one of {', '.join(PLACES)}, not {request.compute!r}.")
    has_box = request.options.bbox is not None
    uncut = [name for name, data in request.data.items() if has_box and (data is None or isinstance(data, TableName))]
    if has_box and len(uncut) == len(request.data):
        raise InputError("--bbox cuts files as they are read, and no file was given. Name the files.")
    in_server = request.compute != "client" and not request.scheduler and db.value("has_python")
    if request.compute == "server" and not in_server and not request.scheduler:
        db.execute("SELECT quadsky._needs_python()")
    with _failure_recorded(db, request) as begin, db.transaction():
        loaded, seconds = _load(db, request)
        begin()
        summary = _compute(db, request, in_server)
        if request.once["dry_run"]:
            raise Rollback
    if loaded:
        summary["seconds"] = {"load": seconds} | summary["seconds"]
    summary["warnings"] = [warning for each in loaded for warning in each["warnings"]] + summary["warnings"]
    summary["warnings"] += [
        f"{name} {'is a table' if request.data[name] else 'was loaded already'}, so --bbox did not cut it."
        for name in uncut
    ]
    return summary | {"loaded": loaded}


@without_collection()
def load(
    db: Connection,
    source: str,
    data: object,
    options: ReadOptions,
    replace: bool,
    watcher: Watcher | None,
    leaving: Collection[str] = (),
) -> LoadSummary:
    def advance(rows: int) -> None:
        if watcher:
            watcher(f"load {source}", rows / (rows + HALF_WAY_ROWS))

    opened = readers.read(data, options)
    former = db.value("source_file", source)
    origin = inputs.origin(data)
    if not db.value("add_file_source", source, origin, replace):
        raise InputError(
            f"The source {source!r} is a table of the database. Give the file another name, or add --replace."
        )
    former = former if former != origin else None
    is_cut = options.bbox is not None
    may_hold_whole = os.path.isfile(origin) and os.path.getsize(origin) <= WHOLE_BYTES
    loaded = loading.load(db, source, opened, replace, former, leaving, is_cut, may_hold_whole, advance)
    if watcher:
        watcher(f"load {source}", 1)
    return loaded.summary()


def _load(db: Connection, request: Request) -> tuple[list[LoadSummary], float]:
    # The linkage and then its sources by name: the order in which every run takes its locks.
    db.run("show_as_running", request.linkage)
    leaving = set(db.run("open_linkage", request.linkage, None, None)[0]["sources"] or ()) - set(request.data)
    start = time.perf_counter()
    loaded = []
    if registered := [name for name, data in request.data.items() if data is None]:
        await_tables(db, registered)
    for name in request.sources or ():
        if request.data[name] is None:
            lock_sources(db, [name])
            continue
        options = request.options.of(name, request.data)
        if isinstance(request.data[name], TableName):
            _register(db, name, request.data[name], options, request.replace)
            continue
        try:
            loaded.append(load(db, name, request.data[name], options, request.replace, request.watcher, leaving))
        except readers.UnknownSystem as error:
            for other in (each for each, data in request.data.items() if data is None):
                if positions := [(row["lon"], row["lat"]) for row in db.run("some_positions", other)]:
                    raise error.beside(other, positions) from None
            raise readers.explained(error, request.data, request.options) from None
    return loaded, round(time.perf_counter() - start, 3)


def _register(db: Connection, source: str, table: TableName, options: ReadOptions, replace: bool) -> None:
    """The table becomes a source, which every run reads again."""
    whole_table.find(db, table)
    db.run("register_table", source, table.schema, table.name, dict(options.mapping or {}) or None, replace)


def _compute(db: Connection, request: Request, in_server: bool) -> RunSummary:
    warnings = dropped_safeguards(db, request.linkage, request.settings)
    if request.decisions:
        kept = request.sources or db.run("open_linkage", request.linkage, None, None)[0]["sources"]
        sources = lock_sources(db, kept)
        warnings += read_tables(db, sources)
        warnings += decision_transfer.take_in(
            db, request.decisions[1], [row["source"] for row in sources], request.decisions[0]
        )
    summary = _run(db, request, in_server)
    return summary | {"warnings": warnings + summary["warnings"]}


def _run(db: Connection, request: Request, in_server: bool) -> RunSummary:
    linkage = request.linkage
    settings = request.settings
    watcher = request.watcher
    if settings is not None:
        db.run("open_linkage", linkage, None, settings)
        db.run("clear_labels", linkage)
        db.run("add_labels", linkage, json.dumps([[*a, *b, match] for (a, b), match in request.labels.items()]))
    if request.data:
        db.run("set_source_order", linkage, list(request.data))
    once = request.once
    if not in_server:
        from quadsky_db.pipeline import run

        return run.link(db, linkage, request.sources, once, watcher, request.scheduler) | {
            "computed_by": "dask" if request.scheduler else "client"
        }

    def relay(notice: Diagnostic) -> None:
        if watcher and (message := notice.message_primary or "").startswith(NOTICE):
            stage, share = message.removeprefix(NOTICE).split()
            watcher(stage, float(share))

    db.raw.add_notice_handler(relay)
    try:
        summary: RunSummary = json.loads(db.value("link_in_server", linkage, request.sources, once, bool(watcher)))
        return summary | {"computed_by": "server"}
    finally:
        db.raw.remove_notice_handler(relay)


@contextmanager
def _failure_recorded(db: Connection, request: Request) -> Iterator[Callable[[], None]]:
    """Gives a function to call when the run begins. Input that is refused before then leaves no trace."""
    began: list[float] = []
    try:
        yield lambda: began.append(time.time())
    except (Exception, KeyboardInterrupt) as error:
        if began and not request.once["dry_run"]:
            message = "Interrupted." if isinstance(error, KeyboardInterrupt) else str(error) or type(error).__name__
            with suppress(QuadskyError), closing(Connection(db.dsn)) as fresh, fresh.transaction():
                fresh.run("record_failure", request.linkage, request.sources, request.settings, began[0], message)
        if isinstance(error, MemoryError):
            raise ServerError(
                "The run ran out of memory. Use a smaller --radius, or a linkage for each region."
            ) from None
        raise
