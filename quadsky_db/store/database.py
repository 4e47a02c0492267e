"""One way to ask the database, whether from a client or from inside the server.

Queries are named and kept in queries/*.sql. Every argument travels as text or bytes, and the query casts it.
"""

from __future__ import annotations

import json
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from functools import cache
from hashlib import blake2b
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeGuard

if TYPE_CHECKING:
    from quadsky_db.core.arrays import Array

Row = dict[str, Any]
Argument = str | bytes | None
_cursors = count()


class Database(ABC):
    """Works in the transaction that its owner has open, and never commits."""

    can_copy = False

    def copy(self, sql: str, text: str) -> int:
        """Run COPY FROM STDIN, where that can be done. Returns the number of rows."""
        raise NotImplementedError

    def column_types(self, sql: str) -> dict[str, str]:
        """The type of each column that a query gives, inside the server."""
        raise NotImplementedError

    @abstractmethod
    def send(self, sql: str, arguments: Sequence[Argument]) -> list[Row]: ...

    @abstractmethod
    def naming(self, subject: str) -> AbstractContextManager[None]:
        """An error of the database inside it begins with the subject."""

    def execute(self, sql: str, *values: object) -> list[Row]:
        return self.send(sql, [_argument(value) for value in values])

    def run(self, name: str, *values: object) -> list[Row]:
        return self.execute(query(name), *values)

    def value(self, name: str, *values: object) -> Any:
        """The first column of the first row, or None."""
        rows = self.run(name, *values)
        return next(iter(rows[0].values())) if rows else None

    def stream(self, sql: str, *values: object, size: int = 5000) -> Iterator[list[Row]]:
        """Batches of rows from one snapshot."""
        cursor = f"quadsky_{next(_cursors)}"
        self.execute(f"DECLARE {cursor} NO SCROLL CURSOR FOR {sql}", *values)
        while rows := self.execute(f"FETCH {size} FROM {cursor}"):
            yield rows
        self.execute(f"CLOSE {cursor}")


def query(name: str) -> str:
    return _queries()[name]


def quoted(*names: str) -> str:
    """An identifier. PL/Python has no psycopg to compose it."""
    return ".".join('"' + name.replace('"', '""') + '"' for name in names)


def array_text(numbers: Array) -> str:
    """A NumPy array as PostgreSQL reads one."""
    import numpy as np
    import orjson

    flat = np.ascontiguousarray(numbers).ravel()
    if flat.dtype.kind in "biu" or (flat.dtype.kind == "f" and np.isfinite(flat).all()):
        listed = orjson.dumps(flat, option=orjson.OPT_SERIALIZE_NUMPY).decode()
    else:  # JSON has no NaN
        listed = repr(flat.tolist())
    return "{" + listed[1:-1] + "}"


def text_digest(text: str) -> int:
    return int.from_bytes(blake2b(text.encode(), digest_size=8).digest(), "big", signed=True)


@cache
def _queries() -> dict[str, str]:
    text = "\n".join(file.read_text("utf-8") for file in Path(__file__).with_name("queries").glob("*.sql"))
    parts = re.split(r"^-- name: (\w+)\n", text, flags=re.MULTILINE)[1:]
    return {name: re.sub(r"(?m)^--.*\n", "", sql).strip() for name, sql in zip(parts[::2], parts[1::2], strict=True)}


def _is_array(value: object) -> TypeGuard[Array]:
    """Without importing NumPy."""
    return bool(getattr(value, "ndim", 0))


def _argument(value: object) -> Argument:
    if value is None or isinstance(value, str | bytes):
        return value
    if isinstance(value, dict):
        return json.dumps(value, default=lambda number: number.item())  # NumPy's
    if isinstance(value, list | tuple):
        items = ("NULL" if v is None else '"' + str(v).replace("\\", "\\\\").replace('"', '\\"') + '"' for v in value)
        return "{" + ",".join(items) + "}"
    if _is_array(value):
        return array_text(value)
    return str(value)
