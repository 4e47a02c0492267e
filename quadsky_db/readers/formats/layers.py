"""GeoPackage, Shapefile, FlatGeobuf and file geodatabases, through GDAL.

GDAL picks a driver from a file's name and first bytes, and some drivers open URLs or other files. So it is
given only files whose signature has been checked, linked under a fixed name in a folder of their own.
"""

import re
import shutil
import sqlite3
import struct
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import pyarrow as pa
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError
from pyogrio.raw import open_arrow

from quadsky_db.errors import InputError
from quadsky_db.paths import sqlite_uri
from quadsky_db.readers.formats import geofabrik
from quadsky_db.readers.formats.arrow import BATCH_ROWS, batch_rows
from quadsky_db.readers.formats.code_pages.decoding import checked_encoding, embedded_encoding
from quadsky_db.readers.formats.detection import GEODATABASE_PARTS, SHAPEFILE_PARTS
from quadsky_db.readers.raw_table import Request, Table, column_names

# GDAL and SpatiaLite give SQLite modules and functions that read other files.
_REACHES_OUT = re.compile(
    r"""\busing\W+virtual|\b(ogr_datasource_\w+|ogr_geocode\w*|gdal_get_\w+|blobfromfile|load_extension)\W*\(""",
    re.IGNORECASE,
)
_UNDEFINED_CRS = re.compile(r"""\w+\["Undefined""", re.IGNORECASE)
_UNSPECIFIC_LANGUAGES = (0, 0x57)  # a dBASE header's "none" and "the computer's own"


def open_geopackage(path: Path, request: Request) -> Table:
    try:
        with closing(sqlite3.connect(sqlite_uri(path), uri=True)) as database:
            schema = database.execute("SELECT name, type, coalesce(sql, '') FROM sqlite_master").fetchall()
    except sqlite3.Error as error:
        raise InputError(f"{request.label} cannot be read as a GeoPackage ({error}). Export it again.") from None
    if not any(name == "gpkg_contents" for name, _, _ in schema):
        raise InputError(f"{request.label} is an SQLite database but no GeoPackage. Export it as one.")
    for name, kind, sql in schema:
        is_foreign = kind == "table" and re.match(r"CREATE VIRTUAL", sql, re.IGNORECASE) and not _is_index(sql)
        if is_foreign or (kind == "view" and _REACHES_OUT.search(sql)):
            raise InputError(f"{request.label}: {name!r} takes its rows from outside the file. Export it as a table.")

    staged = _link(path, request.scratch() / "data.gpkg")
    if not staged.is_symlink() and Path(f"{path.resolve()}-wal").exists():  # which holds its latest changes
        with closing(sqlite3.connect(sqlite_uri(path), uri=True)) as old, closing(sqlite3.connect(staged)) as copy:
            old.backup(copy)
    return _open_chosen(staged, request)


def open_geodatabase(path: Path, request: Request) -> Table:
    """Esri's file geodatabase, which is a folder."""
    staged = request.scratch() / "data.gdb"
    staged.mkdir()
    for file in path.iterdir():
        if file.is_file() and file.suffix.lower() in GEODATABASE_PARTS:
            _link(file, staged / file.name.lower())
    return _open_chosen(staged, request)


def _open_chosen(staged: Path, request: Request) -> Table:
    with _gdal(request):
        layers = dict(pyogrio.list_layers(staged).tolist())
    names = list(layers) if request.options.layer else [name for name in layers if layers[name]] or list(layers)
    return _open_layer(staged, request, layer=request.choose(names, "layer"))


def _is_index(sql: str) -> bool:
    return bool(re.fullmatch(r"""CREATE VIRTUAL TABLE ("[^"]+"|\w+) USING (rtree|fts\d) ?\(.*""", sql, re.I | re.S))


def open_flatgeobuf(path: Path, request: Request) -> Table:
    return _open_layer(_link(path, request.scratch() / "data.fgb"), request)


