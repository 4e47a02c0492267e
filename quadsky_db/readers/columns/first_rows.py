"""An input's first rows, by column, and what the values in each look like."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import chain

from quadsky_db.datatypes.cells import Attributes
from quadsky_db.readers.cell_values import PLACEHOLDERS, BadRow, as_typed
from quadsky_db.readers.columns import fields, nested_paths
from quadsky_db.readers.columns.roles import Heading, fold, heading, listed
from quadsky_db.readers.raw_table import Row, Table

ROWS = 1000
_CHARACTERS, _PATHS, _PATH_ROWS, _JUDGED = 500_000, 400, 100, 200

_YES_OR_NO = "|".join(sorted(word for word in listed("values", "yes") | listed("values", "no") if len(word) > 1))
_NO_WORDS = re.compile(
    r"https?:|www\.|\S+@\S+$|\d{4}-\d\d-\d\d|[{<]|[A-Z]*POINT ?\(|[A-Z]*POLYGON ?\(|"
    f"({_YES_OR_NO})$|"
    r"(?=\S*\d)(?!\d{1,2}-?[a-z]{5,}$)[!-~]+$",
    re.IGNORECASE,
)
_SERIAL = re.compile(r"(\D{0,20})\d+")
_PHONE = re.compile(
    r"(?=(?:\D*\d){8,15}\D*$)(?!\d+[.,]\d+$|\d\d[-./]\d\d[-./]\d{4})(?:\+|\(|0(?=\d*[ ./-]))[\d ()./-]+"
)
_NUMBERED = re.compile(r"(\d{1,5})\w?,? \D{3,80}.{0,60}|\D{3,80} (\d{1,5})(?: ?\w|[-/]\w{1,4})?(?:,.{0,80})?")
_URL = re.compile(r"(https?://)?[\w.-]+\.[a-z]{2,}(/\S*)?", re.IGNORECASE)
_STREET_WORDS = listed("values", "streets")
_STREET_ENDINGS = tuple(listed("values", "street endings"))
_STREET_MARKS = listed("values", "street marks")


class Column:
    """A column, or a path into one. Shares are of the values that are there."""

    def __init__(self, name: str, values: list[object], depth: int = 0) -> None:
        self.name = name
        self.values = values
        self.depth = depth

    @property
    def heading(self) -> Heading:
        """Of a path, its last step."""
        return heading(self.name.rpartition(".")[2] if self.depth else self.name)

    @property
    def context(self) -> Heading:
        """The steps that lead to a path's last."""
        return heading(self.name.rpartition(".")[0] if self.depth else "")

    @cached_property
    def present(self) -> list[object]:
        return [
            value
            for value in self.values
            if value not in (None, [], {}) and not (isinstance(value, str) and value.strip().lower() in _ABSENT)
        ]

    def texts(self, field: str) -> list[str]:
        """What some rows, evenly spread, would give for a field."""
        found = []
        for value in self.present[:: -(-len(self.present) // _JUDGED) or 1]:
            try:
                found += fields.texts(value, field)[:1]
            except BadRow:
                continue
        return found

    @cached_property
    def plain(self) -> list[str]:
        return self.texts("name")

    @property
    def filled(self) -> float:
        return len(self.present) / max(len(self.values), 1)

    @property
    def distinct(self) -> float:
        return len(set(self.plain)) / max(len(self.plain), 1)

    def share(self, test: Callable[[str], object]) -> float:
        return sum(bool(test(text)) for text in self.plain) / max(len(self.plain), 1)

    @cached_property
    def is_wordy(self) -> bool:
        """Short phrases, and not numbers, codes, dates, links or prose."""
        return (
            self.share(lambda text: len(text) <= 150 and any(map(str.isalpha, text)) and not _NO_WORDS.match(text))
            > 0.5
        )

    @property
    def is_serial(self) -> bool:
        """As kml_1, kml_2."""
        matches = [_SERIAL.fullmatch(text) for text in self.plain]
        return len(matches) > 1 and all(matches) and len({m[1] for m in matches if m}) == 1 and self.distinct == 1

    @property
    def is_unique(self) -> bool:
        simple = {value for value in self.present if isinstance(value, str | int | float)}
        return len(simple) == len(self.values) > 0

    @property
    def has_phones(self) -> bool:
        return self.share(lambda text: len(text) < 30 and _PHONE.fullmatch(text)) >= 0.8

    @property
    def has_links(self) -> bool:
        return self.share(lambda text: len(text) < 500 and _URL.fullmatch(text)) > 0.5

    @cached_property
    def has_house_numbers(self) -> bool:
        """Words with a number before or after them, in any language. The numbers vary, and count no rows."""
        matches = [match for text in self.plain if (match := _NUMBERED.fullmatch(text))]
        numbers = [int(match[1] or match[2]) for match in matches]
        vary = len(set(numbers)) > min(len(numbers) / 2, 20) and numbers != list(range(1, len(numbers) + 1))
        return len(matches) >= 0.7 * len(self.plain) and len(matches) > 2 and vary

    @cached_property
    def has_streets(self) -> bool:
        return self.share(_is_street_address) >= 0.7


_ABSENT = PLACEHOLDERS | {""}


def _is_street_address(text: str) -> bool:
    if len(text) > 150 or not any(map(str.isdigit, text)):
        return False
    words = [fold(word) for word in re.split(r"[\s,.]+", text)]
    if any(mark in text for mark in _STREET_MARKS):
        return True
    return any(word in _STREET_WORDS or word.endswith(_STREET_ENDINGS) for word in words)


class Sample:
    """With no rows, columns are judged by their headings alone."""

    def __init__(self, names: Sequence[str], rows: Sequence[Attributes] = (), nested: bool = True) -> None:
        self.names = list(names)
        self.rows = rows
        self.nested = nested
        self.columns = {name: Column(name, [row.get(name) for row in rows]) for name in names}
        for column in list(self.columns.values()) if nested else ():
            self._add_paths(column)

    def _add_paths(self, column: Column) -> None:
        if not any(map(nested_paths.members, column.present[:_PATH_ROWS])):
            return
        found: dict[str, list[object]] = {}
        for n, value in enumerate(column.values):
            for path, member in nested_paths.inside(column.name, value):
                if path not in found and len(self.columns) + len(found) < len(self.names) + _PATHS:
                    found[path] = [None] * len(self.rows)
                if path in found:
                    found[path][n] = member
        for path, values in found.items():
            self.columns.setdefault(path, Column(path, values, path.count(".", len(column.name))))

    def add_path(self, path: str) -> bool:
        """Take a path that the user names, if it leads anywhere."""
        values = [nested_paths.follow(row, path) for row in self.rows] if self.nested else []
        if found := any(value is not None for value in values):
            self.columns[path] = Column(path, values, path.count("."))
        return found

    def examples(self, mapping: dict[str, list[str]]) -> dict[str, str]:
        """For each field, what the first row that has it gives."""
        found = {}
        for field, names in mapping.items():
            kind = {"categories": "category"}.get(field, field if field in fields.MEMBERS else "name")
            for row in zip(*(self.columns[name].values for name in names), strict=True):
                with suppress(BadRow):
                    parts = [fields.first({"": value}, [""], kind) for value in row]
                    if field in ("geometry", "lat_lon", "lon_lat"):
                        parts = [as_typed(value) for value in row]
                    if text := " ".join(filter(None, parts)):
                        found[field] = text if len(text) <= 40 else text[:39] + "…"
                        break
        return found

    def free(self, taken: Iterable[str]) -> list[Column]:
        """The columns and paths that no field has, the shallowest first."""
        used = set(taken)
        return sorted((c for c in self.columns.values() if c.name not in used), key=lambda column: column.depth)


def first_rows(table: Table) -> list[Row]:
    """The table keeps them too."""
    head = []
    size = 0
    for row in table.rows:
        head.append(row)
        size += len(str(row[1])) + len(row[2] if isinstance(row[2], bytes) else str(row[2]))
        if len(head) >= ROWS or size > _CHARACTERS:
            break
    table.rows = chain(_drained(head[::-1]), table.rows)
    return head


def _drained(last_first: list[Row]) -> Iterator[Row]:
    while last_first:
        yield last_first.pop()
