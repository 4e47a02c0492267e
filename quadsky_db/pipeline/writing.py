"""Writing a run's blocks, pairs and lines. A row is written once, and only if it differs from the last run's."""

import numpy as np

from quadsky_db.core.arrays import Array, batches, digest, offsets, owners, pack, runs, sum_by
from quadsky_db.core.comparison import Compared
from quadsky_db.core.quadflex import quadflex
from quadsky_db.core.verdicts import Ranking, Verdicts
from quadsky_db.pipeline.plan import Plan
from quadsky_db.pipeline.preparing import Prepared
from quadsky_db.pipeline.progress import Stages
from quadsky_db.store.database import Database
from quadsky_db.store.entities import Records
from quadsky_db.store.results import Stored, in_batches, stored


def write_blocks(db: Database, plan: Plan, records: Records) -> None:
    settings, old = plan.settings, stored(db, "block", plan.linkage)
    tree = quadflex(records.sites.lon, records.sites.lat, settings.radius, settings.density)
    leaves, bounds = tree.leaves, tree.bounds()
    ids, starts = records.ids[leaves.members], offsets(leaves.size)
    cell = digest(*bounds)
    content = sum_by(owners(leaves.size), digest(ids), len(cell))
    rows, fid = old.outdated(cell, content), old.at("fid", cell)
    for part in batches(leaves.size[rows] + 10, 200_000):
        n = rows[part]
        size, members = leaves.size[n], ids[runs(starts[n], leaves.size[n])]
        db.run(
            "write_block",
            plan.linkage,
            fid[n],
            content[n],
            cell[n],
            leaves.depth[n],
            size,
            size.cumsum(),
            *bounds[:, n],
            members,
        )


def write_pairs(
    db: Database,
    plan: Plan,
    prepared: Prepared,
    pairs: Compared,
    ranking: Ranking,
    verdicts: Verdicts,
    old: Stored,
    staged_by: int | None,
    stages: Stages,
) -> None:
    """With `staged_by`, the findings of the pairs that were compared anew are in tile_pair, under that job."""
    a, b, table = prepared.records.ids[pairs.a], prepared.records.ids[pairs.b], ranking.similarities
    level, probability, is_match = verdicts.cut.levels, ranking.probability, verdicts.is_match
    method = np.full(len(a), plan.method_digest)
    ends = prepared.fingerprint[pairs.a], prepared.fingerprint[pairs.b]
    content = digest(method, *ends, pairs.findings & 3, pairs.what, pairs.where, level, probability, is_match, *table.T)
    findings = pairs.findings
    if staged_by is not None:
        findings = np.where((prepared.stale[pairs.a] | prepared.stale[pairs.b]) & (findings & 3 == 0), -1, findings)
    rows = old.outdated(pack(a, b), content)
    rows = rows[np.argsort(pack(a, b)[rows])]
    for done, n in enumerate(in_batches(rows, 50_000)):
        measures = (_decimal(pairs.distance[n]), _decimal(pairs.what[n]), _decimal(pairs.where[n]))
        db.run(
            "write_pair",
            plan.linkage,
            content[n],
            a[n],
            b[n],
            findings[n],
            *measures,
            level[n],
            probability[n],
            table[n],
            table.shape[1],
            staged_by,
            is_match[n],
        )
        stages.advance(0.5 + 0.4 * done * 50_000 / len(rows))
    db.run("clear_tile_pairs", plan.linkage)


def write_lines(
    db: Database, plan: Plan, records: Records, pairs: Compared, ranking: Ranking, verdicts: Verdicts, place_id: Array
) -> None:
    """The links and the doubtful pairs, as the views show them."""
    old, shown = stored(db, "pair_line", plan.linkage), np.flatnonzero(verdicts.is_match | (verdicts.doubt > 0))
    a, b = pairs.a[shown], pairs.b[shown]
    columns = [
        records.ids[a],
        records.ids[b],
        verdicts.cut.levels[shown],
        ranking.probability[shown],
        pairs.distance[shown].astype(float).round(2),
        verdicts.is_match[shown],
        verdicts.doubt[shown],
        place_id[a] * (place_id[a] == place_id[b]),
    ]
    key, content = pack(*columns[:2]), digest(records.digest[a], records.digest[b], *columns)
    fid = old.at("fid", key)
    for n in in_batches(old.outdated(key, content)):
        db.run("write_pair_line", plan.linkage, fid[n], content[n], *(column[n] for column in columns))


def _decimal(values: Array) -> Array:
    """Single-precision numbers in few digits, where those read back as the same numbers."""
    short = values.astype(float).round(3)
    return np.where(short.astype(np.float32) == values, short, values)
