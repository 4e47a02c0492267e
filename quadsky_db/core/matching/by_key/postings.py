"""The lasting index by which one new record finds others at any distance: keys, each with the entities that have it."""

import numpy as np

from quadsky_db.core.arrays import Array, digest, firsts, pack, unpack
from quadsky_db.core.code_lists import CodeLists
from quadsky_db.core.matching.by_key.keys import address_codes
from quadsky_db.core.text.packing import PackedProfiles
from quadsky_db.core.tokens import HINT, NAME, role_of

MOST_WITH_KEY = 64  # records; a key that more have says too little to be kept


def postings(tokens: CodeLists, profiles: PackedProfiles, ids: Array) -> Array:
    """Keys packed with ids: a record's words, names and contacts; its address; and its name with parts of that."""
    is_key = role_of(tokens.codes) != HINT
    found = [(tokens.owner[is_key], tokens.codes[is_key].astype(np.int64))]
    street, number, postcode = address_codes(profiles.columns())[:3]
    is_name = role_of(tokens.codes) == NAME
    named = tokens.owner[is_name]
    name = tokens.codes[is_name].astype(np.int64)
    pairs = [(np.arange(len(ids)), street, number), *((named, name, part[named]) for part in (street, postcode))]
    for rows, first, second in pairs:
        has_both = (first > 0) & (second > 0)
        found.append((rows[has_both], digest(first[has_both], second[has_both])))
    rows, keys = map(np.concatenate, zip(*found, strict=True))
    return pack(keys & 0x7FFFFFFF, ids[rows].astype(np.int64))


def without_common(ordered: Array) -> Array:
    starts = np.flatnonzero(firsts(unpack(ordered)[0]))
    counts = np.diff(starts, append=len(ordered))
    return ordered[(counts <= MOST_WITH_KEY).repeat(counts)]
