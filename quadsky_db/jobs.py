"""The four answers on files, frames and tables. Only tables need a server."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING, Any

from quadsky_db import inputs
from quadsky_db.answers import deduplicating, differences, explaining, joining, merging, page
from quadsky_db.answers.answer import Answer
from quadsky_db.answers.delivery import links_to_file, to_file, to_frame
from quadsky_db.answers.linked import link_inputs
from quadsky_db.datatypes.arguments import Data, File, Inputs, Watcher
from quadsky_db.datatypes.keywords import AnswerKeywords, DeliveryKeywords, ReadKeywords, SettingKeywords
from quadsky_db.datatypes.signatures import with_keywords
from quadsky_db.errors import InputError
from quadsky_db.outputs import files
from quadsky_db.outputs.writing import Destination, write
from quadsky_db.readers.columns.column_mapping import by_field
from quadsky_db.readers.options import ReadOptions
from quadsky_db.table_names import TableName, table_name

if TYPE_CHECKING:
    import pandas
    from typing_extensions import Unpack


@with_keywords(DeliveryKeywords, SettingKeywords, ReadKeywords)
def join(
    left: Data,
    right: Data,
    how: str = "left",
    *,
    explain: bool = False,
    candidates: File | None = None,
    top: int | None = None,
    **options: Unpack[AnswerKeywords],
) -> pandas.DataFrame:
    """Each row of `left` with its best match in `right`, and that one's `match_probability` and `match_distance`.

    left, right: Each a path, a DataFrame, a GeoDataFrame, anything that offers Arrow's stream, or "table:SCHEMA.NAME".
    how: "left" keeps every left row, "inner" those with a match, and "anti" those without. "full" adds the unmatched
        right rows.
    explain: Add each row's `match_reason`, and its runner-up.
    candidates: Also write the likeliest right rows of each left row to this file.
    top: How many of those; 5 unless given.

    >>> rated = join("register.csv", "guide.csv", how="inner")
    >>> len(rated)
    30
    """
    why = {"explain": explain, "candidates": candidates, "top": top}
    return _framed(Job("join", [left, right], {"how": how}, {**options, **why}))


@with_keywords(DeliveryKeywords, SettingKeywords, ReadKeywords)
def dedupe(data: Data, drop: bool = False, **options: Unpack[AnswerKeywords]) -> pandas.DataFrame:
    """Each row with its `place_id`, and whether it is the one of that place to `keep`.

    data: An input, as for `join`.
    drop: Give only the rows to keep.

    >>> marked = dedupe("fieldwork/survey.csv")
    >>> len(marked), int(marked["keep"].sum())
    (6, 4)
    """
    return _framed(Job("dedupe", [data], {"drop": drop}, options))


@with_keywords(DeliveryKeywords, SettingKeywords, ReadKeywords)
def merge(
    *data: Inputs,
    prefer: merging.Preferences = None,
    newest: str | None = None,
    provenance: bool = False,
    **options: Unpack[AnswerKeywords],
) -> pandas.DataFrame:
    """One best row for each place.

    data: Inputs as for `join`, the most trusted first. A mapping gives them names.
    prefer: Whose values are taken. Each is "SOURCE" or "COLUMN=SOURCE".
    newest: A column of dates. Values come from the latest row.
    provenance: Add each value's source, and the `conflicts` between the sources.

    >>> places = merge("register.csv", "guide.csv", prefer="name=guide")
    >>> len(places), places["name"][0]
    (39, 'Skippers Grillbar')
    """
    return _framed(Job("merge", data, {"prefer": prefer, "newest": newest, "provenance": provenance}, options))


@with_keywords(DeliveryKeywords, SettingKeywords, ReadKeywords)
def diff(
    left: Data, right: Data, *, tolerance: float | None = None, **options: Unpack[AnswerKeywords]
) -> pandas.DataFrame:
    """A full join, one to one, with each row's `status` and the columns in which it `differs`.

    left, right: The old input and the new, as for `join`.
    tolerance: Moves of up to so many metres are no change; 2 unless given.

    >>> changes = diff("last-month/register.csv", "register.csv")
    >>> sorted(set(changes["status"]))
    ['changed', 'only_left', 'only_right', 'same']
    """
    return _framed(Job("diff", [left, right], {"tolerance": tolerance}, options))


ANSWERS: dict[str, Callable[..., Answer]] = {
    "join": joining.join,
    "dedupe": deduplicating.dedupe,
    "merge": merging.merge,
    "diff": differences.diff,
}


@dataclass(frozen=True)
class Delivery:
    """The options of an answer that neither a reader nor the matcher takes."""

    out: File | None = None
    links: File | None = None
    report: File | None = None
    panel_data: File | None = None  # what the panel in QGIS reviews
    candidates: File | None = None
    top: int | None = None
    explain: bool = False
    infer_types: bool = False
    decisions: File | None = None
    dsn: str | None = None
    progress: Watcher | None = None


class Job:
    """It is checked as far as it can be before any file is read."""

    def __init__(self, kind: str, data: Sequence[Inputs], choices: dict[str, Any], options: Mapping[str, Any]) -> None:
        options = {key: value for key, value in options.items() if value is not None}
        self.kind = kind
        self.choices = choices
        self.data = _named(data, kind)
        self.reading = ReadOptions.taken_from(options)
        self.delivery = asked = Delivery(**_taken(options, Delivery.__dataclass_fields__))
        self.settings = options
        self.top = explaining.checked_choices(kind, asked.explain, asked.candidates, asked.top)
        differences.checked_tolerance(choices.get("tolerance"))
        joining.checked_how(choices.get("how", "left"))

        self.out = None if asked.out is None else self.output(asked.out)
        self.links = None if asked.links is None else self.output(asked.links)
        self.candidates = None if asked.candidates is None else self.output(asked.candidates)
        self.report = None if asked.report is None else self.file(asked.report, (".html", ".htm"))
        self.panel_data = None if asked.panel_data is None else self.file(asked.panel_data, (".json",))
        outputs = {"--out": self.out, "--links": self.links, "--candidates": self.candidates}
        for (flag, path), (other_flag, other) in combinations(outputs.items(), 2):
            if path and other and _identity(path) == _identity(other):
                raise InputError(f"{flag} and {other_flag} both name {path}. Give each its own file.")

    def output(self, path: File) -> Path | TableName:
        return table_name(path) or self.file(path, files.TABLES)

    def file(self, path: File, suffixes: Sequence[str]) -> Path:
        given = [*self.data.values(), self.delivery.decisions]
        return files.checked(path, suffixes, [each for each in given if each is not None and inputs.is_path(each)])

    def run(self) -> Answer:
        data, (out, links, candidates) = self._reached()
        asked = self.delivery
        is_reviewed = bool(self.report or self.panel_data)
        with_candidates = bool(asked.explain or candidates or (is_reviewed and len(data) == 2))
        linked = link_inputs(data, self.reading, self.settings, asked.decisions, asked.progress, with_candidates)
        answer: Answer = ANSWERS[self.kind](linked, **self.choices)
        answer.infers_types = bool(asked.infer_types)
        explanation = explaining.Explanation(linked, linked.weighed) if linked.weighed else None
        if explanation and asked.explain:
            explanation.add_to(answer)
        if explanation and candidates:
            write(explanation.candidates(self.top), candidates)
        if out:
            to_file(answer, out)
        if links:
            links_to_file(answer, links)
        if self.report:
            page.write(answer, self.report, asked.decisions, explanation)
        if self.panel_data:
            page.write_for_panel(answer, self.panel_data, explanation)
        return answer

    def _reached(self) -> tuple[dict[str, object], list[Destination | None]]:
        """The inputs with their tables fetched, and the outputs with theirs checked."""
        data = dict(self.data)
        outputs = [self.out, self.links, self.candidates]
        if not any(isinstance(each, TableName) for each in (*data.values(), *outputs)):
            return data, [each if isinstance(each, Path) else None for each in outputs]
        from quadsky_db.outputs.database_table import DatabaseTable
        from quadsky_db.server.private import private_cluster
        from quadsky_db.store.connection import Connection
        from quadsky_db.store.sources.whole_table import fetch

        dsn = self.delivery.dsn or os.environ.get("QUADSKY_DSN")
        with closing(Connection(dsn) if dsn else private_cluster().connect()) as db:
            read: set[int] = set()
            for name, each in self.data.items():
                if isinstance(each, TableName):
                    data[name] = fetch(db, each, by_field(self.reading.of(name, data).mapping).get("geometry", []))
                    read |= data[name].relations
            targets = [DatabaseTable(db.dsn, each, read) if isinstance(each, TableName) else each for each in outputs]
            for target in targets:
                if isinstance(target, DatabaseTable):
                    target.check(db)
        return data, list(targets)


def _taken(options: dict[str, Any], names: Collection[str]) -> dict[str, Any]:
    """Those of these names, which leave `options`."""
    return {name: options.pop(name) for name in names if name in options}


def _identity(output: Path | TableName) -> Path | TableName:
    return output.resolve() if isinstance(output, Path) else output


def _framed(job: Job) -> pandas.DataFrame:
    answer = job.run()
    for warning in answer.linked.warnings:
        warnings.warn(warning, stacklevel=4)
    return to_frame(answer)


def _named(data: Sequence[Inputs], kind: str) -> dict[str, Any]:
    """An input is called after its file. Frames, and files that would share a name, are called after their position."""
    flat = [item for each in data for item in (each if isinstance(each, list | tuple) else [each])]
    found: list[tuple[str | None, object]] = []
    for each in flat:
        if isinstance(each, Mapping):
            found += inputs.named([each], []).items()
        else:
            found.append(next(iter(inputs.named([each], None).items())) if inputs.is_path(each) else (None, each))
    wanted = {"dedupe": 1, "merge": max(len(found), 1)}.get(kind, 2)
    if len(found) != wanted:
        raise InputError(f"{kind} takes {'one input' if wanted == 1 else 'two inputs'}, not {len(found)}.")
    usual = {"dedupe": ["rows"], "merge": [f"source_{n + 1}" for n in range(wanted)]}.get(kind, ["left", "right"])
    names = [name for name, _ in found]
    named = {name if name and names.count(name) == 1 else usual[n]: each for n, (name, each) in enumerate(found)}
    return named if len(named) == wanted else dict(zip(usual, (each for _, each in found), strict=True))
