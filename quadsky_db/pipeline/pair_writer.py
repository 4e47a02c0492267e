"""Writing a run's blocks, pairs and lines. A row is written once, and only if it differs from the last run's."""

import numpy as np

from quadsky_db.core.arrays import Array, batches, digest, in_batches, offsets, owners, pack, runs, sum_by
from quadsky_db.core.matching.by_key.postings import postings, without_common
from quadsky_db.core.matching.pairs import in_hundredths
from quadsky_db.core.space.quadflex import quadflex
from quadsky_db.core.stages.group import Part
from quadsky_db.core.stages.progress import Progress
from quadsky_db.core.stages.rank import Linkage, Shown
from quadsky_db.pipeline.place_writer import PlaceWriter
from quadsky_db.pipeline.plan import Plan
from quadsky_db.store import key_index
from quadsky_db.store.database import Database
from quadsky_db.store.results import Stored
from quadsky_db.store.stored_records import StoredRecords

STRIP_RECORDS = 100_000


def write_blocks(db: Database, plan: Plan, records: StoredRecords, radius: float) -> None:
    old = Stored(db, "block", plan.linkage)
    placed = np.flatnonzero(records.locations.placed)
    tree = quadflex(records.locations.lon[placed], records.locations.lat[placed], radius, plan.settings.density)
    for leaves, bounds in tree.strips(STRIP_RECORDS):
        ids = records.ids[placed[leaves.members]]
        starts = offsets(leaves.size)
        cell = digest(*bounds)
        content = sum_by(owners(leaves.size), digest(ids), len(cell))
        rows = old.outdated(cell, content)
        fid = old.at("fid", cell)
        for part in batches(leaves.size[rows] + 10, 200_000):
            n = rows[part]
            size = leaves.size[n]
            members = ids[runs(starts[n], leaves.size[n])]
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
    old.delete()


def write_keys(db: Database, linkage: str, records: StoredRecords, found: Linkage) -> None:
    """For matching one record as it arrives. A repeated row is found by way of its original."""
    dataset = found.dataset
    ids = records.ids[found.members.repeats.rows]
    every = np.concatenate(
        [
            postings(dataset.frequencies.of(region).tokens, dataset.profiles.of(region), ids[rows])
            for region, rows in enumerate(dataset.regions.own)
        ]
    )
    every.sort()
    key_index.write(db, linkage, without_common(every))


def write_pairs(
    db: Database,
    plan: Plan,
    run_id: int,
    records: StoredRecords,
    found: Linkage,
    places: PlaceWriter,
    old: Stored,
    stages: Progress,
) -> float:
    """Every pair, and the lines of the links and the doubtful pairs. Returns the share of the old links that went."""
    lines = Stored(db, "pair_line", plan.linkage)
    done = 0
    links = int(lines["is_match"].sum())
    lost = 0
    for part in found.parts():
        _write_pairs(db, plan, records.ids[part.rows], found.members.fingerprint[part.rows], part, old)
        lost += _write_lines(db, plan.linkage, run_id, records, part, places, lines)
        done += len(part.rows)
        stages.advance(0.5 + 0.5 * done / max(len(records), 1))
    old.delete()
    unmet = lines.unmet() & (lines["is_match"] > 0)
    _note_dropped(db, plan.linkage, run_id, lines["fid"][unmet])
    lines.delete()
    return (lost + int(unmet.sum())) / max(links, 1)


def _write_pairs(db: Database, plan: Plan, ids: Array, fingerprint: Array, part: Part, old: Stored) -> None:
    pairs = part.pairs
    ranking = part.ranking
    classes = part.classes
    a = ids[pairs.a]
    b = ids[pairs.b]
    table = ranking.similarities
    level = classes.cut.levels
    probability = part.probability
    is_match = classes.is_match
    what, where = pairs.what.round(2), pairs.where.round(2)
    weights = np.column_stack([pairs.weights, in_hundredths(ranking.log_odds - what - where)])
    method = np.full(len(a), plan.method_digest)
    ends = (fingerprint[pairs.a], fingerprint[pairs.b])
    content = digest(method, *ends, *pairs.reasons.T, *weights.T, level, probability, is_match, *table.T)
    rows = old.outdated(pack(a, b), content)
    for n in in_batches(rows[np.argsort(pack(a, b)[rows])], 50_000):
        measures = pairs.reasons[n, 0], _decimal(pairs.distance[n]), what[n], where[n], level[n], probability[n]
        arrays = table[n], table.shape[1], is_match[n], weights[n], weights.shape[1], pairs.reasons[n, 1]
        db.run("write_pair", plan.linkage, content[n], a[n], b[n], *measures, *arrays, len(n))


def _write_lines(
    db: Database, linkage: str, run_id: int, records: StoredRecords, part: Part, places: PlaceWriter, old: Stored
) -> int:
    """Returns how many links have become doubtful pairs, less those whose two records have only changed ends."""
    a, b, distance, probability, is_link, doubt, together, _ = Shown.of(part)
    level = part.classes.cut.levels[part.classes.is_match | (part.classes.doubt > 0)]
    columns = [
        records.ids[a],
        records.ids[b],
        level,
        probability,
        distance.astype(float).round(2),
        is_link,
        doubt,
        places.place_id[a] * together,
    ]
    key = pack(*columns[:2])
    content = digest(records.digest[a], records.digest[b], *columns)
    fid = old.at("fid", key)
    was_link = old.at("is_match", key) > 0
    # To whoever copies the links, one under new ids is another.
    goes_on = was_link & is_link & ~places.has_new_id[a] & ~places.has_new_id[b]
    _note_dropped(db, linkage, run_id, fid[was_link & ~goes_on])
    for n in in_batches(np.flatnonzero(is_link & ~goes_on)):
        db.run("note_links_made", linkage, run_id, columns[0][n], columns[1][n], columns[-1][n])
    for n in in_batches(old.outdated(key, content)):
        db.run("write_pair_line", linkage, fid[n], content[n], *(column[n] for column in columns))
    turned_round = is_link & (old.at("is_match", pack(columns[1], columns[0])) > 0)
    return int((was_link & ~is_link).sum() - turned_round.sum())


def _note_dropped(db: Database, linkage: str, run_id: int, fids: Array) -> None:
    for some in in_batches(fids):
        db.run("note_links_dropped", linkage, run_id, some)


def _decimal(values: Array) -> Array:
    """Single-precision numbers in few digits, where those read back as the same numbers."""
    short = values.astype(float).round(3)
    return np.where(short.astype(np.float32) == values, short, values)
