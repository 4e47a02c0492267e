"""Blocking and comparing the records of one region."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from quadsky_db.core.arrays import Array, distinct, locate, pack, unpack
from quadsky_db.core.code_lists import CodeLists
from quadsky_db.core.columns.evidence import ColumnAgreement
from quadsky_db.core.columns.values import Column
from quadsky_db.core.matching import evidence
from quadsky_db.core.matching.candidates import are_hopeless, candidates, namesakes, sharing_code
from quadsky_db.core.matching.comparison import Comparison, Fields, SourceTraits
from quadsky_db.core.matching.evidence import Weights
from quadsky_db.core.matching.model import WIDE_RADIUS, Model, of_sources
from quadsky_db.core.matching.pairs import DISTANCE, NAME, Pairs, in_hundredths
from quadsky_db.core.matching.rivals import HOPELESS
from quadsky_db.core.matching.surroundings import Surroundings
from quadsky_db.core.matching.term_frequencies import (
    TermFrequencies,
    corpus_rows,
    count_terms,
    term_frequencies,
)
from quadsky_db.core.matching.weighing import apply_calibration, prior_weights
from quadsky_db.core.paper import equality, similarity
from quadsky_db.core.paper.similarity import Lineages
from quadsky_db.core.space import shapes
from quadsky_db.core.space.locations import Locations
from quadsky_db.core.space.quadflex import quadflex
from quadsky_db.core.text.kinds import LARGE_SITE, WIDE
from quadsky_db.core.text.lexicon import lexicon_of
from quadsky_db.core.text.packing import PackedProfiles
from quadsky_db.core.tokens import key_of
from quadsky_db.settings import Settings

MAX_AT_SPOT = 3000  # where every pair is stored
BATCH = 50_000
ELSEWHERE = 1000.0  # metres: evidence that asks whether two records are close takes an unknown distance for this


@dataclass
class Region:
    """A region's own records and those round it, in the linkage's order."""

    locations: Locations
    sources: Sequence[str]
    source: Array
    frequencies: TermFrequencies
    profiles: PackedProfiles
    rows: Array  # of its records in `profiles`
    model: Model
    own: Array
    stale: Array  # the record's pairs must be compared
    surroundings: Surroundings
    shapes: dict[int, bytes] = field(default_factory=dict)
    values: dict[str, Sequence[str | list[str] | None]] = field(
        default_factory=dict
    )  # of each attribute chosen for comparison
    columns: dict[tuple[int, Column], Array] = field(default_factory=dict)  # encoded, by source; NaN in other rows
    near: Array | None = None  # the pairs within the radius, where another blocker has found them

    @staticmethod
    def whole(
        locations: Locations,
        sources: Sequence[str],
        source: Array,
        profiles: PackedProfiles,
        lists: CodeLists,
        model: Model | None,
    ) -> "Region":
        """All of a linkage's records. With no model, their terms are counted for a new one."""
        model = model or Model(count_terms(lists.take(corpus_rows(locations.lon, locations.lat))))
        frequencies = term_frequencies(lists, locations.lon, locations.lat, model.terms)
        return Region.of(locations, sources, source, frequencies, profiles, model)

    @staticmethod
    def of(
        locations: Locations,
        sources: Sequence[str],
        source: Array,
        frequencies: TermFrequencies,
        profiles: PackedProfiles,
        model: Model,
    ) -> "Region":
        """Some records, all its own and to be compared."""
        rows = np.arange(len(source))
        every = np.ones(len(source), bool)
        nothing = Surroundings(np.empty(0, np.int64), {})
        return Region(locations, sources, source, frequencies, profiles, rows, model, every, every, nothing)

    def take(self, rows: Array) -> "Region":
        known = self.locations.take(rows), self.sources, self.source[rows], self.frequencies.take(rows)
        columns = {key: values[rows] for key, values in self.columns.items()}
        return replace(Region.of(*known, self.profiles, self.model), rows=self.rows[rows], columns=columns)

    @property
    def active(self) -> Array:
        """Every pair that the region must compare has one of these."""
        return self.own if self.stale[self.own].all() else self.stale


