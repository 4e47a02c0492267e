"""The default preset's candidates: records within the radius that have enough tokens in common."""

import numpy as np

from quadsky_db.core.arrays import Array, pack, unpack
from quadsky_db.core.matching.crowds import CLOSE
from quadsky_db.core.matching.term_frequencies import NEIGHBOURHOOD, RAREST, TermFrequencies
from quadsky_db.core.space.locations import Locations
from quadsky_db.core.space.sweep import Sweep
from quadsky_db.core.tokens import HINT, NAME, WORD, key_of, role_of

CROWDED = 5  # a token on more than 32 records nearby is followed only to CLOSE
SLOTS = 2**19
MOST_WITH_CODE = 32  # nearby; more, and it is a stand-in for a missing code
ENOUGH_CLOSE, ENOUGH_FAR = 0.25, 0.5  # the share of the shorter name's weight
# What two names share: less than half of the longer; more; all of the shorter, or a whole name or a contact.
LITTLE, HALF, WHOLE = range(3)
OUT_OF_SIGHT = 300.0  # metres


def sharing_key(locations: Locations, owner: Array, key: Array, radius: float, active: Array) -> Array:
    """Packed pairs of rows within the radius that have a key in common. Rows may have several keys."""
    found = owner[locations.take(owner).pairs(radius, active[owner], None, key)]
    found = found[found[:, 0] != found[:, 1]]
    return pack(found.min(axis=1), found.max(axis=1))


def sharing_code(locations: Locations, code: Array, radius: float, active: Array) -> Array:
    """Packed pairs with one reference code. Rows with none have 0."""
    rows = np.flatnonzero(code)
    nearby = Sweep(locations.lon[rows], locations.lat[rows], NEIGHBOURHOOD, code[rows]).work(np.ones(len(rows), bool))
    rows = rows[nearby <= MOST_WITH_CODE]
    return sharing_key(locations, rows, code[rows], radius, active)


def namesakes(locations: Locations, frequencies: TermFrequencies, radius: float, active: Array) -> Array:
    """Packed pairs with one whole name, which few records have."""
    tokens = frequencies.tokens
    at = np.flatnonzero(frequencies.has_role(NAME) & frequencies.is_uncommon & ~frequencies.thronged)
    at = at[np.isin(tokens.codes[at], tokens.codes[at[active[tokens.owner[at]]]])]
    return sharing_key(locations, tokens.owner[at], key_of(tokens.codes[at]), radius, active)


def candidates(locations: Locations, frequencies: TermFrequencies, radius: float, active: Array) -> tuple[Array, Array]:
    """Packed pairs of which at least one is active, and for each how much of their names they share."""
    owner = frequencies.tokens.owner
    role = role_of(frequencies.tokens.codes)
    key = key_of(frequencies.tokens.codes)
    weight = np.where(role == WORD, frequencies.overall, RAREST).astype(float)
    slot = key & (SLOTS - 1)  # keys that share one are only followed in vain
    wanted = (np.bincount(slot, minlength=SLOTS) > 1) & (np.bincount(slot[active[owner]], minlength=SLOTS) > 0)
    wanted = wanted[slot] & ~frequencies.thronged

    def sharing(tokens: Array, metres: float) -> Array:
        found = tokens[locations.take(owner[tokens]).pairs(metres, active[owner[tokens]], None, key[tokens])]
        return found[owner[found[:, 0]] != owner[found[:, 1]]]

    close = sharing(np.flatnonzero(wanted), min(CLOSE, radius))
    far = np.empty((0, 2), np.int64)
    if radius > CLOSE:
        # Two hints are no reason to compare, unless they are close: initials coincide often.
        followed = wanted & (frequencies.nearby < CROWDED)
        meets_a_word = np.bincount(slot[followed & (role != HINT)], minlength=SLOTS)[slot] > 0
        far = sharing(np.flatnonzero(followed & meets_a_word), radius)
        far = far[(role[far[:, 0]] != HINT) | (role[far[:, 1]] != HINT)]
        far = far[locations.gaps(*owner[far].T) > CLOSE]
    total = np.bincount(owner, weight * (role == WORD), len(active))
    kept = []
    overlaps = []
    for found, enough in ((close, ENOUGH_CLOSE), (far, ENOUGH_FAR)):
        pairs, which = np.unique(pack(*owner[found].T), return_inverse=True)
        a, b = unpack(pairs)
        shorter = np.minimum(total[a], total[b])
        longer = np.maximum(total[a], total[b])
        shared = np.bincount(which, np.minimum(*weight[found].T), len(pairs))
        has_more_than_words = np.bincount(which, (role[found[:, 0]] != WORD) | (role[found[:, 1]] != WORD), len(pairs))
        is_kept = shared >= np.minimum(enough * shorter, 2 * RAREST)
        overlap = np.select(
            [(shared >= shorter) | (has_more_than_words > 0), 2 * shared >= longer], [WHOLE, HALF], LITTLE
        )
        kept.append(pairs[is_kept])
        overlaps.append(overlap[is_kept])
    return np.concatenate(kept), np.concatenate(overlaps)


def are_hopeless(overlap: Array, scaled_metres: Array, same_source: Array) -> Array:
    """Pairs that no other evidence could bring to one chance in a hundred, and that need not be compared.

    `scaled_metres` are as the prior weights take them.
    """
    in_one_source = same_source & (overlap < WHOLE) & (scaled_metres > CLOSE)
    return in_one_source | ((overlap == LITTLE) & (scaled_metres > OUT_OF_SIGHT))
