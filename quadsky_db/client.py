"""The Python interface. Each method does what the command of its name does, and returns what `--json` prints."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from quadsky_db.core.stages.progress import Watcher
from quadsky_db.errors import InputError, WouldForget
from quadsky_db.outputs import files
from quadsky_db.server.private import private_cluster
from quadsky_db.settings import checked_name, parse
from quadsky_db.store import schema
from quadsky_db.store.connection import Connection
from quadsky_db.store.database import Row
from quadsky_db.table_names import table_name
from quadsky_db.wording import counted

if TYPE_CHECKING:
    from quadsky_db.outputs.writing import Destination
    from quadsky_db.readers.options import Columns

File = files.File


def connect(dsn: str | None = None) -> Client:
    """Connect to `dsn`, else to QUADSKY_DSN, else to the private cluster, which is started if need be."""
    if dsn := dsn or os.environ.get("QUADSKY_DSN"):
        client = Client(Connection(dsn))
        try:
            schema.check(client.db)
            client.db.run("check_postgis")
        except BaseException:
            client.close()
            raise
        return client
    cluster = private_cluster()
    return Client(cluster.connect(), cluster.warnings)


def _checked_kind(kind: str) -> str:
    if kind not in ("source", "linkage"):
        raise InputError(f"Say source or linkage, not {kind!r}.")
    return kind


class Client:
    """`name` is a linkage's. Where it is None, that is `default`, or else the linkage that ran last."""

    def __init__(self, db: Connection, warnings: Sequence[str] = ()) -> None:
        self.db, self.url, self.warnings = db, db.dsn, list(warnings)

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.db.close()

    def load(
        self,
        data: Any,
        source: str | None = None,
        *,
        mapping: Columns | None = None,
        crs: Any = None,
        layer: str | None = None,
        encoding: str | None = None,
        skip_bad_rows: bool = False,
        skip_closed: bool = False,
        bbox: Any = None,
        replace: bool = False,
        progress: Watcher | None = None,
    ) -> dict[str, Any]:
        """Make a source equal to a file, DataFrame or GeoDataFrame."""
        from quadsky_db import inputs
        from quadsky_db.pipeline import client_run
        from quadsky_db.readers import ReadOptions

        source = checked_name("source", inputs.source_name(data) if source is None else source)
        options = ReadOptions(mapping, crs, layer, encoding, skip_bad_rows, skip_closed, bbox)
        with self.db.transaction():
            return client_run.load(self.db, source, data, options.of(source, [source]), replace, progress)

    def link(
        self,
        *sources: Any,
        name: str = "default",
        labels: File | None = None,
        out: File | None = None,
        full: bool = False,
        compute: str = "auto",
        scheduler: str | None = None,
        mapping: Columns | None = None,
        crs: Any = None,
        layer: str | None = None,
        encoding: str | None = None,
        skip_bad_rows: bool = False,
        skip_closed: bool = False,
        bbox: Any = None,
        replace: bool = False,
        progress: Watcher | None = None,
        decisions: File | None = None,
        dry_run: bool = False,
        accept_change: bool = False,
        **settings: Any,
    ) -> dict[str, Any]:
        """Link files, tables, loaded sources, or mappings of names to files or frames.

        Sources, labels or any setting replace the linkage's settings and labels. With none, it runs as it last did.
        A `dry_run` stores nothing, and counts the `changes` that a real one would make. `accept_change` takes this
        run's data as good, however much has changed.
        """
        with ThreadPoolExecutor(1) as meanwhile:  # both sides take a fifth of a second to import their libraries
            if compute != "client" and not scheduler:
                meanwhile.submit(self.db.run, "get_ready")  # the run itself tells of any fault
            from quadsky_db import inputs, truth
            from quadsky_db.decisions import read as read_decisions
            from quadsky_db.pipeline import client_run
            from quadsky_db.readers import ReadOptions
            from quadsky_db.readers.own_words import own_words

        data = inputs.named(sources, [source["source"] for source in self.sources()])
        chosen = {key: value for key, value in settings.items() if value is not None}
        if labels is not None and not {"cut", "level"} & set(chosen):
            chosen["cut"] = "skyex-f"
        warnings: list[str] = []
        if "words" in chosen:
            chosen["words"] = own_words(chosen["words"], warnings)
        parse(chosen)
        if out is not None and dry_run:
            raise InputError("A dry run writes no file. Leave out --out.")
        if out is not None:
            self._destination(out, labels, decisions, *data.values())
        request = client_run.Request(
            linkage=checked_name("linkage", name),
            data=data,
            options=ReadOptions(mapping, crs, layer, encoding, skip_bad_rows, skip_closed, bbox),
            replace=replace,
            settings=chosen if data or chosen else None,
            labels={} if labels is None else truth.read(labels, warnings),
            decisions=None if decisions is None else (str(decisions), read_decisions(decisions, warnings)),
            once={"full": full, "accept_change": accept_change, "dry_run": dry_run},
            compute=compute,
            scheduler=scheduler,
            watcher=progress,
        )
        summary = client_run.launch(self.db, request)
        summary["warnings"] += warnings
        if out is not None:
            self.export(out, name=name)
        return summary

    def export(self, path: File, what: str = "links", name: str | None = None, **choices: Any) -> int:
        """Write a view or an answer. Returns the number of rows.

        The `choices` of an answer are `left`, `right`, `how`, `explain`, `candidates`, `top`, `drop`, `prefer`,
        `newest`, `provenance`, `tolerance` and `infer_types`.
        """
        from quadsky_db.answers import delivery, explaining, stored
        from quadsky_db.outputs.exports import COLUMNS, export
        from quadsky_db.outputs.writing import write

        if what not in (*COLUMNS, *stored.EXPORTS):
            raise InputError(f"There is no export of {what!r}. There are: {', '.join([*COLUMNS, *stored.EXPORTS])}.")
        explain, candidates = choices.pop("explain", False), choices.pop("candidates", None)
        top = explaining.checked_choices(what, explain, candidates, choices.pop("top", None))
        if what == "decisions":
            with self.db.transaction(snapshot=True):
                return export(self.db, {}, what, self._decisions_file(path))
        with self._finished(name) as run:
            target = self._destination(path)
            if what in COLUMNS:
                return export(self.db, run, what, target)
            listing = candidates and self._destination(candidates)
            if listing == target:
                raise InputError(f"The export and --candidates both name {path}. Give each its own file.")
            infers_types = choices.pop("infer_types", False)
            answer = stored.answer(self.db, run, what, **choices)
            answer.infers_types = infers_types
            if explain or listing:
                explanation = explaining.Explanation(answer.linked, stored.weighed(self.db, run, answer.linked))
                if explain:
                    explanation.add_to(answer)
                if listing:
                    write(explanation.candidates(top), listing)
            count = delivery.to_file(answer, target)
            self.warnings += answer.linked.warnings
            return count

    def evaluate(self, truth: File, name: str | None = None, judged: bool = False) -> dict[str, Any]:
        """Precision, recall, F1, and the share of true matches that blocking kept."""
        from quadsky_db.outputs.evaluation import evaluate

        with self._finished(name) as run:
            return evaluate(self.db, run, truth, judged)

    def compare(
        self,
        truth: File,
        name: str | None = None,
        judged: bool = False,
        *,
        plots: File | None = None,
        radii: Sequence[float] = (),
        densities: Sequence[float] = (),
    ) -> dict[str, Any]:
        """Score the paper's cuts and baselines on a finished linkage."""
        from quadsky_db.baselines import contest, linkage_problem

        with self._finished(name) as run:
            problem = linkage_problem.problem(self.db, run, truth, judged, radii, densities)
        return contest.hold(problem, plots)

    def report(self, path: File, name: str | None = None, truth: File | None = None) -> None:
        """Write one self-contained HTML page about the last run."""
        from quadsky_db.outputs.report import write

        with self._finished(name) as run:
            write(self.db, run, self._output(path, (".html", ".htm"), truth), truth)

    def qgis(self, path: File, name: str | None = None) -> None:
        """Write a QGIS project, and install the views' default styles."""
        from quadsky_db.outputs import qgis, styles

        with self._finished(name) as run:
            qgis.write(self.db, run, self._output(path, (".qgz", ".qgs")))
        styles.install(self.db)

    def sources(self) -> list[Row]:
        return self._ask("sources")

    def add_source(self, source: str, relation: str, columns: Columns | None = None, replace: bool = False) -> None:
        """Make a table or view of this database a source. `relation` is written as in SQL."""
        found = self.db.value("find_relation", relation)  # on the user's own search path
        if found is None:
            raise InputError(f"There is no table or view {relation}. Write it as in SQL, with its schema and quotes.")
        self._ask("add_source", source, found, columns and dict(columns), replace)

    def explain(self, source_a: str, id_a: str, source_b: str, id_b: str, name: str | None = None) -> str:
        return str(self._ask("explain", source_a, id_a, source_b, id_b, name)[0]["explain"])

    def side_by_side(
        self, source_a: str, id_a: str, source_b: str, id_b: str, name: str | None = None
    ) -> dict[str, Any]:
        """Two records' `fields`, `points`, `rivals` and `reasons`."""
        return dict(json.loads(self._ask("side_by_side", source_a, id_a, source_b, id_b, name)[0]["found"]))

    def decide(self, source_a: str, id_a: str, source_b: str, id_b: str, is_match: bool | None) -> None:
        """Record a person's word for every later run. None takes it back."""
        self._ask("decide", source_a, id_a, source_b, id_b, is_match)

    def review_queue(self, limit: int = 20, name: str | None = None) -> list[Row]:
        return self._ask("review_queue", name, limit)

    def lookup(self, name: str, lon: float, lat: float, linkage: str | None = None, radius: float = 250) -> list[Row]:
        """The places that best match one new record."""
        return self._ask("lookup", name, lon, lat, linkage, radius)

    def match_record(
        self, source: str, record: Mapping[str, Any], linkage: str | None = None, max_results: int = 5
    ) -> list[Row]:
        """The places that one new row of a source may be, best first, as the next run would weigh them.

        The row is under that source's own headings. Nothing is stored, and the server needs no PL/Python.
        """
        from quadsky_db.pipeline.arrivals.record_matcher import match_record
        from quadsky_db.readers.cell_values import json_value

        with self.db.transaction(snapshot=True):
            found = match_record(self.db, source, json.dumps(json_value(dict(record))), linkage, max_results)
        return [each._asdict() for each in found]

    def schedule(self, name: str, cron: str) -> str:
        """Returns who will run it: "pg_cron", or "worker" for `quadsky worker`."""
        return str(self._ask("schedule", name, cron)[0]["runner"])

    def unschedule(self, name: str) -> bool:
        return bool(self._ask("unschedule", name)[0]["had_one"])

    def schedules(self) -> list[Row]:
        """Each schedule with its last outcome."""
        return self._ask("schedules")

    def rename(self, kind: str, old: str, new: str) -> None:
        """Rename a "source" or a "linkage". Its decisions, place ids and schedule stay."""
        self._ask("rename", _checked_kind(kind), old, new)

    def remove(self, kind: str, name: str, forget_decisions: bool = False) -> None:
        """Remove a "source" or a "linkage". One with decisions or labels needs `forget_decisions`."""
        with self.db.transaction():
            count = self.db.value("count_decisions" if _checked_kind(kind) == "source" else "count_labels", name)
            self.db.run("remove", kind, name)
            if count and not forget_decisions:
                lost = counted(count, "decision" if kind == "source" else "label")
                raise WouldForget(f"Removing the {kind} {name!r} forgets {lost}.")

    def _ask(self, query: str, *values: Any) -> list[Row]:
        with self.db.transaction():
            return self.db.run(query, *values)

    @contextmanager
    def _finished(self, name: str | None) -> Iterator[dict[str, Any]]:
        with self.db.transaction(snapshot=True):
            yield json.loads(self.db.value("last_run", name))

    def _destination(self, path: File, *also_inputs: Any) -> Destination:
        """A file or a table."""
        table = table_name(path)
        if table is None:
            return self._output(path, files.TABLES, *also_inputs)
        from quadsky_db.outputs.database_table import DatabaseTable

        if table in also_inputs:
            raise InputError(f"{table} is an input, and is never overwritten. Choose another name.")
        target = DatabaseTable(self.url, table, self.db.value("source_relations"))
        target.check(self.db)
        return target

    def _output(self, path: File, suffixes: Sequence[str], *also_inputs: Any) -> Path:
        from quadsky_db.inputs import is_path

        loaded = [source["origin"] for source in self.db.run("sources")]
        return files.checked(path, suffixes, [*loaded, *filter(is_path, also_inputs)])

    def _decisions_file(self, path: File) -> Destination:
        """It may replace an earlier export, unless that would lose a pair."""
        if not os.path.isfile(path) or not os.fspath(path).lower().endswith(".csv"):
            return self._destination(path)
        from quadsky_db import truth

        stored = {truth.pair(*row.values()) for row in self.db.run("decision_keys")}
        try:
            covered = all(key in stored for key, _, _ in truth.labelled_rows(path, None))
        except InputError:
            covered = False
        return files.checked(path, files.TABLES, over_labels=True) if covered else self._output(path, files.TABLES)