def compare_region(region: Region, settings: Settings, lineages: Lineages, weights: Weights) -> Pairs:
    """The pairs that have one of the region's own records, and a stale one."""
    a, b, distance = blocked(region, settings, *candidate_pairs(region, settings))
    scored = Pairs.unscored(a, b, distance, len(settings.compare))
    for part, comparison in comparisons(region, a, b, distance):
        table = prior_weights(comparison.measured, weights)
        apply_calibration(
            table,
            region.model,
            region.sources,
            region.source,
            region.surroundings.density,
            a[part],
            b[part],
            comparison,
        )
        scored.weights[part] = in_hundredths(table)
        scored.reasons[part] = evidence.reasons(comparison)
    if not settings.compare:
        # Namesakes close by are kept however hopeless, since people will ask why they are not linked.
        obvious = scored.weights[:, NAME] + scored.weights[:, DISTANCE] > 0
        return scored.take(obvious | (scored.what + scored.where >= HOPELESS))

    a, b, distance = blocked(region, settings, *_all_near(region, settings).T)
    every = Pairs.unscored(a, b, distance, len(settings.compare))
    at = locate(pack(scored.a, scored.b), pack(a, b))
    every.reasons[at >= 0] = scored.reasons[at[at >= 0]]
    every.weights[at >= 0] = scored.weights[at[at >= 0]]
    for column, (attribute, method) in enumerate(settings.compare):
        every.similarities[:, column] = similarities(method, region.values[attribute], a, b, lineages)
    return every


def candidate_pairs(region: Region, settings: Settings) -> tuple[Array, Array]:
    """Records with words or a code in common, nearest neighbours, shapes that meet, and some far namesakes."""
    locations = region.locations
    active = region.active
    radius = region.model.radius(settings)
    found = [_by_words(region, settings), region.surroundings.pairs]
    if region.shapes and not settings.compare:
        shift = max((each.shift_length for each in region.model.calibrations), default=0)
        found.append(shapes.meeting(locations, region.shapes, active, shapes.ALONGSIDE + shift))
    if radius > settings.word_radius:
        found.append(namesakes(locations, region.frequencies, radius, active))
    for first, second, pair in region.model.columns_between(region.sources):
        if pair.is_code:
            code = np.nan_to_num(np.fmax(region.columns[first, pair.ours], region.columns[second, pair.theirs]))
            found.append(sharing_code(locations, key_of(code.astype(np.int64)), radius, active))
    return unpack(distinct(np.concatenate(found)))


def _by_words(region: Region, settings: Settings) -> Array:
    """Packed. Distance rules a pair out only between two points, of places that are not large."""
    pairs, overlap = candidates(region.locations, region.frequencies, settings.word_radius, region.active)
    a, b = unpack(pairs)
    scale = np.full((len(region.sources),) * 2, np.inf)
    for first, second, learnt in region.model.between(region.sources):
        scale[[first, second], [second, first]] = np.inf if learnt.wants_neighbours else learnt.scale
    np.fill_diagonal(scale, [region.model.traits_of(source).scale for source in region.sources])
    metres = region.locations.gaps(a, b) / scale[region.source[a], region.source[b]]
    maybe = np.flatnonzero(are_hopeless(overlap, metres, region.source[a] == region.source[b]))
    is_usual = ~_may_lie_far(region) & (region.locations.extent == 0)
    return np.delete(pairs, maybe[is_usual[a[maybe]] & is_usual[b[maybe]]])


def _may_lie_far(region: Region) -> Array:
    """Which records are towns, lakes, power plants or the like, by their categories."""
    texts = region.profiles.take(region.rows).categories()
    kinds_of = lexicon_of(region.model.vocabulary).category_kinds
    are_such = {text: bool(text and kinds_of.of(tuple(text.split("|"))) & (WIDE | LARGE_SITE)) for text in set(texts)}
    return np.fromiter(map(are_such.__getitem__, texts), bool, len(texts))


def conflicts(region: Region, a: Array, b: Array) -> Array:
    """Which of any pairs must not share a place by way of a third record."""
    found = np.zeros(len(a), bool)
    for part, comparison in comparisons(region, a, b, region.locations.gaps(a, b)):
        found[part] = evidence.in_conflict(comparison.measured)
    return found


def comparisons(
    region: Region, a: Array, b: Array, distance: Array, by_key: bool = False
) -> Iterator[tuple[slice, Comparison]]:
    """Each batch of the pairs, as a slice, with its evidence measured."""
    rows = distinct(np.concatenate([a, b]))
    fields = _fields(region, rows)
    learnt = _source_traits(region, a, b, by_key)
    columns = _column_agreement(region, a, b)
    calibrations = [each for *_, each in region.model.between(region.sources)]
    together = np.array([pair for each in calibrations for pair in each.together], np.int64)
    apart = np.array([pair for each in calibrations for pair in each.apart], np.int64)
    shift = np.where(np.isnan(distance)[:, None], 0, _shifts(region, a, b))
    distance = np.nan_to_num(distance, nan=ELSEWHERE)
    for begin in range(0, len(a), BATCH):
        part = slice(begin, begin + BATCH)
        comparison = Comparison(
            fields,
            np.searchsorted(rows, a[part]),
            np.searchsorted(rows, b[part]),
            distance[part],
            shapes.fit(region.locations, region.shapes, a[part], b[part], distance[part], shift[part]),
            SourceTraits(*(column[part] for column in learnt)),
            columns.part(part),
            together,
            apart,
        )
        evidence.measure(comparison)
        yield part, comparison


