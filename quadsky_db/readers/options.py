"""How the user wants an input read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

Columns = Mapping[str, str | Sequence[str]]


@dataclass(frozen=True)
class ReadOptions:
    mapping: Columns | None = None  # the columns of fields; the other fields are recognised
    crs: Any = None
    layer: str | None = None
    encoding: str | None = None
    skip_bad_rows: bool = False


AS_IT_IS = ReadOptions()
