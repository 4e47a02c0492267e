"""What the PL/Python functions call. A backend imports each part when it first needs it."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from functools import cache
from importlib.util import find_spec

from quadsky_db import __version__
from quadsky_db.errors import InputError, QuadskyError
from quadsky_db.server.plpy import Plpy
from quadsky_db.store.database import Argument, Database, Row
from quadsky_db.wording import dry_run_outcome, outcome

LIBRARIES = ("anyascii", "moocore", "nltk", "numpy", "orjson", "phonenumbers", "rapidfuzz", "shapely", "unicode_rbnf")


class Backend(Database):
    def __init__(self, plpy: Plpy) -> None:
        self.plpy = plpy

    def send(self, sql: str, arguments: Sequence[Argument]) -> list[Row]:
        types = ["pg_catalog.bytea" if isinstance(argument, bytes) else "pg_catalog.text" for argument in arguments]
        return list(self.plpy.prepare(sql, types).execute(list(arguments)))

    def column_types(self, sql: str) -> dict[str, str]:
        result = self.plpy.execute(sql)
        types = [row["name"] for row in self.run("type_names", result.coltypes())]
        return dict(zip(result.colnames(), types, strict=True))

    @contextmanager
    def naming(self, subject: str) -> Iterator[None]:
        try:
            yield
        except self.plpy.SPIError as error:
            self.plpy.error(f"{subject}: {error}", sqlstate=getattr(error, "sqlstate", None) or "55000")


@cache
def version() -> str | None:
    """The package's version, if the server has its libraries too."""
    return __version__ if all(map(find_spec, LIBRARIES)) else None


def read_source(plpy: Plpy, source: str) -> None:
    from quadsky_db.store.sources.tables import refresh

    db = Backend(plpy)
    with _as_sql_errors(plpy):
        loaded = refresh(db, db.run("lock_sources", [source])[0])
    mapping = "; ".join(f"{field} = {', '.join(columns)}" for field, columns in loaded.mapping.items())
    plpy.notice(f"{source}: {loaded.entities:,} entities; {mapping}")
    for warning in loaded.warnings:
        plpy.warning(warning)


def link(plpy: Plpy, linkage: str, sources: list[str] | None, settings: str | None, show_progress: bool) -> str:
    from quadsky_db.pipeline import run
    from quadsky_db.pipeline.cancellation import NOTICE
    from quadsky_db.pipeline.plan import is_asked

    def watcher(stage: str, share: float) -> None:
        plpy.info(f"{NOTICE}{stage} {share:.3f}")

    given = json.loads(settings or "null")
    with _as_sql_errors(plpy), _undone(plpy) if is_asked(given, "dry_run") else nullcontext():
        summary = run.link(Backend(plpy), linkage, sources, given, watcher if show_progress else None)
    if "changes" in summary:
        plpy.notice(dry_run_outcome(summary["changes"]))
    for row in summary["matched"] or ():
        plpy.notice(outcome(row))
    for warning in summary["warnings"]:
        plpy.warning(warning)
    return json.dumps(summary)


def paper_step(
    plpy: Plpy, step: str, query: str | None, radius: float | None, density: float | None, cut: str | None
) -> Iterator[list[str]]:
    from quadsky_db.pipeline.paper_steps import steps

    db = Backend(plpy)
    with _as_sql_errors(plpy), db.naming(f"The query given to {step}"):
        if step == "skyrank":
            return steps.levels(db, query)
        if step == "skyex":
            return steps.cut(db, query, cut)
        return (steps.blocks if step == "quadflex" else steps.pairs)(db, query, radius, density)


def match_record(plpy: Plpy, source: str | None, record: str | None, linkage: str | None, most: int | None) -> str:
    """As a JSON list."""
    from quadsky_db.pipeline.arrivals.record_matcher import match_record

    with _as_sql_errors(plpy):
        return json.dumps([each._asdict() for each in match_record(Backend(plpy), source, record, linkage, most)])


def name_scores(name: str, profiles: list[str], languages: str, words: str) -> list[float]:
    """`languages` is a JSON list."""
    from quadsky_db.core.matching.name_likeness import lookup_scores
    from quadsky_db.core.text.lexicon import Vocabulary, lexicon_of

    return lookup_scores(name, profiles, lexicon_of(Vocabulary(tuple(json.loads(languages)), words, has_numbers=True)))


class _Undo(Exception):
    """Rolls a subtransaction back."""


@contextmanager
def _undone(plpy: Plpy) -> Iterator[None]:
    with suppress(_Undo), plpy.subtransaction():
        yield
        raise _Undo


@contextmanager
def _as_sql_errors(plpy: Plpy) -> Iterator[None]:
    try:
        yield
    except QuadskyError as error:
        plpy.error(str(error), sqlstate="22023" if isinstance(error, InputError) else "55000")
