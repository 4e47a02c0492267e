"""Labels for SkyEx-F and SkyEx-FES: 1, 0, or NaN where a pair has none."""

from collections.abc import Sequence

import numpy as np

from quadsky_db.core.arrays import Array, pack
from quadsky_db.core.matching.pairs import Pairs
from quadsky_db.core.matching.region import Region
from quadsky_db.core.paper import equality
from quadsky_db.core.records import Labels
from quadsky_db.core.text.profile import Profile
from quadsky_db.errors import InputError
from quadsky_db.settings import Settings

MOST_SHARING = 4  # rows with one phone or website; more, and it is a chain's or a mall's


def pair_labels(
    pairs: Pairs,
    given: Labels,
    decisions: Array,
    records: Region,
    settings: Settings,
    warnings: list[str],
) -> Array:
    """The given labels, or else the paper's automatic ones where the cut needs some. Decisions outrank both."""
    needed = settings.cut in ("skyex-f", "skyex-fes")
    some = len(given.a) > 0
    if given.unknown and not some:
        raise InputError(
            f"No label names two records of the sources {', '.join(records.sources)}. Check its source names and ids."
        )
    if given.unknown:
        warnings.append(f"{given.unknown:,} labels name a record that is not in this linkage, and were not used.")
    found = pairs.given(given.a, given.b, given.is_match)
    if some and given.is_match.all():
        warnings.append("The labels hold only matches, so the other pairs of their records count as non-matches.")
        found = with_implied_negatives(found, pairs.a, pairs.b, records.source)
    elif needed and not some:
        found = automatic(records.profiles, pairs.a, pairs.b)
    found = np.where(np.isnan(decisions), found, decisions)
    if needed and len(pairs.a) and not (found == 1).any():
        cause = "no pair labelled 1 was compared" if some else "no two records share a phone or a website"
        raise InputError(f"{settings.cut} needs labelled matches, but {cause}. Give --labels FILE, or use --cut auto.")
    return found


def automatic(profiles: Sequence[Profile], a: Array, b: Array) -> Array:
    """The paper's labels: a match for an equal phone or website, and none where there is nothing to compare."""
    records = list(profiles)
    known, same = np.zeros((2, len(a)), bool)
    for kind in ("phone", "website"):
        values = [getattr(record, kind) for record in records]
        number = equality.key_numbers(kind, values)
        usable = (number > 0) & (np.bincount(number)[number] <= MOST_SHARING)
        both = usable[a] & usable[b]
        known |= both
        same[both] |= equality.equal(kind, values, a[both], b[both])
    return np.where(known, same, np.nan)


def with_implied_negatives(labels: Array, a: Array, b: Array, source: Array) -> Array:
    """For a list of matches alone: a listed record's other pairs with its match's source are non-matches."""
    ends = np.stack([pack(a, source[b]), pack(b, source[a])])
    return np.where(np.isnan(labels) & np.isin(ends, ends[:, labels == 1]).any(axis=0), 0, labels)
