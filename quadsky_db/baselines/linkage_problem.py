"""A finished linkage as a problem, with the methods and sweeps that need its records."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from quadsky_db import wordnet
from quadsky_db.baselines import scores
from quadsky_db.baselines.problem import Answer, Pairs, Problem, Result
from quadsky_db.core.arrays import Array
from quadsky_db.core.matching.model import Model
from quadsky_db.core.matching.probabilities import pair_log_odds, rank_pairs
from quadsky_db.core.matching.region import MAX_AT_SPOT, Region
from quadsky_db.core.paper import similarity, skyex
from quadsky_db.core.paper.skyrank import skylines
from quadsky_db.core.places.classification import choose_cut, classify
from quadsky_db.core.space.locations import Locations
from quadsky_db.core.space.quadflex import quadflex
from quadsky_db.core.stages.compare import expected_pairs
from quadsky_db.datatypes.arguments import File
from quadsky_db.datatypes.summaries import RunSummary
from quadsky_db.outputs.evaluation import located
from quadsky_db.settings import Settings, parse
from quadsky_db.store.database import Database
from quadsky_db.store.finished import Finished, finished

if TYPE_CHECKING:
    from quadsky_db.store.database import Row

RADII = (1, 20, 40, 60, 80, 100)
DENSITIES = (0.25, 1, 10, 20, 30, 40, 50, 60)


def problem(
    db: Database,
    run: RunSummary,
    truth: File,
    judged: bool,
    radii: Sequence[float] = (),
    densities: Sequence[float] = (),
) -> Problem:
    warnings: list[str] = []
    listed, found = located(db, run, truth, warnings)
    result = finished(db, run["linkage"])
    settings = parse(run["settings"])

    def labelled(a: Array, b: Array) -> Pairs:
        labels = result.labels(found, list(listed.values()), judged, a, b)
        return Pairs(labels, sum(listed.values()) - np.nansum(labels))

    texts = {row["entity_id"]: row for row in db.run("finished_texts", run["linkage"])}
    records = [texts[number] for number in result.ids.tolist()]
    locations = Locations(result.lon, result.lat, result.lon * 0)
    profiles, tokens = result.profiles(db, run["linkage"])
    kept = db.run("kept_model", run["linkage"], [])
    model = Model.from_json(json.loads(kept[0]["parameters"])) if kept else None
    whole = Region.whole(
        locations, run["sources"], result.source, profiles, tokens, model and replace(model, taught=(0, 0, 0, 0))
    )
    near = partial(Near, locations, records, labelled)
    pairs = labelled(result.pairs.a, result.pairs.b)
    published = near(settings.word_radius if settings.compare else 100)

    def extra() -> Iterator[Result]:
        yield pairs.result("Automatic cut", "skyline", False, partial(_automatic, result, settings, whole))
        yield from published.results()

    def sweeps() -> list[Result]:
        widest = max(
            parse({"radius": radius}).word_radius for radius in (*radii, published.radius, *(() if radii else RADII))
        )
        wide = published if widest == published.radius else near(widest)
        by_density = [wide.swept(published.radius, parse({"density": d}).density) for d in densities or DENSITIES]
        return [wide.swept(radius, None) for radius in radii or RADII] + by_density

    return Problem(result.pairs.similarities, settings.dimensions, pairs, extra, sweeps, warnings)


def _automatic(result: Finished, settings: Settings, whole: Region) -> Answer:
    """Without the labels and decisions that the run itself may have had."""
    settings = replace(settings, cut="auto", level=None)
    nothing = np.full(len(result.pairs.a), np.nan)
    log_odds = pair_log_odds(result.pairs, whole.sources, result.source, nothing, whole.model, {})
    ranking = rank_pairs(result.pairs, result.source, log_odds, whole.model, settings)
    cut = choose_cut(ranking, nothing, settings)
    judged = classify(result.pairs, ranking, cut, nothing, whole, settings)
    return Answer(judged.is_match, f"k = {cut.k} of {ranking.sky.depth}")


@dataclass
class Near:
    """Every pair of points within a radius: the published methods get no help from the default preset's candidates."""

    locations: Locations
    records: list[Row]
    labelled: Callable[[Array, Array], Pairs]
    radius: float

    def __post_init__(self) -> None:
        expected_pairs(self.locations, parse({"preset": "paper", "radius": self.radius}))
        self.a, self.b = self.locations.pairs(self.radius, np.ones(len(self.records), bool), MAX_AT_SPOT).T
        self.distance, self.pairs = self.locations.gaps(self.a, self.b), self.labelled(self.a, self.b)
        self.categories = [record["categories"] or [] for record in self.records]

    def text(self, field: str) -> Array:
        values = [record[field] for record in self.records]
        known = np.array([bool(value) for value in values], bool)
        return np.where(known[self.a] & known[self.b], similarity.text_similarity(values, self.a, self.b), np.nan)

    def results(self) -> Iterator[Result]:
        for version, fields in (("V1", ("name", "address")), ("V2", ("name",))):
            yield self.pairs.result(f"Berjawi {version}", "published", False, partial(self._berjawi, fields, [0.75]))
            thresholds = [n / 20 for n in range(1, 20)]
            yield self.pairs.result(
                f"Berjawi {version}-Flex", "published", True, partial(self._berjawi, fields, thresholds)
            )
        yield self.pairs.result("Morana", "published", True, self._morana)
        yield self.pairs.result("Karam", "published", False, self._karam)

    def swept(self, radius: float, density: float | None) -> Result:
        """The paper's preset under other blocking."""
        keep = self.distance <= radius
        if density:
            placed = np.flatnonzero(self.locations.placed)
            tree = quadflex(self.locations.lon[placed], self.locations.lat[placed], radius, density)
            keep[keep] = tree.share_leaf(*np.searchsorted(placed, [self.a[keep], self.b[keep]]))
        labels = self.pairs.labels[keep]
        matches = np.nansum(self.pairs.labels) + self.pairs.missed
        pairs = Pairs(labels, matches - np.nansum(labels))
        sky = skylines(self._paper[keep])
        best = skyex.cut_by_f1(sky.levels, labels)
        return {
            "radius": float(radius),
            "density": density,
            "pairs": len(labels),
            "matches_kept": round(float(np.nansum(labels) / matches), 4),
            "k": best.k,
            **pairs.score(best.is_match),
            "f1_skyex_d": pairs.score(skyex.cut_by_distance(sky).is_match)["f1"],
        }

    @cached_property
    def _paper(self) -> Array:
        address = similarity.address_similarity([record["address"] for record in self.records], self.a, self.b)
        category = similarity.semantic_similarity(self.categories, self.a, self.b, wordnet.lineages)
        return np.column_stack([np.nan_to_num(self.text("name")), address, category]).astype(np.float32)

    def _best(self, answers: Iterator[Answer]) -> Answer:
        return max(answers, key=lambda answer: self.pairs.score(answer.is_match)["f1"])

    def _berjawi(self, fields: Sequence[str], thresholds: Sequence[float]) -> Answer:
        score = scores.berjawi(*map(self.text, fields), scores.closeness(self.distance, self.radius))
        return self._best(Answer(score >= least, f"threshold {least:g}") for least in thresholds)

    def _morana(self) -> Answer:
        # Pairs that are not scored would take up places in the top k.
        keep = scores.share_word([record["name"] for record in self.records], self.categories, self.a, self.b)
        keep &= ~np.isnan(self.pairs.labels)
        category = scores.resnik(self.categories, self.a[keep], self.b[keep], wordnet.lineages)
        near = scores.closeness(self.distance, self.radius)
        rank = np.full(len(keep), np.inf)
        rank[keep] = scores.top_rank(
            self.a[keep],
            self.b[keep],
            scores.morana(self.text("name")[keep], category, near[keep], self.text("address")[keep]),
        )
        return self._best(Answer(rank <= k, f"top {k}") for k in range(1, 11))

    def _karam(self) -> Answer:
        known = np.array([bool(each) for each in self.categories], bool)
        both = known[self.a] & known[self.b] & (self.distance <= scores.KARAM_METRES)
        category = np.full(len(self.a), np.nan)
        category[both] = similarity.semantic_similarity(self.categories, self.a[both], self.b[both], wordnet.lineages)
        return Answer(scores.karam(self.distance, self.text("name"), category), "within 5 m")
