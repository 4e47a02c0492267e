"""How well a record agrees with each of its candidates, in levels, and how many of its others agree as well."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from quadsky_db.core.arrays import Array, pairs_within
from quadsky_db.core.matching import evidence
from quadsky_db.core.matching.comparison import Comparison
from quadsky_db.core.matching.evidence import Weights
from quadsky_db.core.matching.region import Region, comparisons
from quadsky_db.core.matching.term_frequencies import COMMON
from quadsky_db.core.text.kinds import WIDE

# Names, by their prior match weight. Then come equal names, and last the pairs in which one is missing.
NAME_EDGES = np.array([-3.0, -1.0, 1.0, 3.0, 4.5])
SAME_NAME, NAMELESS = len(NAME_EDGES) + 1, len(NAME_EDGES) + 2
NAME_LEVELS = NAMELESS + 1
SOMEWHAT_ALIKE, ALIKE = 2, 3  # levels. From the latter, two records count as namesakes
MOSTLY_FOUND = 0.55  # of the shorter name's weight
AS_WELL = 0.5  # a rival's names may weigh this much less, and still agree as well

# The details are the address and the contacts. Namesakes that share one often share the other, so they are one field.
# Each agreement or difference has points, and their sum gives the level.
DETAIL_EDGES = np.array([-2.5, -1.5, 0.25, 1.5, 3, 5.5])
UNKNOWN = len(DETAIL_EDGES) + 1
DETAIL_LEVELS = UNKNOWN + 1
AGREEING = 5  # the level of one address, or of one phone
SIBLINGS, SAME_CODE = -12.0, 6.0  # match weights
# Points of the details. Each other agreement or difference has 1.
SAME_HOUSE, SAME_STREET, SAME_STREET_OTHER_HOUSE, SAME_NUMBER = 4, 2, 0.5, 1
SAME_PHONE, SAME_WEBSITE, CODE, OTHER_UNIT = 4.0, 2.0, 6.0, 1.5
FINE_POSTCODE = 3.0  # in place of a street
BEYOND_ANY = 100  # match weight of names
NAMESAKES_IF_COMMON = 8  # in one source, where over 16 records of two have the name


class Agreement(NamedTuple):
    """Pairs of a record that asks and a candidate of it."""

    asking: Array
    found: Array
    distance: Array
    name: Array  # the prior match weight of the names
    name_level: Array
    detail_level: Array
    kind: Array  # the match weight of the kinds of place
    columns: Array  # and of the user's other columns
    namesakes: Array  # other records of the candidate's source whose names agree as well with the one that asks
    housemates: Array  # others whose details agree as well, under another name
    reasons: Array
    are_wide: Array  # both are towns, lakes or the like

    def take(self, which: Array) -> "Agreement":
        return Agreement(*(column[which] for column in self))

    @staticmethod
    def join(parts: Sequence["Agreement"]) -> "Agreement":
        return Agreement(*map(np.concatenate, zip(*parts, strict=True)))

    @property
    def details_agree(self) -> Array:
        return (self.detail_level >= AGREEING) & (self.detail_level != UNKNOWN)


def agreement(region: Region, asking: Array, found: Array, weights: Weights) -> Agreement:
    """Rows of the region. A record's candidates in one source must all be there, since they are each other's rivals."""
    distance = region.locations.distances(asking, found, region.shapes)
    name, kind, columns, in_model = np.zeros((4, len(asking)))
    name_level, detail_level = np.zeros((2, len(asking)), np.int8)
    are_wide = np.zeros(len(asking), bool)
    reasons = np.zeros((len(asking), evidence.REASON_WORDS), np.int64)
    for part, comparison in comparisons(region, asking, found, distance, by_key=True):
        name[part], name_level[part] = name_agreement(comparison, weights)
        detail_level[part] = detail_agreement(comparison)
        kind[part] = evidence.weigh("kind", comparison.measured, weights)
        columns[part] = (
            comparison.columns.weight
            + SIBLINGS * comparison.columns.are_siblings
            + SAME_CODE * (comparison.columns.code > 0)
        )
        reasons[part] = evidence.reasons(comparison, without="distance")
        are_wide[part] = np.bitwise_and(*comparison.category_kinds) & WIDE > 0
        in_model[part] = _namesakes_in_model(comparison)
    none = np.zeros(len(asking))
    measured = Agreement(
        asking, found, distance, name, name_level, detail_level, kind, columns, none, none, reasons, are_wide
    )
    namesakes, housemates = _rivals(measured, region.source)
    return measured._replace(namesakes=np.maximum(namesakes, in_model), housemates=housemates)


def name_agreement(comparison: Comparison, weights: Weights) -> tuple[Array, Array]:
    """The prior match weight of each pair's names, and its level."""
    difference = evidence.weigh("difference", comparison.measured, weights)
    weight = evidence.weigh("name", comparison.measured, weights) + difference
    level = np.digitize(weight, NAME_EDGES)
    level[(comparison["same_name"] > 0) & (difference >= 0)] = SAME_NAME
    # With no position to lean on, a name that is part of the other counts even where the rest reads as a branch.
    is_contained = (comparison["shorter_name_found"] > MOSTLY_FOUND) & (difference >= 0)
    level[is_contained] = np.maximum(level[is_contained], SOMEWHAT_ALIKE)
    level[comparison["name_missing"] > 0] = NAMELESS
    return weight, level


