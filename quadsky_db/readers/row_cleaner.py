"""Make one row into an entity, or say why it is none. Files and database tables both come through here."""

import hashlib
import json
import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from quadsky_db.datatypes.cells import Attributes
from quadsky_db.entities import Entity, Rejected
from quadsky_db.readers import limits
from quadsky_db.readers.cell_values import BadRow, as_typed, json_row, key, shown, tidy
from quadsky_db.readers.columns import fields
from quadsky_db.readers.columns.column_mapping import FIELDS, LOCATION
from quadsky_db.readers.columns.field_headings import ROW_COUNTERS
from quadsky_db.readers.columns.roles import fold, listed
from quadsky_db.readers.positions.coordinates import from_parts, split_pair, under_headings
from quadsky_db.readers.positions.geometry import locate
from quadsky_db.readers.positions.hemispheres import said_by_headings
from quadsky_db.readers.positions.points import Location, point
from quadsky_db.readers.positions.position_headings import DEGREES, GRID
from quadsky_db.readers.positions.projection import Projection

ON_NULL_ISLAND = 1e-4  # degrees, about ten metres
_DECIMAL = re.compile(r"-?\d+[.,]\d+")
_TOTALS = listed("values", "totals")
TOTALS_ROW = "a row of totals"
_NOT_CONTENT = frozenset([*ROW_COUNTERS, "bbox", *(axis for pair in DEGREES + GRID for axis in pair)])


def clean_row(
    row_number: int, values: Attributes, wkb: bytes | None, mapping: dict[str, list[str]]
) -> Entity | Rejected:
    """One row of a database table. `wkb` is in EPSG:4326; without it, the mapped columns give the position."""
    cleaner = _cleaner(tuple((field, tuple(columns)) for field, columns in mapping.items()))
    values, fault = json_row(values)
    try:
        return cleaner.clean(row_number, values, fault or (None if wkb is None else bytes(wkb)))
    except BadRow as bad:
        return cleaner.reject(row_number, values, bad.reason)


@lru_cache(maxsize=16)
def _cleaner(mapping: tuple[tuple[str, tuple[str, ...]], ...]) -> "Cleaner":
    return Cleaner({field: list(columns) for field, columns in mapping})


