"""What every format is reduced to before its rows are cleaned."""

from __future__ import annotations

import shutil
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from quadsky_db.datatypes.arguments import Crs
from quadsky_db.datatypes.cells import Attributes
from quadsky_db.errors import InputError
from quadsky_db.paths import temporary_home
from quadsky_db.readers.cell_values import BadRow, safe_text
from quadsky_db.readers.options import AS_IT_IS, ReadOptions

if TYPE_CHECKING:
    import pyarrow as pa

# A row's number, its columns as JSON values, and its own geometry (WKB or GeoJSON) or why it is unreadable.
Row = tuple[int, Attributes, bytes | dict[str, object] | BadRow | None]


@dataclass
class Request:
    """The user's options for one input, and what opening it leaves behind."""

    label: str
    options: ReadOptions = AS_IT_IS
    mapping: dict[str, list[str]] = field(default_factory=dict)  # the options' own, by the fields' proper names
    warnings: list[str] = field(default_factory=list)
    cleanup: ExitStack = field(default_factory=ExitStack)
    format: str = "frame"
    left_out: Counter[str] = field(default_factory=Counter)  # rows that the user has asked not to read, by why

    def warn(self, message: str) -> None:
        self.warnings.append(f"{self.label}: {message}")

    def scratch(self) -> Path:
        """A new folder that lasts until the input has been read."""
        folder = tempfile.mkdtemp(prefix="quadsky-", dir=temporary_home())
        self.cleanup.callback(shutil.rmtree, folder, ignore_errors=True)
        return Path(folder)

    def choose(self, names: Sequence[str], noun: str) -> str:
        """The layer, sheet or file that --layer names, or else the only one."""
        layer = self.options.layer
        if not names:
            raise InputError(f"{self.label} holds no {noun} to read places from.")
        if layer is None:
            if len(names) == 1:
                return names[0]
            raise InputError(f"{self.label} holds several {noun}s: {listing(names)}. Choose one with --layer NAME.")
        if layer in names:
            return layer
        alike = [name for name in names if layer.casefold() in (name.casefold(), Path(name).stem.casefold())]
        if len(alike) != 1:
            raise InputError(f"{self.label} has no {noun} {layer!r}. Give --layer one of: {listing(names)}.")
        return alike[0]


class WholeTable(NamedTuple):
    """All of a table's rows, as Arrow has them."""

    given: pa.RecordBatch  # under the table's `columns`
    geometry: pa.Array | None  # as WKB
    first_number: int  # that of the first row
    is_text: bool


@dataclass
class Table:
    columns: list[str]
    rows: Iterator[Row]
    geometry: str | None = None  # the name of the format's own geometry, which is not among `columns`
    crs: Crs | None = None  # as the input declares it
    unit: str = "row"  # what the row numbers count
    defaults: dict[str, list[str]] = field(default_factory=dict)  # fields that the format itself settles
    arrow_fields: dict[str, pa.Field] = field(
        default_factory=dict
    )  # of each column, where the format has Arrow's types
    whole: Callable[[], WholeTable | None] | None = None  # another way to read a large one


def listing(names: Sequence[str], most: int = 40) -> str:
    shown = ", ".join(name[:60] for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def column_names(cells: Iterable[object], request: Request) -> list[str]:
    """Trimmed, distinct names for a header: blank ones go by position, and repeated ones are numbered."""
    names: dict[str, None] = {}
    for position, cell in enumerate(cells, 1):
        given = " ".join(safe_text("" if cell is None else str(cell)).split()) or f"column_{position}"
        name = given
        copy = 1
        while name in names:
            copy += 1
            name = f"{given}_{copy}"
        if copy > 1:
            request.warn(f"column {position} repeats the name {given!r} and is read as {name!r}; --map can choose it.")
        names[name] = None
    return list(names)
