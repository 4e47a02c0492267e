"""Giving places their lasting ids, and writing members, places and their history."""

import numpy as np

from quadsky_db.core.arrays import (
    Array,
    best_of,
    digest,
    distinct,
    in_batches,
    locate,
    offsets,
    pack,
    runs,
    sum_by,
    text_codes,
    unpack,
)
from quadsky_db.core.places.best_record import best_records
from quadsky_db.core.places.lasting_ids import FormerPlaces, homecoming, member_digests, reunions, succession
from quadsky_db.core.stages.group import Part
from quadsky_db.core.stages.members import Members
from quadsky_db.core.stages.progress import Progress
from quadsky_db.core.stages.rank import Linkage
from quadsky_db.store.database import Database
from quadsky_db.store.packed import unpacked
from quadsky_db.store.results import Stored
from quadsky_db.store.sources.identities import WAITING_DAYS
from quadsky_db.store.stored_records import StoredRecords


class PlaceWriter:
    """With no past, each part is written as soon as it is settled. Otherwise ids can be handed on only when all are."""

    def __init__(
        self, db: Database, linkage: str, run_id: int, records: StoredRecords, members: Stored, is_unusual: bool
    ) -> None:
        """`is_unusual` says that the sources may be damaged: the run has alerts, or decisions that it cannot use."""
        self.is_unusual = is_unusual
        self.db = db
        self.linkage = linkage
        self.run_id = run_id
        self.records = records
        self.members = members
        self.places = Stored(db, "place", linkage)
        db.run("forget_former_places", linkage, WAITING_DAYS)
        types = {"entity_id": "i4", "place_id": "i4", "members": "i8", "run_id": "i8"}
        self.former = FormerPlaces(**unpacked(db.run("former_places", linkage), types))
        self.has_past = bool(len(members) or len(self.former.entity_id))
        was_member = members.at("fid", records.ids) > 0
        self.has_new_id = was_member & (members.at("id_digest", records.ids) != records.id_digest)  # in its source
        self.returning = int((~was_member & np.isin(records.ids, self.former.entity_id)).sum())
        self.place_id = np.zeros(len(records), np.int32)  # each record's
        self.count = 0  # of places

    def take(self, linked: Members, part: Part) -> None:
        if not self.has_past:
            place = _from_zero(part.classes.place)
            self.place_id[part.rows] = self._new_ids(int(place.max(initial=-1)) + 1)[place]
            self._note("made", part.rows, self.place_id[part.rows])
            self._write(linked, part.rows)

    def finish(self, found: Linkage, stages: Progress) -> None:
        if self.has_past:
            self._inherit(_from_zero(found.places()))
            for part in found.parts():
                self._write(found.members, part.rows)
                stages.advance(0.5 * self.count / len(self.place_id) if self.count else 0)
            self.places.delete()

    def _new_ids(self, count: int) -> Array:
        return unpacked(self.db.run("new_place_ids", count), {"id": "i8"})["id"]

    def _inherit(self, place: Array) -> None:
        """Merges, splits, removals and returns are recorded, and the members that they outdate deleted."""
        records, members = self.records, self.members
        had = members.at("place_id", records.ids)
        old_ids = distinct(members["place_id"])
        together = member_digests(place, records.ids)
        reunion = reunions(place, together, had, self.former)
        claimed = np.where(reunion >= 0, np.append(self.former.place_id, 0)[reunion], had)
        last_id = np.where(reunion >= 0, 0, self._last_other_ids(had))
        in_use = distinct(claimed[claimed > 0])
        heirs = succession(place, homecoming(place, claimed, last_id, in_use), records.ids, old_ids)
        ids = heirs.inherited
        new = heirs.inherited == 0
        restored = np.sort(ids[~new & (locate(old_ids, ids) < 0)])
        ids[new] = self._new_ids(int(new.sum()))
        self.place_id = has = ids[place].astype(np.int32)

        # An id whose records have all gone back to their own places lives on in one of those.
        emptied = np.flatnonzero(np.isin(had, heirs.removed))
        emptied = emptied[best_of(had[emptied], -records.ids[emptied])]
        removed = np.setdiff1d(heirs.removed, had[emptied])
        self._write_history("restored", restored, restored * 0)
        self._write_history("merged", heirs.merged[:, 0], ids[heirs.merged[:, 1]])
        self._write_history("merged", had[emptied], has[emptied])
        self._write_history("split", heirs.split[:, 0], ids[heirs.split[:, 1]])
        self._write_history("removed", removed, removed * 0)

        row = records.rows(members["key"])  # of each old member
        self._note_changes(had, row, ids, old_ids)
        # Damage can bring an earlier place back too, and the ids that it ends are needed again after the repair.
        is_back_for_good = (reunion >= 0) & (claimed == has) & (not self.is_unusual)
        self._remember(row, together, np.where(is_back_for_good, reunion, -1))
        has_left = np.append(has, 0)[row] != members["place_id"]
        members.delete(np.flatnonzero(has_left | (np.append(records.digest, 0)[row] != members["entity_digest"])))

    def _last_other_ids(self, had: Array) -> Array:
        """The id that each record had before it went missing, or before it got the one that it has; or 0."""
        former = self.former
        found = np.zeros(len(had), np.int32)
        row = self.records.rows(former.entity_id)
        at = np.flatnonzero((row >= 0) & (former.place_id != np.append(had, 0)[row]))
        latest = at[best_of(row[at], former.run_id[at])]
        found[row[latest]] = former.place_id[latest]
        return found

    def _remember(self, row: Array, together: Array, reunion: Array) -> None:
        """Keep the places that have changed. A record that is back in an earlier one forgets all since then."""
        former, members = self.former, self.members
        since = np.append(np.append(former.run_id, self.run_id)[reunion], self.run_id)
        for n in in_batches(np.flatnonzero(former.run_id >= since[self.records.rows(former.entity_id)])):
            self.db.run("forget_places", self.linkage, former.entity_id[n], former.run_id[n])
        before = member_digests(members["place_id"], members["key"])
        has_changed = (np.append(together, 0)[row] != before) & (np.append(reunion, -1)[row] < 0)
        for n in in_batches(np.flatnonzero(has_changed)):
            self.db.run("remember_places", self.run_id, members["fid"][n], before[n])

    def _write_history(self, event: str, subject: Array, successor: Array) -> None:
        for n in in_batches(np.arange(len(subject))):
            self.db.run("write_history", self.linkage, self.run_id, event, subject[n], successor[n])

    def _note_changes(self, had: Array, row: Array, ids: Array, old_ids: Array) -> None:
        has, members = self.place_id, self.members
        moved = np.flatnonzero((had > 0) & (had != has))
        made = np.flatnonzero(locate(old_ids, has) < 0)
        lives_on = np.isin(had[moved], ids)
        self._note("made", made, has[made])
        for change, some in (("merged", moved[~lives_on]), ("split", moved[lives_on])):
            self._note(change, some, had[some], has[some])
        is_dropped = (row < 0) & ~np.isin(members["place_id"], np.concatenate([had[moved], ids]))
        for fids in in_batches(members["fid"][is_dropped]):
            self.db.run("note_places_dropped", self.linkage, self.run_id, fids)
        for n in in_batches(np.flatnonzero(self.has_new_id)):
            self.db.run("note_new_ids", self.linkage, self.run_id, members.at("fid", self.records.ids[n]), has[n])

    def _note(self, change: str, rows: Array, place_id: Array, other: Array | None = None) -> None:
        """For the view `changes`."""
        for n in in_batches(np.arange(len(rows))):
            values = self.records.ids[rows[n]], place_id[n], n[:0] if other is None else other[n]
            self.db.run("note_places", self.linkage, self.run_id, change, *values)

    def _write(self, linked: Members, rows: Array) -> None:
        self._write_members(linked, rows)
        self._write_places(rows)

    def _write_members(self, linked: Members, rows: Array) -> None:
        ids = self.records.ids[rows]
        place_id = self.place_id[rows]
        fingerprint = linked.fingerprint[rows]
        lines = linked.profile_lines(rows)
        content = digest(fingerprint, place_id, text_codes(lines))
        fid = self.members.at("fid", ids)
        for n in in_batches(self.members.outdated(ids, content), 50_000):
            tokens = linked.tokens(rows[n])
            texts = "\n".join([lines[row] for row in n.tolist()]), tokens.codes.astype("<u4").tobytes()
            places = 4 * offsets(tokens.counts)[:-1] + 1, 4 * tokens.counts
            self.db.run(
                "write_member",
                self.linkage,
                fid[n],
                content[n],
                ids[n],
                place_id[n],
                fingerprint[n],
                *texts,
                *places,
                self.records.digest[rows[n]],
            )

    def _write_places(self, rows: Array) -> None:
        records = self.records
        ids, first, place, size = np.unique(
            self.place_id[rows], return_index=True, return_inverse=True, return_counts=True
        )
        content = sum_by(place, digest(records.ids[rows], records.digest[rows]), len(ids))
        changed = self.places.outdated(ids, content)
        best = np.tile(rows[first], (3, 1))
        shared = changed[size[changed] > 1]
        if len(shared):
            at = np.flatnonzero(np.isin(place, shared))
            best[:, shared] = best_records(records, rows[at], np.searchsorted(shared, place[at]))
        sources, spans = _source_lists(records.sources, records.source[rows], place)
        for n in in_batches(changed):
            self.db.run(
                "write_place",
                self.linkage,
                content[n],
                ids[n],
                size[n],
                *records.ids[best[:, n]],
                sources,
                *spans[:, n],
            )
        self.count += len(ids)


def _source_lists(names: list[str], source: Array, place: Array) -> tuple[list[str], Array]:
    """The distinct lists of sources, end to end, and the first and last position of each place's, counted from 1."""
    place, source = unpack(distinct(pack(place, source)))
    counts = np.bincount(place)
    _, example, kind = np.unique(sum_by(place, digest(source), len(counts)), return_index=True, return_inverse=True)
    listed = source[runs(offsets(counts)[example], counts[example])]
    ends = offsets(counts[example])
    return [names[n] for n in listed.tolist()], np.stack([ends[kind] + 1, ends[kind + 1]])


def _from_zero(lowest_row: Array) -> Array:
    return (np.cumsum(lowest_row == np.arange(len(lowest_row))) - 1)[lowest_row]
