"""Giving places their lasting ids, and writing members, places and their history."""

import numpy as np

from quadsky_db.core.arrays import Array, digest, sum_by, text_codes
from quadsky_db.core.places.best_record import best_records
from quadsky_db.core.places.lasting_ids import homecoming, succession
from quadsky_db.core.stages.progress import Progress
from quadsky_db.store.database import Database
from quadsky_db.store.entities import StoredRecords
from quadsky_db.store.packed import unpacked
from quadsky_db.store.results import Stored, in_batches, stored


def place_ids(
    db: Database, linkage: str, run_id: int, records: StoredRecords, lowest_row: Array, members: Stored
) -> Array:
    """Each record's place id. Merges, splits, removals and returns are recorded."""
    place = (np.cumsum(lowest_row == np.arange(len(lowest_row))) - 1)[lowest_row]
    had, former = members.at("place_id", records.ids), np.zeros(len(records), np.int64)
    remembered = unpacked(db.run("former_places", linkage), {"entity_id": "i4", "place_id": "i4"})
    rows = records.rows(remembered["entity_id"])
    former[rows[rows >= 0]] = remembered["place_id"][rows >= 0]
    heirs = succession(place, homecoming(place, had, former, members["place_id"]), records.ids, members["place_id"])
    ids, new = heirs.inherited, heirs.inherited == 0
    ids[new] = unpacked(db.run("new_place_ids", int(new.sum())), {"id": "i8"})["id"]
    restored = np.setdiff1d(ids[~new], members["place_id"])
    for event, subject, successor in (
        ("restored", restored, restored * 0),
        ("merged", heirs.merged[:, 0], ids[heirs.merged[:, 1]]),
        ("split", heirs.split[:, 0], ids[heirs.split[:, 1]]),
        ("removed", heirs.removed, heirs.removed * 0),
    ):
        if len(subject):
            db.run("write_history", linkage, run_id, event, subject, successor)
    _note_changes(db, linkage, run_id, records, had, ids[place], members)
    left = np.append(ids[place], 0)[records.rows(members["key"])] != members["place_id"]
    for fids in in_batches(members["fid"][left]):
        db.run("remember_places", fids)
    return ids[place]


def _note_changes(
    db: Database, linkage: str, run_id: int, records: StoredRecords, had: Array, has: Array, members: Stored
) -> None:
    """For the view `changes`: each record of a place that was made or dropped, and each that went to another place."""
    moved, lives_on = (had > 0) & (had != has), np.isin(had, has)
    for change, rows, subject, other in (
        ("made", ~np.isin(has, members["place_id"]), has, has * 0),
        ("merged", moved & ~lives_on, had, has),
        ("split", moved & lives_on, had, has),
    ):
        for n in in_batches(np.flatnonzero(rows)):
            db.run("note_places", linkage, run_id, change, records.ids[n], subject[n], other[n])
    for fids in in_batches(members["fid"][~np.isin(members["place_id"], np.concatenate([had, has]))]):
        db.run("note_places_dropped", linkage, run_id, fids)


def write_members(
    db: Database,
    linkage: str,
    records: StoredRecords,
    fingerprint: Array,
    place_id: Array,
    old: Stored,
    stages: Progress,
) -> None:
    ids = records.ids
    content, fid = digest(fingerprint, place_id, text_codes(records.lines)), old.at("fid", ids)
    for n in in_batches(old.outdated(ids, content)):
        rows = n.tolist()
        lines = "\n".join([records.lines[row] for row in rows])
        codes = "".join([records.tokens[row].hex() + "," for row in rows])
        db.run("write_member", linkage, fid[n], content[n], ids[n], place_id[n], fingerprint[n], lines, codes)
        stages.advance(0.4 * n[-1] / len(ids))


def write_places(db: Database, linkage: str, records: StoredRecords, place_id: Array) -> int:
    """Returns how many places there are."""
    ids, first, place, size = np.unique(place_id, return_index=True, return_inverse=True, return_counts=True)
    content = sum_by(place, digest(records.ids, records.digest), len(ids))
    changed = stored(db, "place", linkage).outdated(ids, content)
    best = np.tile(first, (3, 1))
    shared = changed[size[changed] > 1]
    if len(shared):
        rows = np.flatnonzero(np.isin(place, shared))
        best[:, shared] = best_records(records, rows, np.searchsorted(shared, place[rows]))
    for n in in_batches(changed):
        db.run("write_place", linkage, content[n], ids[n], size[n], *records.ids[best[:, n]])
    return len(ids)
