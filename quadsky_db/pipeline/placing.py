"""Giving places their lasting ids, and writing members, places and their history."""

import numpy as np

from quadsky_db.core import identity
from quadsky_db.core.arrays import Array, digest, sum_by, text_codes
from quadsky_db.core.words import squash
from quadsky_db.pipeline.preparing import Prepared
from quadsky_db.pipeline.progress import Stages
from quadsky_db.store import entities
from quadsky_db.store.database import Database
from quadsky_db.store.entities import Records
from quadsky_db.store.packed import unpacked
from quadsky_db.store.results import Stored, in_batches, stored


def place_ids(db: Database, linkage: str, run_id: int, records: Records, lowest_row: Array, members: Stored) -> Array:
    """Each record's place id. Merges, splits and removals are recorded."""
    place = (np.cumsum(lowest_row == np.arange(len(lowest_row))) - 1)[lowest_row]
    heirs = identity.succession(place, members.at("place_id", records.ids), records.ids, members["place_id"])
    ids, new = heirs.inherited, heirs.inherited == 0
    ids[new] = unpacked(db.run("new_place_ids", int(new.sum())), {"id": "i8"})["id"]
    for event, former, successor in (
        ("merged", heirs.merged[:, 0], ids[heirs.merged[:, 1]]),
        ("split", heirs.split[:, 0], ids[heirs.split[:, 1]]),
        ("removed", heirs.removed, heirs.removed * 0),
    ):
        if len(former):
            db.run("write_history", linkage, run_id, event, former, successor)
    return ids[place]


def write_members(db: Database, linkage: str, prepared: Prepared, place_id: Array, old: Stored, stages: Stages) -> None:
    ids = prepared.records.ids
    content, fid = digest(prepared.fingerprint, place_id, text_codes(prepared.profiles)), old.at("fid", ids)
    for n in in_batches(old.outdated(ids, content)):
        rows = n.tolist()
        lines = "\n".join([prepared.profiles[row] for row in rows])
        codes = "".join([prepared.tokens[row].hex() + "," for row in rows])
        db.run("write_member", linkage, fid[n], content[n], ids[n], place_id[n], prepared.fingerprint[n], lines, codes)
        stages.advance(0.4 * n[-1] / len(ids))


def write_places(db: Database, linkage: str, records: Records, place_id: Array) -> int:
    """Returns how many places there are."""
    ids, first, place, size = np.unique(place_id, return_index=True, return_inverse=True, return_counts=True)
    content = sum_by(place, digest(records.ids, records.digest), len(ids))
    changed = stored(db, "place", linkage).outdated(ids, content)
    speakers = np.tile(first, (3, 1))
    shared = changed[size[changed] > 1]
    if len(shared):
        rows = np.flatnonzero(np.isin(place, shared))
        speakers[:, shared] = rows[_speakers(db, records, rows, np.searchsorted(shared, place[rows]))]
    for n in in_batches(changed):
        db.run("write_place", linkage, content[n], ids[n], size[n], *records.ids[speakers[:, n]])
    return len(ids)


def _speakers(db: Database, records: Records, rows: Array, place: Array) -> Array:
    """Which of these records gives each place its point, its name and its address."""
    texts = [(fields[0] or "", fields[2] or "") for fields in entities.each(db, "record_fields", records.ids[rows])]
    names, addresses = zip(*texts, strict=True)
    name_merit = np.array([identity.name_merit(name) for name in names])
    address_merit = np.array([identity.address_merit(address) for address in addresses])
    # A surveyed outline is trusted before a point, and a record with an address before one without.
    point_merit = 2.0 * (records.sites.reach[rows] > 0) + (address_merit > 0)
    return np.stack(
        [
            identity.best_point(place, records.sites.take(rows).xyz, point_merit),
            identity.best_text(place, text_codes(map(squash, names)), name_merit),
            identity.best_text(place, text_codes(map(squash, addresses)), address_merit),
        ]
    )
