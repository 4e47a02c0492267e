"""The few stored records on which a new one's fate depends: those round it, and those that share a rare key with it."""

import numpy as np

from quadsky_db.core.arrays import Array, distinct, group_sizes, unpack
from quadsky_db.core.code_lists import CodeLists
from quadsky_db.core.matching.by_key.postings import postings
from quadsky_db.core.matching.term_frequencies import tokens_of
from quadsky_db.core.space import earth
from quadsky_db.core.space.neighbours import NEIGHBOURS
from quadsky_db.core.text.packing import PackedProfiles
from quadsky_db.core.text.profile import Profile
from quadsky_db.core.tokens import HINT
from quadsky_db.store import key_index
from quadsky_db.store.database import Database
from quadsky_db.store.packed import unpacked

MOST_ROUND = 1500  # of the nearest records, whose tokens are looked at
MOST_ALIKE, MOST_BY_KEY = 40, 24  # that are compared
HINT_WORTH = 0.4  # of a word


def candidates(db: Database, linkage: str, own: Profile, point: tuple[float, float] | None, radius: float) -> Array:
    """As entity ids."""
    packed = PackedProfiles.of([own])
    own_tokens = tokens_of(packed)
    found = [_by_key(db, linkage, packed, own_tokens)]
    if point:
        found.append(_round(db, linkage, own_tokens, point, radius))
    return distinct(np.concatenate(found))


def _by_key(db: Database, linkage: str, own: PackedProfiles, own_tokens: CodeLists) -> Array:
    keys = unpack(postings(own_tokens, own, np.zeros(1, np.int64)))[0]
    key, entity_id = key_index.look_up(db, linkage, keys)
    ids, which = np.unique(entity_id, return_inverse=True)
    return ids[np.argsort(-np.bincount(which, _rarity(key), len(ids)), kind="stable")[:MOST_BY_KEY]]


def _round(db: Database, linkage: str, own_tokens: CodeLists, point: tuple[float, float], radius: float) -> Array:
    """The most alike, any shapes, and of each source enough neighbours to tell how crowded it is."""
    (row,) = db.run("members_round", linkage, *point, radius / earth.SHORTEST_DEGREE, MOST_ROUND)
    types = {"entity_id": "i4", "lon": "f8", "lat": "f8", "source": "i4", "is_shape": "u1", "token_count": "i4"}
    near = unpacked([row], types)
    lists = CodeLists(near["token_count"], np.frombuffer(row["tokens"] or b"", "<u4"))
    metres = np.hypot(*earth.flatten(near["lon"], near["lat"], *np.array(point)[:, None]).T)

    shared = np.flatnonzero(np.isin(lists.codes, own_tokens.codes))
    worth = _rarity(lists.codes[shared]) * np.where(lists.codes[shared] & 3 == HINT, HINT_WORTH, 1)
    likeness = np.bincount(lists.owner[shared], worth, len(metres))
    alike = np.lexsort((metres, -likeness))[: min(MOST_ALIKE, np.count_nonzero(likeness))]

    by_distance = np.argsort(metres)
    nearest = [by_distance[near["source"][by_distance] == each][: NEIGHBOURS + 1] for each in distinct(near["source"])]
    return near["entity_id"][np.concatenate([alike, np.flatnonzero(near["is_shape"]), *nearest])]


def _rarity(keys: Array) -> Array:
    """A key is worth the less, the more records have it."""
    return 1 / np.sqrt(group_sizes(keys))
