"""The Python interface. Each method does what the command of its name does, and returns what `--json` prints."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from quadsky_db.datatypes.arguments import Columns, Data, File, Inputs, Watcher
from quadsky_db.datatypes.keywords import ExportKeywords, LinkKeywords, ReadKeywords, SettingKeywords
from quadsky_db.datatypes.signatures import with_keywords
from quadsky_db.datatypes.summaries import Evaluation, LoadSummary, RunSummary, SideBySide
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
    from typing_extensions import Unpack

    from quadsky_db.outputs.writing import Destination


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
    """A connection to a database of stored linkages. `connect` makes one.

    In every method, `name` is a linkage's. Where it is None, that is `default`, or else the linkage that ran last.

    >>> with connect() as client:
    ...     run = client.link("register.csv", "guide.csv", threshold=0.6)
    ...     rows = client.export("rated.csv", "joined", left="register", right="guide")
    >>> run["sources"], rows
    (['guide', 'register'], 36)
    """

    def __init__(self, db: Connection, warnings: Sequence[str] = ()) -> None:
        self.db = db
        self.url = db.dsn
        self.warnings = list(warnings)

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.db.close()

    @with_keywords(ReadKeywords)
    def load(
        self,
        data: Data,
        source: str | None = None,
        *,
        replace: bool = False,
        progress: Watcher | None = None,
        **reading: Unpack[ReadKeywords],
    ) -> LoadSummary:
        """Make a source equal to a file or a frame.

        data: A path, a DataFrame, a GeoDataFrame, or anything that offers Arrow's stream.
        source: Its name. Unless given, that of the file.
        replace: Allow the source to be emptied, or to become another data set.
        progress: A function that is told the stage, and the share of it that is done.
        """
        from quadsky_db import inputs
        from quadsky_db.pipeline import client_run
        from quadsky_db.readers import ReadOptions

        source = checked_name("source", inputs.source_name(data) if source is None else source)
        options = ReadOptions(**reading)
        with self.db.transaction():
            return client_run.load(self.db, source, data, options.of(source, [source]), replace, progress)

    @with_keywords(SettingKeywords, ReadKeywords)
    def link(
        self,
        *sources: Inputs,
        name: str = "default",
        labels: File | None = None,
        out: File | None = None,
        full: bool = False,
        compute: str = "auto",
        scheduler: str | None = None,
        replace: bool = False,
        progress: Watcher | None = None,
        decisions: File | None = None,
        dry_run: bool = False,
        accept_change: bool = False,
        **settings: Unpack[LinkKeywords],
    ) -> RunSummary:
        """Link files, tables, loaded sources, or mappings of names to files or frames.

        Sources, labels or any setting replace the linkage's settings and labels. With none, it runs as it last did.

        sources: The inputs. Unless given, those of the last run, or else all that are loaded.
        name: The linkage.
        labels: A file of labelled pairs, by which the cut is chosen.
        decisions: A file of reviewed pairs, which are stored and followed.
        out: Also write the links here.
        full: Learn the model and compare every record again.
        dry_run: Store nothing, and count the `changes` that a real run would make.
        accept_change: Take this run's data as good, however much has changed.
        replace: Allow a source to be emptied, or to become another data set.
        compute: "server", "client", or "auto" for the server if it has PL/Python.
        scheduler: The address of a Dask cluster that does the work.
        progress: A function that is told the stage, and the share of it that is done.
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
        reading = ReadOptions.taken_from(chosen)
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
            options=reading,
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

    @with_keywords(ExportKeywords)
    def export(
        self, path: File, what: str = "links", name: str | None = None, **choices: Unpack[ExportKeywords]
    ) -> int:
        """Write a view or an answer. Returns the number of rows.

        path: A file, whose ending chooses the format, or "table:SCHEMA.NAME".
        what: A view: "links", "places", "entities", "changes" or "decisions". Or an answer: "joined", "deduplicated",
            "merged" or "diff".
        name: The linkage.
        """
        from quadsky_db.answers import delivery, explaining, stored
        from quadsky_db.outputs.exports import COLUMNS, export
        from quadsky_db.outputs.writing import write

        if what not in (*COLUMNS, *stored.EXPORTS):
            raise InputError(f"There is no export of {what!r}. There are: {', '.join([*COLUMNS, *stored.EXPORTS])}.")
        explain = choices.get("explain", False)
        candidates = choices.get("candidates")
        top = explaining.checked_choices(what, explain, candidates, choices.get("top"))
        if what == "decisions":
            with self.db.transaction(snapshot=True):
                return export(self.db, {}, what, self._decisions_file(path))
        with self._finished(name) as run:
            target = self._destination(path)
            if what in COLUMNS:
                return export(self.db, run, what, target)
            listing = self._destination(candidates) if candidates else None
            if listing == target:
                raise InputError(f"The export and --candidates both name {path}. Give each its own file.")
            answer = stored.answer(self.db, run, what, choices)
            answer.infers_types = choices.get("infer_types", False)
            if explain or listing:
                explanation = explaining.Explanation(answer.linked, stored.weighed(self.db, run, answer.linked))
                if explain:
                    explanation.add_to(answer)
                if listing:
                    write(explanation.candidates(top), listing)
            count = delivery.to_file(answer, target)
            self.warnings += answer.linked.warnings
            return count

    @with_keywords()
    def evaluate(self, truth: File, name: str | None = None, judged: bool = False) -> Evaluation:
        """Precision, recall, F1, and the share of true matches that blocking kept.

        truth: A file of pairs, each with `match` 1 or 0.
        judged: Count only the pairs that it lists.
        """
        from quadsky_db.outputs.evaluation import evaluate

        with self._finished(name) as run:
            return evaluate(self.db, run, truth, judged)

    @with_keywords()
    def compare(
        self,
        truth: File,
        name: str | None = None,
        judged: bool = False,
        *,
        plots: File | None = None,
        radii: Sequence[float] = (),
        densities: Sequence[float] = (),
    ) -> dict[str, object]:
        """Score the paper's cuts and baselines on a finished linkage.

        truth, judged: As for `evaluate`.
        plots: A folder for the plots.
        radii, densities: Also try QuadFlex with each of these.
        """
        from quadsky_db.baselines import contest, linkage_problem

        with self._finished(name) as run:
            problem = linkage_problem.problem(self.db, run, truth, judged, radii, densities)
        return contest.hold(problem, plots)

    @with_keywords()
    def report(self, path: File, name: str | None = None, truth: File | None = None) -> None:
        """Write one self-contained HTML page about the last run. With a `truth` file, it has scores too."""
        from quadsky_db.outputs.report import write

        with self._finished(name) as run:
            write(self.db, run, self._output(path, (".html", ".htm"), truth), truth)

    @with_keywords()
    def qgis(self, path: File, name: str | None = None) -> None:
        """Write a QGIS project, and install the views' default styles."""
        from quadsky_db.outputs import qgis, styles

        with self._finished(name) as run:
            qgis.write(self.db, run, self._output(path, (".qgz", ".qgs")))
        styles.install(self.db)

    def sources(self) -> list[Row]:
        """Each source with its origin, its counts and its columns."""
        return self._ask("sources")

    @with_keywords()
    def add_source(self, source: str, relation: str, columns: Columns | None = None, replace: bool = False) -> None:
        """Make a table or view of this database a source.

        source: Its name.
        relation: The table, written as in SQL.
        columns: The column of a field, as in {"name": "title"}. The other fields are recognised.
        replace: Allow the source to be emptied, or to become another data set.
        """
        found = self.db.value("find_relation", relation)  # on the user's own search path
        if found is None:
            raise InputError(f"There is no table or view {relation}. Write it as in SQL, with its schema and quotes.")
        self._ask("add_source", source, found, columns and dict(columns), replace)

    @with_keywords()
    def explain(self, source_a: str, id_a: str, source_b: str, id_b: str, name: str | None = None) -> str:
        """Why two records are linked or not, in words. Each is given by its source and its id there."""
        return str(self._ask("explain", source_a, id_a, source_b, id_b, name)[0]["explain"])

    @with_keywords()
    def side_by_side(self, source_a: str, id_a: str, source_b: str, id_b: str, name: str | None = None) -> SideBySide:
        """Two records' `fields`, `points`, `rivals` and `reasons`."""
        found: SideBySide = json.loads(self._ask("side_by_side", source_a, id_a, source_b, id_b, name)[0]["found"])
        return found

    @with_keywords()
    def decide(self, source_a: str, id_a: str, source_b: str, id_b: str, is_match: bool | None) -> None:
        """Record for every later run whether two records are one place. `is_match=None` takes that back."""
        self._ask("decide", source_a, id_a, source_b, id_b, is_match)

    @with_keywords()
    def review_queue(self, limit: int = 20, name: str | None = None) -> list[Row]:
        """Up to `limit` doubtful pairs, the most useful to answer first."""
        return self._ask("review_queue", name, limit)

    @with_keywords()
    def lookup(self, name: str, lon: float, lat: float, linkage: str | None = None, radius: float = 250) -> list[Row]:
        """The places of a `linkage` within `radius` metres of a point that best match a place's `name`."""
        return self._ask("lookup", name, lon, lat, linkage, radius)

    @with_keywords()
    def match_record(
        self, source: str, record: Mapping[str, object], linkage: str | None = None, max_results: int = 5
    ) -> list[Row]:
        """The places that one new row of a source may be, best first, as the next run would weigh them.

        The `record` is under that source's own headings. Nothing is stored, and the server needs no PL/Python.
        At most `max_results` places of the `linkage` are given.
        """
        from quadsky_db.pipeline.arrivals.record_matcher import match_record
        from quadsky_db.readers.cell_values import json_value

        with self.db.transaction(snapshot=True):
            found = match_record(self.db, source, json.dumps(json_value(dict(record))), linkage, max_results)
        return [each._asdict() for each in found]

    @with_keywords()
    def schedule(self, name: str, cron: str) -> str:
        """Run a linkage at the times of a `cron` expression.

        Returns who will run it: "pg_cron", or "worker" for `quadsky worker`.
        """
        return str(self._ask("schedule", name, cron)[0]["runner"])

    def unschedule(self, name: str) -> bool:
        """Returns whether the linkage had a schedule."""
        return bool(self._ask("unschedule", name)[0]["had_one"])

    def schedules(self) -> list[Row]:
        """Each schedule with its last outcome."""
        return self._ask("schedules")

    @with_keywords()
    def rename(self, kind: str, old: str, new: str) -> None:
        """Rename a "source" or a "linkage". Its decisions, place ids and schedule stay."""
        self._ask("rename", _checked_kind(kind), old, new)

    @with_keywords()
    def remove(self, kind: str, name: str, forget_decisions: bool = False) -> None:
        """Remove a "source" or a "linkage". One with decisions or labels needs `forget_decisions`."""
        with self.db.transaction():
            count = self.db.value("count_decisions" if _checked_kind(kind) == "source" else "count_labels", name)
            self.db.run("remove", kind, name)
            if count and not forget_decisions:
                lost = counted(count, "decision" if kind == "source" else "label")
                raise WouldForget(f"Removing the {kind} {name!r} forgets {lost}.")

    def _ask(self, query: str, *values: object) -> list[Row]:
        with self.db.transaction():
            return self.db.run(query, *values)

    @contextmanager
    def _finished(self, name: str | None) -> Iterator[RunSummary]:
        with self.db.transaction(snapshot=True):
            yield json.loads(self.db.value("last_run", name))

    def _destination(self, path: File, *also_inputs: object) -> Destination:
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

    def _output(self, path: File, suffixes: Sequence[str], *also_inputs: object) -> Path:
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
