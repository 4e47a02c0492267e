"""Learning how two sources agree where position does not bring their records together."""

from dataclasses import replace
from typing import Protocol

import numpy as np

from quadsky_db.core.arrays import Array, digest, find, pack
from quadsky_db.core.learning import key_estimation
from quadsky_db.core.learning.key_estimation import KeySample
from quadsky_db.core.learning.pair_sample import NO_MATCHES, Matches
from quadsky_db.core.matching.by_key.agreement import Agreement
from quadsky_db.core.matching.by_key.weights import ring_of
from quadsky_db.core.matching.key_calibration import FAR_RINGS, KeyCalibration
from quadsky_db.core.records import Records

MANY_STRAYS = 0.03  # a larger share of far matches is worth following every key for
FOUND_BY_STRONG_KEYS = 0.25  # of the near matches. Where those keys find fewer, they would miss the strays too
FIRST_LOOK = 300  # records, enough to show whether a source has far duplicates at all
SAME_SPOT = 100.0  # metres within which two records of one source may be duplicates, and so are no decoys
RANDOM_PARTNERS = 4  # for each record, which show how far apart any two records lie


class Search(Protocol):
    """Candidates by key among all the records."""

    records: Records

    @property
    def suspect(self) -> Array: ...

    def candidates(self, asking: Array, target: Array, is_wide: Array) -> Agreement: ...


def calibrate_keys(
    search: Search, first: int, second: int, size: int, near: Matches, is_pasted: bool = False
) -> tuple[KeyCalibration, Matches]:
    """The strong keys are tried first. Only where they show many strays, or positions are missing, are all followed.

    Inside one source, records with positions are searched only if it `is_pasted` together.
    """
    records = search.records
    in_first = records.source == first
    in_second = records.source == second
    names = records.sources[first], records.sources[second]
    start = key_estimation.prior(*names, int(in_first.sum()), int(in_second.sum()), _core(near.scale))
    rows = _sampled(records, in_first, near.rows, size)
    all_placed = records.locations.placed[in_first | in_second].all()
    if not len(rows) or not in_second.any() or (all_placed and first == second and not is_pasted):
        return replace(start, beyond=near.radius), NO_MATCHES
    if all_placed:
        some = rows[:: len(rows) // FIRST_LOOK + 1] if first == second else rows
        narrow = _key_sample(search, some, first, second, near, False)
        learnt, _ = key_estimation.estimate(start, narrow, is_pasted)
        finds_enough = narrow.near_p.sum() >= FOUND_BY_STRONG_KEYS * near.p.sum()
        if learnt.namesakes_lie_anywhere or (learnt.far_share < MANY_STRAYS and finds_enough):
            return replace(learnt, beyond=near.radius), NO_MATCHES
    wide = _key_sample(search, rows, first, second, near, True)
    learnt, p = key_estimation.estimate(start, wide, is_pasted)
    learnt = replace(learnt, is_wide=True) if learnt.far_share >= MANY_STRAYS else replace(learnt, beyond=near.radius)
    return learnt, Matches(rows, rows[wide.pairs.asking], wide.pairs.found, p)


def _core(scale: float) -> float:
    """The edge of a ring, within which pairs are always weighed by position. It follows how far apart matches lie."""
    return float(FAR_RINGS[FAR_RINGS[1] * scale >= FAR_RINGS].max())


def _sampled(records: Records, in_source: Array, placed_rows: Array, size: int) -> Array:
    """Rows that were sampled by position, and as large a share of the others."""
    placed = records.locations.placed
    others = np.flatnonzero(in_source & (~placed if len(placed_rows) else True))
    share = len(placed_rows) / (in_source & placed).sum() if len(placed_rows) else size / max(len(others), 1)
    count = min(round(share * len(others)), size)
    return np.union1d(placed_rows, others[np.argsort(digest(others))[:count]]).astype(np.int64)


def _key_sample(search: Search, rows: Array, first: int, second: int, near: Matches, is_wide: bool) -> KeySample:
    records = search.records
    targets = sorted({first, second})
    asking = np.tile(rows, len(targets))
    target = np.repeat(targets, len(rows))
    found = search.candidates(asking, target, np.full(len(asking), is_wide))
    in_other = records.source[found.found] == second
    pairs = found.take(in_other)
    decoys = found.take(~in_other & ~found.details_agree & ~(found.distance < SAME_SPOT))

    at = find(pack(near.asking, near.found), pack(pairs.asking, pairs.found))
    is_left = ~np.isin(np.arange(len(near.p)), at)
    near_partner = np.bincount(np.searchsorted(rows, near.asking[is_left]), near.p[is_left], len(rows))
    return KeySample(
        placed=records.locations.placed[rows],
        pairs=pairs._replace(asking=np.searchsorted(rows, pairs.asking)),
        suspect=search.suspect[pairs.asking] | search.suspect[pairs.found],
        record_suspect=search.suspect[rows],
        near_p=np.append(near.p, 0)[at],
        near_partner=near_partner,
        decoys=decoys,
        random_rings=_random_rings(records, rows, second),
    )


def _random_rings(records: Records, rows: Array, second: int) -> Array:
    others = np.flatnonzero(records.source == second)
    ours = rows.repeat(RANDOM_PARTNERS)
    theirs = others[digest(np.arange(len(ours))) % len(others)]
    both = records.locations.take(np.concatenate([ours, theirs]))
    metres = both.between_points(np.arange(len(ours)), len(ours) + np.arange(len(ours)))
    count = np.bincount(ring_of(metres[~np.isnan(metres)]), minlength=len(FAR_RINGS) - 1)
    return count / max(count.sum(), 1)
