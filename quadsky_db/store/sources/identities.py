"""Giving each row of a load the entity id of the record that it is. Place ids and decisions hang on that id."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from quadsky_db.core.arrays import Array, in_batches
from quadsky_db.core.places.identity import Arrival, Former, Source, identify
from quadsky_db.core.places.sightings import Sighting
from quadsky_db.store.database import Database, query
from quadsky_db.store.sources.encoding import encode
from quadsky_db.store.stored_records import each

WAITING_DAYS = 90  # for which a record that has gone can come back to its entity id and its place
MANY_COPIES, FEWEST_COPIES = 0.1, 5  # a share of the source, and a count. Fewer are twins, each a record of its own


@dataclass
class Turnover:
    """What became of the rows that a load added or altered."""

    returned: int = 0  # they are records that had gone before this load
    replaced: int = 0  # their id held another record until now
    strangers: list[int] = field(default_factory=list)  # the entity ids of those that are new


def as_former(row: Sequence[Any], was_there: bool) -> Former:
    """From an entity id, the source's id and the fields of a sighting."""
    record, key, *seen = row
    return Former(record, key, Sighting(*seen), was_there)


def settle(
    db: Database,
    source: str,
    altered: Sequence[Former],
    added: Sequence[int],
    unmet: Sequence[int],
    parts: Sequence[str],
    size: int,
) -> Turnover:
    """Deletes the `unmet` entities. `altered` holds how some rows looked before, and `parts` are columns."""
    copies = _surviving_copies(db, source, unmet, [*(each.record for each in altered), *added], size)
    formers = [*altered, *(as_former(row, True) for row in _sightings(db, [*copies, *unmet], parts))]
    if unmet:
        db.run("delete_entities", unmet)
    written = [*(each.record for each in altered), *copies, *added]
    if not formers and not written:
        return Turnover()
    db.run("forget_former_records", source, WAITING_DAYS)
    waiting = _waiting(db, source, [each.record for each in formers]) if written else []
    if not formers and not waiting:
        return Turnover(strangers=list(added))

    known = formers + waiting
    arrivals = [Arrival(key, Sighting(*seen)) for _, key, *seen in _sightings(db, written, parts)]
    names = sorted({each.seen.name for each in arrivals[: len(altered)] if each.seen.name})
    found = identify(known, arrivals, Source(size, set(db.value("shared_names", source, names) if names else ())))
    now = np.array(written, np.int64)
    wanted = np.array([each.record for each in known] + [0], np.int64)[found.former]
    was_altered = np.arange(len(now)) < len(altered)  # the copies that follow always find themselves
    is_new = wanted == 0
    wanted[is_new & ~was_altered] = now[is_new & ~was_altered]
    wanted[is_new & was_altered] = db.value("new_entity_ids", int((is_new & was_altered).sum()))
    _renumber(db, now[wanted != now], wanted[wanted != now])

    # One that is known by its id alone may be damaged, so its former looks are kept too.
    are_back = wanted[~is_new & ~found.by_id_alone]
    if waiting:
        db.run("forget_returned_records", source, are_back)
    back = set(are_back.tolist())
    _remember(db, source, [each for each in formers if each.record not in back])
    return Turnover(
        int((found.former >= len(formers)).sum()), int((was_altered & (wanted != now)).sum()), wanted[is_new].tolist()
    )


def _surviving_copies(db: Database, source: str, unmet: Sequence[int], written: Sequence[int], size: int) -> list[int]:
    """A table that was loaded twice may be mended by deleting the first load. The second is then those records."""
    many = max(MANY_COPIES * size, FEWEST_COPIES)
    copies = (
        sorted(set(db.value("later_copies", source, unmet)).difference(unmet, written)) if len(unmet) >= many else []
    )
    return copies if len(copies) >= many else []


def _sightings(db: Database, entity_ids: Sequence[int], parts: Sequence[str]) -> Iterable[list[Any]]:
    return each(db, "record_looks", np.array(entity_ids, np.int64), list(parts))


def _waiting(db: Database, source: str, in_question: Sequence[int]) -> list[Former]:
    """Records that have gone, and the earlier looks of those that are in question now."""
    asked = set(in_question)
    rows = (row for batch in db.stream(query("former_records"), source, size=20_000) for row in batch)
    return [as_former(json.loads(row["looks"]), False) for row in rows if row["is_gone"] or row["entity_id"] in asked]


def _renumber(db: Database, old: Array, new: Array) -> None:
    """By way of negative ids, since one row may take the id that another gives up."""
    if len(old):
        db.run("renumber_entities", old, -new)
        db.run("renumber_entities", -new, new)


def _remember(db: Database, source: str, gone: Sequence[Former]) -> None:
    for batch in in_batches(np.arange(len(gone))):
        rows = [[gone[n].record, gone[n].id, *gone[n].seen] for n in batch.tolist()]
        db.run("remember_records", source, encode(rows))
