"""Blocking and comparing the records of one region."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from quadsky_db.core.arrays import Array, distinct, locate, pack
from quadsky_db.core.matching import evidence
from quadsky_db.core.matching.candidates import candidates
from quadsky_db.core.matching.comparison import Comparison, Fields
from quadsky_db.core.matching.evidence import Weights
from quadsky_db.core.matching.pairs import Pairs
from quadsky_db.core.matching.probabilities import HOPELESS
from quadsky_db.core.matching.term_frequencies import TermFrequencies
from quadsky_db.core.paper import equality, similarity
from quadsky_db.core.paper.similarity import Lineages, no_senses
from quadsky_db.core.space.locations import Locations
from quadsky_db.core.space.quadflex import quadflex
from quadsky_db.core.text.profile import Profile
from quadsky_db.settings import Settings

MAX_AT_SPOT = 3000  # where every pair is stored
BATCH = 50_000


@dataclass
class Region:
    """A region's own records and those round it, in the linkage's order."""

    locations: Locations
    source: Array
    duplicate_free: Array  # the record's source is declared free of duplicates
    own: Array
    stale: Array  # the record's pairs must be compared
    frequencies: TermFrequencies
    profiles: Sequence[Profile] = ()
    profile_rows: Array | None = None  # where `profiles` are those of a larger region
    shapes: dict[int, bytes] = field(default_factory=dict)
    values: dict[str, Sequence[Any]] = field(default_factory=dict)  # of each attribute chosen for comparison
    near: Array | None = None  # the pairs within the radius, where another blocker has found them

    @staticmethod
    def whole(
        locations: Locations,
        source: Array,
        duplicate_free: Array,
        frequencies: TermFrequencies,
        profiles: Sequence[Profile],
    ) -> "Region":
        every = np.ones(len(source), bool)
        return Region(locations, source, duplicate_free, every, every, frequencies, profiles)


def compare(region: Region, settings: Settings, lineages: Lineages, weights: Weights) -> Pairs:
    """The region's pairs that have a stale record. Each belongs to the region of its first stale record."""
    found = candidates(region.locations, region.frequencies, settings.radius, region.own & region.stale)
    a, b, distance = blocked(region, settings, *found)
    scored = Pairs.unscored(a, b, distance, len(settings.compare))
    for part, measured in evidence_of(region, a, b, distance, lineages):
        weight = {topic: evidence.weigh(topic, measured, weights) for topic in evidence.TOPICS}
        scored.what[part] = (weight["name"] + weight["kind"] + weight["contact"]).round(3)
        scored.where[part] = (weight["distance"] + weight["address"]).round(3)
        scored.reasons[part] = evidence.reasons(measured)
    if not settings.compare:
        return scored.take(scored.what + scored.where >= HOPELESS)

    a, b, distance = blocked(region, settings, *_all_near(region, settings).T)
    every = Pairs.unscored(a, b, distance, len(settings.compare))
    at = locate(pack(scored.a, scored.b), pack(a, b))
    for name in ("reasons", "what", "where"):
        getattr(every, name)[at >= 0] = getattr(scored, name)[at[at >= 0]]
    for column, (attribute, method) in enumerate(settings.compare):
        every.similarities[:, column] = similarities(method, region.values[attribute], a, b, lineages)
    return every


def conflicts(region: Region, a: Array, b: Array) -> Array:
    """Which of any pairs must not share a place by way of a third record."""
    found = np.zeros(len(a), bool)
    for part, measured in evidence_of(region, a, b, region.locations.gaps(a, b), no_senses):
        found[part] = evidence.in_conflict(measured)
    return found


def evidence_of(
    region: Region, a: Array, b: Array, distance: Array, lineages: Lineages
) -> Iterator[tuple[slice, dict[str, Array]]]:
    """Each batch of the pairs, as a slice, with its evidence."""
    rows = distinct(np.concatenate([a, b]))
    at = rows if region.profile_rows is None else region.profile_rows[rows]
    profiles = [region.profiles[row] for row in at.tolist()]
    fields = Fields(
        profiles, region.source[rows], region.locations.extent[rows], region.frequencies.take(rows), lineages
    )
    a, b = np.searchsorted(rows, a), np.searchsorted(rows, b)
    for start in range(0, len(a), BATCH):
        part = slice(start, start + BATCH)
        yield part, evidence.measure(Comparison(fields, a[part], b[part], distance[part]))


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


def blocked(region: Region, settings: Settings, a: Array, b: Array) -> tuple[Array, Array, Array]:
    """Those of some pairs that are this region's and that blocking allows, with their distances."""
    keep = np.where(region.stale[a], region.own[a], region.own[b] & region.stale[b])
    keep &= ~(region.duplicate_free[a] & (region.source[a] == region.source[b]))
    if region.near is not None:
        keep &= locate(np.sort(pack(*region.near.T)), pack(a, b)) >= 0
    a, b, locations = a[keep], b[keep], region.locations
    distance = locations.distances(a, b, region.shapes)
    keep = distance <= settings.radius
    if settings.density:
        tree = quadflex(locations.lon, locations.lat, settings.radius, settings.density)
        keep &= (locations.extent[a] + locations.extent[b] > 0) | tree.share_leaf(a, b)
    return a[keep], b[keep], distance[keep]


def _all_near(region: Region, settings: Settings) -> Array:
    return (
        region.near
        if region.near is not None
        else region.locations.pairs(settings.radius, region.own & region.stale, MAX_AT_SPOT)
    )
