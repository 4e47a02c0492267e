"""Writing a table as GeoPackage, GeoJSON or FlatGeobuf, through GDAL."""

import datetime
import math
import shutil
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import pyarrow as pa
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from quadsky_db.errors import InputError
from quadsky_db.outputs.formats import geopackages
from quadsky_db.outputs.formats.arrow_batches import Batches, are_floats, type_of
from quadsky_db.outputs.formats.column_types import EXACT_DIGITS
from quadsky_db.outputs.formats.table import Batch, Decimals, Table, free_name
from quadsky_db.paths import suits_gdal, temporary_home

DRIVERS = {".gpkg": "GPKG", ".geojson": "GeoJSON", ".fgb": "FlatGeobuf"}
_JSON = {"ARROW:extension:name": "arrow.json"}


def write(table: Table, draft: Path, destination: Path) -> None:
    """GDAL gets a file with a plain name, which then becomes the draft."""
    driver = DRIVERS[draft.suffix.lower()]
    real = destination.resolve()
    if driver == "GeoJSON" and table.crs is not None:
        _to_a_named_system(table)
    with tempfile.TemporaryDirectory(dir=draft.parent if suits_gdal(draft.parent) else temporary_home()) as folder:
        plain = Path(folder, f"draft{draft.suffix.lower()}")
        if driver == "GPKG":
            geopackages.start_draft(real, plain, table.name, str(destination))
        _write(table, plain, driver, destination.name)
        shutil.move(plain, draft, shutil.copyfile)
    if driver == "GPKG":
        geopackages.make_way(real, str(destination))


def _write(table: Table, path: Path, driver: str, label: str) -> None:
    names: list[str] = []
    for name in [*table.kinds, "geometry"]:
        names.append(free_name(name, names))
    for name, given in zip(table.kinds, names, strict=False):
        if given != name:
            table.note(f"{name} (now {given})", "headings that differ only in case are numbered")
    batches = Batches(table, partial(_field, table, driver), names)
    failures: list[BaseException] = []

    def guarded() -> Iterator[pa.RecordBatch]:
        try:
            yield from batches
        except BaseException as error:  # GDAL would swallow it
            failures.append(error)

    layer_options = {
        "GPKG": {
            "FID": free_name("fid", names),
            "GEOMETRY_NAME": free_name("geom", names[:-1]),
            "DESCRIPTION": geopackages.mark(table.name),
        },
        "GeoJSON": {"AUTODETECT_JSON_STRINGS": "NO"},
        "FlatGeobuf": {"SPATIAL_INDEX": "NO"},  # an index would reorder the rows, and refuse those with no position
    }
    try:
        pyogrio.write_arrow(
            pa.RecordBatchReader.from_batches(batches.schema, guarded()),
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
        raise InputError(f"{label} could not be written: {error}.") from None
    if failures:
        raise failures[0]


def _field(table: Table, driver: str, name: str, values: list[object]) -> pa.Field:
    kind = table.kinds[name]
    if isinstance(kind, Decimals):
        return pa.field(name, pa.float64() if kind.digits <= EXACT_DIGITS else pa.string())
    if kind:
        return pa.field(name, pa.type_for_alias(kind))
    present = [value for value in values if value is not None]
    if any(isinstance(value, str) and "\0" in value for value in present):
        table.note(name, "text ends at a NUL character")
    if present and all(isinstance(value, list | dict) for value in present):
        if driver == "FlatGeobuf":
            table.note(name, "lists and objects are JSON text")
        elif not all(map(_is_json, present)):
            table.note(name, "dates, decimals and the like inside lists and objects are text")
        return pa.field(name, pa.string(), metadata=_JSON)
    found = type_of(present)
    if pa.types.is_timestamp(found):
        times = [each for each in present if isinstance(each, datetime.datetime)]
        if any(each.microsecond % 1000 or getattr(each, "nanosecond", 0) for each in times):
            table.note(name, "times are rounded to milliseconds")
        return pa.field(name, pa.timestamp(found.unit, found.tz and _zone(times, driver)))
    if pa.types.is_decimal(found):
        return pa.field(name, pa.float64() if are_floats(present) else pa.string())
    is_unfit = pa.types.is_time(found) or pa.types.is_duration(found) or isinstance(found, pa.BaseExtensionType)
    if driver == "GeoJSON":
        is_unfit |= pa.types.is_binary(found) or (pa.types.is_floating(found) and not all(map(_is_json, present)))
    return pa.field(name, pa.string() if is_unfit else found)


def _is_json(value: object) -> bool:
    if isinstance(value, dict):
        return all(isinstance(name, str) and _is_json(member) for name, member in value.items())
    if isinstance(value, list):
        return all(map(_is_json, value))
    return math.isfinite(value) if isinstance(value, float) else value is None or isinstance(value, str | int)


def _zone(times: list[datetime.datetime], driver: str) -> str:
    """GDAL knows offsets in quarters of an hour, but no zones. A GeoPackage has UTC."""
    offsets = {each.strftime("%z") for each in times}
    offset = offsets.pop()
    if offsets or driver == "GPKG" or offset[3:] not in ("00", "15", "30", "45"):
        return "UTC"
    return f"{offset[:3]}:{offset[3:]}"


def _to_a_named_system(table: Table) -> None:
    """GeoJSON can name a reference system only by its code."""
    import shapely
    from pyproj import CRS, Transformer

    system = CRS.from_user_input(table.crs)
    if code := system.to_epsg(min_confidence=90):
        table.crs = f"EPSG:{code}"
        return
    to_degrees = Transformer.from_crs(system, 4326, always_xy=True).transform

    def transformed(batch: Batch) -> Batch:
        shapes = shapely.from_wkb(batch[1])
        for with_heights in (False, True):
            these = shapely.has_z(shapes) == with_heights
            shapes[these] = shapely.transform(shapes[these], to_degrees, with_heights, interleaved=False)
        return batch[0], shapely.to_wkb(shapes, flavor="iso").tolist()

    table.batches = map(transformed, table.batches)
    table.crs = None
    table.note("geometry", "coordinates are WGS 84, since GeoJSON cannot name a system with no EPSG code")
