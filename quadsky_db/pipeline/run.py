"""A run's stages in order. It is the same code on a client's connection and inside the server."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from quadsky_db.core import skyex, verdicts
from quadsky_db.core.comparison import Tile
from quadsky_db.pipeline import placing, writing
from quadsky_db.pipeline.comparing import Remote, compare_all, with_decided
from quadsky_db.pipeline.labelling import pair_labels
from quadsky_db.pipeline.plan import Plan, count_entities, open_plan, read_tables
from quadsky_db.pipeline.preparing import position_warnings, prepare
from quadsky_db.pipeline.progress import Stages, Watcher, without_collection
from quadsky_db.store.database import Database
from quadsky_db.store.results import stored

CURVE_POINTS = 500


@without_collection()
def link(
    db: Database,
    linkage: str,
    sources: Sequence[str] | None,
    settings: Mapping[str, Any] | None,
    watcher: Watcher | None = None,
    remote: Remote | None = None,
) -> dict[str, Any]:
    """Compute a linkage in the open transaction, and return its row of the table `run`."""
    plan, stages = open_plan(db, linkage, sources, settings), Stages(db, watcher)
    with stages("read"):
        if remote is None:  # workers see only what is committed, so their tables were read beforehand
            plan.warnings += read_tables(db, plan.sources)
        count_entities(db, plan)
        inputs, run_id = plan.input_digest(db), db.value("new_run_id")
    last = db.value("last_run", linkage) if inputs == plan.last["input_digest"] and not plan.full else None
    summary = (
        json.loads(last) | {"mode": "unchanged", "compared": 0} if last else _compute(db, plan, run_id, stages, remote)
    )
    summary |= {"run_id": run_id, "started_at": plan.last["started_at"], "seconds": stages.seconds}
    db.run("record_run", linkage, summary, plan.method_digest, inputs)
    db.run("prune_runs", linkage)
    return json.loads(db.value("last_run", linkage)) | {"seconds": stages.seconds}


def _compute(db: Database, plan: Plan, run_id: int, stages: Stages, remote: Remote | None) -> dict[str, Any]:
    settings, linkage = plan.settings, plan.linkage
    with stages("prepare"):
        members = stored(db, "member", linkage)
        prepared = prepare(db, plan, members, stages)
        records = prepared.records
        plan.warnings += position_warnings(records, plan.names)
    with stages("block"):
        writing.write_blocks(db, plan, records)
    with stages("compare"):
        old_pairs = stored(db, "pair", linkage)
        pairs, decisions = with_decided(db, compare_all(db, plan, prepared, old_pairs, stages, remote), prepared)
    with stages("rank"):
        ranking = verdicts.rank(pairs, records.source, decisions, settings)
        cut = verdicts.choose_cut(ranking, pair_labels(db, plan, prepared, pairs, decisions), settings)
    with stages("group"):
        whole = Tile.whole(records.sites, records.source, prepared.distinct_source, prepared.census, prepared.profiles)
        judged = verdicts.judge(pairs, ranking, cut, decisions, whole, settings)
        place_id = placing.place_ids(db, linkage, run_id, records, judged.place, members)
        if contradicted := int(((decisions == 1) & ~judged.is_match).sum()):
            plan.warnings.append(
                f"{contradicted:,} decisions for a match contradict decisions against, which were followed."
            )
    with stages("write"):
        placing.write_members(db, linkage, prepared, place_id, members, stages)
        places = placing.write_places(db, linkage, records, place_id)
        writing.write_pairs(
            db, plan, prepared, pairs, ranking, judged, old_pairs, remote.job if remote else None, stages
        )
        writing.write_lines(db, plan, records, pairs, ranking, judged, place_id)
    return {
        "sources": plan.names,
        "settings": settings.as_json(),
        "mode": "full" if prepared.stale.all() else "incremental",
        "entities": len(records.ids),
        "set_aside": sum(source["set_aside"] for source in plan.sources),
        "compared": int(prepared.stale.sum()),
        "pairs": len(pairs.a),
        "levels": ranking.sky.depth,
        "k": cut.k,
        "links": int(judged.is_match.sum()),
        "places": places,
        "doubtful": int((judged.doubt > 0).sum()),
        "cut": _curve(cut, settings.cut),
        "warnings": plan.warnings,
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
