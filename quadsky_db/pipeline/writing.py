"""Writing a run's blocks, pairs and lines. A row is written once, and only if it differs from the last run's."""

import numpy as np

from quadsky_db.core.arrays import Array, batches, digest, offsets, owners, pack, runs, sum_by
from quadsky_db.core.link import Linkage
from quadsky_db.core.matching.pairs import in_hundredths
from quadsky_db.core.space.quadflex import quadflex
from quadsky_db.core.stages.progress import Progress
from quadsky_db.pipeline.plan import Plan
from quadsky_db.store.database import Database
from quadsky_db.store.entities import StoredRecords
from quadsky_db.store.results import Stored, in_batches, stored


def write_blocks(db: Database, plan: Plan, records: StoredRecords, radius: float) -> None:
    settings, old = plan.settings, stored(db, "block", plan.linkage)
    tree = quadflex(records.locations.lon, records.locations.lat, radius, settings.density)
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
    records: StoredRecords,
    found: Linkage,
    old: Stored,
    staged_by: int | None,
    stages: Progress,
) -> None:
    """With `staged_by`, the reasons of the pairs that were compared anew are in tile_pair, under that job."""
    prepared, pairs, ranking, classes = found.prepared, found.pairs, found.ranking, found.classes
    a, b, table = records.ids[pairs.a], records.ids[pairs.b], ranking.similarities
    level, probability, is_match = classes.cut.levels, found.probability, classes.is_match
    what, where = pairs.what.round(2), pairs.where.round(2)
    weights = np.column_stack([pairs.weights, in_hundredths(ranking.log_odds - what - where)])
    method = np.full(len(a), plan.method_digest)
    ends = prepared.fingerprint[pairs.a], prepared.fingerprint[pairs.b]
    content = digest(method, *ends, pairs.reasons & 3, *weights.T, level, probability, is_match, *table.T)
    reasons = pairs.reasons
    if staged_by is not None:
        reasons = np.where(
            (prepared.whole.stale[pairs.a] | prepared.whole.stale[pairs.b]) & (reasons & 3 == 0), -1, reasons
        )
    rows = old.outdated(pack(a, b), content)
    rows = rows[np.argsort(pack(a, b)[rows])]
    for done, n in enumerate(in_batches(rows, 50_000)):
        measures = (_decimal(pairs.distance[n]), what[n], where[n])
        db.run(
            "write_pair",
            plan.linkage,
            content[n],
            a[n],
            b[n],
            reasons[n],
            *measures,
            level[n],
            probability[n],
            table[n],
            table.shape[1],
            staged_by,
            is_match[n],
            weights[n],
            weights.shape[1],
        )
        stages.advance(0.5 + 0.4 * done * 50_000 / len(rows))
    db.run("clear_tile_pairs", plan.linkage)


def write_lines(db: Database, plan: Plan, run_id: int, records: StoredRecords, found: Linkage, place_id: Array) -> None:
    """The links and the doubtful pairs, as the views show them."""
    pairs, classes = found.pairs, found.classes
    old, shown = stored(db, "pair_line", plan.linkage), np.flatnonzero(classes.is_match | (classes.doubt > 0))
    a, b = pairs.a[shown], pairs.b[shown]
    columns = [
        records.ids[a],
        records.ids[b],
        classes.cut.levels[shown],
        found.probability[shown],
        pairs.distance[shown].astype(float).round(2),
        classes.is_match[shown],
        classes.doubt[shown],
        place_id[a] * (place_id[a] == place_id[b]),
    ]
    key, content = pack(*columns[:2]), digest(records.digest[a], records.digest[b], *columns)
    fid, was_link, is_link = old.at("fid", key), old["is_match"] > 0, classes.is_match[shown]
    dropped, made = was_link & ~np.isin(old["key"], key[is_link]), is_link & ~np.isin(key, old["key"][was_link])
    for fids in in_batches(old["fid"][dropped]):
        db.run("note_links_dropped", plan.linkage, run_id, fids)
    for n in in_batches(np.flatnonzero(made)):
        db.run("note_links_made", plan.linkage, run_id, columns[0][n], columns[1][n], columns[-1][n])
    for n in in_batches(old.outdated(key, content)):
        db.run("write_pair_line", plan.linkage, fid[n], content[n], *(column[n] for column in columns))


def _decimal(values: Array) -> Array:
    """Single-precision numbers in few digits, where those read back as the same numbers."""
    short = values.astype(float).round(3)
    return np.where(short.astype(np.float32) == values, short, values)
