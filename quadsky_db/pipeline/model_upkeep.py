"""Keeping a linkage's model between runs, and when to learn it again."""

import json

from quadsky_db import __version__
from quadsky_db.core.matching.model import Model
from quadsky_db.core.stages.prepare import KeptModel
from quadsky_db.pipeline.change_alerts import ChangeMonitor
from quadsky_db.pipeline.plan import Plan
from quadsky_db.store.database import Database, Row
from quadsky_db.wording import FIRST_MODEL, MANY_NEW

NEW_SHARE, NEW_DECISIONS = 0.2, 50


class Relearning:
    """Decides whether a run keeps its linkage's model. `why` then says what made it learn, or is None."""

    def __init__(self, db: Database, plan: Plan, records: int, returning: int, monitor: ChangeMonitor) -> None:
        """`returning` records are back after an absence. They do not count as new."""
        self.returning = returning
        self.monitor = monitor
        self.db = db
        self.plan = plan
        self.records = records
        self.row = next(iter(db.run("kept_model", plan.linkage, plan.names)), None)
        self.why: str | None = None

    def kept(self) -> KeptModel | None:
        if self.row is None:
            self.why = FIRST_MODEL
        elif self.plan.full:
            self.why = "a full run was asked for"
        elif self.row["version"] != __version__:
            self.why = "the method has changed"
        else:
            return KeptModel(Model.from_json(json.loads(self.row["parameters"])), self._still_holds)
        return None

    def _still_holds(self, new_records: int) -> bool:
        """`new_records` are those added or rewritten since the last run."""
        assert self.row is not None
        new = self.row["new_records"] + (0 if self.monitor.holds_model else max(new_records - self.returning, 0))
        self.why = self._why_not(self.row, new)
        if self.why is None:
            self.db.run("count_new_records", self.plan.linkage, new)
        return self.why is None

    def _why_not(self, kept: Row, new: int) -> str | None:
        settings = self.plan.settings
        if settings.relearn != "auto":
            return "the setting relearn is always" if settings.relearn == "always" else None
        if settings.compare and settings.cut != "auto":
            return "no link depends on it"
        if kept["settings_digest"] != self.plan.model_digest:
            return "the sources or settings have changed"
        if self.monitor.holds_model or self.monitor.why_relearn:
            return self.monitor.why_relearn
        if new > 0 and new >= NEW_SHARE * self.records:
            return MANY_NEW
        if kept["new_decisions"] >= NEW_DECISIONS:
            return f"{kept['new_decisions']:,} decisions are new"
        return None


def keep_model(db: Database, plan: Plan, model: Model) -> None:
    db.run("keep_model", plan.linkage, __version__, plan.model_digest, model.as_json())
