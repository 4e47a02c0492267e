"""Evidence from lines and areas. Touching is not being the same."""

import numpy as np

from quadsky_db.core.arrays import Array, ramp
from quadsky_db.core.matching.comparison import Comparison
from quadsky_db.core.matching.evidence.entry import Evidence
from quadsky_db.core.space.shapes import AREA, LINE, POINT

LARGE = 500.0  # metres: no error of position keeps two outlines of so large an area from overlapping
BUILDING = 60.0  # metres: a point in an area no larger than this has few other things to stand for


def _apart_as_shapes(c: Comparison, dimension: int, least: float, enough: float) -> Array:
    """Two sources may draw one small thing well apart, so there the names can make up for it."""
    excused = c["longer_name_found"] * ~c.same_source * (c.fit.size < LARGE)
    return c.fit.is_of(dimension, dimension) * (1 - ramp(c.fit.overlap, least, enough)) * (1 - excused)


def _inside(c: Comparison) -> Array:
    return c.fit.is_of(POINT, AREA) * (c.fit.gap == 0) * BUILDING / np.maximum(c.fit.size, BUILDING)


# fmt: off
SHAPES: tuple[Evidence[Comparison], ...] = (
    Evidence("areas_overlap", 6.0, "fixed", lambda c: c.fit.is_of(AREA, AREA) * ramp(c.fit.overlap, 0.4, 0.85),
             "the two areas cover much the same ground"),
    Evidence("areas_apart", -7.0, "fixed", lambda c: _apart_as_shapes(c, AREA, 0.05, 0.4),
             "the two areas cover different ground", above=0.3),
    Evidence("lines_alongside", 5.0, "fixed", lambda c: c.fit.is_of(LINE, LINE) * ramp(c.fit.overlap, 0.2, 0.8),
             "one line runs along the other"),
    Evidence("lines_apart", -7.0, "fixed", lambda c: _apart_as_shapes(c, LINE, 0, 0.25),
             "the two lines at most meet or cross", above=0.3),
    Evidence("point_inside", 0.7, "fixed", _inside,
             "one lies inside the other, which is small", above=0.5),
)
# fmt: on
