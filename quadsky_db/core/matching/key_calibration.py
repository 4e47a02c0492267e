"""What a linkage has learnt about pairs that position does not bring together."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

# Metres. Far pairs are weighed by the ring that their distance falls in.
FAR_RINGS = np.array([0, 300, 1e3, 3e3, 1e4, 3e4, 1e5, 3e5, 1e6, np.inf])


@dataclass(frozen=True)
class KeyCalibration:
    """For two sources, or one with itself: Fellegi and Sunter's m, for matches, and u, for strangers."""

    source: str  # the smaller one
    other: str
    size_ratio: float  # the source's records for each of the other's
    share: float  # of the source's records that have a partner; inside one source, the duplicates that a record has
    name_m: Sequence[float]  # the share of the matches at each level of names
    name_u: Sequence[float]  # how many strangers a record meets at each level, where it has no other namesake
    detail_m: Sequence[float]  # the share of the matches at each level of details, where those are known
    detail_u: Sequence[Sequence[float]]  # the same of strangers, for each level of names
    ring_weights: Sequence[Sequence[float]]  # the match weight of each of FAR_RINGS: for sound and suspect positions
    beyond: float  # metres. Nearer pairs are weighed by position, and not here
    far_share: float = 0  # of the matches with two positions, those that lie beyond
    is_wide: bool = False  # records with a position follow all their keys, and not only the strong ones
    namesakes_lie_anywhere: bool = False  # no nearer than any two records, so names or positions must be wrong
