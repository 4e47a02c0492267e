"""Whatever offers Arrow's stream: Arrow tables, Polars frames, DuckDB relations."""

import json
from collections.abc import Iterator
from functools import partial

import pyarrow as pa

from quadsky_db.datatypes.arguments import ArrowStream
from quadsky_db.errors import InputError
from quadsky_db.readers.formats.arrow import BATCH_ROWS, batch_rows, fields_of
from quadsky_db.readers.formats.parquet import GEOARROW, as_geojson, declared_crs
from quadsky_db.readers.raw_table import Request, Table, column_names

_EXTENSION = "geoarrow."


def open_stream(data: ArrowStream, request: Request) -> Table:
    try:
        reader = pa.RecordBatchReader.from_stream(data)
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{request.label} is no table of rows and columns ({error}).") from None
    names = column_names(reader.schema.names, request)
    described = _geometry_columns(reader.schema)
    spatial = [position for position, name in enumerate(reader.schema.names) if name in described]
    wanted = [position for position in spatial if names[position] in request.mapping.get("geometry", [])]
    geometry = next(iter(wanted + spatial), None)
    columns = {name: position for position, name in enumerate(names) if position != geometry}
    fields = fields_of(reader.schema, columns, described)

    def batches() -> Iterator[pa.RecordBatch]:
        for batch in reader:
            yield from (batch.slice(start, BATCH_ROWS) for start in range(0, batch.num_rows, BATCH_ROWS))

    if geometry is None:
        return Table(list(columns), batch_rows(batches(), columns, None), arrow_fields=fields)
    about = described[reader.schema.names[geometry]]
    kind = GEOARROW.get(str(about.get("encoding")))
    rows = batch_rows(batches(), columns, geometry, partial(as_geojson, kind) if kind else None)
    return Table(list(columns), rows, names[geometry], declared_crs(about, request), arrow_fields=fields)


def _geometry_columns(schema: pa.Schema) -> dict[str, dict[str, object]]:
    """The encoding and reference system of each, as GeoParquet's metadata or GeoArrow's types give them."""
    described = json.loads((schema.metadata or {}).get(b"geo", "{}")).get("columns", {})
    for field in schema:
        marks = field.metadata or {}
        kind = marks.get(b"ARROW:extension:name", b"").decode()
        details = marks.get(b"ARROW:extension:metadata")
        if isinstance(field.type, pa.ExtensionType):
            kind = field.type.extension_name
            details = field.type.__arrow_ext_serialize__()
        if kind.startswith(_EXTENSION) and kind != f"{_EXTENSION}wkt":  # which is recognised by its values
            described[field.name] = json.loads(details or "{}") | {"encoding": kind.removeprefix(_EXTENSION)}
    return dict(described)
