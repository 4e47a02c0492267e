"""Evidence from names."""

import numpy as np
from rapidfuzz.distance import JaroWinkler, LCSseq

from quadsky_db.core.arrays import Array, ramp
from quadsky_db.core.matching.comparison import NEXT_DOOR, Comparison
from quadsky_db.core.matching.evidence.entry import Evidence, of_names
from quadsky_db.core.matching.name_comparison import NamePairs, Side, either_way
from quadsky_db.core.matching.name_fields import NameComparison
from quadsky_db.core.paper.similarity import scores
from quadsky_db.core.space.stand_ins import decimals
from quadsky_db.core.text.kinds import OPERATED

SAME_SPOT = 1.0  # metres


def _same_ending(n: NamePairs) -> Array:
    return either_way(str.endswith, *n.both("text"))


def _same_beginning(n: NamePairs) -> Array:
    return either_way(str.startswith, *n.both("core_text"))


def _characters_shared(n: NamePairs) -> Array:
    at = np.flatnonzero(np.minimum(*n.both("is_unspaced")))
    shared = np.zeros(len(n.x))
    ours, theirs = (texts[at] for texts in n.both("core_text"))
    shorter = np.array([min(len(u), len(v)) for u, v in zip(ours, theirs, strict=True)])
    shared[at] = scores(LCSseq.similarity, ours, theirs) / np.maximum(shorter, 1)
    return shared


def _acronym(n: NamePairs) -> Array:
    words_x, words_y = n.both("core_count")
    return (n.names.abbreviates(n.x, n.y) & (words_x == 1)) | (n.names.abbreviates(n.y, n.x) & (words_y == 1))


def _numbers_differ(n: NamePairs) -> Array:
    ours, theirs = n.both("digits")
    reordered = n.same & (ours != theirs) & (ours * theirs > 0)
    after_dash = np.minimum(n.least("marks"), n.least("rest_found")) > 0  # "Terminal - Gate 12" and "… - Gate 13"
    return (n.least("core_marks") > 0) | after_dash | reordered


def _only_general_words(n: NamePairs) -> Array:
    return (n.most("specific_found") == 0) & (n.least("specific_extra") > 0)


def _general_words_added(n: NamePairs) -> Array:
    return (n.least("specific_found") > 0) & (n.most("specific_extra") == 0) & ~n.same


def _other_crossing(n: NamePairs) -> Array:
    crossings = (np.minimum(*n.both("street_words")) > 0) & (np.maximum(*n.both("street_words")) > 1)
    own_street = np.minimum(n.ours.specific_extra + n.ours.branch, n.theirs.specific_extra + n.theirs.branch) > 0
    return crossings & own_street & (np.abs(n.ours.weight - n.theirs.weight) < 1)


def _inside_other(n: NamePairs) -> Array:
    def names_host(guest: Side, other: Side) -> Array:
        only_host = (guest.core_share < 0.5) | ((guest.core_share < 1) & (guest.rest_missing == 0))
        return only_host & (other.rest_missing + other.extra == 0)

    role_x, role_y = n.both("role")
    return ((role_x == "guest") & names_host(n.ours, n.theirs)) | ((role_y == "guest") & names_host(n.theirs, n.ours))


def _destinations_differ(n: NamePairs) -> Array:
    return (np.stack(n.both("role")) == "bound").all(axis=0) & (n.least("rest_missing") > 0)


def _operators_differ(n: NamePairs) -> Array:
    one_word_each = (n.least("leading_extra") == 1) & (n.most("specific_extra") == 1)
    site_follows = (n.least("specific_found") > 0) & ((n.least("last") == 1) | (n.least("rest_found") > 0))
    ours, theirs = n.both("all_kinds")
    return one_word_each & site_follows & np.equal(*n.both("core_count")) & (ours & theirs & OPERATED > 0)


def _siblings_in_register(c: Comparison) -> Array:
    """Coordinates with another number of decimals are from another hand, and so may be a copy's.

    Where a column tells the siblings apart, two rows that agree in it are none.
    """
    at = np.flatnonzero(c.learnt.has_siblings & (c.distance > SAME_SPOT))
    found = np.zeros(len(c.a), bool)
    ours, theirs = (decimals(c.fields.locations.take(rows[at])) for rows in (c.a, c.b))
    found[at] = (
        ((ours == theirs) | ~c.learnt.mixes_decimals[at]) & (c.columns.code[at] <= 0) & (c.columns.weight[at] <= 0)
    )
    return found


