"""Lines and areas compared as shapes: how much two areas overlap, and how far two lines run alongside each other."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from quadsky_db.core.arrays import Array, distinct, pack
from quadsky_db.core.space import earth
from quadsky_db.core.space.locations import Locations

POINT, LINE, AREA = range(3)  # dimensions
STATIONS = np.linspace(0.04, 0.96, 12)  # the parts of its length at which a line is measured against another
ALONGSIDE = 25.0  # metres: how far apart two surveys may draw one line
# A long line is drawn less exactly, and a short one must lie closer than its own length.
ALONGSIDE_SHARES = 0.01, 0.3
MOST_WITH_OUTLINE = 32  # more are tenants with their building's outline, and find each other by name alone


class Fit(NamedTuple):
    """How the geometries of pairs fit. Two points have only `gap`, and `apart`, which is the same."""

    dimensions: Array  # with shape (2, n): the lower of each pair, and the higher
    gap: Array  # metres between the nearest parts
    apart: Array  # metres between the two as wholes: their middles, or for lines how far one strays from the other
    overlap: Array  # of two areas, intersection over union; of two lines, how much of the shorter runs along the other
    size: Array  # metres: the radius of the larger area, were it round

    def take(self, which: Array | slice) -> "Fit":
        return Fit(self.dimensions[:, which], *(column[which] for column in self[1:]))

    def is_of(self, lower: int, higher: int) -> Array:
        return (self.dimensions[0] == lower) & (self.dimensions[1] == higher)


def fit(locations: Locations, shapes: Mapping[int, bytes], a: Array, b: Array, distance: Array, shift: Array) -> Fit:
    """`shift` has shape (n, 2): the metres east and north by which each b is moved back first."""
    gap = distance.astype(float)
    shifted = np.flatnonzero(shift.any(axis=1))
    gap[shifted] = np.hypot(*(locations.displacements(a[shifted], b[shifted]) - shift[shifted]).T)
    found = Fit(np.zeros((2, len(a)), np.int8), gap, gap.copy(), np.zeros(len(a)), np.zeros(len(a)))
    at = locations.with_shapes(a, b)
    if shapes and len(at):
        measured = _shape_fit(*locations.on_one_plane(a[at], b[at], shapes, shift[at]))
        for column, values in zip(found, measured, strict=True):
            column[..., at] = values
    return found


def middle_displacements(locations: Locations, shapes: Mapping[int, bytes], a: Array, b: Array) -> Array:
    """Metres east and north from the middle of each a to that of its b, with shape (n, 2). NaN for a line."""
    found = locations.displacements(a, b)
    at = locations.with_shapes(a, b)
    if len(at):
        from quadsky_db.geos import shapely

        ours, theirs = locations.on_one_plane(a[at], b[at], shapes)
        found[at] = shapely.get_coordinates(shapely.centroid(theirs)) - shapely.get_coordinates(shapely.centroid(ours))
        found[at[(shapely.get_dimensions(ours) == LINE) | (shapely.get_dimensions(theirs) == LINE)]] = np.nan
    return found


def _shape_fit(ours: Array, theirs: Array) -> Fit:
    from quadsky_db.geos import shapely

    dimensions = np.sort([shapely.get_dimensions(ours), shapely.get_dimensions(theirs)], axis=0)
    gap = shapely.distance(ours, theirs)
    areas = shapely.area(ours), shapely.area(theirs)
    between_middles = shapely.distance(shapely.centroid(ours), shapely.centroid(theirs))
    apart = np.where((dimensions == LINE).any(axis=0), gap, np.maximum(between_middles, gap))
    overlap = np.zeros(len(gap))

    at = np.flatnonzero((dimensions[0] == AREA) & (gap == 0))
    shared = shapely.area(shapely.intersection(_valid(ours[at]), _valid(theirs[at])))
    overlap[at] = shared / np.maximum(areas[0][at] + areas[1][at] - shared, 1e-9)

    at = np.flatnonzero((dimensions == LINE).all(axis=0))
    apart[at], overlap[at] = _alongside(ours[at], theirs[at])
    return Fit(dimensions, gap, apart, overlap, np.sqrt(np.maximum(*areas) / np.pi))


def _valid(areas: Array) -> Array:
    """Rounding on the plane can make an outline touch itself."""
    from quadsky_db.geos import shapely

    broken = ~shapely.is_valid(areas)
    areas[broken] = shapely.make_valid(areas[broken])
    return areas


def _alongside(ours: Array, theirs: Array) -> tuple[Array, Array]:
    """How far the shorter of two lines typically lies from the other, and the share of it that runs along that."""
    from quadsky_db.geos import shapely

    ours, theirs = (_as_lines(each) for each in (ours, theirs))
    ours_is_shorter = shapely.length(ours) <= shapely.length(theirs)
    shorter = np.where(ours_is_shorter, ours, theirs)[:, None]
    longer = np.where(ours_is_shorter, theirs, ours)[:, None]
    length = shapely.length(shorter)
    stations = shapely.line_interpolate_point(shorter, STATIONS, normalized=True)
    away = shapely.distance(stations, longer)
    tolerance = np.maximum(np.minimum(ALONGSIDE, ALONGSIDE_SHARES[1] * length), ALONGSIDE_SHARES[0] * length)
    # A line that crosses the other, or goes on from its end, does not advance along it.
    advance = np.abs(np.diff(shapely.line_locate_point(longer, stations)))
    runs_along = (np.maximum(away[:, 1:], away[:, :-1]) <= tolerance) & (advance > 0.7 * np.diff(STATIONS) * length)
    return np.median(away, axis=1), runs_along.mean(axis=1)


def _as_lines(geometries: Array) -> Array:
    """A collection of lines and points cannot be walked along."""
    from quadsky_db.geos import shapely

    mixed = shapely.get_type_id(geometries) == shapely.GeometryType.GEOMETRYCOLLECTION
    geometries[mixed] = shapely.line_merge(geometries[mixed])
    return geometries


def meeting(locations: Locations, shapes: Mapping[int, bytes], asking: Array, slack: float) -> Array:
    """Packed pairs of two lines, or of two areas, that lie within about `slack` metres. `asking` marks rows."""
    from quadsky_db.geos import shapely

    sharing = Counter(shapes.values())
    rows = np.array([row for row in sorted(shapes) if sharing[shapes[row]] <= MOST_WITH_OUTLINE], np.int64)
    geometries = shapely.from_wkb([shapes[row] for row in rows.tolist()])
    # The index is in degrees. Each shape's reach covers the slack at its own latitude, whatever the others are.
    reach = np.maximum(earth.longitude_span(locations.lat[rows], slack), slack / earth.SHORTEST_DEGREE)
    i, j = shapely.STRtree(geometries).query(geometries, "dwithin", np.minimum(reach, 1))
    dimension = shapely.get_dimensions(geometries)
    area = shapely.area(geometries)
    # Two areas of which one is far larger cannot overlap much.
    alike = (dimension[i] == dimension[j]) & (np.minimum(area[i], area[j]) * 4 >= np.maximum(area[i], area[j]))
    a, b = np.sort([rows[i], rows[j]], axis=0)[:, alike & (i != j)]
    return distinct(pack(a, b)[asking[a] | asking[b]])
