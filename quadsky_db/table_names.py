"""A table of a database where a file may stand: table:SCHEMA.NAME."""

import os
import re
from dataclasses import dataclass

from quadsky_db.errors import InputError

PREFIX = "table:"
LONGEST_NAME = 63  # bytes; PostgreSQL would cut a longer one
_PART = r'"(?:[^"\0]|"")+"|[^".\0]+'
_NAME = re.compile(rf"(?:({_PART})\.)?({_PART})")


@dataclass(frozen=True)
class TableName:
    schema: str
    name: str

    def __str__(self) -> str:
        return f"{self.schema}.{self.name}"


def table_name(given: object) -> TableName | None:
    """None for anything but table:SCHEMA.NAME. As in SQL, a part is in lower case unless it stands in double quotes."""
    if not isinstance(given, str) or not given.startswith(PREFIX) or os.path.exists(given):
        return None
    found = _NAME.fullmatch(given.removeprefix(PREFIX))
    parts = [_unquoted(part) for part in found.groups("public")] if found else []
    if not parts or any(len(part.encode(errors="replace")) > LONGEST_NAME for part in parts):
        raise InputError(f"{given!r} names no table. Write table:SCHEMA.NAME, each of at most {LONGEST_NAME} bytes.")
    return TableName(*parts)


def _unquoted(part: str) -> str:
    if part.startswith('"'):
        return part[1:-1].replace('""', '"')
    return re.sub("[A-Z]", lambda letter: letter[0].lower(), part)
