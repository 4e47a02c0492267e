"""Blocking and comparing the records of one tile."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from quadsky_db.core import equality, similarity
from quadsky_db.core.arrays import Array, distinct, locate, pack
from quadsky_db.core.candidates import candidates
from quadsky_db.core.census import Census
from quadsky_db.core.evidence import Evidence
from quadsky_db.core.findings import BIT, CONFLICTS, findings
from quadsky_db.core.quadflex import quadflex
from quadsky_db.core.scoring import HOPELESS, UNSCORED, weigh
from quadsky_db.core.shapes import Sites
from quadsky_db.core.similarity import Lineages
from quadsky_db.core.weights import DEFAULT, Weights
from quadsky_db.settings import Settings

MAX_AT_SPOT = 3000  # where every pair is stored
BATCH = 50_000


class Compared(NamedTuple):
    """Pairs of rows a < b, and all that depends on their two records alone."""

    a: Array
    b: Array
    distance: Array
    findings: Array
    what: Array
    where: Array
    similarities: Array  # a column for each chosen comparison

    def take(self, which: Array) -> "Compared":
        return Compared(*(column[which] for column in self))

    @staticmethod
    def unscored(a: Array, b: Array, distance: Array, width: int, finding: str = "unscored") -> "Compared":
        what, where = np.full(len(a), UNSCORED, np.float32), np.zeros(len(a), np.float32)
        bits, table = np.full(len(a), BIT[finding], np.int64), np.zeros((len(a), width), np.float32)
        return Compared(a, b, distance.astype(np.float32), bits, what, where, table)

    @staticmethod
    def join(parts: Sequence["Compared"]) -> "Compared":
        """One table, in the order of (a, b)."""
        whole = Compared(*(np.concatenate(columns) for columns in zip(*parts, strict=True)))
        return whole.take(np.argsort(pack(whole.a, whole.b)))


@dataclass
class Tile:
    """A tile's own records and those round it, in the linkage's order."""

    sites: Sites
    source: Array
    distinct_source: Array  # the record's source is declared free of duplicates
    own: Array
    stale: Array  # the record's pairs must be compared
    census: Census
    profiles: Sequence[str] = ()
    shapes: dict[int, bytes] = field(default_factory=dict)
    values: dict[str, Sequence[Any]] = field(default_factory=dict)  # of each attribute chosen for comparison
    near: Array | None = None  # the pairs within the radius, where another blocker has found them

    @staticmethod
    def whole(sites: Sites, source: Array, distinct_source: Array, census: Census, profiles: Sequence[str]) -> "Tile":
        every = np.ones(len(source), bool)
        return Tile(sites, source, distinct_source, every, every, census, profiles)


def compare(tile: Tile, settings: Settings, lineages: Lineages, weights: Weights = DEFAULT) -> Compared:
    """The tile's pairs that have a stale record. Each belongs to the tile of its first stale record."""
    a, b, distance = blocked(
        tile, settings, *candidates(tile.sites, tile.census, settings.radius, tile.own & tile.stale)
    )
    scored = Compared.unscored(a, b, distance, len(settings.compare))
    for part, evidence in evidence_of(tile, a, b, distance, lineages):
        what, where = weigh(weights.what, evidence), weigh(weights.where, evidence)
        scored.what[part], scored.where[part], scored.findings[part] = what.round(3), where.round(3), findings(evidence)
    if not settings.compare:
        return scored.take(scored.what + scored.where >= HOPELESS)

    a, b, distance = blocked(tile, settings, *_all_near(tile, settings).T)
    every = Compared.unscored(a, b, distance, len(settings.compare))
    at = locate(pack(scored.a, scored.b), pack(a, b))
    for name in ("findings", "what", "where"):
        getattr(every, name)[at >= 0] = getattr(scored, name)[at[at >= 0]]
    for column, (attribute, method) in enumerate(settings.compare):
        every.similarities[:, column] = similarities(method, tile.values[attribute], a, b, lineages)
    return every


def conflicts(tile: Tile, a: Array, b: Array) -> Array:
    """Which of any pairs must not share a place by way of a third record."""
    found = np.zeros(len(a), bool)
    for part, evidence in evidence_of(tile, a, b, tile.sites.gaps(a, b), _no_senses):
        found[part] = sum(evidence[name] for name in CONFLICTS) > 0
    return found


def _no_senses(keyword: str) -> Sequence[dict[int, tuple[int, int]]]:
    return ()


def evidence_of(
    tile: Tile, a: Array, b: Array, distance: Array, lineages: Lineages
) -> Iterator[tuple[slice, dict[str, Array]]]:
    """Each batch of the pairs, as a slice, with its evidence."""
    rows = distinct(np.concatenate([a, b]))
    evidence = Evidence(
        [tile.profiles[row] for row in rows.tolist()],
        tile.source[rows],
        tile.sites.reach[rows],
        tile.census.take(rows),
        lineages,
    )
    a, b = np.searchsorted(rows, a), np.searchsorted(rows, b)
    for start in range(0, len(a), BATCH):
        part = slice(start, start + BATCH)
        yield part, evidence.between(a[part], b[part], distance[part])


def similarities(method: str, values: Sequence[Any], a: Array, b: Array, lineages: Lineages) -> Array:
    """One comparison of one attribute, whose values are text, lists of text or None."""
    if method == "semantic":
        lists = [
            v if isinstance(v, list) else v.replace(",", ";").replace("|", ";").split(";") if v else [] for v in values
        ]
        return similarity.semantic_similarity(lists, a, b, lineages)
    texts = ["; ".join(v) if isinstance(v, list) else v for v in values]
    if method == "text":
        return similarity.text_similarity(texts, a, b)
    if method == "address":
        return similarity.address_similarity(texts, a, b)
    return equality.equal(method, texts, a, b)


def blocked(tile: Tile, settings: Settings, a: Array, b: Array) -> tuple[Array, Array, Array]:
    """Those of some pairs that are this tile's and that blocking allows, with their distances."""
    keep = np.where(tile.stale[a], tile.own[a], tile.own[b] & tile.stale[b])
    keep &= ~(tile.distinct_source[a] & (tile.source[a] == tile.source[b]))
    if tile.near is not None:
        keep &= locate(np.sort(pack(*tile.near.T)), pack(a, b)) >= 0
    a, b, sites = a[keep], b[keep], tile.sites
    distance = sites.distances(a, b, tile.shapes)
    keep = distance <= settings.radius
    if settings.density:
        tree = quadflex(sites.lon, sites.lat, settings.radius, settings.density)
        keep &= (sites.reach[a] + sites.reach[b] > 0) | tree.share_leaf(a, b)
    return a[keep], b[keep], distance[keep]


def _all_near(tile: Tile, settings: Settings) -> Array:
    return tile.near if tile.near is not None else tile.sites.pairs(settings.radius, tile.own & tile.stale, MAX_AT_SPOT)
