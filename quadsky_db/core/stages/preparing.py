"""Each record's profile and term frequencies, and which records must be compared."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from quadsky_db.core.arrays import Array, digest
from quadsky_db.core.matching.model import Model
from quadsky_db.core.matching.pairs import Pairs
from quadsky_db.core.matching.region import Region
from quadsky_db.core.matching.surroundings import surroundings
from quadsky_db.core.matching.term_frequencies import NAME
from quadsky_db.core.records import Records
from quadsky_db.core.stages.progress import Progress
from quadsky_db.settings import Settings


class Earlier(NamedTuple):
    """What an earlier run with the same method left, in today's rows. Pairs of unchanged records are kept."""

    fingerprint: Array
    pairs: Pairs


@dataclass(frozen=True)
class Prepared:
    records: Records
    whole: Region  # all the records, with their profiles, term frequencies and model
    fingerprint: Array  # of all that a record brings to a comparison


def standardise(records: Records, model: Model | None, progress: Progress) -> Region:
    return Region.whole(
        records.locations, records.sources, records.source, *records.standardised(progress.advance), model
    )


def prepare(records: Records, whole: Region, model: Model, settings: Settings, earlier: Earlier | None) -> Prepared:
    tokens = whole.frequencies.tokens
    nameless = np.bincount(tokens.owner[tokens.codes & 3 == NAME], minlength=len(records)) == 0
    around = surroundings(records.locations, records.sources, records.source, nameless, model, settings)
    fingerprint = digest(
        whole.frequencies.fingerprints(), around.fingerprints(records.digest), records.digest ^ model.fingerprint()
    )
    stale = whole.stale
    if earlier and settings.density is None:  # under a density limit a pair's blocking depends on every record near it
        stale = earlier.fingerprint != fingerprint
    return Prepared(records, replace(whole, model=model, stale=stale, surroundings=around), fingerprint)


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
