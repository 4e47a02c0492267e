"""What `link` is given: files, tables, NAME=FILE, names of loaded sources, and in Python mappings of names to data."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TypeGuard

from quadsky_db import readers
from quadsky_db.datatypes.arguments import File
from quadsky_db.errors import InputError
from quadsky_db.settings import checked_name
from quadsky_db.table_names import table_name


def named(inputs: Iterable[object], loaded: list[str] | None) -> dict[str, object]:
    """Each source's name, with its data, or with None where it is loaded already. With no server, nothing is."""
    found: dict[str, object] = {}
    for given in inputs:
        if isinstance(given, Mapping):
            entries = {name: table_name(data) or data for name, data in given.items()}
        elif isinstance(given, list | tuple):
            entries = named(given, loaded)
        else:
            entries = dict([_one(given, loaded)])
        for name, data in entries.items():
            if checked_name("source", name) in found:
                raise InputError(
                    f"Two inputs would both be the source {name!r}. Name them, as in old=a/{name}.csv new=b/{name}.csv."
                )
            found[name] = data
    return found


def source_name(data: object) -> str:
    if not is_path(data):
        raise InputError('A data frame needs a source name, as in load(frame, "shops") or link({"shops": frame}).')
    return readers.source_name(data)


def is_path(data: object) -> TypeGuard[File]:
    return isinstance(data, str | os.PathLike)


def origin(data: object) -> str:
    """How a source remembers where it came from."""
    if not is_path(data):
        return type(data).__name__
    return os.fsencode(os.path.realpath(Path(data).expanduser())).decode(errors="replace")


def _one(given: object, loaded: list[str] | None) -> tuple[str, object]:
    if table := table_name(given):
        return table.name, table
    if not isinstance(given, str) or os.path.isfile(given):
        return source_name(given), given
    if given in (loaded or ()):
        return given, None
    name, equals, path = given.partition("=")
    if equals and "/" not in name and not os.path.isdir(given):
        return name, table_name(path) or path
    if not os.path.exists(os.path.expanduser(given)):
        sources = f" The loaded sources are: {', '.join(loaded)}." if loaded else ""
        nor = "" if loaded is None else ", and no source of that name"
        raise InputError(f"There is no file {given!r}{nor}. Check the path.{sources}")
    return source_name(given), given
