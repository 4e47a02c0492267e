"""Keeping decisions with their records when ids change, or a source comes back under a new name."""

import json
from collections.abc import Collection, Sequence
from typing import NamedTuple
from zlib import crc32

import numpy as np

from quadsky_db import decisions
from quadsky_db.core.places.sightings import Sighting, keep_their_names
from quadsky_db.decisions import Decision, End
from quadsky_db.store.database import Database, query
from quadsky_db.store.stored_records import each
from quadsky_db.wording import counted

RECOVERY = (
    "They are kept: the view quadsky.decisions marks them, and each applies again when its records are loaded again, "
    "under any id. To point one at another record, use `quadsky decide`."
)


# An orphan's id is marked, with this and a digest of its record's looks, once the id names another record.
ORPHAN_MARK = "\x1f"


class StoredEnd(NamedTuple):
    """One record of one decision."""

    key: str  # the decision's fid, and a or b
    id: str  # with any mark
    seen: Sighting | None
    is_bound: bool  # to an entity, which may have gone
    is_awaited: bool  # a load would know that entity again
    now: tuple[str, str | None] | None  # that entity's id and name
    id_is_used: bool

    def as_end(self, source: str) -> End:
        return End(source, self.id.partition(ORPHAN_MARK)[0], self.seen)


def sightings(db: Database, entity_ids: Sequence[int]) -> dict[str, Sighting]:
    """By the records' own ids, in order."""
    return {key: Sighting(*seen) for key, *seen in each(db, "record_sightings", np.array(entity_ids, np.int64))}


def follow(db: Database, source: str, strangers: Sequence[int] | None) -> list[str]:
    """Point a source's decisions at the ids that their records have after a load. Returns warnings.

    One whose entity is of no more help looks for its record among the `strangers`, which are entities; None is all.
    """
    ends = _stored_ends(db, source)
    here = [end for end in ends if end.now]
    # An id with a wholly new name on the same spot keeps its place, but nobody has decided about that name.
    same_name = keep_their_names([end.seen and end.seen.name for end in here], [end.now[1] for end in here if end.now])
    now = {end.key: end.now[0] for end, fits in zip(here, same_name, strict=True) if fits and end.now}

    if lost := [end for end in ends if end.key not in now and (end.now or not end.is_awaited)]:
        if strangers is None:
            records = _all_of(db, source)
        else:  # one that has never met its record may name one that was there all along
            named = [end.id for end in lost if not end.is_bound and end.id_is_used]
            holders = db.run("stored_entities", source, json.dumps(named))[0]["entity_ids"] or []
            records = sightings(db, [*strangers, *holders])
        found = decisions.relocated([end.as_end(source) for end in lost], records)
        now |= {end.key: key for end in lost if (key := found[end.as_end(source)])}

    moves = {end.key: now[end.key] for end in ends if now.get(end.key, end.id) != end.id}
    orphans = {end.key: _marked(end.as_end(source)) for end in ends if end.key not in now and end.id_is_used}
    if moves or orphans:
        db.run("point_decisions", moves | orphans)
    if now:
        db.run("refresh_decisions", source, sorted(set(now.values())))
    moved = len({end.key[:-1] for end in ends if end.key in moves and moves[end.key] != end.as_end(source).id})
    return [f"{source}: {counted(moved, 'decision')} followed records whose ids have changed."] * bool(moved)


def _stored_ends(db: Database, source: str) -> list[StoredEnd]:
    return [
        StoredEnd(
            row["key"],
            row["id"],
            _sighting(row["seen"]),
            row["is_bound"],
            row["is_awaited"],
            row["now"] and tuple(row["now"]),
            row["id_is_used"],
        )
        for row in db.run("decided_records", source)
    ]


def _marked(end: End) -> str:
    return f"{end.id}{ORPHAN_MARK}{crc32(repr(end.seen).encode()):x}"


def inherit(db: Database, source: str, leaving: Collection[str]) -> list[str]:
    """Copy to a new source the decisions of its last edition: one of its family, or one that its linkage drops."""
    earlier = [row["source"] for row in db.run("decided_sources") if row["source"] != source]
    related = [name for name in earlier if decisions.family(name) == decisions.family(source)]
    candidates = [name for name in earlier if name in leaving and name in related] or related[:1]
    own = None
    for name in candidates or [name for name in earlier if name in leaving]:
        own = own or _all_of(db, source)
        ends = [end for end in _stored_ends(db, name) if end.seen]
        now = decisions.relocated([end.as_end(name) for end in ends], own)
        if moves := {end.id: key for end in ends if (key := now[end.as_end(name)])}:
            copied = db.value("copy_decisions", name, source, moves)
            total = db.value("count_decisions", name)
            db.run("refresh_decisions", source, list(moves.values()))
            return [
                f"{source} looks like a new edition of {name}, and took over {copied:,} of its "
                f"{counted(total, 'decision')}. To keep place ids too, use one name, as in {name}=FILE."
            ]
    return []


def take_in(db: Database, given: Sequence[Decision], sources: Sequence[str], label: str) -> list[str]:
    """Store a file's decisions. One whose records are not here waits for them. Returns warnings."""
    named = {decisions.successor(end.source, sources) for each in given for end in each[:2]} & set(sources)
    records = {name: _all_of(db, name) for name in named}
    now = decisions.ends_today(given, records)

    def stored(end: End) -> End:
        return now[end] or (end._replace(id=_marked(end)) if end.id in records.get(end.source, ()) else end)

    rows = {}
    lost = 0
    for decision in given:
        a, b = sorted(map(stored, decision[:2]), key=lambda end: end[:2])
        lost += not (now[decision.a] and now[decision.b]) or a[:2] == b[:2]
        if a[:2] != b[:2]:
            looks = [value for end in (a, b) for value in (end.seen[:3] if end.seen else [None] * 3)]
            rows[a[:2], b[:2]] = [*a[:2], *b[:2], decision.is_match, *looks]
    db.run("add_decisions", json.dumps(list(rows.values())))
    for name in named:
        db.run("refresh_decisions", name, sorted({end.id for end in now.values() if end and end.source == name}))
    if lost:
        return [f"{lost:,} of the decisions in {label} name a record that is not in {', '.join(sources)}. {RECOVERY}"]
    return []


def orphans(db: Database, sources: Sequence[str], before: Sequence[str]) -> list[str]:
    """Warnings of decisions that a run of these sources cannot use. Its linkage had the sources `before`."""
    lost = db.value("count_orphans", list(sources))
    warnings = []
    if lost:
        warnings.append(f"{counted(lost, 'decision')} orphaned: a record is no longer in its source. {RECOVERY}")
    leaving = sorted(set(before) - set(sources))
    if leaving and (left := db.value("count_left_behind", leaving, list(before), list(sources))) > 0:
        warnings.append(
            f"{counted(left, 'decision')} orphaned: the linkage no longer has {', '.join(leaving)}. They are kept. "
            f"If a file has taken a source's place, load it under the old name, as in {leaving[0]}=FILE."
        )
    return warnings


def _all_of(db: Database, source: str) -> dict[str, Sighting]:
    return sightings(
        db, [row["entity_id"] for rows in db.stream(query("entity_ids"), source, size=50_000) for row in rows]
    )


def _sighting(text: str | None) -> Sighting | None:
    seen = json.loads(text or "null")
    return Sighting(*seen) if seen and seen != [None] * 3 else None
