"""Writing a table as GeoPackage, GeoJSON or GeoParquet."""

import json
from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa

from quadsky_db.errors import InputError
from quadsky_db.outputs.table import Table

DRIVERS = {".gpkg": "GPKG", ".geojson": "GeoJSON"}


def write(table: Table, path: Path) -> None:
    schema = pa.schema(
        [*((column, pa.type_for_alias(kind)) for column, kind in table.kinds.items()), ("geometry", pa.binary())]
    )
    failures: list[BaseException] = []

    def batches() -> Iterator[pa.RecordBatch]:
        try:
            for rows in table.batches:
                table.count += len(rows)
                yield pa.RecordBatch.from_pylist(rows, schema)
        except BaseException as error:  # GDAL would swallow it
            failures.append(error)

    if path.suffix.lower() in DRIVERS:
        _through_gdal(table, pa.RecordBatchReader.from_batches(schema, batches()), path)
    else:
        from pyarrow import parquet

        column = {
            "encoding": "WKB",
            "geometry_types": [] if table.geometry_type == "Unknown" else [table.geometry_type],
        }
        geo = {"version": "1.0.0", "primary_column": "geometry", "columns": {"geometry": column}}
        with parquet.ParquetWriter(path, schema.with_metadata({"geo": json.dumps(geo)})) as writer:
            for batch in batches():
                writer.write_batch(batch)
    if failures:
        raise failures[0]


def _through_gdal(table: Table, batches: pa.RecordBatchReader, path: Path) -> None:
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    driver = DRIVERS[path.suffix.lower()]
    try:
        pyogrio.write_arrow(
            batches,
            path,
            layer=table.name,
            driver=driver,
            geometry_name="geometry",
            geometry_type=table.geometry_type,
            crs="EPSG:4326",
            dataset_options={"VERSION": "1.2"} if driver == "GPKG" else None,  # older QGIS warns about later ones
        )
    except (DataLayerError, DataSourceError) as error:
        raise InputError(f"{path.name} could not be written: {error}.") from None
