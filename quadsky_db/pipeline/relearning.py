"""Keeping a linkage's model between runs, and when to learn it again."""

import json
from dataclasses import dataclass

from quadsky_db import __version__
from quadsky_db.core.matching.model import Model
from quadsky_db.pipeline.plan import Plan
from quadsky_db.store.database import Database
from quadsky_db.wording import FIRST_MODEL

NEW_SHARE, NEW_DECISIONS = 0.2, 50


@dataclass(frozen=True)
class Kept:
    model: Model | None
    why_not: str | None  # what makes the run learn


def kept_model(db: Database, plan: Plan, records: int, new_records: int) -> Kept:
    """`new_records` are those added or rewritten since the last run."""
    relearn, found = plan.settings.relearn, db.run("kept_model", plan.linkage, plan.names)
    if not found:
        return Kept(None, FIRST_MODEL)
    kept = found[0]
    new = kept["new_records"] + new_records
    for applies, why in (
        (plan.full, "a full run was asked for"),
        (kept["version"] != __version__, "the method has changed"),
        (relearn == "auto" and plan.settings.compare and plan.settings.cut != "auto", "no link depends on it"),
        (relearn == "always", "the setting relearn is always"),
        (relearn == "auto" and kept["settings_digest"] != plan.model_digest, "the sources or settings have changed"),
        (relearn == "auto" and new > 0 and new >= NEW_SHARE * records, "a fifth of the records are new"),
        (relearn == "auto" and kept["new_decisions"] >= NEW_DECISIONS, f"{kept['new_decisions']:,} decisions are new"),
    ):
        if applies:
            return Kept(None, why)
    db.run("count_new_records", plan.linkage, new)
    return Kept(Model.from_json(json.loads(kept["parameters"])), None)


def keep_model(db: Database, plan: Plan, model: Model) -> None:
    db.run("keep_model", plan.linkage, __version__, plan.model_digest, model.as_json())
