"""Which columns hold the position. Degrees are preferred, however they are spelt, since they need no system."""

import re
from collections.abc import Iterator
from statistics import median
from typing import NamedTuple

from quadsky_db.datatypes.cells import Attributes
from quadsky_db.readers.cell_values import BadRow, key, shown
from quadsky_db.readers.columns.doubts import Doubts, Undecided
from quadsky_db.readers.columns.field_headings import usual
from quadsky_db.readers.columns.first_rows import Column, Sample
from quadsky_db.readers.columns.roles import listed
from quadsky_db.readers.positions.coordinates import SURVEY_POINT, OffEarth, from_parts, split_pair, under_headings
from quadsky_db.readers.positions.geometry import locate
from quadsky_db.readers.positions.systems import Position

_JUDGED = 200
_AGREE = 0.02  # degrees
_GEOMETRY = re.compile(
    r"(SRID=\d+;)?(MULTI)?(POINT|POLYGON|LINESTRING) ?Z? ?\(|\{.{0,200}coordinates|0[01]0[0-7]0000[0-9A-F]{30}", re.I
)
_AXIS, _MINUTES, _SECONDS = ("|".join(sorted(listed("headings", line))) for line in ("axis", "minutes", "seconds"))
_PART = re.compile(f".*(?:{_AXIS})(?:({_MINUTES})|({_SECONDS}))")
_HEMISPHERES = {"lon": {"E", "W"}, "lat": {"N", "S"}}
_FRACTION = re.compile(r"-?\d{1,3}[.,]\d{3,}")


class Axes(NamedTuple):
    """One way to read the positions, with what it gives in some rows."""

    mapping: dict[str, list[str]]
    found: list[Position | None]
    doubt: str = ""  # what to tell the user, if it is taken

    @property
    def positions(self) -> list[Position]:
        return [each for each in self.found if each and any(each)]

    @property
    def in_degrees(self) -> int:
        """How many rows give degrees, if most of those that give anything do."""
        fit = sum(abs(x) <= 180 and abs(y) <= 90 for x, y in self.positions)
        return fit if 2 * fit > len(self.positions) else 0

    @property
    def is_coarse(self) -> bool:
        return all(x.is_integer() and y.is_integer() for x, y in self.positions) and self.in_degrees > 0

    def flags(self, doubts: Doubts) -> str:
        return " ".join(doubts.flag(field, columns[0]) for field, columns in self.mapping.items())


def choose(
    sample: Sample, columns: list[Column], usual: dict[str, list[str]], projected: bool, doubts: Doubts
) -> dict[str, list[str]]:
    """`usual` is what the usual headings give. `projected` says that the user has named a projected system."""
    first = tried(sample, _with_parts(usual, columns)) if usual else None
    fits = first and first.positions and bool(first.in_degrees) != projected
    if first and (not sample.rows or (fits and _is_one_pair(sample, usual) and not first.is_coarse)):
        return first.mapping
    ways = [
        *_pairs(sample, [c for c in columns if not _PART.fullmatch(key(c.name))], columns, doubts),
        *_single_columns(sample, columns, doubts),
    ]
    if first and fits:  # only a pair with fractions can do better
        ways = [way for way in ways if "lon" in way.mapping and not way.is_coarse and way.in_degrees] or [first]
    if not sample.rows:
        return ways[0].mapping if len(ways) == 1 else {}
    fitting = [way for way in ways if way.positions and bool(way.in_degrees) != projected]
    if not fitting:
        unfit = [way for way in [*filter(None, [first]), *ways] if way.positions]
        return unfit[0].mapping if unfit else usual or (ways[0].mapping if ways else _unheaded(sample, columns, doubts))

    def rank(way: Axes) -> tuple[bool, ...]:
        words = [sample.columns[name].heading for names in way.mapping.values() for name in names[:1]]
        is_sparse = 2 * len(way.positions) < max(len(other.positions) for other in fitting)
        return (
            is_sparse,
            way.is_coarse,
            bool(way.doubt),
            not all(each.only("lon", "lat", "x", "y", "position", "thing") for each in words),
        )

    best, *others = sorted(fitting, key=rank)
    if rivals := [way for way in others if rank(way) == rank(best) and not _agree(best, way)]:
        raise Undecided(
            f"{doubts.label} has no columns that are clearly the coordinates: it holds two positions. "
            f"Choose with {best.flags(doubts)}, or with {rivals[0].flags(doubts)}."
        )
    if best.doubt:
        doubts.warn(best.doubt)
    return best.mapping


