"""How alike two names are outside a run, as for `lookup` and for finding a record again.

It is the matcher's own comparison, with the evidence that needs nothing but names.
"""

from collections.abc import Sequence

import numpy as np

from quadsky_db.core.arrays import Array, sigmoid
from quadsky_db.core.matching.evidence import weigh_names
from quadsky_db.core.matching.name_fields import NameComparison, NameFields
from quadsky_db.core.matching.term_frequencies import token_lists, tokens, uncounted
from quadsky_db.core.text.addresses import Address
from quadsky_db.core.text.lexicon import Lexicon, default_lexicon
from quadsky_db.core.text.packing import unpack_names
from quadsky_db.core.text.profile import Profile, profile

LONGEST_NAME = 1000  # characters
# A likeness is the logistic of the names' match weight over this. It is a half where they say nothing either way.
WEIGHT_SCALE = 2.0


def likeness(profiles: Sequence[Profile], a: Array, b: Array, lexicon: Lexicon) -> Array:
    """From 0 to 1, for rows a and b. It is 1 only for names that are equal once cleaned, and 0 where one is missing."""
    ends = [(profiles[i].names, profiles[j].names) for i, j in zip(a.tolist(), b.tolist(), strict=True)]
    found = np.array([bool(ours) and ours[:1] == theirs[:1] for ours, theirs in ends], float)
    at = np.flatnonzero((found == 0) & np.array([bool(ours and theirs) for ours, theirs in ends], bool))
    if len(at):
        rows, (first, second) = _distinct_rows(a[at], b[at])
        compared = [profiles[row] for row in rows.tolist()]
        fields = NameFields(compared, uncounted(token_lists(list(map(tokens, compared)))), lexicon)
        found[at] = sigmoid(weigh_names(NameComparison(fields, first, second)) / WEIGHT_SCALE)
    return found


def name_likeness(ours: Sequence[str | None], theirs: Sequence[str | None]) -> Array:
    """Of each name and the one beside it."""
    number = {name: n for n, name in enumerate(dict.fromkeys([*ours, *theirs]))}
    profiles = [profile(name and name[:LONGEST_NAME]) for name in number]
    a, b = (np.array([number[name] for name in side], np.int64) for side in (ours, theirs))
    return likeness(profiles, a, b, default_lexicon())


def lookup_scores(name: str, stored: Sequence[str], lexicon: Lexicon) -> list[float]:
    """Of one name and each of some records, given as the first fields of their packed profiles.

    As in a run, only those that have a token in common with it are compared.
    """
    asked = profile(name[:LONGEST_NAME], lexicon=lexicon)
    wanted = set(memoryview(tokens(asked)).cast("I"))
    known = [Profile(unpack_names(field), Address(), "", "", ()) for field in stored]
    candidates = np.flatnonzero([not wanted.isdisjoint(memoryview(tokens(each)).cast("I")) for each in known])
    scores = np.zeros(len(known))
    scores[candidates] = likeness([*known, asked], np.full(len(candidates), len(known)), candidates, lexicon)
    return scores.tolist()


def _distinct_rows(a: Array, b: Array) -> tuple[Array, Array]:
    rows, position = np.unique(np.concatenate([a, b]), return_inverse=True)
    return rows, position.reshape(2, -1)
