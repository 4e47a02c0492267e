"""How alike two names are outside a run, as for `lookup` and for finding a record again.

It is the matcher's own comparison, with the evidence that needs nothing but names.
"""

from collections.abc import Sequence

import numpy as np
from rapidfuzz import fuzz, process

from quadsky_db.core.arrays import Array, sigmoid
from quadsky_db.core.matching.evidence import weigh_names
from quadsky_db.core.matching.evidence.names import NAME_DIFFERENCES
from quadsky_db.core.matching.name_fields import NameComparison, NameFields
from quadsky_db.core.matching.term_frequencies import initials, tokens_of, uncounted
from quadsky_db.core.text.addresses import Address
from quadsky_db.core.text.lexicon import Lexicon, default_lexicon
from quadsky_db.core.text.packing import PackedProfiles, name_cores, unpack_names
from quadsky_db.core.text.profile import Profile, profile

SOMEWHAT_ALIKE = 70  # percent of their words or letters. Names with less in common come out under a half
LONGEST_NAME = 1000  # characters
# A likeness is the logistic of the names' match weight over this. It is a half where they say nothing either way.
WEIGHT_SCALE = 2.0


def likeness(profiles: Sequence[Profile], a: Array, b: Array, lexicon: Lexicon) -> Array:
    """From 0 to 1, for rows a and b. It is 1 only for names that are equal once cleaned, and 0 where one is missing."""
    ends = [(profiles[i].names, profiles[j].names) for i, j in zip(a.tolist(), b.tolist(), strict=True)]
    found = np.array([bool(ours) and ours[:1] == theirs[:1] for ours, theirs in ends], float)
    at = np.flatnonzero((found == 0) & np.array([bool(ours and theirs) for ours, theirs in ends], bool))
    if len(at):
        found[at] = sigmoid(weigh_names(_comparison(profiles, a[at], b[at], lexicon)) / WEIGHT_SCALE)
    return found


def name_likeness(ours: Sequence[str | None], theirs: Sequence[str | None]) -> Array:
    """Of each name and the one beside it."""
    return likeness(*_paired_profiles(ours, theirs), default_lexicon())


def are_neighbours(ours: Sequence[str | None], theirs: Sequence[str | None]) -> Array:
    """Whether each name and the one beside it say that they are two places, as "Block North" and "Block South" do."""
    if not ours:
        return np.zeros(0, bool)
    comparison = _comparison(*_paired_profiles(ours, theirs), default_lexicon())
    weigh_names(comparison)
    return np.any([comparison[entry.name] > 0 for entry in NAME_DIFFERENCES if entry.conflict], axis=0)


def _paired_profiles(ours: Sequence[str | None], theirs: Sequence[str | None]) -> tuple[list[Profile], Array, Array]:
    number = {name: n for n, name in enumerate(dict.fromkeys([*ours, *theirs]))}
    profiles = [profile(name and name[:LONGEST_NAME]) for name in number]
    a, b = (np.array([number[name] for name in side], np.int64) for side in (ours, theirs))
    return profiles, a, b


def lookup_scores(name: str, stored: Sequence[str], lexicon: Lexicon) -> list[float]:
    """Of one name and each of some records, given as the first fields of their packed profiles."""
    asked = profile(name[:LONGEST_NAME], lexicon=lexicon)
    scores = np.zeros(len(stored))
    candidates = _worth_comparing(asked, stored)
    known = [Profile(unpack_names(stored[n]), Address(), "", "", ()) for n in candidates]
    scores[candidates] = likeness([*known, asked], np.full(len(known), len(known)), np.arange(len(known)), lexicon)
    return scores.tolist()


def _worth_comparing(asked: Profile, stored: Sequence[str]) -> list[int]:
    """Blocking, since most neighbours are plainly other places and a lookup must be quick."""
    cores = [(n, core) for n, field in enumerate(stored) for core in name_cores(field)]
    texts = [core for _, core in cores]
    found: set[int] = set()
    for form in asked.names:
        core = " ".join(form.core)
        for scorer in (fuzz.token_set_ratio, fuzz.ratio):
            alike = process.extract(core, texts, scorer=scorer, score_cutoff=SOMEWHAT_ALIKE, limit=None)
            found.update(cores[at][0] for _, _, at in alike)
        short = initials(form.core)
        found.update(n for n, text in cores if text == short or (not short and initials(text.split()) == core))
    return sorted(found)


def _comparison(profiles: Sequence[Profile], a: Array, b: Array, lexicon: Lexicon) -> NameComparison:
    rows, position = np.unique(np.concatenate([a, b]), return_inverse=True)
    compared = PackedProfiles.of(profiles[row] for row in rows.tolist())
    fields = NameFields(compared.columns(), uncounted(tokens_of(compared)), lexicon)
    return NameComparison(fields, position[: len(a)], position[len(a) :])
