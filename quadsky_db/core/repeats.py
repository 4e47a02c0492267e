"""Rows that repeat another in every field, as in a list of visits. Only the first of them is compared.

So they neither compete for their one partner nor make its name look common, and any number of them costs little.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from quadsky_db.core.arrays import Array, digest, group_sizes, in_batches, text_codes
from quadsky_db.core.columns.evidence import ColumnPair
from quadsky_db.core.records import EarlierProfiles, Labels, PortableFields, Records, encoded_columns
from quadsky_db.core.text.bulk_profiles import FieldRow
from quadsky_db.core.text.words import fold
from quadsky_db.datatypes.cells import Attributes
from quadsky_db.settings import Settings


@dataclass(frozen=True)
class Repeats:
    original: Array  # for each row, the first that it repeats, or itself

    @cached_property
    def rows(self) -> Array:
        """Those that are compared."""
        return np.flatnonzero(self.original == np.arange(len(self.original)))

    @cached_property
    def position(self) -> Array:
        """Of each row's original, among `rows`."""
        return np.searchsorted(self.rows, self.original)

    def __bool__(self) -> bool:
        return len(self.rows) < len(self.original)

    def labels(self, given: Labels) -> Labels:
        """About the originals."""
        if not self:
            return given
        moved = Labels.of_rows(self.position[given.a], self.position[given.b], given.is_match)
        first = np.unique(np.column_stack(moved[:2]), axis=0, return_index=True)[1]
        return Labels(moved.a[first], moved.b[first], moved.is_match[first], given.unknown)


def find_repeats(records: Records, columns: Sequence[ColumnPair], decisions: Labels, settings: Settings) -> Repeats:
    """A row that a person has parted from another stands for itself."""
    original = np.arange(len(records))
    locations = records.locations
    spot = digest(records.source, locations.lon, locations.lat, locations.extent)
    may_repeat = (group_sizes(spot) > 1) & ~np.isin(records.sources, settings.no_duplicates)[records.source]
    may_repeat[np.concatenate([decisions.a, decisions.b])[np.tile(decisions.is_match == 0, 2)]] = False
    if settings.one_to_one:  # a repeat stays alone, unless a person links it or its partner can only be in its source
        may_repeat[np.concatenate([decisions.a, decisions.b])] = False
        may_repeat &= len(records.sources) > 1
    markers = [pair for pair in columns if (pair.marks_siblings or pair.must_agree) and pair.source == pair.other]

    first: dict[tuple[int, int], int] = {}
    for rows in in_batches(_with_namesake(records, np.flatnonzero(may_repeat), spot)):
        marks = digest(spot[rows], *encoded_columns(records, rows, markers).values())
        shapes = records.shapes_among(rows)
        listed = zip(rows.tolist(), marks.tolist(), records.fields(rows), locations.placed[rows], strict=True)
        for n, (row, mark, fields, is_placed) in enumerate(listed):
            if _says_which_place(fields, is_placed):
                original[row] = first.setdefault((mark, hash((fold(repr(list(fields))), shapes.get(n)))), row)
    return Repeats(original)


def _with_namesake(records: Records, rows: Array, spot: Array) -> Array:
    """Those of some rows whose name another has on the same spot. Only they need be read whole."""
    names = text_codes(fold(name) for some in in_batches(rows) for name, _ in records.names_and_addresses(some))
    return rows[group_sizes(digest(spot[rows], names)) > 1]


def _says_which_place(fields: FieldRow, is_placed: bool) -> bool:
    """A chain's name alone does not, and nor does a position alone."""
    name, _, address, _, _, phone, *_ = fields
    return bool(name or address) if is_placed else bool(name and (address or phone))


class Originals(Records):
    """The records that are compared, as rows of their own."""

    def __init__(self, whole: Records, rows: Array) -> None:
        self.whole = whole
        self.rows = rows
        self.sources = whole.sources
        self.source = whole.source[rows]
        self.locations = whole.locations.take(rows)
        self.digest = whole.digest[rows]

    def earlier_profiles(self, rows: Array) -> EarlierProfiles | None:
        return self.whole.earlier_profiles(self.rows[rows])

    def portable_fields(self, rows: Array) -> PortableFields:
        return self.whole.portable_fields(self.rows[rows])

    def fields(self, rows: Array) -> Iterable[FieldRow]:
        return self.whole.fields(self.rows[rows])

    def shapes(self, rows: Array) -> Iterable[bytes]:
        return self.whole.shapes(self.rows[rows])

    def values(self, rows: Array, attribute: str) -> Iterable[object]:
        return self.whole.values(self.rows[rows], attribute)

    def columns(self, rows: Array, only: Sequence[str] | None = None) -> Iterable[Attributes]:
        return self.whole.columns(self.rows[rows], only)

    def near_pairs(self, rows: Array, active: Array, radius: float, blocker: str) -> Array | None:
        return self.whole.near_pairs(self.rows[rows], active, radius, blocker)
