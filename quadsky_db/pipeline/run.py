"""A stored run: reading, `core.link`, and writing. The same code serves a client and the server."""

import json
from collections.abc import Mapping, Sequence

import numpy as np

from quadsky_db import __version__
from quadsky_db.core import link as engine
from quadsky_db.core import summary as plain
from quadsky_db.core.diagnosis import diagnose
from quadsky_db.core.matching import evidence
from quadsky_db.core.paper import skyex
from quadsky_db.core.stages.dataset import Earlier
from quadsky_db.core.stages.progress import Progress, without_collection
from quadsky_db.core.stages.workers import Workers
from quadsky_db.datatypes.arguments import Watcher
from quadsky_db.datatypes.summaries import ChangeCount, CutCurve, RunSummary
from quadsky_db.pipeline import pair_writer
from quadsky_db.pipeline.cancellation import Cancellable
from quadsky_db.pipeline.change_alerts import ChangeMonitor
from quadsky_db.pipeline.model_upkeep import Relearning, keep_model
from quadsky_db.pipeline.place_writer import PlaceWriter
from quadsky_db.pipeline.plan import Plan, open_plan, read_tables
from quadsky_db.store import stored_records
from quadsky_db.store.database import Database
from quadsky_db.store.indexes import PutOff
from quadsky_db.store.results import Stored
from quadsky_db.store.sources import decision_transfer
from quadsky_db.workers.dask import on_cluster
from quadsky_db.workers.processes import Processes

CURVE_POINTS = 500
CURVE_DIGITS = 5


@without_collection()
def link(
    db: Database,
    linkage: str,
    sources: Sequence[str] | None,
    settings: Mapping[str, object] | None,
    watcher: Watcher | None = None,
    scheduler: str | None = None,
) -> RunSummary:
    """Compute a linkage in the open transaction, and return its row of the table `run`.

    A dry run also counts its `changes`. It is for the caller to undo it.
    """
    plan = open_plan(db, linkage, sources, settings)
    stages = Cancellable(db, watcher)
    with stages("read"):
        plan.warnings += read_tables(db, plan.sources)
        plan.sources = db.run("lock_sources", plan.names)
        inputs = plan.input_digest(db)
        run_id = db.value("new_run_id")
    is_forced = plan.full or plan.accept_change
    last = db.value("last_run", linkage) if inputs == plan.last["input_digest"] and not is_forced else None
    job = db.value("job_name", linkage)
    with on_cluster(scheduler, job) if scheduler else Processes(job) as workers:
        summary: RunSummary
        if last:
            summary = json.loads(last) | {"mode": "unchanged", "compared": 0, "learnt_because": None}
        else:
            summary = _compute(db, plan, run_id, stages, workers)
        summary |= {"run_id": run_id, "started_at": plan.last["started_at"], "seconds": stages.seconds}
        db.run("record_run", linkage, summary, plan.method_digest, inputs)
    db.run("prune_runs", linkage)
    summary = json.loads(db.value("last_run", linkage)) | {"seconds": stages.seconds, "resumed": workers.resumed}
    if plan.dry_run:
        counts = db.run("count_changes", linkage, run_id)
        summary["changes"] = [ChangeCount(kind=row["kind"], change=row["change"], count=row["count"]) for row in counts]
    return summary


def _compute(db: Database, plan: Plan, run_id: int, stages: Progress, workers: Workers) -> RunSummary:
    settings, linkage = plan.settings, plan.linkage
    workers.expect(sum(source["entities"] for source in plan.sources))  # they start while the records are read
    with stages("read"):
        records = stored_records.records(db, plan.names, plan.spellings())
        members = Stored(db, "member", linkage)
        old_pairs = Stored(db, "pair", linkage)
        monitor = ChangeMonitor(db, plan, records, members)
        earlier = None
        if not plan.full and plan.last["version"] == __version__:
            records.members = members
        if not plan.full and plan.last["method_digest"] == plan.method_digest:
            earlier = Earlier(members.at("fingerprint", records.ids), old_pairs.pairs(records.ids))
        orphans = decision_transfer.orphans(db, plan.names, db.value("last_sources", linkage) or ())
        plan.warnings += orphans
        answers = (records.labels(), records.labels(linkage))
        places = PlaceWriter(db, linkage, run_id, records, members, is_unusual=bool(monitor.alerts or orphans))
        indexes = PutOff(db, len(records))
    relearning = Relearning(db, plan, len(records), places.returning, monitor)
    model = relearning.kept()
    found = engine.link(
        records,
        settings,
        *answers,
        model,
        asked=plan.asked_columns(db),
        earlier=earlier,
        workers=workers,
        progress=stages,
        each_part=places.take,
    )
    radius = found.model.radius(settings)
    stale = found.members.stale
    with stages("block"):
        pair_writer.write_blocks(db, plan, records, radius)
    with stages("write"):
        places.finish(found, stages)
        share_lost = pair_writer.write_pairs(db, plan, run_id, records, found, places, old_pairs, stages)
        pair_writer.write_keys(db, linkage, records, found)
        monitor.finish(found.link_count, share_lost)
        indexes.build()
        db.run("write_sentences", linkage, json.dumps(evidence.sentences(found.model.columns)))
        if relearning.why or (model and model.model.vocabulary != found.model.vocabulary):
            keep_model(db, plan, found.model)
    shown = found.shown()
    matched = plain.matched(found, shown, settings)
    return {
        "sources": plan.names,
        "settings": settings.as_json() | {"radius": radius, "languages": list(found.model.vocabulary.languages)},
        "mode": "full" if stale.all() else "incremental",
        "entities": len(records.ids),
        "set_aside": sum(source["set_aside"] for source in plan.sources),
        "compared": int(stale.sum()),
        "pairs": found.pair_count,
        "levels": found.depth,
        "k": found.cut.k,
        "links": found.link_count,
        "places": places.count,
        "doubtful": int((shown.doubt > 0).sum()),
        "cut": _curve(found.cut, settings.cut),
        "alerts": monitor.alerts,
        "warnings": monitor.alerts + plan.warnings + found.warnings + diagnose(records, found.model, matched, settings),
        "matched": matched,
        "learnt": plain.learnt(found.model),
        "learnt_because": relearning.why,
    }


def _curve(cut: skyex.Cut, method: str) -> CutCurve:
    """What the cut measured at each level, thinned where there are many."""
    at = np.unique(np.linspace(0, cut.explored - 1, min(cut.explored, CURVE_POINTS)).astype(int))
    curve = CutCurve(method=method, explored=cut.explored, level=(at + 1).tolist())
    curve["curve"] = cut.curve[at].round(CURVE_DIGITS).tolist()
    if hasattr(cut, "precision") and hasattr(cut, "recall"):
        curve["precision"] = cut.precision[at].round(CURVE_DIGITS).tolist()
        curve["recall"] = cut.recall[at].round(CURVE_DIGITS).tolist()
    return curve
