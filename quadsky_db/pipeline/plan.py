"""What a run is to do: its linkage, sources and settings, locked and checked."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from quadsky_db import __version__
from quadsky_db.core.columns.asked import AskedColumns, asked_columns
from quadsky_db.errors import InputError
from quadsky_db.settings import FIELD_METHODS, Settings, check_ignored, checked_name, parse
from quadsky_db.store.database import Database, Row, text_digest
from quadsky_db.store.source_order import headings

FOR_ONE_RUN = "full", "accept_change", "dry_run"  # keys among the settings, which are not stored
SAFEGUARDS = "max_change", "must_agree", "one_to_one"  # settings that nobody should lose without being told


@dataclass
class Plan:
    linkage: str
    settings: Settings
    sources: list[Row]
    last: Row  # the linkage's row, which tells of its last finished run
    full: bool
    accept_change: bool
    dry_run: bool
    warnings: list[str]

    @property
    def names(self) -> list[str]:
        return [source["source"] for source in self.sources]

    @property
    def method_digest(self) -> int:
        """Of all that a stored comparison depends on, apart from its two records and the model."""
        s = self.settings
        return text_digest(
            repr([__version__, s.radius, s.density, s.compare, s.no_duplicates, s.blocker, self.spellings()])
        )

    @property
    def model_digest(self) -> int:
        """Of what a model is learnt under."""
        return text_digest(
            repr(
                [
                    self.names,
                    self.settings.radius,
                    self.settings.compare,
                    self.settings.no_duplicates,
                    self.settings.ignore,
                    self.settings.languages,
                    self.settings.words,
                    self.settings.evidence,
                ]
            )
        )

    def input_digest(self, db: Database) -> int:
        """Of all that the result depends on."""
        states = [(source["source"], source["changed_at"], source["set_aside"]) for source in self.sources]
        answers = db.value("answers_digest", self.linkage, self.names)
        return text_digest(repr([self.method_digest, self.settings, self.asked_columns(db), states, answers]))

    def asked_columns(self, db: Database) -> AskedColumns:
        return asked_columns(self.settings, headings(db, self.linkage, self.names))

    def spellings(self) -> dict[str, list[str]]:
        """For each compared attribute, the users' columns that hold it."""
        columns = sorted({column for source in self.sources for column in source["columns"]})
        check_ignored(self.settings, columns)
        found = {name: [c for c in columns if c.casefold() == name.casefold()] for name, _ in self.settings.compare}
        for name, spelt in found.items():
            if not spelt and name not in FIELD_METHODS:
                raise InputError(f"No source has a column {name!r} to compare. There are: {', '.join(columns[:60])}.")
        return found


def open_plan(db: Database, linkage: str, sources: Sequence[str] | None, given: Mapping[str, object] | None) -> Plan:
    """None keeps the stored sources or settings."""
    once = [is_asked(given, key) for key in FOR_ONE_RUN]
    if isinstance(given, Mapping) and not given.keys().isdisjoint(FOR_ONE_RUN):
        given = {key: value for key, value in given.items() if key not in FOR_ONE_RUN} or None
    parse(given)
    given_order = sources
    if sources is not None:
        sources = sorted({checked_name("source", name) for name in sources})
    db.run("show_as_running", checked_name("linkage", linkage))
    warnings = dropped_safeguards(db, linkage, given)
    last = db.run("open_linkage", linkage, sources, None if given is None else dict(given))[0]
    if given_order is not None and list(given_order) != sources:
        db.run("set_source_order", linkage, list(given_order))
    full, accept_change, dry_run = once
    settings = parse(json.loads(last["settings"]))
    locked = lock_sources(db, last["sources"])
    plan = Plan(linkage, settings, locked, last, full, accept_change, dry_run, warnings)
    if missing := sorted(set(last["sources"] or ()) - set(plan.names), key=str):
        known = ", ".join(row["source"] for row in db.run("sources")) or "none"
        raise InputError(f"There is no source {missing[0]!r}. There are: {known}. Load it, or call quadsky.add_source.")
    if not plan.sources:
        raise InputError(
            "There is nothing to link. Give files, as in `quadsky link a.csv b.csv`, or call quadsky.add_source."
        )
    if missing := sorted(set(plan.settings.no_duplicates) - set(plan.names)):
        raise InputError(
            f"no_duplicates names {missing[0]!r}, which is not among the sources: {', '.join(plan.names)}."
        )
    return plan


def dropped_safeguards(db: Database, linkage: str, given: Mapping[str, object] | None) -> list[str]:
    """A warning, for settings that are about to replace the stored ones."""
    if given is None:
        return []
    stored = json.loads(db.value("stored_settings", linkage) or "{}")
    dropped = [key for key in SAFEGUARDS if key in stored and stored[key] and key not in given]
    if not dropped:
        return []
    return [f"This run had no {' or '.join(dropped)}, since its settings replace all the stored ones. Give each again."]


def is_asked(given: Mapping[str, object] | None, key: str) -> bool:
    """One of FOR_ONE_RUN."""
    value = given.get(key) if isinstance(given, Mapping) else None
    if isinstance(value, str):
        raise InputError(f"{key} must be true or false, not {value!r}.")
    return bool(value)


def lock_sources(db: Database, names: Sequence[str] | None) -> list[Row]:
    """None is all of them. Their tables come first, so that waiting for one holds up no other linkage."""
    if db.run("table_sources", names):
        from quadsky_db.store.sources.tables import await_tables

        await_tables(db, names)
    with db.naming(f"Waiting for another run or load of {', '.join(names or ['any source'])}"):
        return db.run("lock_sources", names)


def read_tables(db: Database, sources: Sequence[Row]) -> list[str]:
    """Bring the sources that are users' tables up to date. Returns warnings."""
    tables = [source for source in sources if source["table_name"] is not None]
    if not tables:
        return []
    from quadsky_db.store.sources.tables import refresh

    return [warning for source in tables for warning in refresh(db, source).warnings]
