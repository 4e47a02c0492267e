"""Evidence from what kind of place each record is."""

import numpy as np

from quadsky_db.core.arrays import Array
from quadsky_db.core.matching.evidence.entry import Evidence, of_names
from quadsky_db.core.matching.name_comparison import CLASHING, FACILITY, SOLE, TRADE, TRANSPORT, NamePairs


def _differ(n: NamePairs) -> Array:
    ours, theirs = n.both("kinds")
    return (ours > 0) & (theirs > 0) & (ours & theirs == 0)


def _clash(n: NamePairs) -> Array:
    return (n.kinds_added & SOLE > 0) & (np.minimum(n.s.kinds & CLASHING, n.t.kinds & CLASHING) > 0)


# fmt: off
KINDS = (
    Evidence("kinds_agree", 0.88, "+", of_names(lambda n: np.bitwise_and(*n.both("kinds")) > 0),
             "the names state the same kind of place"),
    Evidence("kinds_differ", -0.64, "-", of_names(_differ),
             "the names state different kinds of place"),
    Evidence("kinds_clash", -4.5, "fixed", of_names(_clash),
             "no place is of both kinds that the names state", conflict=True),
    Evidence("facility_added", -1.22, "-", of_names(lambda n: n.kinds_added & FACILITY > 0),
             "one looks like a facility of the other, such as its car park or gym"),
    Evidence("station_added", 0.87, "+", of_names(lambda n: n.kinds_added & TRANSPORT > 0),
             "a station is often named without that word", above=None),
    Evidence("trade_added", 0.2, "+",
             of_names(lambda n: (n.kinds_added & TRADE > 0) & (np.minimum(*n.both("kinds")) == 0)),
             "a business is often named without its trade", above=None),
    Evidence("same_category", 1.0, "fixed", lambda c: c.category_likeness > 0.85,
             "the categories agree"),
    Evidence("categories_differ", -0.3, "fixed", lambda c: c.category_likeness < 0.5,
             "the categories are unrelated"),
)
# fmt: on
