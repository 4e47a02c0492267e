"""A row under its source's own headings, as an entity."""

import json
import re

from quadsky_db.datatypes.cells import Attributes
from quadsky_db.entities import Entity
from quadsky_db.errors import InputError
from quadsky_db.readers.cell_values import BadRow, as_typed
from quadsky_db.readers.columns import nested_paths
from quadsky_db.readers.columns.column_mapping import LOCATION
from quadsky_db.readers.positions.coordinates import coordinate
from quadsky_db.readers.raw_table import listing
from quadsky_db.readers.row_cleaner import clean_row
from quadsky_db.store.database import Database, Row

NO_ID = "\x1f"  # which no record has
_WKT_OR_WKB = re.compile(r"(SRID=\d+;)?[A-Z ]+\(|0[01][0-9A-F]{16}", re.IGNORECASE)
_OWN_GEOMETRY = "geometry", "geom"  # for a source whose format had one, under no heading


def entity_of(db: Database, record: str | None, facts: Row) -> Entity:
    """`facts` are from the query arrival_facts."""
    values = json.loads(record or "null")
    mapping = json.loads(facts["mapping"])
    if not isinstance(values, dict):
        raise InputError("""The record must be a JSON object, such as '{"name": "Heron Bakery"}' or to_jsonb(NEW).""")
    values |= {path: nested_paths.follow(values, path) for columns in mapping.values() for path in columns}
    describing = [column for field, columns in mapping.items() if field != "id" for column in columns]
    if not any(as_typed(values.get(column)) for column in (*describing, *_OWN_GEOMETRY)):
        raise InputError(f"The record has no value in any column that its source is matched by: {listing(describing)}.")

    has_id = any(as_typed(values[column]) for column in mapping.get("id", ()))
    try:
        shape = _geometry(db, values, mapping, facts["source"], facts["crs"])
    except BadRow as fault:
        raise InputError(f"The record cannot be matched: {fault.detail}.") from None
    unread = [*(() if has_id else ["id"]), *(LOCATION if shape else ())]
    found = clean_row(0, values, shape, {field: names for field, names in mapping.items() if field not in unread})
    if not isinstance(found, Entity):
        raise InputError(f"The record cannot be matched: {found.reason}.")
    return found if has_id else found._replace(source_id=NO_ID)


def _geometry(
    db: Database, values: Attributes, mapping: dict[str, list[str]], source: str, crs: str | None
) -> bytes | None:
    """In degrees. None where columns of degrees give the position, or nothing does."""
    has_columns = any(field in mapping for field in LOCATION)
    for column in mapping.get("geometry", () if has_columns else _OWN_GEOMETRY):
        given = values.get(column)
        if (isinstance(given, dict) and "type" in given) or (isinstance(given, str) and _WKT_OR_WKB.match(given)):
            del values[column]
            return _in_degrees(db, given if isinstance(given, str) else json.dumps(given), source, crs)
    axes = [mapping[axis][0] for axis in ("lon", "lat")] if "lon" in mapping else ["lon", "lat"]
    if (crs and "lon" in mapping) or not has_columns:
        x, y = (
            coordinate(values.get(name), axis, bool(crs))
            for name, axis in zip(axes, ("longitude", "latitude"), strict=True)
        )
        if x is not None and y is not None:
            return _in_degrees(db, f"POINT({x!r} {y!r})", source, crs if has_columns else None)
    return None


def _in_degrees(db: Database, geometry: str, source: str, crs: str | None) -> bytes:
    with db.naming("The record's geometry"):
        return bytes(db.value("geometry_in_degrees", geometry, crs, source))