def _fields(region: Region, rows: Array) -> Fields:
    profiles = region.profiles.take(region.rows[rows])
    names = [region.model.former_names.get(name, name) for name in region.sources]
    return Fields(
        profiles,
        region.source[rows],
        names,
        region.locations.take(rows),
        region.frequencies.take(rows),
        lexicon_of(region.model.vocabulary),
    )


def _shifts(region: Region, a: Array, b: Array) -> Array:
    """The metres east and north by which each b is steadily off from its a."""
    shift = np.zeros((len(a), 2))
    for first, second, learnt in region.model.between(region.sources):
        at = of_sources(region.source, a, b, first, second)
        shift[at] = np.where(region.source[a[at]] == first, 1, -1)[:, None] * learnt.shift
    return shift


def _source_traits(region: Region, a: Array, b: Array, by_key: bool) -> SourceTraits:
    are_fine = np.array([region.model.traits_of(name).has_fine_postcodes for name in region.sources])
    found = SourceTraits(
        scale=np.ones(len(a)),
        size_gap=np.zeros(len(a)),
        one_source=np.zeros(len(a)),
        has_siblings=np.zeros(len(a), bool),
        mixes_decimals=np.zeros(len(a), bool),
        has_fine_postcodes=are_fine[region.source[a]] | are_fine[region.source[b]],
    )
    for first, second, learnt in region.model.between(region.sources):
        at = of_sources(region.source, a, b, first, second)
        found.scale[at] = learnt.scale
        found.size_gap[at] = learnt.size_gap
    for number, traits in enumerate(map(region.model.traits_of, region.sources)):
        at = of_sources(region.source, a, b, number, number)
        found.scale[at] = traits.scale
        found.has_siblings[at] = traits.has_siblings
        found.mixes_decimals[at] = traits.mixes_decimals
        # A pair by key is weighed against the duplicates that its source is known to have.
        found.one_source[at] = 0 if by_key else 1 - traits.duplication
    return found


def _column_agreement(region: Region, a: Array, b: Array) -> ColumnAgreement:
    found = ColumnAgreement.nothing(len(a))
    for first, second, pair in region.model.columns_between(region.sources):
        if (first, pair.ours) in region.columns:
            at = of_sources(region.source, a, b, first, second)
            ours = np.where(region.source[a[at]] == first, a[at], b[at])
            values = region.columns[first, pair.ours][ours], region.columns[second, pair.theirs][a[at] + b[at] - ours]
            found.add(pair, evidence.column_slot(region.model.columns, pair), at, pair.ours.agreement(*values))
    return found


def similarities(
    method: str, values: Sequence[str | list[str] | None], a: Array, b: Array, lineages: Lineages
) -> Array:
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
    keep = (region.own[a] | region.own[b]) & (region.stale[a] | region.stale[b])
    declared = np.isin(region.sources, settings.no_duplicates)
    keep &= ~(declared[region.source[a]] & (region.source[a] == region.source[b]))
    if region.near is not None:
        keep &= locate(np.sort(pack(*region.near.T)), pack(a, b)) >= 0
    a = a[keep]
    b = b[keep]
    locations = region.locations
    distance = locations.distances(a, b, region.shapes)
    radius = np.full(len(a), settings.word_radius)
    for first, second, learnt in region.model.between(region.sources):
        radius[of_sources(region.source, a, b, first, second)] = settings.radius or learnt.radius
    is_wide = np.array([region.model.traits_of(name).has_wide_places for name in region.sources])[region.source]
    radius = np.where(is_wide[a] & is_wide[b], np.maximum(radius, settings.radius or WIDE_RADIUS), radius)
    keep = distance <= radius
    if settings.density:
        tree = quadflex(locations.lon, locations.lat, region.model.radius(settings), settings.density)
        keep &= (locations.extent[a] + locations.extent[b] > 0) | tree.share_leaf(a, b)
    return a[keep], b[keep], distance[keep]


def _all_near(region: Region, settings: Settings) -> Array:
    return (
        region.near
        if region.near is not None
        else region.locations.pairs(settings.word_radius, region.active, MAX_AT_SPOT)
    )
