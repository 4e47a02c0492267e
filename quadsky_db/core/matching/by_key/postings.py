"""The lasting index by which one new record finds others at any distance: keys, each with the entities that have it."""

from collections.abc import Sequence
from zlib import crc32

import numpy as np

from quadsky_db.core.arrays import Array, digest, firsts, pack, unpack
from quadsky_db.core.code_lists import CodeLists
from quadsky_db.core.matching.term_frequencies import HINT, NAME
from quadsky_db.core.text.packing import address_parts

MOST_WITH_KEY = 64  # records; a key that more have says too little to be kept


def postings(tokens: CodeLists, profile_lines: Sequence[str], ids: Array) -> Array:
    """Keys packed with ids: a record's words, names and contacts; its address; and its name with parts of that."""
    is_key = tokens.codes & 3 != HINT
    found = [(tokens.owner[is_key], tokens.codes[is_key].astype(np.int64))]
    street, number, postcode = _address_codes(profile_lines)
    is_name = tokens.codes & 3 == NAME
    named, name = tokens.owner[is_name], tokens.codes[is_name].astype(np.int64)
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


def _address_codes(profile_lines: Sequence[str]) -> Array:
    """Of the street's longest word, the first number and the postcode; 0 where there is none."""
    codes = np.zeros((len(profile_lines), 3), np.int64)
    for row, line in enumerate(profile_lines):
        street, number, postcode = address_parts(line)
        if street or postcode:
            codes[row] = crc32(street.encode()), crc32(number.encode()), crc32(postcode.encode())
    return codes.T
