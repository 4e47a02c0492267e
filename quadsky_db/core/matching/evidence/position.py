"""Evidence from where the records are: distance and address."""

import numpy as np

from quadsky_db.core.arrays import Array
from quadsky_db.core.matching.comparison import ROUND_A_CORNER, Comparison
from quadsky_db.core.matching.evidence.entry import Evidence, Measure
from quadsky_db.core.text.kinds import SETTLEMENT

ONE_POINT = 0.5  # metres


def _beyond(metres: float) -> Measure:
    return lambda c: np.log(np.maximum(c.offset / metres, 1))


def _are_towns(c: Comparison) -> Array:
    """Two of one name seldom lie close, though two stops or two peaks do."""
    return np.bitwise_and(*c.category_kinds) == SETTLEMENT


def _one_point_two_streets(c: Comparison) -> Array:
    """A geocoder that cannot find an address puts it on the town's centre, with all others that it cannot find."""
    # With a number on one side only, the other side may name the building or the town.
    other_street = c.streets_differ & (c.numbered != 1)
    other_street |= c.both_streets & (c.street_share < 1) & (c.numbered == 2) & (c.number_share == 0)
    return (c.distance < ONE_POINT) & other_street & (c["same_phone"] == 0)


# fmt: off
ADDRESSES: tuple[Evidence[Comparison], ...] = (
    Evidence("same_address", 0.5, "fixed",
             lambda c: (c.number_share == 1) & (c.street_share > 0.5) & ~c.letters_differ & ~c.street_types_differ,
             "street and house number agree"),
    Evidence("address_for_name", 2.5, "fixed", lambda c: c["same_address"] * c["name_missing"],
             "with a name missing, one address counts for more"),
    Evidence("address_words_shared", 0.0, "+", lambda c: c.address_share,
             "the addresses have most of their words in common", above=0.7, unless="house_numbers_differ"),
    Evidence("both_addresses", -0.15, "-", lambda c: c.both_streets,
             "where both have an address, its words are expected to agree", above=None),
    Evidence("streets_differ", -0.1, "-", lambda c: c.streets_differ,
             "the streets differ"),
    Evidence("street_types_differ", -1.0, "fixed", lambda c: c.street_types_differ,
             "the streets are of two types, such as a road and an avenue"),
    Evidence("house_numbers_differ", -0.62, "-",
             lambda c: (c.numbered == 2) & ((c.number_share < 1) | c.letters_differ),
             "the house numbers differ"),
    Evidence("branches_at_two_addresses", -1.2, "fixed", lambda c: c.two_addresses * np.minimum(c.namesakes_nearby, 2),
             "they look like two branches, each with its own address"),
    Evidence("addresses_and_phones_differ", -2.5, "fixed",
             lambda c: c.addresses_differ & c["phones_differ"] & ~c.two_houses,
             "neither the addresses nor the phones agree"),
    Evidence("houses_and_phones_differ", -4.5, "fixed", lambda c: c.two_houses & c["phones_differ"],
             "they lie apart, and each has its own house number and phone"),
    Evidence("branches_of_a_brand", -6.5, "fixed", lambda c: c.two_houses & c["same_brand"],
             "they are of one chain, lie apart, and each has its own house number"),
    Evidence("same_unit", 1.02, "+", lambda c: c.agree("unit"),
             "the units agree"),
    Evidence("units_differ", -0.42, "-", lambda c: c.differ("unit"),
             "the units differ"),
    Evidence("other_door", -6.0, "fixed", lambda c: c.differ("unit") * np.maximum(c.one_source, c["name_missing"]),
             "they are two units of one building", above=None),
    Evidence("postcodes_differ", 0.0, "-", lambda c: c.differ("postcode"),
             "the postcodes differ"),
    Evidence("own_addresses_differ", -2.0, "fixed",
             lambda c: c.one_source * (c.streets_differ | c["house_numbers_differ"]),
             "one source gives them two addresses"),
    Evidence("own_doors_differ", -4.0, "fixed", lambda c: c.one_source * c.doors_differ * (c.street_share > 0.5),
             "one source gives them two doors of one house", above=None),
    Evidence("own_addresses_conflict", 0.0, "fixed", lambda c: c.same_source & c.two_addresses & (c["same_name"] > 0),
             "one source has the name at two addresses", above=None, conflict=True),
    Evidence("one_point_two_streets", -13.0, "fixed", _one_point_two_streets,
             "two streets on exactly one point suggest a geocoder's stand-in position", conflict=True),
)

DISTANCES: tuple[Evidence[Comparison], ...] = (
    Evidence("distance", -0.82, "-", lambda c: c.far,
             "they lie apart", above=None),
    Evidence("beyond_30_m", -0.44, "-", _beyond(30),
             "they are more than 30 m apart", above=None),
    Evidence("beyond_100_m", -1.01, "-", _beyond(100),
             "they are more than 100 m apart", above=None),
    Evidence("beyond_300_m", -0.88, "-", _beyond(300),
             "they are more than 300 m apart", above=None),
    Evidence("distance_if_same_name", -0.13, "-", lambda c: c.far * c["same_name"],
             "equal names far apart are often two branches", above=None),
    Evidence("distance_if_branches", -1.5, "fixed", lambda c: c["branches_differ"] * (c.offset > ROUND_A_CORNER),
             "two remarks that lie apart are likelier to name two branches", above=None),
    Evidence("distance_if_namesakes", -0.04, "-", lambda c: c.far * c.namesakes_nearby,
             "other records nearby have this name too", above=1),
    Evidence("distance_if_same_address", 0.21, "+", lambda c: c.far * c["same_address"],
             "one address makes distance matter less", above=None),
    Evidence("distance_if_same_source", -3.5, "fixed", lambda c: c.far * c.one_source * ~_are_towns(c),
             "duplicates in one source seldom lie apart", above=None),
)
# fmt: on