def _own_words_added(c: Comparison) -> Array:
    """One source seldom writes a name in two ways. So "X Hall" beside "X" is another place, and so is "X No. 2"."""
    n = c.names
    categories = c.fields.categories
    is_same_thing = (
        (c.distance < NEXT_DOOR) & (categories.share_in(c.a, categories, c.b) > 0) & (c["extra_number"] == 0)
    )
    return c.one_source * (
        c.where_named(n.most("extra") > 0) * ~is_same_thing + 0.5 * c.where_named(n.least("extra") > 0)
    )


# fmt: off
NAMES: tuple[Evidence[NameComparison], ...] = (
    Evidence("base", -8.28, "free", lambda c: np.ones(len(c.a)),
             "most neighbours are different places", above=None),
    Evidence("same_name", 0.66, "+", of_names(lambda n: n.same),
             "the names are the same, apart from case, accents, word order and legal forms"),
    Evidence("shorter_name_found", 0.66, "+", of_names(lambda n: n.most("share")),
             "the shorter name's words are in the longer", above=None),
    Evidence("longer_name_found", 2.05, "+", of_names(lambda n: n.least("share")),
             "the longer name's words are in the shorter", above=None),
    Evidence("name_contained", 0.01, "+", of_names(lambda n: n.most("share") > 0.85),
             "one name is contained in the other", unless="same_name"),
    Evidence("spelling", 3.3, "+", of_names(lambda n: n.spelling),
             "the names are spelt much alike", above=0.85, unless="same_name"),
    Evidence("start", 2.58, "+", of_names(lambda n: n.texts_score(JaroWinkler.normalized_similarity)),
             "the names start alike", above=None),
    Evidence("same_ending", 0.6, "+", of_names(_same_ending),
             "one name ends in the other", above=None),
    Evidence("same_beginning", 0.0, "+", of_names(_same_beginning),
             "one name begins with the other", above=None),
    Evidence("unspaced", -0.22, "free", of_names(lambda n: np.minimum(*n.both("is_unspaced"))),
             "a script without spaces gives more words, of which fewer agree", above=None),
    Evidence("characters_shared", 0.34, "+", of_names(_characters_shared),
             "the shorter name's characters are in the longer, in order", above=None),
    Evidence("shared_weight", -0.75, "free", of_names(lambda n: np.log1p(n.least("found"))),
             "the names share words that are rare in the data", above=None),
    Evidence("shared_rare_nearby", 3.77, "+", of_names(lambda n: np.log1p(n.least("distinctive"))),
             "the names share words that are rare nearby", above=0.6),
    Evidence("extra_on_both_sides", 0.0, "-", of_names(lambda n: np.log1p(n.least("extra"))),
             "each name has words that the other lacks", unless="own_words_differ"),
    Evidence("own_words_differ", -0.5, "fixed", of_names(lambda n: n.least("specific_extra") > 0),
             "each name has a distinctive word of its own"),
    Evidence("only_general_words", -3.5, "fixed", of_names(_only_general_words),
             "the names share general words at most"),
    Evidence("general_name", -0.04, "free",
             of_names(lambda n: (n.most("specific_found") == 0) & (n.most("share") > 0.85)),
             "one name only says what kind of place it is", above=None),
    Evidence("general_words_added", 0.0, "+", of_names(_general_words_added),
             "the names differ in general words only", above=None),
    Evidence("first_words", 0.66, "+", of_names(lambda n: n.least("first")),
             "each name's first word is in the other", above=None),
    Evidence("last_words", 0.44, "+", of_names(lambda n: n.least("last")),
             "each name's last word is in the other", above=None),
    Evidence("one_last_word", 1.2, "+", of_names(lambda n: n.most("last")),
             "one name's last word is in the other", above=None),
    Evidence("short_name", 0.52, "+", of_names(lambda n: 1 / np.minimum(*n.both("core_count"))),
             "a short name has few words to share", above=None),
    Evidence("length_gap", -0.34, "-", of_names(lambda n: np.log1p(np.abs(np.subtract(*n.both("core_count"))))),
             "one name has many more words", above=1.3),
    Evidence("word_swapped", -1.5, "fixed",
             lambda c: c["own_words_differ"] * (c["length_gap"] == 0) * (1 - c["unspaced"]),
             "one name has a distinctive word in place of the other's", above=None),
    Evidence("acronym", 2.5, "fixed", of_names(_acronym),
             "one name is the initials of the other"),
    Evidence("extra_number", -0.19, "-", of_names(lambda n: (n.ours.core_marks > 0) != (n.theirs.core_marks > 0)),
             "only one name has a number", above=None),
    Evidence("branch_is_address", 0.21, "+", of_names(lambda n: n.most("rest_missing") > n.most("branch")),
             "one name's branch is part of the address"),
    Evidence("extra_branch", -0.95, "-", of_names(lambda n: n.most("rest_missing") > 0),
             "one name has a branch or remark that the other lacks"),
    Evidence("characters_differ", -0.64, "-", of_names(lambda n: n.least("characters") > 0),
             "each name has characters that the other lacks"),
    Evidence("one_character_swapped", -3.0, "fixed", lambda c: c["characters_differ"] * (c["length_gap"] == 0),
             "one name has a character in place of the other's", above=None),
    Evidence("branches_differ", -3.0, "fixed",
             of_names(lambda n: (n.least("branch") > 0) & (n.most("rest_found") == 0)),
             "the names end in different branches or remarks"),
    Evidence("name_missing", 7.5, "fixed", lambda c: 1 - c.where_named(np.ones(1)),
             "a name is missing, so names count little either way"),
    Evidence("turned_round", -1.4, "fixed", of_names(lambda n: (np.stack(n.both("role")) == "turned").any(axis=0)),
             "the names agree best when one is read from its comma on"),
    Evidence("sounds_alike", 0.01, "fixed", lambda c: ramp(c.sound_likeness, 0.55, 0.95),
             "the names are in two scripts, and sound alike", above=0.4, unless="same_name"),
    Evidence("chain", -0.18, "-", of_names(lambda n: np.minimum(*n.both("namesakes"))),
             "many records have this name, as a chain's branches do", above=1),
)

