"""Evidence from what kind of place each record is, by its categories and by the words of its name."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from quadsky_db.core.arrays import Array
from quadsky_db.core.matching.comparison import NEXT_DOOR, ROUND_A_CORNER, Comparison
from quadsky_db.core.matching.evidence.entry import Evidence, of_names
from quadsky_db.core.matching.name_comparison import NamePairs, Side
from quadsky_db.core.matching.name_fields import NameComparison
from quadsky_db.core.text.kinds import (
    ANNEX,
    CLASHING,
    FACILITY,
    LANDMARK,
    NAMED_ANNEX,
    SERVING,
    SETTLEMENT,
    SIGHT,
    SOLE,
    TRADE,
    TRANSIT,
    bits,
)

WHOLLY = 0.95  # the share of a name that another must have, to hold it
SAME_FORECOURT = 40.0  # metres: a fuel station's own shop lies no farther from its pumps
IN_LANDMARKS = bits("food", "shop", "books", "flowers", "pharmacy", "hair")  # businesses that take their host's name


class Seen(NamedTuple):
    """Each pair of names from one side: ours, which may be named after theirs."""

    ours: Side
    theirs: Side
    their_name_kinds: Array
    their_kinds: Array  # by name or by category

    @property
    def added(self) -> Array:
        """The kinds that our name states, and nothing of theirs."""
        return self.ours.kinds & ~self.their_kinds


def _either_way(test: Callable[[Seen], Array]) -> Callable[[NameComparison], Array]:
    def measure(n: NamePairs) -> Array:
        x_stated, y_stated = n.both("kinds")
        x_kinds, y_kinds = n.both("all_kinds")
        return test(Seen(n.ours, n.theirs, y_stated, y_kinds)) | test(Seen(n.theirs, n.ours, x_stated, x_kinds))

    return of_names(measure)


def _serves(seen: Seen) -> Array:
    return (seen.added & SERVING > 0) & (seen.their_kinds & (LANDMARK | SERVING) > 0)


def _inside_landmark(seen: Seen) -> Array:
    """Ours is all of a landmark's name, and then a business, or a word from a category of its own."""
    is_landmark = (seen.their_name_kinds & LANDMARK > 0) & (seen.their_kinds & IN_LANDMARKS == 0)
    is_business = seen.added & IN_LANDMARKS > 0
    is_parish_school = (seen.added & bits("learning") > 0) & (seen.their_name_kinds & bits("worship") > 0)
    has_own_category = (seen.ours.own_category > 0) & (seen.ours.kinds & seen.their_kinds == 0)
    return is_landmark & (seen.theirs.share >= WHOLLY) & (is_business | is_parish_school | has_own_category)


def _for_animals(seen: Seen) -> Array:
    return (seen.added & bits("vet") > 0) & (seen.their_kinds & bits("health", "pharmacy") > 0)


def _sight_of_a_town(seen: Seen) -> Array:
    """As "Theatre of X" beside "X", where X is one word."""
    is_bare = (seen.their_kinds == 0) & (seen.theirs.share >= WHOLLY) & (seen.theirs.weight <= 1)
    return is_bare & (seen.added & SIGHT > 0) & (seen.ours.first == 0)


def _beside_fuel(c: Comparison) -> Array:
    """A supermarket, its fuel station and its car wash share one name. A small shop may be the fuel station itself."""
    found = np.zeros(len(c.a), bool)
    for ours, theirs in ((c.kinds[0], c.category_kinds[1]), (c.kinds[1], c.category_kinds[0])):
        is_large_shop = (theirs & bits("supermarket", "mall") > 0) | (theirs & bits("shop") > 0) & (
            c.offset > SAME_FORECOURT
        )
        found |= (ours & bits("fuel") > 0) & is_large_shop
        found |= (ours & bits("car wash") > 0) & (theirs & bits("fuel", "shop") > 0)
    return found & (np.bitwise_and(*c.kinds) & bits("fuel", "car wash") == 0) & ~c["same_category"]


def _disjoint(ours: Array, theirs: Array) -> Array:
    return (ours > 0) & (theirs > 0) & (ours & theirs == 0)


def _clash(n: NamePairs) -> Array:
    return (n.kinds_added & SOLE > 0) & (np.minimum(n.ours.kinds & CLASHING, n.theirs.kinds & CLASHING) > 0)


def _same_category(c: Comparison) -> Array:
    categories = c.fields.categories
    stated = (np.bitwise_and(*c.category_kinds) > 0) | (categories.share_in(c.a, categories, c.b) > 0)
    return stated | np.isin(c.category_pair, c.together)


def _named_after(c: Comparison, other_has_category: bool) -> Array:
    """One is by its category a stop, a car park or the like, and nothing says that the other is."""
    found = np.zeros(len(c.a), bool)
    for side in (0, 1):
        ours = c.category_kinds[side] & ANNEX
        theirs = c.category_kinds[1 - side]
        alike = ours | np.where(ours & TRANSIT > 0, TRANSIT, 0)
        # A name counts only where there is no category: the cafe at a station has the station in its name.
        theirs = np.where(theirs > 0, theirs, c.name_kinds[1 - side])
        found |= (ours > 0) & (alike & theirs == 0) & (c.categorised[1 - side] == other_has_category)
    return found & ~c["same_category"]


