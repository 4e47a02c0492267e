"""Output files: checked before any work, and written whole or not at all."""

import os
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from quadsky_db.errors import InputError

TABLES = (".csv", ".xlsx", ".gpkg", ".geojson", ".fgb", ".parquet", ".geoparquet")
File = str | os.PathLike[str]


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
    return file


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
        raise InputError(f"{path} could not be written: {error.strerror or error}.") from None
