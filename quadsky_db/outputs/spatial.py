"""Writing a table as GeoPackage, GeoJSON, FlatGeobuf or GeoParquet."""

import json
from collections.abc import Iterator
from decimal import Decimal
from itertools import chain, islice
from pathlib import Path
from typing import Any

import pyarrow as pa

from quadsky_db.errors import InputError
from quadsky_db.outputs.column_types import EXACT_DIGITS, fits_a_float
from quadsky_db.outputs.table import Decimals, Table, as_text, free_name

DRIVERS = {".gpkg": "GPKG", ".geojson": "GeoJSON", ".fgb": "FlatGeobuf"}
PARQUET_DIGITS = 38  # as many as other programs read


def write(table: Table, path: Path) -> None:
    driver, batches = DRIVERS.get(path.suffix.lower()), table.counted()
    first = list(islice(batches, 1))
    kinds = {
        name: _declared(kind, driver) if kind else _kind(first[0][0][name] if first else [], driver)
        for name, kind in table.kinds.items()
    }
    names: list[str] = []
    for name in kinds:
        names.append(free_name(name, names) if driver else name)
    geometry = free_name("geometry", names)
    schema = pa.schema([*zip(names, kinds.values(), strict=True), (geometry, pa.binary())])
    failures: list[BaseException] = []

    def arrow_batches() -> Iterator[pa.RecordBatch]:
        try:
            for columns, geometries in chain(first, batches):
                arrays = [_array(columns[name], kind) for name, kind in kinds.items()]
                yield pa.RecordBatch.from_arrays([*arrays, pa.array(geometries, pa.binary())], schema=schema)
        except BaseException as error:  # GDAL would swallow it
            failures.append(error)

    if driver:
        nested = any(isinstance(v, list | dict) for columns, _ in first for each in columns.values() for v in each)
        _through_gdal(table, pa.RecordBatchReader.from_batches(schema, arrow_batches()), path, nested)
    else:
        _as_parquet(table, schema, arrow_batches(), path)
    if failures:
        raise failures[0]


def _declared(kind: str | Decimals, driver: str | None) -> pa.DataType:
    if isinstance(kind, str):
        return pa.type_for_alias(kind)
    if driver:
        return pa.float64() if kind.digits <= EXACT_DIGITS else pa.string()
    return pa.decimal128(*kind) if kind.digits <= PARQUET_DIGITS else pa.string()


def _kind(values: list[Any], driver: str | None) -> pa.DataType:
    """The type that holds every value as it is. Failing that, the column is text."""
    types = set(map(type, values)) - {type(None)}
    if Decimal in types and types <= {Decimal, int, float} and (driver or len(types) > 1):
        # GDAL's formats have only floats, so a column that those would round is text.
        is_exact = all(fits_a_float(Decimal(str(value))) for value in values if value is not None)
        return pa.float64() if is_exact else pa.string()
    if len(types) == 1 or (types == {int, float} and all(abs(value or 0) < 2**53 for value in values)):
        try:
            kind = pa.array(values).type
        except (pa.ArrowException, OverflowError):
            return pa.string()
        unfit = pa.types.is_nested(kind) or pa.types.is_time(kind) if driver else "struct<>" in str(kind)
        return pa.string() if unfit or (driver == "GeoJSON" and pa.types.is_binary(kind)) else kind
    return pa.string()


def _array(values: list[Any], kind: pa.DataType) -> pa.Array:
    if kind == pa.string():
        values = [value if value is None or type(value) is str else as_text(value) for value in values]
    elif kind == pa.float64():
        values = [float(value) if isinstance(value, Decimal) else value for value in values]
    return pa.array(values, kind)


def _as_parquet(table: Table, schema: pa.Schema, batches: Iterator[pa.RecordBatch], path: Path) -> None:
    from pyarrow import parquet

    known = table.geometry_type not in ("Unknown", None)
    column: dict[str, Any] = {"encoding": "WKB", "geometry_types": [table.geometry_type] * known}
    if table.crs is not None:
        from pyproj import CRS

        column["crs"] = CRS.from_user_input(table.crs).to_json_dict()
    geo = {"version": "1.0.0", "primary_column": schema.names[-1], "columns": {schema.names[-1]: column}}
    with parquet.ParquetWriter(path, schema.with_metadata({"geo": json.dumps(geo)})) as writer:
        for batch in batches:
            writer.write_batch(batch)


def _through_gdal(table: Table, batches: pa.RecordBatchReader, path: Path, nested: bool) -> None:
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    driver, names = DRIVERS[path.suffix.lower()], batches.schema.names
    layer_options = {
        "GPKG": {"FID": free_name("fid", names), "GEOMETRY_NAME": free_name("geom", names[:-1])},
        "GeoJSON": {"AUTODETECT_JSON_STRINGS": "YES" if nested else "NO"},
        "FlatGeobuf": {"SPATIAL_INDEX": "NO"},  # an index would reorder the rows, and refuse those with no position
    }
    try:
        pyogrio.write_arrow(
            batches,
            path,
            layer=table.name,
            driver=driver,
            geometry_name=names[-1],
            geometry_type=table.geometry_type or "Unknown",
            crs=table.crs or "EPSG:4326",
            dataset_options={"VERSION": "1.2"} if driver == "GPKG" else None,  # older QGIS warns about later ones
            layer_options=layer_options[driver],
        )
    except (DataLayerError, DataSourceError) as error:
        raise InputError(f"{path.name} could not be written: {error}.") from None
