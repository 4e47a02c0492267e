"""The default preset's candidates: records within the radius that have enough tokens in common."""

import numpy as np

from quadsky_db.core.arrays import Array, pack, unpack
from quadsky_db.core.matching.crowds import CLOSE
from quadsky_db.core.matching.term_frequencies import HINT, NAME, NEIGHBOURHOOD, RAREST, WORD, TermFrequencies
from quadsky_db.core.space.locations import Locations
from quadsky_db.core.space.sweep import Sweep

CROWDED = 5  # a token on more than 32 records nearby is followed only to CLOSE
SLOTS = 2**19
MOST_WITH_CODE = 32  # nearby; more, and it is a stand-in for a missing code
ENOUGH_CLOSE, ENOUGH_FAR = 0.25, 0.5  # the share of the shorter name's weight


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
    at = np.flatnonzero((tokens.codes & 3 == NAME) & (frequencies.overall < 4) & ~frequencies.thronged)
    at = at[np.isin(tokens.codes[at], tokens.codes[at[active[tokens.owner[at]]]])]
    return sharing_key(locations, tokens.owner[at], tokens.codes[at] >> 2, radius, active)


def candidates(locations: Locations, frequencies: TermFrequencies, radius: float, active: Array) -> tuple[Array, Array]:
    """Rows a < b, of which at least one is active."""
    owner, role = frequencies.tokens.owner, frequencies.tokens.codes & 3
    key = frequencies.tokens.codes >> 2
    weight = np.where(role == WORD, frequencies.overall, RAREST).astype(float)
    slot = key & (SLOTS - 1)  # keys that share one are only followed in vain
    wanted = (np.bincount(slot, minlength=SLOTS) > 1) & (np.bincount(slot[active[owner]], minlength=SLOTS) > 0)
    wanted = wanted[slot] & ~frequencies.thronged

    def sharing(tokens: Array, metres: float) -> Array:
        found = tokens[locations.take(owner[tokens]).pairs(metres, active[owner[tokens]], None, key[tokens])]
        # Two hints are no reason to compare, unless they are close: initials coincide often.
        return found[
            (owner[found[:, 0]] != owner[found[:, 1]]) & ((role[found] != HINT).any(axis=1) | (metres <= CLOSE))
        ]

    close, far = sharing(np.flatnonzero(wanted), min(CLOSE, radius)), np.empty((0, 2), np.int64)
    if radius > CLOSE:
        followed = wanted & (frequencies.nearby < CROWDED)
        meets_a_word = np.bincount(slot[followed & (role != HINT)], minlength=SLOTS)[slot] > 0
        far = sharing(np.flatnonzero(followed & meets_a_word), radius)
        far = far[locations.gaps(*owner[far].T) > CLOSE]
    total = np.bincount(owner, weight * (role == WORD), len(active))
    kept = []
    for found, enough in ((close, ENOUGH_CLOSE), (far, ENOUGH_FAR)):
        pairs, which = np.unique(pack(*owner[found].T), return_inverse=True)
        a, b = unpack(pairs)
        shared = np.bincount(which, np.minimum(*weight[found].T), len(pairs))
        kept.append(pairs[shared >= np.minimum(enough * np.minimum(total[a], total[b]), 2 * RAREST)])
    return unpack(np.sort(np.concatenate(kept)))
