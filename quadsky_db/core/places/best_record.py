"""Which record gives a place its point, its name and its address."""

import numpy as np

from quadsky_db.core.arrays import Array, best_of, digest, group_sizes, text_codes
from quadsky_db.core.records import Records
from quadsky_db.core.text.words import squash


def best_records(records: Records, rows: Array, place: Array) -> Array:
    """For each place of these rows, numbered from 0: the rows of its point, name and address, with shape (3, n)."""
    names, addresses = zip(*records.names_and_addresses(rows), strict=True)
    name_merits = np.array([*map(name_merit, names)])
    address_merits = np.array([*map(address_merit, addresses)])
    # A surveyed outline is trusted before a point, and a record with an address before one without.
    point_merits = 2.0 * (records.locations.extent[rows] > 0) + (address_merits > 0)
    voting = (np.bincount(place)[place] > 2).tolist()  # of two records, neither outvotes the other

    def codes(texts: tuple[str, ...]) -> Array:
        return text_codes([squash(text) if votes else "" for text, votes in zip(texts, voting, strict=True)])

    chosen = [
        best_point(place, records.locations.take(rows).xyz, point_merits),
        best_text(place, codes(names), name_merits),
        best_text(place, codes(addresses), address_merits),
    ]
    return rows[np.stack(chosen)]


def best_text(place: Array, code: Array, merit: Array) -> Array:
    """For each place, the record whose text most of the others repeat, and then the one with most merit."""
    return best_of(place, group_sizes(digest(place, code)) * (merit > 0), merit)


def best_point(place: Array, xyz: Array, merit: Array) -> Array:
    """For each place, the record nearest to the middle of those with a position, and then the one with most merit."""
    placed = ~np.isnan(xyz[0])
    size = np.maximum(np.bincount(place, placed), 1)
    squared = sum((axis - (np.bincount(place, axis) / size)[place]) ** 2 for axis in np.nan_to_num(xyz))
    return best_of(place, placed.astype(int), -np.sqrt(squared).round(1) * (size[place] > 2), merit)


def name_merit(name: str) -> float:
    """Proper case comes first, then no remark, then accents kept, then fullness."""
    if not name:
        return 0
    cased = not (name.isupper() or name.islower())
    return 1 + 8 * cased + 4 * set(name).isdisjoint("(@|[") + 2 * (not name.isascii()) + min(len(name), 40) / 40


def address_merit(address: str) -> float:
    """A house number comes first, then fullness."""
    return bool(address) + 2 * any(map(str.isdigit, address)) + min(len(address), 80) / 80
