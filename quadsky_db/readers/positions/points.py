"""A checked position, and the faults of one that cannot be had."""

from quadsky_db.readers.cell_values import BadRow, shown
from quadsky_db.readers.positions.coordinates import OffEarth
from quadsky_db.readers.positions.projection import Projection

Location = tuple[float, float, bytes | None]


def point(x: float | None, y: float | None, system: Projection | None) -> Location | None:
    """A checked position, or None where a coordinate is missing."""
    if x is None or y is None:
        return None
    if system is not None and (x or y):  # zeros mean "unknown" in every system
        lon, lat = system(x, y)
        if not (abs(lon) <= 180.000001 and abs(lat) <= 90):
            raise outside(x, y, system)
        return max(-180.0, min(180.0, lon)), lat, None
    if not (-180 <= x <= 180 and -90 <= y <= 90):
        raise OffEarth(x, y)
    return x, y, None


def outside(x: float, y: float, system: Projection) -> BadRow:
    return BadRow("coordinate out of range", f"({x:.12g}, {y:.12g}) is outside {system.name}. Check it, and --crs")


def unreadable(value: object) -> BadRow:
    return BadRow(
        "unreadable geometry",
        f"{shown(value.hex() if isinstance(value, bytes) else value)} is not a geometry in WKT, WKB or GeoJSON. "
        "Correct it, or choose other columns with --map",
    )
