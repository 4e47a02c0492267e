"""Evidence from what kind of place each record is, by its categories and by the words of its name."""

import numpy as np

from quadsky_db.core.arrays import Array
from quadsky_db.core.matching.comparison import NEXT_DOOR, Comparison
from quadsky_db.core.matching.evidence.entry import Evidence, of_names
from quadsky_db.core.matching.name_comparison import NamePairs
from quadsky_db.core.text.kinds import ANNEX, CLASHING, FACILITY, NAMED_ANNEX, SETTLEMENT, SOLE, TRADE, TRANSIT, bits


def _disjoint(ours: Array, theirs: Array) -> Array:
    return (ours > 0) & (theirs > 0) & (ours & theirs == 0)


def _clash(n: NamePairs) -> Array:
    return (n.kinds_added & SOLE > 0) & (np.minimum(n.s.kinds & CLASHING, n.t.kinds & CLASHING) > 0)


def _same_category(c: Comparison) -> Array:
    categories = c.fields.categories
    stated = (np.bitwise_and(*c.category_kinds) > 0) | (categories.share_in(c.a, categories, c.b) > 0)
    return stated | np.isin(c.category_pair, c.together)


def _named_after(c: Comparison, other_has_category: bool) -> Array:
    """One is by its category a stop, a car park or the like, and nothing says that the other is."""
    found = np.zeros(len(c.a), bool)
    for side in (0, 1):
        ours, theirs = c.category_kinds[side] & ANNEX, c.category_kinds[1 - side]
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
KINDS = (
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
