"""Short ways to load an input in a test."""

import json

from quadsky_db import readers
from quadsky_db.entities import Entity, Rejected


class Loaded:
    """An input, read to its end."""

    def __init__(self, data, **options):
        reading = readers.read(data, readers.ReadOptions(**options))
        self.rows = list(reading.rows)
        self.entities = [row for row in self.rows if isinstance(row, Entity)]
        self.set_aside = [(row.row_number, row.reason) for row in self.rows if isinstance(row, Rejected)]
        self.names = [entity.name for entity in self.entities]
        self.ids = [entity.source_id for entity in self.entities]
        self.positions = [(entity.lon, entity.lat) for entity in self.entities]
        self.mapping, self.columns = reading.mapping, reading.columns
        self.generated_ids = reading.generated_ids
        self.warnings = "\n".join(reading.warnings)

    @property
    def only(self):
        (entity,) = self.entities
        return entity


def save(folder, content, name="places.csv"):
    """Write bytes as they are, text as UTF-8, and anything else as JSON."""
    if not isinstance(content, (str, bytes)):
        content = json.dumps(content)
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def feature(geometry, **properties):
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def point(lon=12.5, lat=55.7):
    return {"type": "Point", "coordinates": [lon, lat]}


def load(folder, content, name="places.csv", **options):
    return Loaded(save(folder, content, name), **options)
