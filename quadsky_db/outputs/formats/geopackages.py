"""Writing into a GeoPackage that exists: only our own layers are replaced, and never while it is being edited."""

import sqlite3
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from quadsky_db.errors import InputError, in_use
from quadsky_db.outputs.formats.table import TITLES
from quadsky_db.paths import sqlite_uri

_SQLITE = b"SQLite format 3\0"
_SIDE_FILES = "-wal", "-shm", "-journal"
# Earlier releases left no mark. Their one layer has a title, and but for an anti join one of these columns.
_ADDED_COLUMNS = {"match_probability", "place_id", "probability", "decided_at"}
_OWN_TABLES = "gpkg_", "rtree_", "sqlite_"  # of the format itself


class Contents(NamedTuple):
    ours: list[str]
    others: list[str]


def mark(layer: str) -> str:
    """A layer's description. It holds the name, so a layer that someone has renamed in order to keep it is theirs."""
    return f"Written by quadsky as {layer}, and replaced when that is written again."


def check(file: Path, label: str) -> None:
    """SQLite would apply the changes that lie beside a file to whatever file takes its place."""
    contents(file, label)  # which folds in those that a crash has left
    wal, _, journal = (Path(f"{file}{ending}") for ending in _SIDE_FILES)
    if file.exists() and (wal.exists() or (journal.exists() and journal.stat().st_size)):
        raise in_use(label)


def contents(file: Path, label: str) -> Contents:
    if not _is_database(file):
        return Contents([], [])
    try:
        with closing(sqlite3.connect(sqlite_uri(file, "rw"), uri=True, timeout=1)) as database:
            found = database.execute("SELECT name FROM sqlite_master WHERE type IN ('table', 'view')")
            names = [name for (name,) in found]
            tables = [name for name in names if not name.startswith(_OWN_TABLES)]
            if "gpkg_contents" not in names:
                raise InputError(f"{label} is a database but no GeoPackage. Choose another name.")
            described = dict(database.execute("SELECT table_name, description FROM gpkg_contents"))
            ours = [name for name in tables if described.get(name) == mark(name) or _is_unmarked_answer(database, name)]
    except sqlite3.Error as error:
        if "locked" in str(error):
            raise in_use(label) from None
        raise InputError(f"{label} cannot be read ({error}), so it is not replaced. Choose another name.") from None
    return Contents(ours, [name for name in tables if name not in ours])


def _is_database(file: Path) -> bool:
    if not file.exists():
        return False
    with file.open("rb") as opened:
        return opened.read(len(_SQLITE)) == _SQLITE


def _is_unmarked_answer(database: sqlite3.Connection, table: str) -> bool:
    if table not in TITLES:
        return False
    layers = database.execute("SELECT count(*) FROM gpkg_contents WHERE data_type = 'features'").fetchone()[0]
    columns = {name for (name,) in database.execute("SELECT name FROM pragma_table_info(?)", [table])}
    return layers == 1 and (table == "joined" or not columns.isdisjoint(_ADDED_COLUMNS))


def start_draft(file: Path, draft: Path, layer: str, label: str) -> None:
    """Where the file has more than earlier answers, the draft starts as its copy."""
    others = contents(file, label).others
    if layer in map(str.lower, others):
        raise InputError(f"{label} has a layer {layer} that quadsky did not write. Choose another file, or rename it.")
    if others:
        with closing(sqlite3.connect(sqlite_uri(file), uri=True)) as old, closing(sqlite3.connect(draft)) as new:
            old.backup(new)


def make_way(file: Path, label: str) -> None:
    """Just before it is replaced. What still lies beside it is of a file that was deleted."""
    check(file, label)
    for ending in _SIDE_FILES:
        Path(f"{file}{ending}").unlink(missing_ok=True)