def _annex_in_name(c: Comparison) -> Array:
    """As "Harwick Hospital Car Park" beside "Harwick Hospital", unless the second is a car park too."""
    added = c.where_named(c.names.kinds_added & NAMED_ANNEX).astype(np.int64)
    lacking = np.where(c.name_kinds[0] & added > 0, c.category_kinds[1], c.category_kinds[0])
    return (added > 0) & (added & lacking == 0) & ~np.isin(c.category_pair, c.together)


def _town_and_place(c: Comparison) -> Array:
    ours, theirs = c.category_kinds
    return _disjoint(ours, theirs) & ((ours == SETTLEMENT) | (theirs == SETTLEMENT)) & ~c["same_category"]


def _are_stops(c: Comparison) -> Array:
    return np.bitwise_and(*c.category_kinds) & bits("stop") > 0


def _apart_in_one_source(c: Comparison) -> Array:
    return c.same_source & (c.distance > NEXT_DOOR)


# fmt: off
NAME_KINDS: tuple[Evidence[NameComparison], ...] = (
    Evidence("kinds_agree", 0.88, "+", of_names(lambda n: np.bitwise_and(*n.both("kinds")) > 0),
             "the names state the same kind of place"),
    Evidence("kinds_differ", -0.61, "-", of_names(lambda n: _disjoint(*n.both("kinds"))),
             "the names state different kinds of place"),
    Evidence("kind_lacking", -0.5, "fixed",
             of_names(lambda n: (n.kinds_added & SOLE > 0) & (n.least("extra") > 0)),
             "one name states a kind of place, and the other has other words instead", above=None),
    Evidence("kinds_clash", -6.0, "fixed", of_names(_clash),
             "no place is of both kinds that the names state", conflict=True),
    Evidence("facility_added", -1.27, "-", of_names(lambda n: n.kinds_added & FACILITY > 0),
             "one looks like a facility of the other, such as its gym or lobby"),
    Evidence("station_added", 0.66, "+", of_names(lambda n: n.kinds_added & bits("station") > 0),
             "a station is often named without that word", above=None),
    Evidence("trade_added", 0.1, "+",
             of_names(lambda n: (n.kinds_added & TRADE > 0) & (np.minimum(*n.both("kinds")) == 0)),
             "a business is often named without its trade", above=None),
    Evidence("serving_building", -7.0, "fixed", _either_way(_serves),
             "a hall, vicarage, stable or the like is not the place that it serves", conflict=True),
    Evidence("inside_landmark", -6.5, "fixed", _either_way(_inside_landmark),
             "one looks like a business or a department that is named after the other"),
    Evidence("for_animals", -5.0, "fixed", _either_way(_for_animals),
             "only one is for animals"),
)
KINDS: tuple[Evidence[Comparison], ...] = (
    *NAME_KINDS,
    Evidence("same_category", 1.0, "fixed", _same_category,
             "the categories agree, or go together in these sources"),
    Evidence("category_for_name", 2.0, "fixed", lambda c: c["same_category"] * c["name_missing"],
             "with a name missing, one kind counts for more"),
    Evidence("categories_differ", -1.6, "-", lambda c: _disjoint(*c.category_kinds) & ~c["same_category"],
             "the categories are of different kinds"),
    Evidence("categories_apart", -1.5, "fixed", lambda c: np.isin(c.category_pair, c.apart) & ~c["same_category"],
             "matches of these sources do not have these two categories"),
    Evidence("named_after", -9.0, "fixed", lambda c: _named_after(c, True),
             "a stop, station, car park or the like is not the place that it is named after", conflict=True),
    Evidence("maybe_named_after", -2.0, "fixed", lambda c: _named_after(c, False),
             "one is a stop, car park or the like, and nothing says that the other is"),
    Evidence("annex_in_name", -5.0, "fixed", _annex_in_name,
             "only one is named as a car park, entrance, cash machine or the like"),
    Evidence("beside_fuel", -7.0, "fixed", _beside_fuel,
             "a shop, its fuel station and its car wash are separate places", conflict=True),
    Evidence("sight_of_a_town", -2.0, "fixed", lambda c: _either_way(_sight_of_a_town)(c) * (c.offset > ROUND_A_CORNER),
             "one may be a town, and the other its church, museum or theatre"),
    Evidence("town_and_place", -7.0, "fixed", _town_and_place,
             "a town is not a place in it", conflict=True),
    Evidence("own_categories_differ", -2.0, "fixed", lambda c: c["categories_differ"] * _apart_in_one_source(c),
             "one source puts them apart, and in different categories", above=None),
    Evidence("own_stops", -4.0, "fixed", lambda c: _are_stops(c) & _apart_in_one_source(c),
             "a source lists the stops on both sides of a street under one name"),
    # Whatever lies in a large park is at no distance from it.
    Evidence("sizes_differ", -0.8, "fixed", lambda c: c.size_gap * (1 - c["same_name"]),
             "one is a much larger area than the other, and they are not named alike", above=1),
    Evidence("sizes_and_kinds_differ", -1.6, "fixed", lambda c: c.size_gap * c.where_named(c.names.kinds_added > 0),
             "one is a much larger area, of another kind", above=1),
)
# fmt: on
