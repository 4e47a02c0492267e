"""Learning about a source from its own namesakes: whether they are copies or siblings, and what tells them apart.

Copies come from different hands, so they are written a little differently. A register writes its siblings just alike,
and says in some column which is which.
"""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from quadsky_db.core.arrays import Array, digest, distinct, firsts, group_sizes, objects, pack, ramp, text_codes, unpack
from quadsky_db.core.columns.evidence import MOST_AGAINST, ColumnPair
from quadsky_db.core.columns.values import Column, cleaned
from quadsky_db.core.learning.calibration import distance_scale
from quadsky_db.core.learning.column_sample import SampledColumn, names_a_part, sampled_columns
from quadsky_db.core.learning.pair_sample import rows_by_area
from quadsky_db.core.matching.traits import Traits
from quadsky_db.core.records import Records
from quadsky_db.core.space.stand_ins import decimals
from quadsky_db.core.text import kinds, words
from quadsky_db.core.text.bulk_profiles import FieldColumns
from quadsky_db.core.text.lexicon import Lexicon

SAMPLE = 1500
WIDE_PLACES = 0.3  # a share of the rows
STRIP, FOLLOWING = 0.01, 8  # namesakes are put in order along strips of so many degrees, and each meets the next few
CLOSE, CLOSE_IF_WIDE = 250.0, 1000.0  # metres
PASTED_ROWS = 0.01, 0.05  # the share of rows with a namesake that is written otherwise
PASTED_PAIRS = 0.15, 0.35  # the share of close namesakes that are
FEWEST_PASTED, FEWEST_SIBLINGS = 5, 20  # pairs
SIBLING_ROWS = 0.25  # the share of rows with a namesake that is written just alike
SIBLING_METRES = 10.0  # how far those typically lie apart at the least. Nearer ones are copies with a little noise
MIXED = 0.1  # the share of namesakes with another number of decimals, from which that is not just a last digit of 0
PASTED = 0.3  # the duplication from which namesakes that are written otherwise are taken for copies
WIDESPREAD = 0.1  # the share of rows with a sibling
FEWEST_DIFFERING, FEWEST_AGREEING = 2, 4  # pairs of namesakes
MOST_FOR_ONE = 3.0  # the match weight of one column
MOST_COMPARED = 6  # columns inside one source
MOST_JUDGED = 300  # pairs on which the columns are judged
MOST_STACKED, MOST_PARTS = 10_000, 20  # rows on a shared spot that are read, and those of them that join the sample
FEW_ROWS = 50  # in so few, any short number is unique by chance
MEASURED = 0.01  # the tolerance of a number that is measured, such as a height
OTHER_ROWS = 200  # with no namesake, which show how varied a column is
ADDRESS_START = 6  # characters
SIBLING_PAIRS = 0.4  # the share of close namesakes that are written just alike, in a register of siblings
FEWEST_POSTCODES, FINE_POSTCODES = 20, 0.01  # rows with one, and the chance that two of them have the same
SHORT_NUMBER = 4  # characters
LARGEST_MEASURE = 1e5  # larger numbers are codes
_NUMBER = re.compile(r"\d+")
_DOOR = re.compile(r"\d+(?:[^\W\d]\b)?|\b[^\W\d]\b")  # a number, perhaps with its letter, or a lone letter


class Namesakes(NamedTuple):
    """Close pairs of one source's rows. Relatives have only the start of their names in common."""

    a: Array
    b: Array
    metres: Array
    is_relative: Array
    written_otherwise: Array  # in the name or the address
    placed_otherwise: Array  # their coordinates have another number of decimals
    are_one_house: Array  # they have one house number, and their name stands at no other address

    def take(self, which: Array | slice) -> "Namesakes":
        return Namesakes(*(column[which] for column in self))


