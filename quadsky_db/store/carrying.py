"""Keeping decisions and place ids with their records when ids change, or a source comes back under a new name."""

import json
from collections.abc import Collection, Sequence

import numpy as np

from quadsky_db import decisions
from quadsky_db.core.places.recognition import Sighting, recognise
from quadsky_db.decisions import Decision, End
from quadsky_db.store.database import Database, query
from quadsky_db.store.entities import each
from quadsky_db.wording import counted

RECOVERY = (
    "They are kept: the view quadsky.decisions marks them, and each applies again when its records are loaded again, "
    "under any id. To point one at another record, use `quadsky decide`."
)


def sightings(db: Database, entity_ids: Sequence[int]) -> dict[str, Sighting]:
    """By the records' own ids, in order."""
    return {key: Sighting(*seen) for key, *seen in each(db, "record_sightings", np.array(entity_ids, np.int64))}


def heirs(db: Database, gone: Sequence[int], added: Sequence[int]) -> list[tuple[int, int]]:
    """The entities that a load removes, each with the one that it adds for the same record."""
    if not gone or not added:
        return []
    found = recognise(list(sightings(db, gone).values()), list(sightings(db, added).values()))
    return [(old, added[n]) for old, n in zip(gone, found.tolist(), strict=True) if n >= 0]


def are_mostly_among(db: Database, source: str, entity_ids: Sequence[int]) -> bool:
    """Whether most of the records that a source's decisions name can be recognised among these."""
    seen = [each for row in db.run("decided_records", source) if (each := _sighting(row["seen"]))]
    return bool(seen) and (recognise(seen, list(sightings(db, entity_ids).values())) >= 0).mean() > 0.5


def follow(db: Database, source: str, written: Sequence[int]) -> list[str]:
    """Point a source's decisions at the records that a load has given other ids. Returns warnings."""
    rows = db.run("decided_records", source)
    if not rows:
        return []
    ends = {End(source, row["id"], _sighting(row["seen"])) for row in rows}
    present = {row["id"]: seen for row in rows if (seen := _sighting(row["now"]))}
    now = decisions.relocated(ends, present, {})
    if None in now.values():
        now = decisions.relocated(ends, present, sightings(db, written))
    moves = {end.id: key for end, key in now.items() if key not in (None, end.id)}
    moved = db.value("move_decisions", source, moves) if moves else 0
    db.run("refresh_decisions", source, sorted({key for key in now.values() if key}))
    warnings = [f"{source}: {counted(moved, 'decision')} followed records whose ids have changed."] * bool(moved)
    if unlike := {end.id for end, key in now.items() if key is None and end.id in present}:
        warnings.append(
            f"{source}: {counted(len(unlike), 'id')} with decisions, such as {min(unlike)!r}, now name records with "
            "another name and position. The decisions still apply; check them in the view quadsky.decisions."
        )
    return warnings


def inherit(db: Database, source: str, leaving: Collection[str]) -> list[str]:
    """Copy to a new source the decisions of its last edition: one of its family, or one that its linkage drops."""
    earlier = [row["source"] for row in db.run("decided_sources") if row["source"] != source]
    related = [name for name in earlier if decisions.family(name) == decisions.family(source)]
    candidates = [name for name in earlier if name in leaving and name in related] or related[:1]
    own = None
    for name in candidates or [name for name in earlier if name in leaving]:
        own = own or _all_of(db, source)
        ends = {End(name, row["id"], _sighting(row["seen"])) for row in db.run("decided_records", name)}
        now = decisions.relocated([end for end in ends if end.seen], own, own)
        if moves := {end.id: key for end, key in now.items() if key}:
            copied, total = db.value("copy_decisions", name, source, moves), db.value("count_decisions", name)
            db.run("refresh_decisions", source, list(moves.values()))
            return [
                f"{source} looks like a new edition of {name}, and took over {copied:,} of its "
                f"{counted(total, 'decision')}. To keep place ids too, use one name, as in {name}=FILE."
            ]
    return []


def take_in(db: Database, given: Sequence[Decision], sources: Sequence[str], label: str) -> list[str]:
    """Store a file's decisions. One whose records are not here is stored as it is. Returns warnings."""
    named = {decisions.successor(end.source, sources) for each in given for end in each[:2]} & set(sources)
    now = decisions.applied(given, {name: _all_of(db, name) for name in named})
    rows = {}
    for a, b, is_match in (new or old for new, old in zip(now, given, strict=True)):
        a, b = sorted([a, b], key=lambda end: end[:2])
        rows[a[:2], b[:2]] = [*a[:2], *b[:2], is_match, *(a.seen or [None] * 3), *(b.seen or [None] * 3)]
    db.run("add_decisions", json.dumps(list(rows.values())))
    if lost := now.count(None):
        return [f"{lost:,} of the decisions in {label} name a record that is not in {', '.join(sources)}. {RECOVERY}"]
    return []


def orphans(db: Database, sources: Sequence[str], before: Sequence[str]) -> list[str]:
    """Warnings of decisions that a run of these sources cannot use. Its linkage had the sources `before`."""
    lost, warnings = db.value("count_orphans", list(sources)), []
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