class Cleaner:
    """Applies one mapping, and one reference system, to rows of JSON values."""

    def __init__(self, mapping: dict[str, list[str]], system: Projection | None = None) -> None:
        self.columns = {field: mapping.get(field) or [] for field in FIELDS}
        self.system = system
        self.projected = system is not None and system.projected
        self.lon, self.lat, self.geometry, self.lat_lon, self.lon_lat = (
            next(iter(self.columns[f]), None) for f in LOCATION
        )
        self.stand_in = ON_NULL_ISLAND  # degrees from (0, 0) within which a point means "unknown"
        self.headings_give_signs = any(said_by_headings(self.lon, self.lat))
        self._is_plain = system is None and self.geometry is None and len(self.columns["lon"]) == 1
        self._is_plain &= not self.headings_give_signs
        self.needs_id = True  # or else a row with none gets a digest
        self.paths: list[str] = []  # columns that repeat a part of another

    def clean(self, number: int, values: Attributes, geometry: object) -> Entity | Rejected:
        """Raises BadRow for a row that is wrong, and rejects one that is only incomplete. Keeps `values`."""
        location = (geometry is None and self._is_plain and self._plain_point(values)) or self.locate(values, geometry)
        unplaced = "" if location else "no coordinates"
        if location and abs(location[0]) <= self.stand_in >= abs(location[1]) and not location[2]:
            if location[0] or location[1]:  # not a missing position, but one that a wrong system has shrunk
                return self.reject(number, values, "coordinates are (0, 0)")
            location = None
            unplaced = "coordinates are (0, 0)"
        lon, lat, shape = location or (None, None, None)
        if self.geometry is not None:
            values.pop(self.geometry, None)

        columns = self.columns
        source_id = self.given_id(values) if columns["id"] else ""
        if not source_id:
            if columns["id"] and self.needs_id:
                return self.reject(number, values, unplaced or "empty id")
            source_id = self.digest(values, location)
        if len(source_id) > limits.ID_CHARACTERS:
            raise BadRow(
                "id too long",
                f"the id {shown(source_id)} is over the limit of {limits.ID_CHARACTERS} characters. "
                "Choose another column with --map id=COLUMN",
            )
        name, alt_names = fields.names(values, columns["name"], columns["alt_names"])
        if name is None and fold(source_id) in _TOTALS:  # sums of coordinates may well lie on Earth
            return self.reject(number, values, TOTALS_ROW)
        entity = Entity(
            number,
            source_id,
            name,
            alt_names,
            self.text("address", values) if columns["address"] else None,
            self.text("postcode", values) if columns["postcode"] else None,
            fields.categories(values, columns["categories"]) if columns["categories"] else [],
            self.text("phone", values) if columns["phone"] else None,
            self.text("website", values) if columns["website"] else None,
            values,
            lon,
            lat,
            shape,
            self.text("brand", values) if columns["brand"] else None,
        )
        if unplaced and not (name or entity.address or entity.phone or entity.website):
            return self.reject(number, values, unplaced)  # nothing is left to link it by
        return entity

    def text(self, field: str, values: Attributes) -> str | None:
        """An address or a postcode, which may be in parts; or else a contact or a brand."""
        columns = self.columns[field]
        if field in ("phone", "website"):
            return fields.contact(values, columns, field)
        if len(columns) > 1 and field != "brand":
            return fields.joined(values, columns, field)
        return fields.first(values, columns, field)

    def reject(self, number: int, values: Attributes, reason: str) -> Rejected:
        attributes = {column: value for column, value in values.items() if column != self.geometry}
        return Rejected(number, self.given_id(values)[: limits.ID_CHARACTERS] or None, reason, attributes)

    def _plain_point(self, values: dict[Any, Any]) -> Location | None:
        """Degrees written as decimals, as nearly all are."""
        try:
            x, y = values[self.lon], values[self.lat]
            lon, lat = float(x), float(y)
            return (lon, lat, None) if -180 <= lon <= 180 and -90 <= lat <= 90 and "_" not in x + y else None
        except (KeyError, TypeError, ValueError, OverflowError):
            self._is_plain = type(values.get(self.lon)) is not float  # a format with typed numbers gains nothing here
            return None

    def locate(self, values: Attributes, geometry: object) -> Location | None:
        if geometry is not None:
            if isinstance(geometry, BadRow):
                raise geometry
            return locate(geometry, self.system)
        if self.geometry is not None:
            location = locate(values.get(self.geometry), self.system, self.geometry)
            if location is not None or self.projected:  # columns beside a projected geometry may be in degrees
                return location
        if self.lon is not None and self.lat is not None:
            x = from_parts(values, self.columns["lon"])
            y = from_parts(values, self.columns["lat"])
        elif self.lat_lon is not None:
            y, x = split_pair(values.get(self.lat_lon))
        elif self.lon_lat is not None:
            x, y = split_pair(values.get(self.lon_lat))
        else:
            return None
        return point(*under_headings(x, y, self.lon, self.lat, self.projected), self.system)

    def given_id(self, values: Attributes) -> str:
        columns = self.columns["id"]
        if len(columns) == 1:
            return as_typed(values.get(columns[0]))
        parts = [as_typed(values.get(column)) for column in columns]
        return "/".join(filter(None, parts))

    def digest(self, values: Attributes, location: Location | None) -> str:
        """An id from the content, blind to the order of columns and to how a format spells numbers and positions."""
        parts = [
            prefix + text
            for column, value in values.items()
            if value is not None
            and column != self.lon
            and column != self.lat
            and column not in self.paths
            and (prefix := _digest_prefix(column))
            and (text := _canonical(value))
        ]
        parts.sort()
        if location:
            # Six decimals outlast a change of projection. The nudge keeps a seventh digit of 5 off the rounding edge.
            parts.append(f"{location[0] + 3.3e-8:.6f} {location[1] + 3.3e-8:.6f}")
        return hashlib.blake2b("\0".join(parts).encode(), digest_size=8).hexdigest()


def says_total(values: Mapping[str, object]) -> bool:
    """Whether the first cell that holds anything is a word for a total. Further on, it may be the brand of fuel."""
    first = next((value for value in values.values() if value is not None), None)
    return isinstance(first, str) and is_word_for_total(first)


def is_word_for_total(text: str) -> bool:
    return len(text) < 20 and not text[:1].isdigit() and fold(text) in _TOTALS


@lru_cache(maxsize=4096)
def _digest_prefix(column: str) -> str:
    """A column's name as far as a Shapefile keeps it; nothing for positions and row counters."""
    return "" if key(column) in _NOT_CONTENT else key(column[:10]) + "="


def _canonical(value: object) -> str:
    if isinstance(value, (list, dict)):
        return json.dumps(value, sort_keys=True)
    text = tidy(value) if isinstance(value, str) else as_typed(value)
    if text[-1:].isdigit():
        return text.replace(",", ".").rstrip("0").rstrip(".") if _DECIMAL.fullmatch(text) else text
    return text.lower() if text in ("True", "TRUE", "False", "FALSE") else text
