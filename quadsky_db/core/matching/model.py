"""A linkage's model: all that a pair's probability takes from outside its own neighbourhood."""

import json
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any, TypeVar
from zlib import crc32

import numpy as np

from quadsky_db.core.arrays import Array
from quadsky_db.core.columns.evidence import ColumnPair
from quadsky_db.core.matching.key_calibration import KeyCalibration
from quadsky_db.core.matching.term_frequencies import TermCounts
from quadsky_db.core.matching.traits import Traits
from quadsky_db.core.text.boilerplate import Boilerplate
from quadsky_db.core.text.lexicon import Vocabulary
from quadsky_db.settings import Settings

NAME_KNOTS = np.arange(-9.0, 8, 2)  # the names' prior weights at which their learnt weights are kept
RINGS = np.concatenate([[0], 2.0 ** np.arange(1, 17)])  # metres
RING_MIDDLES = np.sqrt(np.maximum(RINGS[:-1], 1) * RINGS[1:])
LEAST_RADIUS = 1000.0
WIDE_RADIUS = 5000.0  # at the least, between sources of towns, lakes and the like
FEW_PARTNERS = 0.08  # a smaller share of records with a partner makes every pair less likely
RARE_SECOND_PARTNER = 0.01  # odds
_NEGATIVE_ZERO = re.compile(r"-0\.0(?!\d)")  # PostgreSQL gives it back without its sign


@dataclass(frozen=True)
class Calibration:
    """What was learnt about two sources. The defaults leave the prior weights as they are."""

    source: str  # the smaller one
    other: str
    matches: float = 0  # about how many were in the sample
    share: float = 0.5  # of the source's records that have a partner, where the other has records at all
    typical: float = 0  # metres between matches
    shift: Sequence[float] = (0, 0)  # metres east and north by which the other is steadily off
    scale: float = 1  # distances are divided by this before the prior weighs them
    radius: float = LEAST_RADIUS
    names_agree: float | None = None  # the share of matches
    trust: float = 0  # from 0 to 1: how far the learnt weights below replace the prior weights of names and distance
    kinds: int = 0  # those that matches are of. The trust does not extend to two records of other kinds
    name_weights: Sequence[float] = ()  # at NAME_KNOTS
    nameless_weight: float = 0
    distance_weights: Sequence[float] = ()  # log of the matches' density per m², at RING_MIDDLES
    least_density: float = 0  # a lonelier neighbourhood counts as this
    second_partner: float | None = None  # where records compete for partners, the odds of a second against the first
    namesakes_differ: bool = False  # alike neighbours in one source have proved to be different places
    together: Sequence[int] = ()  # pairs of categories, by `Comparison.category_pair`, that matches have
    apart: Sequence[int] = ()  # and that they lack
    size_ratio: float = 0  # the source's records for each of the other's
    size_gap: float = 0  # log of how much larger one of a match may be, as where one source has points for areas

    @property
    def shift_length(self) -> float:
        return math.hypot(*self.shift)

    @property
    def one_to_one(self) -> bool:
        return self.second_partner is not None and self.second_partner < RARE_SECOND_PARTNER

    def for_comparing(self) -> "Calibration":
        """Without what no pair's match weight depends on."""
        plain = replace(self, matches=0, typical=0, names_agree=None, second_partner=None)
        if self.trust:
            return plain
        density = self.least_density * self.wants_neighbours
        return replace(
            plain,
            share=min(self.share, FEW_PARTNERS),
            least_density=density,
            name_weights=(),
            distance_weights=(),
            nameless_weight=0,
            kinds=0,
            size_ratio=0,
        )

    @property
    def wants_neighbours(self) -> bool:
        """Whether nearest neighbours are candidates whatever their names."""
        return self.trust > 0 or self.radius > LEAST_RADIUS


@dataclass(frozen=True)
class Model:
    terms: TermCounts
    calibrations: Sequence[Calibration] = ()
    taught: Sequence[float] = field(default=(0, 0, 0, 0))  # by decisions; see `probabilities.teach`
    former_names: Mapping[str, str] = field(default_factory=dict)  # of sources renamed since it was learnt
    keyed: Sequence[KeyCalibration] = ()
    boilerplate: Sequence[Boilerplate] = ()
    traits: Sequence[Traits] = ()
    columns: Sequence[ColumnPair] = ()
    vocabulary: Vocabulary = field(default_factory=Vocabulary)

    def traits_of(self, source: str) -> Traits:
        return next((each for each in self.traits if each.source == source), Traits(source))

    def between(self, sources: Sequence[str]) -> Iterator[tuple[int, int, Calibration]]:
        """The calibrations of these sources, each after its two positions among them."""
        return _of_sources(self.calibrations, sources)

    def keyed_between(self, sources: Sequence[str]) -> Iterator[tuple[int, int, KeyCalibration]]:
        return _of_sources(self.keyed, sources)

    def columns_between(self, sources: Sequence[str]) -> Iterator[tuple[int, int, ColumnPair]]:
        return _of_sources(self.columns, sources)

    def radius(self, settings: Settings) -> float:
        """The widest that any two sources are searched."""
        least = WIDE_RADIUS if any(each.has_wide_places for each in self.traits) else LEAST_RADIUS
        return settings.radius or max([least, *(each.radius for each in self.calibrations)])

    def fingerprint(self) -> int:
        """Of all that match weights take from the model, apart from the terms."""
        learnt = self.as_json() | {"calibrations": [asdict(each.for_comparing()) for each in self.calibrations]}
        text = json.dumps([learnt[key] for key in ("calibrations", "boilerplate", "traits", "columns", "vocabulary")])
        return crc32(_NEGATIVE_ZERO.sub("0.0", text).encode())

    def as_json(self) -> dict[str, object]:
        return {
            "terms": self.terms.as_json(),
            "calibrations": [asdict(each) for each in self.calibrations],
            "taught": list(self.taught),
            "former_names": dict(self.former_names),
            "keyed": [asdict(each) for each in self.keyed],
            "boilerplate": [asdict(each) for each in self.boilerplate],
            "traits": [asdict(each) for each in self.traits],
            "columns": [asdict(each) for each in self.columns],
            "vocabulary": asdict(self.vocabulary),
        }

    @staticmethod
    def from_json(kept: dict[str, Any]) -> "Model":
        return Model(
            TermCounts.from_json(kept["terms"]),
            [Calibration(**each) for each in kept["calibrations"]],
            kept["taught"],
            kept.get("former_names", {}),
            [KeyCalibration(**each) for each in kept.get("keyed", ())],
            [Boilerplate.from_json(each) for each in kept.get("boilerplate", ())],
            [Traits(**each) for each in kept.get("traits", ())],
            [ColumnPair.from_json(each) for each in kept.get("columns", ())],
            Vocabulary.from_json(kept["vocabulary"]) if "vocabulary" in kept else Vocabulary(),
        )


Learnt = TypeVar("Learnt", Calibration, KeyCalibration, ColumnPair)


def _of_sources(learnt: Sequence[Learnt], sources: Sequence[str]) -> Iterator[tuple[int, int, Learnt]]:
    position = {name: n for n, name in enumerate(sources)}
    for each in learnt:
        if each.source in position and each.other in position:
            yield position[each.source], position[each.other], each


def of_sources(source: Array, a: Array, b: Array, first: int, second: int) -> Array:
    """The positions of the pairs that have a record of each of two sources."""
    x, y = source[a], source[b]
    return np.flatnonzero(((x == first) & (y == second)) | ((x == second) & (y == first)))
