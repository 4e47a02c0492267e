"""Compressed files and zip archives, unpacked into a scratch folder under the size limits."""

import bz2
import gzip
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from io import BufferedIOBase
from pathlib import Path, PurePosixPath
from typing import IO

from quadsky_db.errors import InputError
from quadsky_db.readers import limits
from quadsky_db.readers.formats import geofabrik
from quadsky_db.readers.formats.detection import DATA_SUFFIXES, GTFS_STOPS, SHAPEFILE_PARTS, format_of, open_path
from quadsky_db.readers.formats.part_choice import choose_part
from quadsky_db.readers.raw_table import Request, Table

_OPENERS: dict[bytes, Callable[..., BufferedIOBase]] = {b"\x1f": gzip.open, b"B": bz2.open, b"\xfd": lzma.open}


def open_compressed(path: Path, request: Request) -> Table:
    with path.open("rb") as file:
        opener = _OPENERS[file.read(1)]
    target = request.scratch() / _plain_name(path.stem)
    with damage_reported(request.label), opener(path, "rb") as packed:
        _unpack(packed, target, path.stat().st_size, request.label)
    return _open_unpacked(target, request)


def open_zip(path: Path, request: Request) -> Table:
    with damage_reported(request.label), zipfile.ZipFile(path) as archive:
        names = [name for name in archive.namelist() if not name.endswith("/")]
        limits.check_unzipped(request.label, path.stat().st_size, sum(i.file_size for i in archive.infolist()))
        files = _data_files(names)
        if request.options.layer is None and len(files) > 1 and geofabrik.is_extract(files):
            chosen = geofabrik.place_layers(files, request)
            layers = [_open_unpacked(_extract(archive, name, request), request) for name in chosen]
            return geofabrik.stack(layers, request)
        if request.options.layer is None and _is_feed(names):
            files = [name for name in names if PurePosixPath(name).name == GTFS_STOPS and "__MACOSX/" not in name]
        if len(files) == 1 and not files[0].lower().endswith(".shp"):
            member = files[0]  # --layer is left for the file inside
        else:
            member = choose_part(
                files, "layer", lambda name, own: _open_unpacked(_extract(archive, name, own), own), request
            )
            request.options = replace(request.options, layer=None)
        return _open_unpacked(_extract(archive, member, request), request)


@contextmanager
def damage_reported(label: str) -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, lzma.LZMAError, EOFError, UnicodeDecodeError) as error:
        raise InputError(f"{label} is damaged or cut short ({error}). Copy or download it again.") from None
    except RuntimeError:  # how zipfile refuses a password or an unknown method
        raise InputError(f"{label} is encrypted or packed in an unusual way. Unzip it yourself first.") from None


def _is_feed(names: list[str]) -> bool:
    """Whether an archive is a GTFS timetable, whose places are its stops."""
    found = {PurePosixPath(name).name for name in names}
    return GTFS_STOPS in found and not found.isdisjoint(("agency.txt", "routes.txt", "stop_times.txt"))


def _data_files(names: list[str]) -> list[str]:
    """The members that may hold places, without notes and the shadow files of macOS."""
    visible = [name for name in names if not PurePosixPath(name).name.startswith(".") and "__MACOSX/" not in name]
    visible = list(dict.fromkeys(map(_geodatabase_or_file, visible)))
    files = [name for name in visible if PurePosixPath(name).suffix[1:].lower() in DATA_SUFFIXES]
    files = [name for name in files if not PurePosixPath(name).stem.lower().startswith(("readme", "licen"))] or files
    return [name for name in files if not name.lower().endswith((".txt", ".xml"))] or files


def _geodatabase_or_file(member: str) -> str:
    folder = PurePosixPath(member).parent
    return str(folder) if folder.suffix.lower() == ".gdb" else member


def _extract(archive: zipfile.ZipFile, member: str, request: Request) -> Path:
    """Unpack one member, with the other parts of a Shapefile or geodatabase.

    Its folders are dropped, so none leads outside.
    """
    folder = request.scratch()
    source = PurePosixPath(member)
    target = folder / _plain_name(source.name)
    wanted = {member: target}
    if parts := [name for name in archive.namelist() if name != member == _geodatabase_or_file(name)]:
        target.mkdir()
        wanted = {name: target / _plain_name(PurePosixPath(name).name) for name in parts}
    if source.suffix.lower() == ".shp":
        for name in archive.namelist():
            stem, _, suffix = name.rpartition(".")
            if stem.lower() == member[:-4].lower() and suffix.lower() in SHAPEFILE_PARTS:
                wanted.setdefault(name, target.with_suffix("." + suffix.lower()))
    for name, file in wanted.items():
        with archive.open(name) as packed:
            _unpack(packed, file, limits.UNZIPPED_BYTES, request.label)
    return target


def _plain_name(name: str) -> str:
    return "".join(c if c.isalnum() or c in "._-" else "_" for c in name).lstrip(".")[-60:] or "data"


def _unpack(packed: IO[bytes] | BufferedIOBase, target: Path, packed_size: int, label: str) -> None:
    with target.open("wb") as file:
        while chunk := packed.read(2**20):
            file.write(chunk)
            limits.check_unzipped(label, packed_size, file.tell())


def _open_unpacked(path: Path, request: Request) -> Table:
    if format_of(path, request) in ("compressed", "zip"):
        raise InputError(f"{request.label} holds another archive. Unpack it yourself first.")
    return open_path(path, request)
