"""How an input would be read, from one pass over it."""

from collections import Counter
from dataclasses import replace
from typing import Any

from quadsky_db.entities import Entity
from quadsky_db.readers.columns.column_mapping import LOCATION
from quadsky_db.readers.options import ReadOptions
from quadsky_db.readers.reading import read, source_name


def inspect(path: str, **options: Any) -> dict[str, Any]:
    """Rows that would stop a load are counted, and the first of each kind is told in a warning."""
    source = source_name(path)
    reading = read(path, replace(ReadOptions(**options), skip_bad_rows=True).of(source, [source]))
    compared = [field for field in reading.mapping if field not in ("id", *LOCATION)]
    filled = Counter[str]()
    reasons = Counter[str]()
    places = 0
    placed = 0
    west = 180.0
    south = 90.0
    east = -180.0
    north = -90.0
    for row in reading.rows:
        if isinstance(row, Entity):
            places += 1
            filled.update(field for field in compared if getattr(row, field))
            if point := row.point:
                placed += 1
                west, east = min(west, point[0]), max(east, point[0])
                south, north = min(south, point[1]), max(north, point[1])
        else:
            reasons[row.reason] += 1
    used = {column for columns in reading.mapping.values() for column in columns}
    stops = [] if options.get("skip_bad_rows") else reading.faults.values()
    return {
        "format": reading.format,
        "rows": places + reasons.total(),
        "places": places,
        "with_no_position": places - placed,
        "system": reading.system,
        "bounds": [west, south, east, north] if placed else None,
        "fields": {
            field: {
                "columns": columns,
                "filled": filled[field] if field in compared else placed if field in LOCATION else places,
                "example": reading.examples.get(field),
            }
            for field, columns in reading.mapping.items()
        },
        "other_columns": [column for column in reading.columns if column not in used],
        "set_aside": dict(reasons),
        "warnings": reading.warnings + [f"{fault} Loading it needs --skip-bad-rows." for fault in stops],
    }
