"""The box that --bbox cuts from an input."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from quadsky_db.datatypes.arguments import Box
from quadsky_db.errors import InputError

if TYPE_CHECKING:
    from quadsky_db.core.arrays import Array


class Area(NamedTuple):
    """In degrees. Where west is greater than east, it lies across the antimeridian."""

    west: float
    south: float
    east: float
    north: float

    def meets(
        self, west: float | Array, south: float | Array, east: float | Array, north: float | Array
    ) -> bool | Array:
        """For a box, or for arrays of them."""
        after = east >= self.west
        before = west <= self.east
        return (
            (north >= self.south)
            & (south <= self.north)
            & (after & before if self.west <= self.east else after | before)
        )


def area(given: Box | None) -> Area | None:
    if given is None:
        return None
    try:
        found = Area(*map(float, given.split(",") if isinstance(given, str) else given))
        if -90 <= found.south <= found.north <= 90 and abs(found.west) <= 180 >= abs(found.east):
            return found
    except (TypeError, ValueError):
        pass
    raise InputError(f"--bbox takes WEST,SOUTH,EAST,NORTH in degrees, as in --bbox 4.9,52,5.2,52.2, not {given!r}.")