def open_shapefile(path: Path, request: Request) -> Table:
    folder = request.scratch()
    beside = {file.suffix[1:].lower(): file for file in path.parent.iterdir() if file.stem.lower() == path.stem.lower()}
    parts = {part: _link(beside[part], folder / f"data.{part}") for part in SHAPEFILE_PARTS if part in beside}
    if missing := [f".{part}" for part in ("shp", "shx", "dbf") if part not in parts]:
        raise InputError(f"{request.label} lacks its {' and '.join(missing)}. Keep a Shapefile's parts together.")
    if not beside["shp"].samefile(path):
        raise InputError(f"{request.label} is one part of a Shapefile. Name the .shp file instead.")
    _check_complete(parts, request.label)

    encoding = checked_encoding(request.options.encoding) if request.options.encoding else None
    if encoding is None and "cpg" not in parts:
        start, language = _header(parts["dbf"], "<8xH19xB")
        if language in _UNSPECIFIC_LANGUAGES:
            encoding = embedded_encoding(parts["dbf"], start, request)
    table = _open_layer(parts["shp"], request, encoding=encoding and encoding.upper().replace("MAC_ROMAN", "MACINTOSH"))
    layer = geofabrik.layer_of(path.name)
    return geofabrik.identified(table, layer) if layer else table


def _check_complete(parts: dict[str, Path], label: str) -> None:
    """GDAL reads what it can of parts that are cut short or do not belong together, and does not say so."""
    records, start, record_size = _header(parts["dbf"], "<4xIHH")
    sizes = {part: 2 * _header(parts[part], ">24xI")[0] for part in ("shp", "shx")}
    sizes["dbf"] = start + records * record_size
    for part, size in sizes.items():
        if not 0 < size <= parts[part].stat().st_size:
            raise InputError(f"{label}: its .{part} is damaged or cut short. Copy or export it again.")
    if (shapes := (sizes["shx"] - 100) // 8) != records:
        raise InputError(f"{label} has {shapes:,} shapes, but {records:,} rows in its .dbf. Export it again.")


def _header(path: Path, layout: str) -> tuple[int, ...]:
    size = struct.calcsize(layout)
    with path.open("rb") as file:
        return struct.unpack(layout, file.read(size).ljust(size, b"\0"))


def _link(source: Path, target: Path) -> Path:
    try:
        target.symlink_to(source.resolve())
    except OSError:
        shutil.copyfile(source, target)
    return target


def _open_layer(path: Path, request: Request, **options: object) -> Table:
    with _gdal(request):
        info = pyogrio.read_info(path, **options)
        # A GeoPackage's key is one of the user's columns where they have named it.
        keyed = info["fid_column"].lower() not in ("", "fid", "ogc_fid")
        options["datetime_as_string"] = True  # or else times with no zone would be taken for UTC
        stream = open_arrow(path, batch_size=BATCH_ROWS, use_pyarrow=True, return_fids=keyed, **options)
        about, batches = request.cleanup.enter_context(stream)
    fields = batches.schema.names
    geometry = (about["geometry_name"] or "wkb_geometry") if about["geometry_type"] else None
    position = len(fields) - 1 - fields[::-1].index(geometry) if geometry in fields else None
    kept = [index for index in range(len(fields)) if index != position]
    columns = dict(zip(column_names([fields[index] for index in kept], request), kept, strict=True))

    def guarded() -> Iterator[pa.RecordBatch]:
        count = 0
        while True:
            with _gdal(request):
                batch = next(batches, None)
                if batch is None:
                    break
                batch.validate(full=True)
            count += batch.num_rows
            yield batch
        # GDAL stops at damage without a word. A Shapefile's count includes its deleted rows.
        if count < info["features"] and path.suffix != ".shp":
            raise InputError(f"{request.label} breaks off after {count:,} features. Copy or export it again.")

    crs = None if _UNDEFINED_CRS.match(about["crs"] or "") else about["crs"]
    name = None if position is None else about["geometry_name"] or "geometry"
    return Table(list(columns), batch_rows(guarded(), columns, position), name, crs, "feature")


@contextmanager
def _gdal(request: Request) -> Iterator[None]:
    """Report GDAL's errors and warnings as this input's own."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield
        except (DataSourceError, DataLayerError, pa.ArrowException, OSError, IndexError, UnicodeDecodeError) as error:
            if isinstance(error, UnicodeDecodeError) or "Invalid UTF8" in str(error):
                cause = "holds text that is not in its declared encoding. Name a Shapefile's with --encoding"
            else:
                cause = f"is damaged or cut short ({error}). Copy or export it again"
            raise InputError(f"{request.label} {cause}.") from None
    for warning in caught:
        if warning.category is RuntimeWarning and len(request.warnings) < 20:
            request.warn(str(warning.message))
