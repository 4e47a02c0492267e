"""A labelled data set in memory: a folder with one file a source, and truth.csv."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from quadsky_db import readers
from quadsky_db.core.arrays import Array, pack
from quadsky_db.core.link import link
from quadsky_db.core.matching.evidence import Weights
from quadsky_db.core.records import RecordLists
from quadsky_db.core.stages.rank import Linkage
from quadsky_db.entities import Entity
from quadsky_db.errors import InputError
from quadsky_db.settings import parse
from quadsky_db.truth import Pair, Truth, read, score


@dataclass
class Labelled:
    folder: Path
    scoring: str = "all"  # "judged": only listed pairs count; "known": only pairs of a record with a listed match

    @property
    def city(self) -> str:
        """Sets whose names start alike, such as oslo-osm and oslo-register, are of one city."""
        return self.folder.name.rsplit("-", 1)[0]

    @property
    def files(self) -> list[Path]:
        return [file for file in sorted(self.folder.iterdir()) if file.name != "truth.csv"]

    @cached_property
    def truth(self) -> Truth:
        if not (self.folder / "truth.csv").is_file():
            raise InputError(f"{self.folder} has no truth.csv. Give folders with one file a source and a truth.csv.")
        return read(self.folder / "truth.csv")

    @cached_property
    def judged(self) -> bool:
        """Whether only the listed pairs count. A truth that lists pairs inside one source is taken to be so partial."""
        return self.scoring == "judged" or any(a[0] == b[0] for a, b in self.truth)

    @cached_property
    def records(self) -> RecordLists:
        rows = {readers.source_name(file): readers.read(file).rows for file in self.files}
        return RecordLists({name: [row for row in each if isinstance(row, Entity)] for name, each in rows.items()})

    def labels(self, a: Array, b: Array) -> Array:
        """1 or 0 for each pair that the score counts, else NaN."""
        listed = self.records.labels(self.truth)
        source = self.records.source
        keys = pack(listed.a, listed.b)
        wanted = pack(a, b)
        counted = np.isin(wanted, keys) if self.judged else source[a] != source[b]
        if self.scoring == "known":
            matched = np.concatenate([listed.a, listed.b])[np.tile(listed.is_match == 1, 2)]
            counted &= np.isin(a, matched) | np.isin(b, matched)
        return np.where(counted, np.isin(wanted, keys[listed.is_match == 1]), np.nan)

    def linked(self, weights: Weights) -> Linkage:
        """A run with no options under these weights. The truth is not read."""
        return link(self.records, parse(None), weights=weights)

    @cached_property
    def is_calibrated(self) -> bool:
        return any(each.trust for each in self.linked({}).model.calibrations)

    def score(self, links: Collection[Pair]) -> dict[str, float]:
        return score(links, self.truth, self.judged, self.scoring == "known")

    def links(self, weights: Weights) -> set[Pair]:
        found = self.linked(weights)
        keys = self.records.keys()
        links = found.whole.pairs.take(found.whole.classes.is_match)
        return {(keys[a], keys[b]) for a, b in zip(links.a, links.b, strict=True)}