def tried(sample: Sample, mapping: dict[str, list[str]]) -> Axes:
    columns = [sample.columns[name] for names in mapping.values() for name in names]
    rows = range(0, len(sample.rows), -(-len(sample.rows) // _JUDGED) or 1)
    return Axes(mapping, [_position({c.name: c.values[n] for c in columns}, mapping) for n in rows])


def _is_one_pair(sample: Sample, usual: dict[str, list[str]]) -> bool:
    """As "Long" and "Lat_WGS84" are not."""
    return (
        len(
            {
                sample.columns[usual[axis][0]].heading.without("lon", "lat", "x", "y")
                for axis in usual.keys() & _HEMISPHERES
            }
        )
        < 2
    )


def _with_parts(mapping: dict[str, list[str]], columns: list[Column]) -> dict[str, list[str]]:
    """With any columns of minutes and seconds for whole degrees, and of the hemisphere for degrees with no sign."""
    found = dict(mapping)
    for axis in mapping.keys() & _HEMISPHERES:
        degrees = next(column for column in columns if column.name == mapping[axis][0])
        own = [
            c
            for c in columns
            if c is not degrees and c.plain and (c.heading.has(axis) or key(c.name) in usual("hemisphere"))
        ]
        parts = {part.lastindex: c.name for c in own if (part := _PART.fullmatch(key(c.name)))}
        if 1 in parts and degrees.share(lambda text: text.lstrip("-").isdigit()) == 1:
            found[axis] = found[axis] + [parts[n] for n in (1, 2) if n in parts]
        if degrees.share(lambda text: text[:1].isdigit() and text[-1].isdigit()) == 1:
            found[axis] = found[axis] + [c.name for c in own if set(c.plain) <= _HEMISPHERES[axis]][:1]
    return found


def position_of(geometry: object, column: str = "geometry") -> Position | None:
    """Its numbers as they stand, on Earth or not."""
    try:
        location = locate(geometry, None, column)
    except OffEarth as off:
        return off.x, off.y
    except BadRow:
        return None
    return location and location[:2]


def _position(row: Attributes, mapping: dict[str, list[str]]) -> Position | None:
    values = {field: from_parts(row, names) for field, names in mapping.items() if names}
    if "geometry" in values and (found := position_of(values["geometry"], mapping["geometry"][0])):
        return found
    try:
        x, y = split_pair(values["lon_lat"]) if "lon_lat" in values else (values.get("lon"), values.get("lat"))
        if "lat_lon" in values:
            y, x = split_pair(values["lat_lon"])
    except BadRow:
        return None
    lon_heading, lat_heading = (next(iter(mapping.get(axis, ())), None) for axis in ("lon", "lat"))
    for projected in (False, True):
        try:
            lon, lat = under_headings(x, y, lon_heading, lat_heading, projected)
        except BadRow:
            continue
        return None if lon is None or lat is None else (lon, lat)
    return None


def _pairs(sample: Sample, columns: list[Column], every: list[Column], doubts: Doubts) -> Iterator[Axes]:
    """Two columns whose headings differ only in the axis."""
    usable = [c for c in columns if not c.heading.has("bounds") and not c.context.has("bounds")]
    for east, north in (("lon", "lat"), ("x", "y")):
        # Where a heading has both, as "X (latitude)" has, the word outranks the letter.
        others = ("lat",) if east == "lon" else ("lon", "lat", "y")
        xs = [c for c in usable if c.heading.has(east) and not c.heading.has(*others)]
        ys = [
            c
            for c in usable
            if c.heading.has(north) and not c.heading.has("lon", *(("lat", "x") if east == "x" else ()))
        ]
        for x in xs[:20]:
            rest = x.heading.without("lon", "x"), x.context
            partners = [y for y in ys if (y.heading.without("lat", "y"), y.context) == rest]
            # X and X_2 have the same words, so their digits tell whose partner each is.
            partners = [y for y in partners if re.findall(r"\d+", y.name) == re.findall(r"\d+", x.name)] or partners
            for y in partners[:1] or (ys if len(xs) == len(ys) == 1 and east == "lon" else []):
                way = tried(sample, _with_parts({"lon": [x.name], "lat": [y.name]}, every))
                if east == "x" and way.positions and not way.in_degrees:
                    turned = tried(sample, {"lon": [y.name], "lat": [x.name]})
                    if turned.in_degrees and len(turned.positions) > 2:
                        way = turned._replace(doubt=f"{x.name} was read as the latitude, since {y.name} is beyond 90.")
                yield way


def _single_columns(sample: Sample, columns: list[Column], doubts: Doubts) -> Iterator[Axes]:
    for column in columns:
        if not column.present or column.heading.has("bounds") or column.context.has("bounds"):
            continue
        value = column.present[0]
        words = column.heading
        if (isinstance(value, dict) and "coordinates" in value and "type" in value) or (
            isinstance(value, str) and _GEOMETRY.match(value)
        ):
            yield tried(sample, {"geometry": [column.name]})
            continue
        ways = {order: tried(sample, {order: [column.name]}) for order in ("lat_lon", "lon_lat")}
        numbers = [each for way in ways.values() for position in way.positions for each in position]
        is_headed = words.has("position") or (words.has("lon", "x") and words.has("lat", "y"))
        exact = sum(round(number, 0 if is_headed else 2) != number for number in numbers)
        is_survey = column.share(SURVEY_POINT.fullmatch) > 0.5
        if not is_survey and exact <= (len(numbers) / 2 if is_headed else len(ways["lat_lon"].found) * 2):
            continue
        axes = [roles for _, roles in words.words if roles & {"lon", "lat", "x", "y"}]
        if len(axes) > 1:
            yield ways["lat_lon" if axes[0] & {"lat", "y"} else "lon_lat"]
            continue
        if column.name == "_geolocation" or is_survey:  # a survey server's
            yield ways["lat_lon"]
            continue
        # Text is written latitude first, as maps show it, and lists longitude first, as GeoJSON has it.
        is_text = isinstance(value, str) and not value.startswith("[") and any(way.in_degrees for way in ways.values())
        is_text = is_text or "geopoint2d" in key(column.name)  # Opendatasoft's
        order, other = sorted(ways, key=lambda order: (-ways[order].in_degrees, (order == "lat_lon") != is_text))
        doubt = (
            f"{column.name} ({shown(value)}) was read as {order.replace('_', ', ')}. "
            f"If it is the other way round: {doubts.flag(other, column.name)}."
        )
        yield ways[order]._replace(doubt=doubt * (ways[order].in_degrees == ways[other].in_degrees))


def _unheaded(sample: Sample, columns: list[Column], doubts: Doubts) -> dict[str, list[str]]:
    """The only two columns that look like degrees, where one is too large for a latitude."""
    found = [c for c in columns if len(c.plain) > 1 and c.share(_FRACTION.fullmatch) > 0.5]
    if len(found) != 2:
        return {}
    ways = [
        way for x, y in (found, found[::-1]) if (way := tried(sample, {"lon": [x.name], "lat": [y.name]})).in_degrees
    ]
    if len(ways) == 2:
        raise Undecided(
            f"{doubts.label} has no columns that are clearly the coordinates. {found[0].name} and {found[1].name} look "
            f"like degrees. Choose with {ways[1].flags(doubts)}, or with {ways[0].flags(doubts)}."
        )
    for way in ways:
        doubts.warn(f"no heading names the coordinates, so they were read as with {way.flags(doubts)}.")
    return ways[0].mapping if ways else {}


def _agree(one: Axes, other: Axes) -> bool:
    gaps = [max(abs(a[0] - b[0]), abs(a[1] - b[1])) for a, b in zip(one.found, other.found, strict=True) if a and b]
    return bool(gaps) and median(gaps) < _AGREE
