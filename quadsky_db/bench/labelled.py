"""A labelled data set in memory: a folder with one file a source, and truth.csv."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from quadsky_db import readers, wordnet
from quadsky_db.core import verdicts
from quadsky_db.core.arrays import Array, pack
from quadsky_db.core.census import census, tokens
from quadsky_db.core.comparison import Compared, Tile, compare
from quadsky_db.core.profile import profile
from quadsky_db.core.shapes import Sites, reach
from quadsky_db.core.weights import Weights
from quadsky_db.errors import InputError
from quadsky_db.records import Entity
from quadsky_db.settings import parse
from quadsky_db.truth import Key, Pair, Truth, read


@dataclass
class Labelled:
    folder: Path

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
        """A truth that lists pairs inside one source is taken as partial: only the pairs it lists count."""
        return any(a[0] == b[0] for a, b in self.truth)

    @cached_property
    def entities(self) -> dict[Key, Entity]:
        found = {
            (readers.source_name(file), row.source_id): row
            for file in self.files
            for row in readers.read(file).rows
            if isinstance(row, Entity)
        }
        return dict(sorted(found.items()))

    @cached_property
    def tile(self) -> Tile:
        rows = list(self.entities.values())
        profiles = [profile(r.name, r.alt_names, r.address, r.postcode, r.categories, r.phone, r.website) for r in rows]
        lon, lat, extent = np.array([(r.lon, r.lat, reach(r.shape, r.lon, r.lat) if r.shape else 0) for r in rows]).T
        source = np.unique([name for name, _ in self.entities], return_inverse=True)[1]
        counted = census([tokens(each) for each in profiles], lon, lat)
        lines = [each.line() for each in profiles]
        tile = Tile.whole(Sites(lon, lat, extent), source, np.zeros(len(rows), bool), counted, lines)
        tile.shapes = {n: r.shape for n, r in enumerate(rows) if r.shape}
        return tile

    def labels(self, a: Array, b: Array) -> Array:
        """1 or 0 for each pair that the score counts, else NaN."""
        row = {key: n for n, key in enumerate(self.entities)}
        listed = np.array([(row[x], row[y], match) for (x, y), match in self.truth.items() if x in row and y in row])
        keys, wanted = pack(listed[:, 0], listed[:, 1]), pack(a, b)
        counted = np.isin(wanted, keys) if self.judged else self.tile.source[a] != self.tile.source[b]
        return np.where(counted, np.isin(wanted, keys[listed[:, 2] == 1]), np.nan)

    def compared(self, weights: Weights) -> Compared:
        return Compared.join([compare(self.tile, parse(None), wordnet.lineages, weights)])

    def links(self, weights: Weights) -> set[Pair]:
        """What a run with no options links under these weights. The truth is not read."""
        settings, tile, pairs = parse(None), self.tile, self.compared(weights)
        nothing = np.full(len(pairs.a), np.nan)
        ranking = verdicts.rank(pairs, tile.source, nothing, settings, weights)
        cut = verdicts.choose_cut(ranking, nothing, settings)
        linked = verdicts.judge(pairs, ranking, cut, nothing, tile, settings).is_match
        keys = list(self.entities)
        return {(keys[a], keys[b]) for a, b in zip(pairs.a[linked], pairs.b[linked], strict=True)}
