"""Writing a table as GeoParquet."""

import json
from contextlib import suppress
from functools import partial
from pathlib import Path

import pyarrow as pa
from pyarrow import parquet

from quadsky_db.outputs.formats.arrow_batches import UNFIT, Batches, type_of
from quadsky_db.outputs.formats.table import Decimals, Table, free_name

MOST_DIGITS = 38  # of a decimal that other programs read


def write(table: Table, path: Path) -> None:
    geometry = free_name("geometry", table.kinds)
    batches = Batches(table, partial(_field, table), [*table.kinds, geometry])
    described = {geometry: _described(table)}
    for field in batches.schema:
        if b"geo" in (field.metadata or {}):  # another geometry of the input's
            described[field.name] = json.loads(field.metadata[b"geo"])
    geo = {"version": "1.1.0" if len(described) > 1 else "1.0.0", "primary_column": geometry, "columns": described}
    with (
        path.open("wb") as file,
        parquet.ParquetWriter(file, batches.schema.with_metadata({"geo": json.dumps(geo)})) as writer,
    ):
        for batch in batches:
            writer.write_batch(batch)


def _field(table: Table, name: str, values: list[object]) -> pa.Field:
    kind = table.kinds[name]
    given = table.arrow_fields.get(name)
    if given is not None:
        with suppress(*UNFIT):  # as where its text has become numbers
            pa.array(values, given.type)
            return given.with_nullable(True)
    if isinstance(kind, Decimals):
        return pa.field(name, pa.decimal128(*kind) if kind.digits <= MOST_DIGITS else pa.string())
    return pa.field(name, pa.type_for_alias(kind) if kind else type_of(values))


def _described(table: Table) -> dict[str, object]:
    is_known = table.geometry_type not in ("Unknown", None)
    column: dict[str, object] = {"encoding": "WKB", "geometry_types": [table.geometry_type] if is_known else []}
    if table.crs is not None:
        from pyproj import CRS

        column["crs"] = CRS.from_user_input(table.crs).to_json_dict()
    return column
