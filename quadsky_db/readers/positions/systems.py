"""Numbers that are no degrees: what they may be, by their size or by where another source lies."""

import math
import re
from collections.abc import Iterator, Sequence
from functools import partial
from statistics import median
from typing import Any

from quadsky_db.errors import InputError
from quadsky_db.readers.positions.projection import FRACTIONS, projection

Position = tuple[float, float]
_LARGEST_METRES = 2.1e7  # half the equator
_NEAR_DEGREES, _OFFERS = 0.5, 4


class UnknownSystem(InputError):
    """Most of an input's coordinates are projected, and nothing says how."""

    def __init__(self, label: str, centre: Position, source: str, swap: str) -> None:
        """`swap` holds the flags that would exchange the axes."""
        self.label = label
        self.centre = centre
        self.swap = swap
        self.flag = f"--crs {source}:" if source else "--crs "
        self.cause = f"{label}: its coordinates, round ({centre[0]:.12g}, {centre[1]:.12g}), are not degrees."
        whole = all(each.is_integer() for each in centre) and min(map(abs, centre)) >= 1e5 and _fit(centre, "E6")
        super().__init__(
            f"{self.cause} Name their system with {self.flag}EPSG:CODE; the publisher's notes should give the code."
            + (f" If they are {FRACTIONS['E6']}: {self.flag}E6." if whole else "")
        )

    def beside(self, source: str, positions: Sequence[Position]) -> InputError:
        """The error with the systems that would put the input where another source is, if any does."""
        found = sorted(self._systems(positions))[:_OFFERS] if positions else []
        if not found:
            return self
        offers = "; ".join(
            f"{self.flag}{code}{' ' + self.swap if swapped else ''} ({name})" for _, swapped, _, code, name in found
        )
        return InputError(
            f"{self.cause} These would put them where {source} is: {offers}. The publisher's notes should say which."
        )

    def _systems(self, positions: Sequence[Position]) -> Iterator[tuple[int, bool, float, str, str]]:
        from pyproj import Proj
        from pyproj.aoi import AreaOfInterest
        from pyproj.database import query_crs_info
        from pyproj.enums import PJType
        from pyproj.exceptions import ProjError

        lon, lat = centre_of(positions)
        area = AreaOfInterest(lon, lat, lon, lat)
        systems = [(name, FRACTIONS[name], 0.0) for name in FRACTIONS] + [
            (f"EPSG:{each.code}", each.name, each.area_of_use.west - each.area_of_use.east)
            for each in query_crs_info("EPSG", PJType.PROJECTED_CRS, area)
            if each.area_of_use
        ]
        for code, name, width in systems:
            try:
                inverse: Any = projection(code) if code in FRACTIONS else partial(Proj(code), inverse=True)
            except ProjError:
                continue
            for swapped in (False, True)[: 1 + bool(self.swap)]:
                x, y = inverse(*self.centre[:: -1 if swapped else 1])
                gap = min(math.hypot((x - a) * math.cos(math.radians(b)), y - b) for a, b in positions)
                if gap < _NEAR_DEGREES:
                    # Systems that differ only in their datum land together. Of those, the newest names come first.
                    yield int(gap * 20), swapped, _age(name) + width / 1000, code, name


def _age(name: str) -> int:
    return 0 if re.match("WGS 84|ETRS89|NAD83 |GDA|SIRGAS|JGD2011|RGF93", name) else 1


def centre_of(positions: Sequence[Position]) -> Position:
    return float(median(x for x, _ in positions)), float(median(y for _, y in positions))


def _fit(position: Position, fraction: str) -> bool:
    scale = 10 ** int(fraction[1])
    return abs(position[0]) <= 180 * scale and abs(position[1]) <= 90 * scale


def fraction_of(positions: Sequence[Position], heading: str, says_degrees: bool) -> str | None:
    """E6 or E7, where the heading says so or the numbers are too large for any projection."""
    x, y = centre = centre_of(positions)
    if sum(a.is_integer() and b.is_integer() for a, b in positions) < 0.9 * len(positions):
        return None
    if said := re.search("(?i)e([67])(?![0-9])", heading):
        return f"E{said[1]}"
    # An easting may start with its zone's number, and so be as large.
    if abs(y) > _LARGEST_METRES or (says_degrees and abs(x) > _LARGEST_METRES):
        fitting = (
            name
            for name in FRACTIONS
            if _fit(centre, name) and sum(_fit(p, name) for p in positions) > 0.9 * len(positions)
        )
        return next(fitting, None)
    return None
