"""The steady shift between two sources, as between two datums."""

import numpy as np

from quadsky_db.core.arrays import Array, digest
from quadsky_db.core.learning.estimation import PRIOR_MATCHES
from quadsky_db.core.learning.pair_sample import Sample
from quadsky_db.core.records import Records
from quadsky_db.core.space import earth, shapes

Shift = tuple[float, float]  # metres east and north
NO_SHIFT = 0.0, 0.0
LEAST_SHIFT = 10.0  # metres. A smaller one between points changes no link
LEAST_OUTLINE_SHIFT = 2.0  # metres. Between small buildings, even that spoils their overlap
WIDEST_SHIFT = 600.0  # metres: how far an outline's likes are looked for
OUTLINES, OTHER_OUTLINES = 100, 5000  # areas of each source that are looked at
MOST_VOTES = 2000  # displacements, of which every two are compared
LIKE_OUTLINE = 0.1  # how much the logarithms of two outlines' area and length may differ
SAME_DISPLACEMENT = 2.0  # metres
STANDARD_ERRORS = 8  # of the mean displacement, from which it is a shift
SCATTERS = 0.7, 2  # but never less or more than so many times the scatter of the matches
CELLS_A_DEGREE = 200  # outlines are sampled by cells of about 500 m, so that few of the other source need be read
WINNING_SHARE = 0.25  # of the outlines, which must agree on the displacement


def estimate_shift(records: Records, pairs: Sample, second: int) -> Shift:
    by_names = _by_names(pairs)
    return by_names if any(by_names) else _by_outlines(records, pairs.rows, second)


def _by_names(pairs: Sample) -> Shift:
    """The common displacement of namesakes, where it is well beyond their scatter."""
    displacements = pairs.displacements
    sure = pairs.distinctive & (pairs.first_guess > 0.5) & ~np.isnan(displacements[:, 0])
    if sure.sum() < PRIOR_MATCHES:
        return NO_SHIFT
    middle = np.median(displacements[sure], axis=0)
    left = np.hypot(*(displacements - middle).T)
    scatter = np.median(left[sure])
    # Many matches show a smaller shift than a few do.
    least = max(scatter * np.clip(STANDARD_ERRORS / np.sqrt(sure.sum()), *SCATTERS), LEAST_SHIFT)
    if np.hypot(*middle) > least and pairs.agree_beyond_chance(left <= scatter):
        return _whole_metres(middle)
    return NO_SHIFT


def _by_outlines(records: Records, rows: Array, second: int) -> Shift:
    """The displacement that most areas have to an area of like size and outline. It needs no names."""
    locations = records.locations
    ours = rows[locations.extent[rows] > 0]
    cell = digest(np.floor(locations.lon[ours] * CELLS_A_DEGREE), np.floor(locations.lat[ours] * CELLS_A_DEGREE))
    ours = ours[np.argsort(cell, kind="stable")[:OUTLINES]]
    theirs = np.flatnonzero((records.source == second) & (locations.extent > 0))
    if min(len(ours), len(theirs)) < PRIOR_MATCHES / 2:
        return NO_SHIFT
    theirs = locations.near_any(theirs, ours, WIDEST_SHIFT)[:OTHER_OUTLINES]
    our_middle, our_size = _outlines(records, ours)
    their_middle, their_size = _outlines(records, theirs)
    i, j = np.nonzero(np.abs(our_size[:, None] - their_size).max(axis=2, initial=0) < LIKE_OUTLINE)
    votes = earth.flatten(*their_middle[j].T, *our_middle[i].T)
    votes = votes[np.argsort(np.hypot(*votes.T), kind="stable")[:MOST_VOTES]]
    votes = votes[np.hypot(*votes.T) < WIDEST_SHIFT]
    if not len(votes):
        return NO_SHIFT
    agreeing = np.hypot(*(votes[:, None] - votes).T) < SAME_DISPLACEMENT
    winner = agreeing[np.argmax(agreeing.sum(axis=1))]  # of two that tie, as in a terrace, the smaller shift
    middle = np.median(votes[winner], axis=0)
    if winner.sum() >= max(PRIOR_MATCHES / 2, WINNING_SHARE * len(ours)) and np.hypot(*middle) > LEAST_OUTLINE_SHIFT:
        return _whole_metres(middle)
    return NO_SHIFT


def _outlines(records: Records, rows: Array) -> tuple[Array, Array]:
    """Each one's middle, and the logarithms of its area and its length, which are NaN for a line."""
    from quadsky_db.geos import shapely

    geometries = shapely.from_wkb(np.array(list(records.shapes(rows)), object))
    is_area = shapely.get_dimensions(geometries) == shapes.AREA
    size = np.where(is_area, [shapely.area(geometries), shapely.length(geometries)], np.nan)
    return shapely.get_coordinates(shapely.centroid(geometries)), np.log(np.maximum(size, 1e-30)).T


def _whole_metres(shift: Array) -> Shift:
    return float(round(shift[0])), float(round(shift[1]))
