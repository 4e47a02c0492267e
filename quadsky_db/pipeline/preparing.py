"""Each record's profile and census, and which records must be compared again."""

from dataclasses import dataclass

import numpy as np

from quadsky_db.core.arrays import Array, digest
from quadsky_db.core.census import Census, census, tokens
from quadsky_db.core.profile import profile
from quadsky_db.pipeline.plan import Plan
from quadsky_db.pipeline.progress import Stages
from quadsky_db.store import entities
from quadsky_db.store.database import Database
from quadsky_db.store.entities import Records
from quadsky_db.store.results import Stored, in_batches


@dataclass(frozen=True)
class Prepared:
    records: Records
    distinct_source: Array
    profiles: list[str]
    tokens: list[bytes]
    census: Census
    fingerprint: Array  # of all that a record brings to a comparison
    stale: Array


def prepare(db: Database, plan: Plan, members: Stored, stages: Stages) -> Prepared:
    records = entities.records(db, plan.names)
    reuse = not plan.full and plan.last["method_digest"] == plan.method_digest
    known = (members.at("entity_digest", records.ids) == records.digest) & reuse
    lines, codes = members.profiles(records.ids)
    for rows in in_batches(np.flatnonzero(~known)):
        for row, fields in zip(rows.tolist(), entities.each(db, "record_fields", records.ids[rows]), strict=True):
            made = profile(*fields)
            lines[row], codes[row] = made.line(), tokens(made)
        stages.advance(0.8 * rows[-1] / len(lines))
    counted = census(codes, records.sites.lon, records.sites.lat)
    fingerprint = digest(counted.fingerprints(), records.digest)
    # Under a density limit a pair's blocking depends on every record near it.
    stale = (members.at("fingerprint", records.ids) != fingerprint) | (not reuse or plan.settings.density is not None)
    distinct = np.isin(plan.names, plan.settings.no_duplicates)[records.source]
    return Prepared(records, distinct, lines, codes, counted, fingerprint, stale)


def position_warnings(records: Records, names: list[str]) -> list[str]:
    """Sources that lie far from each other, and would not if one's axes were exchanged."""
    points = np.column_stack([records.sites.lon, records.sites.lat])
    middles = {name: np.median(own, axis=0) for n, name in enumerate(names) if len(own := points[records.source == n])}
    return [
        f"The axes of {first!r} or {second!r} look swapped: they lie round ({p[0]:.3f}, {p[1]:.3f}) and "
        f"({q[0]:.3f}, {q[1]:.3f}). Load the wrong one again with --map lon=COLUMN --map lat=COLUMN."
        for first, p in middles.items()
        for second, q in middles.items()
        if first < second and np.abs(p - q).max() > max(0.5, 5 * np.abs(p - q[::-1]).max())
    ]
