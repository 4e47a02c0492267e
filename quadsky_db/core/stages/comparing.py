"""Comparing a linkage's records region by region, and keeping the earlier pairs that are still right."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from quadsky_db.core.arrays import Array, pack
from quadsky_db.core.matching.codes import code_keys
from quadsky_db.core.matching.evidence import BY_DECISION, Weights
from quadsky_db.core.matching.model import Model
from quadsky_db.core.matching.pairs import Pairs
from quadsky_db.core.matching.region import MAX_AT_SPOT, Region, compare
from quadsky_db.core.matching.surroundings import Surroundings
from quadsky_db.core.matching.term_frequencies import TermFrequencies
from quadsky_db.core.paper.similarity import Lineages, no_senses
from quadsky_db.core.records import Answers, Records
from quadsky_db.core.space.locations import Locations
from quadsky_db.core.space.regions import regions
from quadsky_db.core.space.sweep import Sweep
from quadsky_db.core.stages.preparing import Earlier, Prepared
from quadsky_db.core.stages.progress import Progress
from quadsky_db.core.text.profile import Profile
from quadsky_db.errors import InputError
from quadsky_db.settings import Settings

MAX_PAIRS = 20_000_000
REGION_RECORDS, REGION_PAIRS = 80_000, 2_000_000


@dataclass(frozen=True)
class Task:
    """One region's work, without the records' own text and geometry."""

    rows: Array
    own: Array
    stale: Array
    frequencies: TermFrequencies
    surroundings: Surroundings
    model: Model
    settings: Settings
    weights: Weights

    def compare(self, records: Records, profiles: Sequence[Profile], lineages: Lineages) -> Pairs:
        """The pairs, as positions in `rows`."""
        rows, settings, source = self.rows, self.settings, records.source[self.rows]
        known = records.locations.take(rows), records.sources, source, self.frequencies, profiles, rows, self.model
        region = Region(*known, self.own, self.stale, self.surroundings, records.shapes_among(rows))
        region.near = records.near_pairs(rows, self.own, self.model.radius(settings), settings.blocker)
        region.values = {attribute: records.texts(rows, attribute) for attribute, _ in settings.compare}
        for first, second, learnt in self.model.between(records.sources):
            for each, column in {key for ours, theirs, _ in learnt.codes for key in ((first, ours), (second, theirs))}:
                values = (columns.get(column) for columns in records.columns(rows[source == each], [column]))
                region.codes[each, column] = np.zeros(len(rows), np.int64)
                region.codes[each, column][source == each] = code_keys(values)
        return compare(region, settings, lineages, self.weights)


class Workers:
    """Does the tasks, here unless a subclass does them elsewhere. `lineages` are WordNet's, where there is one."""

    def __init__(self, lineages: Lineages = no_senses) -> None:
        self.lineages = lineages

    def region_size(self, records: int) -> int:
        return REGION_RECORDS

    def run(self, tasks: Iterable[Task], prepared: Prepared) -> Iterator[tuple[Task, Pairs]]:
        """Each task with its pairs, in any order."""
        return ((task, task.compare(prepared.records, prepared.whole.profiles, self.lineages)) for task in tasks)


def compare_all(
    prepared: Prepared,
    settings: Settings,
    weights: Weights,
    earlier: Earlier | None,
    workers: Workers,
    progress: Progress,
) -> Pairs:
    locations, size = prepared.records.locations, workers.region_size(len(prepared.records))
    if settings.compare or settings.blocker != "quadflex":
        size = min(size, int(len(locations.lon) * REGION_PAIRS / max(expected_pairs(locations, settings), 1)))
    nothing = np.empty(0, np.int64)
    parts, done = [Pairs.unscored(nothing, nothing, nothing, len(settings.compare))], 0
    if earlier and len(earlier.pairs.a):
        old, stale = earlier.pairs, prepared.whole.stale
        kept = old.take(~stale[old.a] & ~stale[old.b] & (old.reasons & BY_DECISION == 0))
        parts.append(kept._replace(similarities=kept.similarities[:, : len(settings.compare)]))
    for task, found in workers.run(_tasks(prepared, settings, weights, size), prepared):
        parts.append(found._replace(a=task.rows[found.a], b=task.rows[found.b]))
        if sum(len(part.a) for part in parts) > MAX_PAIRS:
            raise _too_many(settings)
        done += int(task.own.sum())
        progress.advance(done / prepared.whole.stale.sum())
    return Pairs.join(parts)


def with_decided(pairs: Pairs, decisions: Answers, records: Records) -> tuple[Pairs, Array]:
    """Add the pairs that people decided and blocking did not find. Returns each pair's decision, or NaN, too."""
    new = ~np.isin(pack(decisions.a, decisions.b), pack(pairs.a, pairs.b))
    if new.any():
        a, b = decisions.a[new], decisions.b[new]
        distance = records.distances(a, b)
        pairs = Pairs.join([pairs, Pairs.unscored(a, b, distance, pairs.similarities.shape[1], BY_DECISION)])
    return pairs, pairs.given(decisions.a, decisions.b, decisions.is_match)


def _tasks(prepared: Prepared, settings: Settings, weights: Weights, size: int) -> Iterator[Task]:
    whole = prepared.whole
    # A leaf's density is counted over twice its side.
    margin = whole.model.radius(settings) * (3 if settings.density else 1)
    # Scattered stale records have all the others round them, so a region's size counts those too.
    share = max(prepared.whole.stale.mean(), 0.25) if len(prepared.records) else 1
    for rows, own in regions(prepared.records.locations, prepared.whole.stale, margin, max(int(size * share), 1)):
        local = whole.frequencies.take(rows), whole.surroundings.take(rows)
        yield Task(rows, own, whole.stale[rows], *local, whole.model, settings, weights)


def expected_pairs(locations: Locations, settings: Settings) -> float:
    """About how many pairs lie within the radius. Too many are refused before any is made."""
    sweep = Sweep(locations.lon, locations.lat, settings.word_radius)
    work = sweep.work()
    if work.max(initial=0) > 2 * MAX_AT_SPOT:
        sweep.pairs(crowd=MAX_AT_SPOT)
    pairs = float(work.sum()) * np.pi / 6  # a half disc out of three squares
    if pairs > MAX_PAIRS * (5 if settings.density or not settings.compare else 1):
        raise _too_many(settings)
    return pairs


def _too_many(settings: Settings) -> InputError:
    return InputError(
        f"A radius of {settings.word_radius:g} m gives more than {MAX_PAIRS:,} pairs, the limit for one linkage. "
        "Use a smaller --radius, a --density limit, or a linkage for each region."
    )
