"""The records that are compared, with all that the stages so far have found out about each."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from quadsky_db.core.arrays import Array
from quadsky_db.core.matching import surroundings
from quadsky_db.core.matching.model import Model
from quadsky_db.core.matching.pairs import Pairs
from quadsky_db.core.matching.region import Region
from quadsky_db.core.matching.term_frequencies import TermFrequencies
from quadsky_db.core.records import Records, encoded_columns
from quadsky_db.core.space.regions import Regions
from quadsky_db.core.stages.workers import ByRegion
from quadsky_db.core.text.packing import PackedProfiles
from quadsky_db.core.tokens import NAME

SWEPT = 2.1  # a sweep counts what lies up to this many radii away


class Earlier(NamedTuple):
    """What an earlier run with the same method left, in today's rows. Pairs of unchanged records are kept."""

    fingerprint: Array
    pairs: Pairs


@dataclass(frozen=True)
class Dataset:
    """A few numbers for each record. All else stays with its region until it is asked for."""

    records: Records
    regions: Regions
    model: Model
    profiles: ByRegion[PackedProfiles]
    frequencies: ByRegion[TermFrequencies]
    nameless: Array
    warnings: list[str]
    fingerprint: Array  # of all that a record brings to a comparison
    stale: Array  # its fingerprint is not the last run's, so its pairs must be compared again
    neighbours: ByRegion[surroundings.Neighbours] | None = None

    def region(self, rows: Array) -> Region:
        """Some records from any regions, in order."""
        records = self.records
        known = records.locations.take(rows), records.sources, records.source[rows]
        return Region.of(*known, self.frequencies.take(rows), self.profiles.take(rows), self.model)

    def region_with_columns(self, rows: Array) -> Region:
        """With the user's other columns that the model compares."""
        region = self.region(rows)
        region.columns = encoded_columns(self.records, rows, self.model.columns)
        return region

    def detailed_region(self, rows: Array) -> Region:
        """With their shapes too."""
        region = self.region_with_columns(rows)
        region.shapes = self.records.shapes_among(rows)
        return region

    def named_alike(self, rows: Array) -> Array:
        """The records, anywhere, that have a rare whole name of one of these."""
        own = self.frequencies.take(rows)
        names = own.tokens.codes[own.has_role(NAME) & own.is_uncommon]
        found = []
        for region, members in enumerate(self.regions.own):
            theirs = self.frequencies.of(region)
            at = np.flatnonzero(theirs.has_role(NAME))
            at = at[np.isin(theirs.tokens.codes[at], names)]
            found.append(members[theirs.tokens.owner[at]])
        return np.concatenate(found)
