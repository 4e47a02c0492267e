"""Some rows of one source by column, with what their values and headings show each column to be."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

import numpy as np

from quadsky_db.core.arrays import Array
from quadsky_db.core.columns.values import DATE_MARK, ID, as_number, cleaned
from quadsky_db.core.records import Records
from quadsky_db.core.text import words
from quadsky_db.core.text.bulk_profiles import FieldColumns
from quadsky_db.languages import pooled

MOST_COLUMNS = 40  # the fullest are looked at
NEARLY_ALWAYS = 0.8
UNIQUE = 0.98  # the share of distinct values from which a column may be a running number
ROWS_JUDGED = 60  # enough to tell what a column is
CATEGORIES = FieldColumns._fields.index("categories")
FEWEST_FOR_PLANE = 4  # rows. A plane fits any three
OFF_PLANE = 0.03  # the share of a coordinate's spread that the curve of a projection may leave
_COORDINATE = re.compile(r"(?<![\d.])\d+[.,]\d{4,}|\d\s*°\s*\d")
_PREFIX = re.compile(r"[a-z]+(?=\d)")
_CAMEL_CASE = re.compile("(?<=[a-z])(?=[A-Z])")


@dataclass(frozen=True)
class SampledColumn:
    name: str
    texts: list[str]  # cleaned, for each row
    is_own_id: bool
    holds_categories: bool
    source_size: int

    @cached_property
    def present(self) -> list[str]:
        return list(filter(None, self.texts))

    @cached_property
    def counts(self) -> Counter[str]:
        return Counter(self.present)

    @cached_property
    def numbers(self) -> Array:
        return np.array([as_number(text) for text in self.texts])

    @property
    def is_numeric(self) -> bool:
        return (~np.isnan(self.numbers)).sum() >= NEARLY_ALWAYS * len(self.present)

    @property
    def is_unique(self) -> bool:
        return len(self.counts) >= UNIQUE * len(self.present)

    @property
    def may_count_rows(self) -> bool:
        return self.is_numeric and self.is_unique and np.nanmax(self.numbers) <= self.source_size + 1

    @property
    def holds_dates(self) -> bool:
        return 2 * sum(text.startswith(DATE_MARK) for text in self.present) > len(self.present)

    @property
    def by_chance(self) -> float:
        """How often two rows at random agree in it."""
        same = sum(count * (count - 1) for count in self.counts.values())
        return (same + 1) / (len(self.present) * (len(self.present) - 1) + 1)

    @property
    def prefix(self) -> str:
        """The letters before the number that all its codes have."""
        prefixes = {found[0] if (found := _PREFIX.match(text)) else "" for text in self.present}
        return prefixes.pop() if len(prefixes) == 1 else ""

    @property
    def names_a_part(self) -> bool:
        return names_a_part(self.name)

    @property
    def names_an_area(self) -> bool:
        """By its heading: a town, a district, a country."""
        return not _heading_words(self.name).isdisjoint(_listed("area"))

    @property
    def names_an_origin(self) -> bool:
        """By its heading: where the row was pasted from, or who typed it."""
        return not _heading_words(self.name).isdisjoint(_listed("origin"))


@lru_cache(maxsize=1024)
def names_a_part(heading: str) -> bool:
    """A platform, a floor, a unit."""
    return not _heading_words(heading).isdisjoint(_listed("part"))


def _heading_words(heading: str) -> set[str]:
    return set(words.split(words.fold(_CAMEL_CASE.sub(" ", heading))))


@cache
def _listed(key: str) -> set[str]:
    """In a script without spaces, the last two characters of each."""
    return {words.split(words.fold(text))[-1] for text in pooled("headings", key)}


def sampled_columns(records: Records, rows: Array, ignored: Collection[str]) -> list[SampledColumn]:
    """Without those that hold a position, or a field such as the address: they are evidence already."""
    values = list(records.columns(rows))
    filled = Counter(name for row in values for name, value in row.items() if value not in (None, "") and name != ID)
    unwanted = {name.casefold() for name in ignored}
    names = [name for name in sorted(filled, key=lambda name: (-filled[name], name)) if name.casefold() not in unwanted]
    some = slice(None, None, len(rows) // ROWS_JUDGED + 1)
    fields = [(_field_texts(each), cleaned(each[CATEGORIES])) for each in records.fields(rows[some])]
    source_size = int(np.isin(records.source, records.source[rows[:1]]).sum())
    found = []
    for name in names[:MOST_COLUMNS]:
        raw = [row.get(name) for row in values]
        judged = [
            (text, value, row, *known)
            for value, row, known in zip(raw[some], values[some], fields, strict=True)
            if (text := cleaned(value))
        ]
        is_field = _mostly([words.squash(str(value)) in texts for _, value, _, texts, _ in judged])
        is_within_field = _mostly(
            [len(text) > words.SHORT_WORD and any(text in each for each in texts) for text, _, _, texts, _ in judged]
        )
        if is_field or is_within_field or _mostly([_COORDINATE.search(str(value)) for _, value, *_ in judged]):
            continue
        is_own_id = _mostly([text == cleaned(row[ID]) for text, _, row, *_ in judged])
        holds_categories = _mostly(
            [text in categories or text == categories.replace(" ", "") for text, *_, categories in judged]
        )
        column = SampledColumn(name, list(map(cleaned, raw)), is_own_id, holds_categories, source_size)
        if column.present and (column.names_a_part or not _follows_position(column, records, rows)):
            found.append(column)
    return found


def _field_texts(fields: Collection[object]) -> set[str]:
    texts = [each for each in fields if isinstance(each, str)]
    return {*map(words.squash, texts), *map(cleaned, texts)}


def _mostly(tests: Collection[object]) -> bool:
    return bool(tests) and sum(map(bool, tests)) >= NEARLY_ALWAYS * len(tests)


def _follows_position(column: SampledColumn, records: Records, rows: Array) -> bool:
    """As coordinates do, in any system."""
    lon = records.locations.lon[rows]
    lat = records.locations.lat[rows]
    known = ~np.isnan(column.numbers + lon)
    if known.sum() < FEWEST_FOR_PLANE or len(set(column.numbers[known])) < 2:
        return False
    plane = np.column_stack([lon[known], lat[known], np.ones(known.sum())])
    left = column.numbers[known] - plane @ np.linalg.lstsq(plane, column.numbers[known])[0]
    return bool(left.std() < OFF_PLANE * column.numbers[known].std())
