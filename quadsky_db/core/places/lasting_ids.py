"""Lasting place ids."""

from typing import NamedTuple

import numpy as np

from quadsky_db.core.arrays import Array, best_of, digest, distinct, locate, pack, sum_by, unpack


class Succession(NamedTuple):
    inherited: Array  # for each new place, the old id that it keeps, or 0
    merged: Array  # (old id, new place): the id now resolves to that place
    split: Array  # (old id, new place): some of its records went there, but not the id
    removed: Array  # old ids with no record left


class FormerPlaces(NamedTuple):
    """Places as they were before a run changed them: a row for each of their records."""

    entity_id: Array
    place_id: Array
    members: Array  # from `member_digests`
    run_id: Array


def member_digests(place: Array, entity_id: Array) -> Array:
    """For each record, a digest of all the records of its place."""
    _, which = np.unique(place, return_inverse=True)
    return sum_by(which, digest(entity_id), len(place))[which]


def reunions(place: Array, members: Array, old_id: Array, former: FormerPlaces) -> Array:
    """For each record whose place has just the records that it once had: that time's position in `former`, else -1.

    Such a place takes its first id back, unless another has gone on with it.
    """
    earliest = best_of(former.members, -former.run_id)
    found = np.append(earliest, -1)[locate(former.members[earliest], members)]
    rows = np.flatnonzero(found >= 0)
    wanted = former.place_id[found[rows]]
    first_to_have_it = place[rows[best_of(wanted, -former.run_id[found[rows]])]]
    is_in_use = np.isin(wanted, old_id[found < 0]) & ~np.isin(
        pack(wanted, place[rows]), pack(old_id[rows], place[rows])
    )
    found[rows[is_in_use | ~np.isin(place[rows], first_to_have_it)]] = -1
    return found


def succession(place: Array, old_id: Array, age: Array, old_ids: Array) -> Succession:
    """`place` numbers each record's new place from 0, `old_id` is its former id or 0, and a lower `age` is older.

    An id follows most of its records, or else the oldest. A place that several ids follow keeps the lowest.
    """
    had = old_id > 0
    moves, which, count = np.unique(pack(old_id[had], place[had]), return_inverse=True, return_counts=True)
    oldest = np.full(len(moves), np.iinfo(np.int64).max)
    np.minimum.at(oldest, which, age[had])
    former, now = unpack(moves)
    heirs = best_of(former, count, -oldest)
    keepers = heirs[best_of(now[heirs], -former[heirs])]
    inherited = np.zeros(int(place.max(initial=-1)) + 1, np.int64)
    inherited[now[keepers]] = former[keepers]
    fate = np.zeros(len(moves), np.int8)
    fate[heirs] = 1
    fate[keepers] = 2
    table = np.column_stack([former, now])
    old_ids = distinct(old_ids)
    return Succession(inherited, table[fate == 1], table[fate == 0], old_ids[locate(former, old_ids) < 0])


def homecoming(place: Array, old_id: Array, former_id: Array, old_ids: Array) -> Array:
    """`old_id`, with the id that a record had before it went missing or was moved, where it can have that back.

    A record that has returned takes its former id unless that now belongs to another place. Another takes it if its
    place of the last run has split, and all who have or had that id are together again.
    """
    had = np.flatnonzero(former_id)
    if not len(had):
        return old_id
    has = np.flatnonzero((old_id > 0) & np.isin(old_id, np.concatenate([old_id[had], former_id[had]])))

    def places_of(asked: Array, ids: Array, places: Array) -> Array:
        listed = unpack(distinct(pack(ids, places)))[0]
        return np.searchsorted(listed, asked, side="right") - np.searchsorted(listed, asked)

    wanted, here = former_id[had], place[had]
    free = ~np.isin(wanted, old_ids) | np.isin(pack(wanted, here), pack(old_id[has], place[has]))
    together = places_of(wanted, np.concatenate([old_id[has], wanted]), np.concatenate([place[has], here])) == 1
    split = places_of(old_id[had], old_id[has], place[has]) > 1
    back = had[np.where(old_id[had] == 0, free, together & split)]
    result = old_id.copy()
    result[back] = former_id[back]
    return result
