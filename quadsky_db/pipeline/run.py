"""A stored run: reading, `core.link`, and writing. The same code serves a client and the server."""

import json
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from quadsky_db import __version__, wordnet
from quadsky_db.core import link as engine
from quadsky_db.core import summary as plain
from quadsky_db.core.matching import evidence
from quadsky_db.core.paper import skyex
from quadsky_db.core.stages.comparing import Workers
from quadsky_db.core.stages.preparing import Earlier
from quadsky_db.core.stages.progress import Progress, Watcher, without_collection
from quadsky_db.pipeline import placing, writing
from quadsky_db.pipeline.plan import Plan, count_entities, open_plan, read_tables
from quadsky_db.pipeline.progress import Cancellable
from quadsky_db.pipeline.relearning import keep_model, kept_model
from quadsky_db.store import carrying, entities
from quadsky_db.store.database import Database
from quadsky_db.store.results import stored

if TYPE_CHECKING:
    from quadsky_db.pipeline.distributed import DaskWorkers

CURVE_POINTS = 500


@without_collection()
def link(
    db: Database,
    linkage: str,
    sources: Sequence[str] | None,
    settings: Mapping[str, Any] | None,
    watcher: Watcher | None = None,
    remote: "DaskWorkers | None" = None,
) -> dict[str, Any]:
    """Compute a linkage in the open transaction, and return its row of the table `run`."""
    plan, stages = open_plan(db, linkage, sources, settings), Cancellable(db, watcher)
    with stages("read"):
        if remote is None:  # workers see only what is committed, so their tables were read beforehand
            plan.warnings += read_tables(db, plan.sources)
        count_entities(db, plan)
        inputs, run_id = plan.input_digest(db), db.value("new_run_id")
    last = db.value("last_run", linkage) if inputs == plan.last["input_digest"] and not plan.full else None
    summary = (
        json.loads(last) | {"mode": "unchanged", "compared": 0, "learnt_because": None}
        if last
        else _compute(db, plan, run_id, stages, remote)
    )
    summary |= {"run_id": run_id, "started_at": plan.last["started_at"], "seconds": stages.seconds}
    db.run("record_run", linkage, summary, plan.method_digest, inputs)
    db.run("prune_runs", linkage)
    return json.loads(db.value("last_run", linkage)) | {"seconds": stages.seconds}


def _compute(db: Database, plan: Plan, run_id: int, stages: Progress, remote: "DaskWorkers | None") -> dict[str, Any]:
    settings, linkage = plan.settings, plan.linkage
    with stages("read"):
        records, members, old_pairs = (
            entities.records(db, plan.names),
            stored(db, "member", linkage),
            stored(db, "pair", linkage),
        )
        records.spellings, earlier = plan.spellings(), None
        if not plan.full and plan.last["version"] == __version__:
            records.reuse(members)
        if not plan.full and plan.last["method_digest"] == plan.method_digest:
            earlier = Earlier(members.at("fingerprint", records.ids), old_pairs.pairs(records.ids))
        plan.warnings += carrying.orphans(db, plan.names, db.value("last_sources", linkage) or ())
        answers = records.answers(), records.answers(linkage)
    with stages("prepare"):
        records.standardised(stages.advance)
        kept = kept_model(db, plan, len(records), records.new)
    workers = remote or Workers(wordnet.lineages)
    found = engine.link(records, settings, *answers, kept.model, earlier=earlier, workers=workers, progress=stages)
    radius = found.model.radius(settings)
    with stages("block"):
        writing.write_blocks(db, plan, records, radius)
    with stages("write"):
        place_id = placing.place_ids(db, linkage, run_id, records, found.classes.place, members)
        placing.write_members(db, linkage, records, found.prepared.fingerprint, place_id, members, stages)
        places = placing.write_places(db, linkage, records, place_id)
        writing.write_pairs(db, plan, records, found, old_pairs, remote.job if remote else None, stages)
        writing.write_lines(db, plan, run_id, records, found, place_id)
        db.run("write_sentences", linkage, json.dumps(evidence.sentences()))
        if kept.model is None:
            keep_model(db, plan, found.model)
    stale, classes = found.prepared.whole.stale, found.classes
    return {
        "sources": plan.names,
        "settings": settings.as_json() | {"radius": radius},
        "mode": "full" if stale.all() else "incremental",
        "entities": len(records.ids),
        "set_aside": sum(source["set_aside"] for source in plan.sources),
        "compared": int(stale.sum()),
        "pairs": len(found.pairs.a),
        "levels": found.ranking.sky.depth,
        "k": classes.cut.k,
        "links": int(classes.is_match.sum()),
        "places": places,
        "doubtful": int((classes.doubt > 0).sum()),
        "cut": _curve(classes.cut, settings.cut),
        "warnings": plan.warnings + found.warnings,
        "matched": plain.matched(found, settings),
        "learnt": plain.learnt(found.model),
        "learnt_because": kept.why_not,
    }


def _curve(cut: skyex.Cut, method: str) -> dict[str, Any]:
    """What the cut measured at each level, thinned where there are many."""
    at = np.unique(np.linspace(0, cut.explored - 1, min(cut.explored, CURVE_POINTS)).astype(int))
    series = {
        "curve": cut.curve,
        **{name: getattr(cut, name) for name in ("precision", "recall") if hasattr(cut, name)},
    }
    return {"method": method, "explored": cut.explored, "level": (at + 1).tolist()} | {
        name: values[at].round(5).tolist() for name, values in series.items()
    }