def detail_agreement(c: Comparison) -> Array:
    same_street = c.both_streets & (c.street_share > 0.5)
    same_number = (c.numbered == 2) & (c.number_share > 0) & ~c.letters_differ
    other_number = (c.numbered == 2) & ~same_number
    other_street = c.both_streets & (c.street_share == 0) & c.streets_differ
    street_points = np.select(
        [same_number & ~other_street & c.both_streets, same_street & ~other_number, same_street, same_number],
        [SAME_HOUSE, SAME_STREET, SAME_STREET_OTHER_HOUSE, SAME_NUMBER],
        -1.0 * other_street - other_number,
    )
    street_points = np.where(c.doors_differ, np.minimum(street_points, SAME_STREET), street_points)
    # Many towns have a High Street, and one town may have a Park Road and a Park Avenue.
    only_looks_alike = c.differ("postal area") | c.street_types_differ
    street_points = np.where(only_looks_alike, np.minimum(street_points, -1), street_points)
    same_phone = np.maximum(c["same_phone"], c.agree("phone") & same_number)  # many have it if they are many copies
    points = (
        street_points
        + np.where(c.learnt.has_fine_postcodes & ~c.both_streets, FINE_POSTCODE, 1.0) * c.agree("postcode")
        - 1.0 * c.differ("postcode")
        - OTHER_UNIT * c.differ("unit")
        + SAME_PHONE * same_phone
        - 1.0 * c["phones_differ"]
        + SAME_WEBSITE * c["same_website"]
        + CODE * c.columns.code
    )
    compared = c.both_streets | (c.numbered == 2) | (points != 0)
    return np.where(compared, np.digitize(points, DETAIL_EDGES), UNKNOWN)


def name_order(found: Agreement) -> Array:
    """The names' weight, by which equal names come before all others and missing ones after."""
    levels = [found.name_level == SAME_NAME, found.name_level == NAMELESS]
    return np.select(levels, [BEYOND_ANY, -BEYOND_ANY], found.name)


def rival_pairs(asking: Array, source_found: Array) -> tuple[Array, Array]:
    """Positions of every two candidates that one record has in one source, in both orders."""
    group = asking.astype(np.int64) * (source_found.max(initial=0) + 1) + source_found
    first, second = pairs_within(group).T
    return np.concatenate([first, second]), np.concatenate([second, first])


def _rivals(found: Agreement, source: Array) -> tuple[Array, Array]:
    own, rival = rival_pairs(found.asking, source[found.found])
    order = name_order(found)
    agree = found.details_agree
    as_well = order[rival] >= order[own] - AS_WELL
    # One whose details agree too is a copy of the same record, and does not show that the name is common.
    namesakes = as_well & ~(agree[rival] & agree[own])
    housemates = ~as_well & agree[rival] & agree[own] & (found.name_level[rival] < SOMEWHAT_ALIKE)
    return np.bincount(own, namesakes, len(order)), np.bincount(own, housemates, len(order))


def _namesakes_in_model(comparison: Comparison) -> Array:
    """A name can be too common to be followed, so that no rival was met. This is a lower bound from its count."""
    doublings = comparison.where_named(np.maximum(*comparison.names.both("namesakes")))
    return np.where(doublings >= COMMON, NAMESAKES_IF_COMMON, 0)
