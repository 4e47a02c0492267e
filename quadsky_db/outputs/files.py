"""Output files: checked before any work, and written whole or not at all."""

import os
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from quadsky_db.datatypes.arguments import File
from quadsky_db.errors import InputError, in_use
from quadsky_db.outputs.formats import geopackages
from quadsky_db.outputs.formats.table import TITLES

TABLES = (".csv", ".xlsx", ".gpkg", ".geojson", ".fgb", ".parquet", ".geoparquet")
_LOCKED_WORKBOOK = b"\xd0\xcf\x11\xe0"


def checked(path: File, suffixes: Sequence[str], inputs: Iterable[File] = (), over_labels: bool = False) -> Path:
    file = Path(path).expanduser()
    if file.suffix.lower() not in suffixes:
        raise InputError(
            f"The name {str(path)!r} does not say which format to write. End it with {', '.join(suffixes)}."
        )
    real = Path(os.path.realpath(file))
    if (
        not os.path.isdir(real.parent)
        or not os.access(real.parent, os.W_OK)
        or (os.path.exists(real) and not real.is_file())
    ):
        raise InputError(f"{path} cannot be written. Give a file in a folder that exists and that you may write to.")
    for other in map(os.path.expanduser, inputs):
        if os.path.exists(real) and os.path.exists(other) and real.samefile(other):
            raise InputError(f"{path} is an input, and is never overwritten. Choose another name.")
        if os.path.isdir(other) and "parquet" in file.suffix.lower() and real.is_relative_to(os.path.realpath(other)):
            raise InputError(f"{path} would be part of the input {other}. Choose a name outside that folder.")
    if os.access(real, os.R_OK) and file.suffix.lower() == ".csv" and not over_labels:
        with real.open("rb") as old:
            header = set(re.findall(rb"\w+", old.readline(4096).lower()))
        if {b"source_a", b"match"} <= header:
            raise InputError(f"{path} holds labelled pairs, and is never overwritten. Choose another name.")
    if real.exists():
        _check_not_in_use(real, str(path))
        if file.suffix.lower() == ".xlsx":
            _check_sheets(real, str(path))
    if file.suffix.lower() == ".gpkg":
        geopackages.check(real, str(path))
    return file


def _check_not_in_use(real: Path, label: str) -> None:
    """Windows replaces no file that is open or read-only. It would not rename the first either, nor open the second."""
    if os.name != "nt":
        return
    if not os.access(real, os.W_OK):
        raise InputError(f"{label} is read-only. Choose another name.")
    try:
        real.replace(real)
    except PermissionError:
        raise in_use(label) from None


def _check_sheets(real: Path, label: str) -> None:
    """A workbook is written anew, so it must hold nothing but an earlier answer."""
    import python_calamine as calamine

    try:
        with real.open("rb") as file:
            sheets = calamine.CalamineWorkbook.from_filelike(file).sheet_names
    except (calamine.CalamineError, OSError):
        with suppress(OSError), real.open("rb") as file:
            if file.read(len(_LOCKED_WORKBOOK)) == _LOCKED_WORKBOOK:
                raise InputError(f"{label} has a password, so quadsky did not write it. Choose another name.") from None
        return
    own = next((name for name in sheets if name in TITLES), None)
    if others := [name for name in sheets if name != own]:
        raise InputError(
            f"{label} has sheets that quadsky did not write, which would be lost: {', '.join(others[:10])}. "
            "Choose another name, or delete that file."
        )


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Gives a file of the same name in a new folder, which replaces `path` once it is complete."""
    real = Path(os.path.realpath(path))
    try:
        with tempfile.TemporaryDirectory(prefix=".quadsky-", dir=real.parent) as folder:
            draft = Path(folder, path.name)
            yield draft
            with draft.open("r+b") as written:
                os.fsync(written.fileno())
            if real.exists():
                draft.chmod(real.stat().st_mode)
            draft.replace(real)
    except OSError as error:
        if os.name == "nt" and isinstance(error, PermissionError) and real.exists():
            raise in_use(str(path)) from None
        raise InputError(f"{path} could not be written: {error.strerror or error}.") from None