# What tells two neighbours apart, however well the rest of their names agree.
NAME_DIFFERENCES: tuple[Evidence[NameComparison], ...] = (
    Evidence("numbers_differ", -9.0, "fixed", of_names(_numbers_differ),
             "the names hold different numbers or letters"),
    Evidence("only_numbers_differ", 0.0, "fixed", lambda c: (c["numbers_differ"] > 0) & (c["length_gap"] == 0),
             "the names differ in little but a number", above=None, conflict=True),
    Evidence("branch_numbers_differ", -2.0, "fixed", of_names(lambda n: n.least("marks") > 0),
             "each has a number or letter that the other lacks", unless="numbers_differ"),
    Evidence("other_crossing", -5.0, "fixed", of_names(_other_crossing),
             "they are named after two crossings of one street", conflict=True),
    Evidence("inside_other", -11.0, "fixed", of_names(_inside_other),
             "one says that it is inside the other", conflict=True),
    Evidence("opposites", -7.0, "fixed", of_names(lambda n: n.ours.contrasts & n.theirs.contrasts > 0),
             "the names hold opposite words, such as east and west", conflict=True),
    Evidence("destinations_differ", -9.0, "fixed", of_names(_destinations_differ),
             "they are stops towards two destinations", conflict=True),
    Evidence("operators_differ", -4.0, "fixed", of_names(_operators_differ),
             "they look like two operators' chargers, cash machines or the like at one site"),
)
DIFFERENCES: tuple[Evidence[Comparison], ...] = (
    *NAME_DIFFERENCES,
    Evidence("column_marks_siblings", -12.0, "fixed", lambda c: c.columns.are_siblings,
             "they differ in a column that tells siblings apart", conflict=True),
    Evidence("register_of_siblings", -8.0, "fixed", _siblings_in_register,
             "their source lists many namesakes close by, written just alike, as platforms are", conflict=True),
    Evidence("own_words_added", -4.0, "fixed", _own_words_added,
             "one source gives one of them a word or number that the other lacks"),
    Evidence("same_source", -1.0, "fixed", lambda c: c.one_source,
             "both come from one source, where duplicates seldom lie apart"),
    Evidence("own_names_differ", -1.5, "fixed", lambda c: c.one_source * (1 - c["longer_name_found"]),
             "one source seldom has two names for a place", above=None),
)
# fmt: on
