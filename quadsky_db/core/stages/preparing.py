"""Each record's profile and term frequencies, and which records must be compared."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from quadsky_db.core.arrays import Array, digest
from quadsky_db.core.matching.pairs import Pairs
from quadsky_db.core.matching.region import Region
from quadsky_db.core.matching.term_frequencies import TermFrequencies, term_frequencies
from quadsky_db.core.records import Records
from quadsky_db.core.stages.progress import Progress
from quadsky_db.core.text.profile import Profile
from quadsky_db.settings import Settings


class Earlier(NamedTuple):
    """What an earlier run with the same method left, in today's rows. Pairs of unchanged records are kept."""

    fingerprint: Array
    pairs: Pairs


@dataclass(frozen=True)
class Prepared:
    records: Records
    duplicate_free: Array
    profiles: Sequence[Profile]
    frequencies: TermFrequencies
    fingerprint: Array  # of all that a record brings to a comparison
    stale: Array

    def as_region(self) -> Region:
        records = self.records
        return Region.whole(records.locations, records.source, self.duplicate_free, self.frequencies, self.profiles)


def prepare(records: Records, settings: Settings, earlier: Earlier | None, progress: Progress) -> Prepared:
    profiles, tokens = records.standardised(progress.advance)
    frequencies = term_frequencies(tokens, records.locations.lon, records.locations.lat)
    fingerprint = digest(frequencies.fingerprints(), records.digest)
    stale = np.ones(len(records), bool)
    if earlier and settings.density is None:  # under a density limit a pair's blocking depends on every record near it
        stale = earlier.fingerprint != fingerprint
    duplicate_free = np.isin(records.sources, settings.no_duplicates)[records.source]
    return Prepared(records, duplicate_free, profiles, frequencies, fingerprint, stale)


def position_warnings(records: Records) -> list[str]:
    """Sources that lie far from each other, and would not if one's axes were exchanged."""
    points = np.column_stack([records.locations.lon, records.locations.lat])
    middles = {
        name: np.median(own, axis=0)
        for n, name in enumerate(records.sources)
        if len(own := points[records.source == n])
    }
    return [
        f"The axes of {first!r} or {second!r} look swapped: they lie round ({p[0]:.3f}, {p[1]:.3f}) and "
        f"({q[0]:.3f}, {q[1]:.3f}). Load the wrong one again with --map lon=COLUMN --map lat=COLUMN."
        for first, p in middles.items()
        for second, q in middles.items()
        if first < second and np.abs(p - q).max() > max(0.5, 5 * np.abs(p - q[::-1]).max())
    ]