def learn_traits(records: Records, ignored: Collection[str], lexicon: Lexicon) -> tuple[list[Traits], list[ColumnPair]]:
    """Each source's traits, and the columns that are compared inside it."""
    traits = []
    compared = []
    samples = []
    for number, source in enumerate(records.sources):
        rows = np.sort(rows_by_area(records, number, SAMPLE))
        fields = FieldColumns.of_rows(list(records.fields(rows)))
        is_wide = np.array(
            [lexicon.category_kinds.of(tuple(each)) & kinds.WIDE > 0 for each in fields.categories], bool
        )
        names = [words.fold(name or "") for name in fields.name]
        addresses = [words.fold(address or "") for address in fields.address]
        pairs = _namesakes(records, rows, names, addresses, is_wide)
        found_traits = _traits(source, len(rows), pairs, is_wide)
        traits.append(replace(found_traits, has_fine_postcodes=_are_fine(fields.postcode)))

        judged = pairs.take(slice(None, None, len(pairs.a) // MOST_JUDGED + 1))
        shown = distinct(
            np.concatenate([judged.a, judged.b, rows[:: len(rows) // OTHER_ROWS + 1], _stacked_parts(records, number)])
        )
        samples.append(sampled_columns(records, shown, ignored))
        judged = judged._replace(a=np.searchsorted(shown, judged.a), b=np.searchsorted(shown, judged.b))
        rows_a_pair = 2 * len(pairs.a) / max(len(judged.a) * len(rows), 1)
        found = [each for column in samples[-1] if (each := _own_column(traits[-1], column, judged, rows_a_pair))]
        compared.append([pair for _, pair in sorted(found, key=lambda each: -each[0])[:MOST_COMPARED]])
    columns = [
        _beside(pair, samples[number], samples[:number] + samples[number + 1 :])
        for number, own in enumerate(compared)
        for pair in own
    ]
    return traits, columns


def _stacked_parts(records: Records, source: int) -> Array:
    """Some rows that share a spot and state a platform, a floor or the like. A sample would miss a few of them."""
    rows = np.flatnonzero(records.source == source)
    spots = digest(records.locations.lon[rows], records.locations.lat[rows])
    stacked = rows[(group_sizes(spots) > 1) & records.locations.placed[rows]][:MOST_STACKED]
    values = list(records.columns(stacked))
    parts = list(filter(names_a_part, set().union(*values)))
    if not parts:
        return stacked[:0]
    states_a_part = [any(cleaned(row.get(heading)) for heading in parts) for row in values]
    return stacked[np.array(states_a_part, bool)][:MOST_PARTS]


def _namesakes(records: Records, rows: Array, names: list[str], addresses: list[str], is_wide: Array) -> Namesakes:
    locations = records.locations.take(rows)
    said = [words.split(name or address) for name, address in zip(names, addresses, strict=True)]
    whole = text_codes("".join(each) for each in said)
    start = text_codes(_start(each) if name else "" for each, name in zip(said, names, strict=True))
    address_start = np.zeros(len(rows), np.int64)
    if not locations.placed.all():  # the start of the address stands in for a position
        address_start = text_codes(words.squash(each)[:ADDRESS_START] for each in addresses)
    strip = np.floor(np.nan_to_num(locations.lat) / STRIP)
    near = [_in_a_row(key, address_start * ~locations.placed, strip, locations.lon) for key in (whole, start)]
    a, b = unpack(distinct(np.concatenate(near)))

    metres = locations.between_points(a, b)
    at_one_address = np.isnan(metres) & (address_start[a] == address_start[b]) & (address_start[a] > 0)
    is_close = at_one_address | (metres <= np.where(is_wide[a] & is_wide[b], CLOSE_IF_WIDE, CLOSE))
    a = a[is_close]
    b = b[is_close]
    metres = metres[is_close]

    number = text_codes(found[0] if (found := _NUMBER.search(each)) else "" for each in addresses)
    both_numbered = (number[a] > 0) & (number[b] > 0)
    other_name, other_address = (texts[a] != texts[b] for texts in (objects(names), objects(addresses)))
    # One house that is written in two ways shows two hands, whatever the names. Two house numbers are two places.
    is_namesake = np.where(both_numbered, number[a] == number[b], True) & (whole[a] == whole[b])
    is_namesake |= both_numbered & (number[a] == number[b]) & other_address
    pattern = text_codes(_DOOR.sub("#", each) for each in addresses)
    is_namesake &= ~(other_address & (pattern[a] == pattern[b]))  # one hand has written two doors
    precision = decimals(locations)
    has_own_name = _always_together(text_codes(names), text_codes(addresses))
    return Namesakes(
        rows[a],
        rows[b],
        metres,
        is_relative=~is_namesake,
        written_otherwise=other_name | other_address,
        placed_otherwise=precision[a] != precision[b],
        are_one_house=both_numbered & ~other_name & has_own_name[a],
    )


def _always_together(name: Array, address: Array) -> Array:
    """The rows with a name that comes with only one address."""
    listed = unpack(distinct(pack(name >> 1, address)))[0]
    return (name > 0) & ~np.isin(name >> 1, listed[~firsts(listed)])


def _start(said: list[str]) -> str:
    """The first word, or the first two where that is as short as "St"."""
    return "".join(said[: 1 if said and len(said[0]) > words.SHORT_WORD else 2])


def _in_a_row(key: Array, *order: Array) -> Array:
    """Packed pairs of rows that have one key and come close together in some order."""
    rows = np.lexsort((*reversed(order), key))
    rows = rows[key[rows] > 0]
    a, b = np.sort(np.hstack([[rows[:-step], rows[step:]] for step in range(1, FOLLOWING + 1)]), axis=0)
    return pack(a, b)[key[a] == key[b]]


def _traits(source: str, size: int, pairs: Namesakes, is_wide: Array) -> Traits:
    def share_of_rows(chosen: Array) -> float:
        return len(np.union1d(pairs.a[chosen], pairs.b[chosen])) / max(size, 1)

    # Identical rows at one point are repeats, and say nothing of the others.
    namesakes = ~pairs.is_relative & (pairs.written_otherwise | (pairs.metres > 0))
    otherwise = namesakes & (pairs.written_otherwise | pairs.placed_otherwise)
    alike = namesakes & ~otherwise
    has_siblings = bool(
        alike.sum() >= max(FEWEST_SIBLINGS, SIBLING_PAIRS * namesakes.sum())
        and share_of_rows(alike) >= SIBLING_ROWS
        and np.median(pairs.metres[alike]) >= SIBLING_METRES
        and (namesakes & pairs.written_otherwise).sum() < PASTED_PAIRS[0] * namesakes.sum()
    )
    # A shop's own name and house at two positions is a second visit or a second geocoder, and no sibling.
    if has_siblings and pairs.are_one_house[alike].mean() > 0.5:
        has_siblings = False
        otherwise |= alike & pairs.are_one_house
    duplication = 0.0
    if otherwise.sum() >= FEWEST_PASTED and not has_siblings:
        duplication = float(
            ramp(share_of_rows(otherwise), *PASTED_ROWS) * ramp(otherwise.sum() / namesakes.sum(), *PASTED_PAIRS)
        )
    placed = otherwise & ~np.isnan(pairs.metres)
    scale = distance_scale(pairs.metres[placed], np.ones(placed.sum())) if duplication else 1
    return Traits(
        source,
        duplication=round(duplication, 1),
        scale=round(scale, 1),
        has_siblings=has_siblings,
        mixes_decimals=bool((namesakes & pairs.placed_otherwise).sum() > MIXED * namesakes.sum()),
        has_wide_places=bool(is_wide.sum() > WIDE_PLACES * size),
    )


def _are_fine(postcodes: Sequence[str | None]) -> bool:
    counts = Counter(filter(None, postcodes))
    rows = counts.total()
    sharing = sum(count * (count - 1) for count in counts.values())
    return rows >= FEWEST_POSTCODES and sharing < FINE_POSTCODES * rows * (rows - 1)


def _own_column(
    traits: Traits, column: SampledColumn, pairs: Namesakes, rows_a_pair: float
) -> tuple[float, ColumnPair] | None:
    """How much the column matters inside its source, and its weights. A pair stands for `rows_a_pair` of all rows."""
    if column.is_own_id or column.holds_dates or column.names_an_origin or len(column.counts) < 2:
        return None
    # Relatives are different places, and differ in everything. Only their categories say how they are related.
    pairs = pairs.take(~pairs.is_relative | column.holds_categories)
    read = Column(column.name, tolerance=_tolerance(column, pairs.a, pairs.b))
    encoded = read.encoded(column.texts)
    agreement = read.agreement(encoded[pairs.a], encoded[pairs.b])
    agree = int((agreement > 0).sum())
    differ = int((agreement < 0).sum())
    pair = ColumnPair(traits.source, traits.source, read, read)
    marker = replace(
        pair,
        agree_weight=round(min(-float(np.log(column.by_chance)), MOST_FOR_ONE), 1),
        marks_siblings=True,
        is_widespread=differ * rows_a_pair >= WIDESPREAD,
    )
    are_copies = pairs.written_otherwise & ~pairs.is_relative & (traits.duplication >= PASTED)
    if column.names_a_part and not (_is_running_number(column) and are_copies.any()):
        return 2, replace(marker, is_widespread=True) if differ else marker

    # With no positions, a town's name is all that parts two rows with one street and number.
    is_whereabouts = column.names_an_area and bool(np.isnan(pairs.metres).any())
    may_count_rows = column.is_unique and not agree and not (is_whereabouts or _is_short_by_chance(column))
    if may_count_rows or agreement[are_copies].sum() < 0:  # it differs between copies too
        return None
    if differ >= max(agree, 1 if is_whereabouts else FEWEST_DIFFERING):
        return differ / (agree + differ + 1), marker
    if differ and agree >= FEWEST_AGREEING:
        return 0, replace(pair, differ_weight=round(float(np.log((differ + 1) / (agree + differ + 2))), 1))
    return None


def _is_running_number(column: SampledColumn) -> bool:
    return column.is_unique and len(column.present) >= FEW_ROWS


def _is_short_by_chance(column: SampledColumn) -> bool:
    """As bearings are, in a few rows. Numbers that count the rows are not."""
    counts_rows = column.is_numeric and np.nanmax(column.numbers) - np.nanmin(column.numbers) < 2 * len(column.present)
    return len(column.present) < FEW_ROWS and max(map(len, column.present)) <= SHORT_NUMBER and not counts_rows


def _tolerance(column: SampledColumn, a: Array, b: Array) -> float:
    """Siblings' numbers, as 101 and 102, are always close. Measures of two places mostly are not."""
    if not column.is_numeric or column.names_a_part or np.nanmax(np.abs(column.numbers)) >= LARGEST_MEASURE:
        return 0
    measured = Column(column.name, tolerance=MEASURED).agreement(column.numbers[a], column.numbers[b])
    unequal = measured[column.numbers[a] != column.numbers[b]]
    return MEASURED if (unequal < 0).sum() > (unequal > 0).sum() else 0


def _beside(pair: ColumnPair, own: Sequence[SampledColumn], others: Sequence[Sequence[SampledColumn]]) -> ColumnPair:
    """Beside other sources, a column marks siblings only if they know of it too. Otherwise it just counts against.

    Visits differ in their amounts, and a plant's units in their capacities, yet each has the same one partner.
    """
    column = next(each for each in own if each.name == pair.ours.name)
    is_known = any(_has_values_of(theirs, column) for source in others for theirs in source)
    if pair.marks_siblings and others and not (column.names_a_part or is_known):
        return replace(pair, marks_siblings=False, differ_weight=-MOST_AGAINST)
    return pair


def _has_values_of(theirs: SampledColumn, ours: SampledColumn) -> bool:
    """Numbers coincide, so they must also have one heading."""
    if ours.is_numeric and ours.name.casefold() != theirs.name.casefold():
        return False
    return 2 * sum(text in theirs.counts for text in ours.present) > len(ours.present)
