"""A folder of Parquet files as one table: plain, partitioned as Hive does it, or a Delta table."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import pyarrow as pa
import pyarrow.parquet as pq

from quadsky_db.errors import InputError
from quadsky_db.readers.formats.detection import parquet_files
from quadsky_db.readers.formats.parquet import open_parquet, row_count
from quadsky_db.readers.raw_table import Request, Row, Table

_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"
_WHOLE = re.compile(r"0|-?[1-9]\d{0,17}")
_COMMIT = re.compile(r"(\d{20})(\.json|\.checkpoint[\d.]*\.parquet)")
Partition = dict[str, Any]  # the values that all the rows of one file share


def open_folder(folder: Path, request: Request) -> Table:
    """Of a whole release of Overture, the places."""
    folder = next((each for each in [folder / "theme=places"] if each.is_dir()), folder)
    files = _typed(_files(folder, request.label))
    tables = [open_parquet(file, replace(request, label=f"{request.label} ({file.name})")) for file in files]
    for file, table in zip(files, tables, strict=True):
        if (table.geometry, table.crs) != (tables[0].geometry, tables[0].crs):
            first = next(iter(files))
            raise InputError(f"{request.label}: {first.name} and {file.name} differ in geometry or reference system.")

    def rows() -> Iterator[Row]:
        before = 0
        for (file, partition), table in zip(files.items(), tables, strict=True):
            shared = {name: value for name, value in partition.items() if name not in table.columns}
            for number, values, shape in table.rows:
                values.update(shared)
                yield before + number, values, shape
            before += row_count(file, request.label)

    columns = [name for table in tables for name in table.columns]
    columns += [name for partition in files.values() for name in partition]
    return replace(tables[0], columns=list(dict.fromkeys(columns)), rows=rows(), whole=None)


def _files(folder: Path, label: str) -> dict[Path, Partition]:
    if (folder / "_delta_log").is_dir():
        return _delta_files(folder, label)
    if (folder / ".hoodie").is_dir() or any(folder.glob("metadata/*.metadata.json")):
        raise _not_read(label, "is an Iceberg or Hudi table")
    if inner := next(folder.rglob("_delta_log"), None):
        raise InputError(f"{label} holds the Delta table {inner.parent.name}. Name that folder itself.")
    return {file: _partition(file.parent.relative_to(folder)) for file in parquet_files(folder)}


def _partition(inside: Path) -> Partition:
    pairs = (part.split("=", 1) for part in inside.parts if "=" in part[1:])
    return {unquote(name): None if value == _NO_VALUE else unquote(value) for name, value in pairs}


def _typed(files: dict[Path, Partition]) -> dict[Path, Partition]:
    """A folder's name has no type. As in Arrow and Spark, a column of whole numbers is taken for such."""
    texts = {name for each in files.values() for name, value in each.items() if value and not _WHOLE.fullmatch(value)}
    return {
        file: {name: value if name in texts or not value else int(value) for name, value in partition.items()}
        for file, partition in files.items()
    }


def _delta_files(folder: Path, label: str) -> dict[Path, Partition]:
    """Those of its latest version. The others stay in the folder until it is vacuumed."""
    live: dict[str, dict[str, Any]] = {}
    try:
        for action in _delta_actions(folder / "_delta_log", label):
            if action.get("add"):
                live[action["add"]["path"]] = action["add"]
            elif action.get("remove"):
                live.pop(action["remove"]["path"], None)
            elif action.get("sidecar"):
                raise _not_read(label, "has its Delta log in sidecar files")
            elif action.get("metaData") and "delta.columnMapping.physicalName" in action["metaData"]["schemaString"]:
                raise _not_read(label, "is a Delta table with mapped columns")
    except (ValueError, KeyError, TypeError, AttributeError, pa.ArrowException) as error:
        raise InputError(f"{label} has a damaged Delta log ({error}). Copy it again.") from None
    if any(added.get("deletionVector") for added in live.values()):
        raise _not_read(label, "is a Delta table with deletion vectors")
    if not live:
        raise InputError(f"{label} is a Delta table with no rows.")
    files = {folder / unquote(path): dict(added.get("partitionValues") or {}) for path, added in sorted(live.items())}
    if absent := [file for file in files if not (file.is_file() and file.resolve().is_relative_to(folder.resolve()))]:
        raise InputError(f"{label} lacks {absent[0].name}, which its Delta log lists. Copy the whole table.")
    return files


def _delta_actions(log: Path, label: str) -> Iterator[dict[str, Any]]:
    """From the last checkpoint on, in their order."""
    found = [(int(match[1]), file) for file in sorted(log.iterdir()) if (match := _COMMIT.fullmatch(file.name))]
    start = max((version for version, file in found if file.suffix == ".parquet"), default=-1)
    commits = [(version, file) for version, file in found if file.suffix == ".json" and version > start]
    if [version for version, _ in commits] != list(range(start + 1, start + 1 + len(commits))):
        raise InputError(f"{label} lacks a part of its Delta log. Copy the whole table.")
    for version, file in found:
        if version == start and file.suffix == ".parquet":
            with file.open("rb") as opened:
                actions = pq.ParquetFile(opened).read().to_pylist()
            yield from (action for action in actions if not action.get("remove"))
    for _, file in commits:
        yield from map(json.loads, filter(str.strip, file.read_text("utf-8").split("\n")))


def _not_read(label: str, what: str) -> InputError:
    return InputError(f"{label} {what}, whose current rows cannot be told here. Export it as plain Parquet.")
