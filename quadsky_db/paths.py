"""Paths for the libraries that read more into one than its name."""

import os
import re
import tempfile
from pathlib import Path
from urllib.parse import quote

from quadsky_db.errors import InputError


def sqlite_uri(file: Path, mode: str = "ro") -> str:
    """With every slash escaped, since SQLite refuses the server of a network share as a URI's host."""
    return f"file:{quote(os.fsencode(file.resolve()), safe='')}?mode={mode}"


def suits_gdal(path: str | Path) -> bool:
    """pyogrio takes all but a path on a Windows drive for a URI, in which these signs part or end it."""
    return bool(re.match(r"[a-zA-Z]:", str(path))) or not re.search(r"[!?\t\r\n]|^//", str(path))


def temporary_home() -> str:
    """A folder for temporary folders, whose path suits GDAL."""
    for folder in (tempfile.gettempdir(), "/tmp", "/var/tmp"):
        if suits_gdal(folder) and os.access(folder, os.W_OK):
            return folder
    raise InputError(f"GDAL cannot work in {tempfile.gettempdir()}. Set TMPDIR to a folder with a plainer name.")
