"""Evidence from names."""

import numpy as np
from rapidfuzz.distance import JaroWinkler

from quadsky_db.core.arrays import Array
from quadsky_db.core.matching.evidence.entry import Evidence, of_names
from quadsky_db.core.matching.name_comparison import NamePairs, Side


def _same_ending(n: NamePairs) -> Array:
    return np.array([u.endswith(v) or v.endswith(u) for u, v in zip(*n.both("text"), strict=True)], bool)


def _acronym(n: NamePairs) -> Array:
    words_x, words_y = n.both("core_count")
    return (n.names.abbreviates(n.x, n.y) & (words_x == 1)) | (n.names.abbreviates(n.y, n.x) & (words_y == 1))


def _numbers_differ(n: NamePairs) -> Array:
    ours, theirs = n.both("digits")
    reordered = n.same & (ours != theirs) & (ours * theirs > 0)
    after_dash = np.minimum(n.least("marks"), n.least("rest_found")) > 0  # "Terminal - Gate 12" and "… - Gate 13"
    return (n.least("core_marks") > 0) | after_dash | reordered


def _inside_other(n: NamePairs) -> Array:
    def names_host(guest: Side, other: Side) -> Array:
        only_host = (guest.core_share < 0.5) | ((guest.core_share < 1) & (guest.rest_missing == 0))
        return only_host & (other.rest_missing + other.extra == 0)

    role_x, role_y = n.both("role")
    return ((role_x == "guest") & names_host(n.s, n.t)) | ((role_y == "guest") & names_host(n.t, n.s))


# fmt: off
NAMES = (
    Evidence("base", -9.61, "free", lambda c: np.ones(len(c.a)),
             "most neighbours are different places", above=None),
    Evidence("same_name", 1.05, "+", of_names(lambda n: n.same),
             "the names are the same, apart from case, accents, word order and legal forms"),
    Evidence("shorter_name_found", 1.8, "+", of_names(lambda n: n.most("share")),
             "the shorter name's words are in the longer", above=None),
    Evidence("longer_name_found", 2.64, "+", of_names(lambda n: n.least("share")),
             "the longer name's words are in the shorter", above=None),
    Evidence("name_contained", 0.12, "+", of_names(lambda n: n.most("share") > 0.85),
             "one name is contained in the other"),
    Evidence("spelling", 3.32, "+", of_names(lambda n: n.spelling),
             "the names are spelt much alike", above=0.85),
    Evidence("start", 2.55, "+", of_names(lambda n: n.texts_score(JaroWinkler.normalized_similarity)),
             "the names start alike", above=None),
    Evidence("same_ending", 0.55, "+", of_names(_same_ending),
             "one name ends in the other", above=None),
    Evidence("shared_weight", -0.45, "free", of_names(lambda n: np.log1p(n.least("found"))),
             "the names share words that are rare in the data", above=None),
    Evidence("shared_rare_nearby", 3.52, "+", of_names(lambda n: np.log1p(n.least("distinctive"))),
             "the names share words that are rare nearby", above=0.6),
    Evidence("extra_on_both_sides", -0.19, "-", of_names(lambda n: np.log1p(n.least("extra"))),
             "each name has words that the other lacks"),
    Evidence("first_words", 0.59, "+", of_names(lambda n: n.least("first")),
             "each name's first word is in the other", above=None),
    Evidence("last_words", 0.51, "+", of_names(lambda n: n.least("last")),
             "each name's last word is in the other", above=None),
    Evidence("one_last_word", 0.74, "+", of_names(lambda n: n.most("last")),
             "one name's last word is in the other", above=None),
    Evidence("short_name", 0.69, "+", of_names(lambda n: 1 / np.minimum(*n.both("core_count"))),
             "a short name has few words to share", above=None),
    Evidence("length_gap", -0.35, "-", of_names(lambda n: np.log1p(np.abs(np.subtract(*n.both("core_count"))))),
             "one name has many more words", above=1.3),
    Evidence("acronym", 2.5, "fixed", of_names(_acronym),
             "one name is the initials of the other"),
    Evidence("numbers_differ", -9.0, "fixed", of_names(_numbers_differ),
             "the names hold different numbers or letters"),
    Evidence("only_numbers_differ", 0.0, "fixed", lambda c: (c["numbers_differ"] > 0) & (c["length_gap"] == 0),
             "the names differ in little but a number", above=None, conflict=True),
    Evidence("branch_numbers_differ", -2.0, "fixed", of_names(lambda n: n.least("marks") > 0),
             "each has a number or letter that the other lacks"),
    Evidence("extra_number", -0.03, "-", of_names(lambda n: (n.s.core_marks > 0) != (n.t.core_marks > 0)),
             "only one name has a number", above=None),
    Evidence("extra_branch", -0.92, "-", of_names(lambda n: n.most("rest_missing") > 0),
             "one name has a branch or remark that the other lacks"),
    Evidence("inside_other", -11.0, "fixed", of_names(_inside_other),
             "one says that it is inside the other", conflict=True),
    Evidence("opposites", -5.5, "fixed", of_names(lambda n: n.s.contrasts & n.t.contrasts > 0),
             "the names hold opposite words, such as east and west", conflict=True),
    Evidence("characters_differ", -4.0, "fixed", of_names(lambda n: n.least("characters") > 0),
             "each name has characters that the other lacks"),
    Evidence("branches_differ", -3.0, "fixed",
             of_names(lambda n: (n.least("branch") > 0) & (n.most("rest_found") == 0)),
             "the names end in different branches or remarks"),
    Evidence("name_missing", 7.5, "fixed", lambda c: 1 - c.where_named(np.ones(1)),
             "a name is missing, so names count little either way"),
    Evidence("turned_round", -2.14, "-", of_names(lambda n: (np.stack(n.both("role")) == "turned").any(axis=0)),
             "the names agree best when one is read from its comma on"),
    Evidence("chain", -0.2, "-", of_names(lambda n: np.minimum(*n.both("namesakes"))),
             "many records have this name, as a chain's branches do", above=1),
    Evidence("same_source", -1.0, "fixed", lambda c: c.same_source,
             "both come from one source, where duplicates seldom lie apart"),
    Evidence("own_names_differ", -1.5, "fixed", lambda c: c.same_source * (1 - c["longer_name_found"]),
             "one source seldom has two names for a place", above=None),
)
# fmt: on
