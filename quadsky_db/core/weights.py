"""The default preset's constants: the log-odds that one unit of each piece of evidence adds.

`quadsky fit FOLDER...` refits them on labelled data and prints the rows. Each row is (weight, rule), and the rule says
what the fit may do: keep the weight "+" or "-", leave it "free", or hold it "fixed". A fixed weight states a rule that
the public data has too few or too noisy examples of.
"""

from typing import NamedTuple

Table = dict[str, tuple[float, str]]

WHAT: Table = {
    "base": (-11.63, "free"),
    "same_name": (1.39, "+"),
    "shorter_name_found": (2.14, "+"),
    "longer_name_found": (3.69, "+"),
    "name_contained": (0.68, "+"),
    "spelling": (3.7, "+"),
    "start": (2.6, "+"),
    "same_ending": (0.45, "+"),
    "shared_weight": (-0.92, "free"),
    "shared_rare_nearby": (3.62, "+"),
    "extra_weight": (-0.51, "-"),
    "extra_rare_nearby": (1.77, "+"),
    "first_words": (0.48, "+"),
    "last_words": (0.41, "+"),
    "one_last_word": (0.85, "+"),
    "short_name": (0.72, "+"),
    "length_gap": (-0.26, "-"),
    "acronym": (2.5, "fixed"),
    "numbers_differ": (-5.0, "fixed"),
    "branch_numbers_differ": (-2.0, "fixed"),
    "extra_number": (-0.16, "-"),
    "extra_branch": (-0.44, "-"),
    "inside_other": (-6.0, "fixed"),
    "turned_round": (-2.34, "-"),
    "kinds_agree": (0.7, "+"),
    "kinds_differ": (-1.24, "-"),
    "facility_added": (-1.92, "-"),
    "station_added": (0.46, "+"),
    "trade_added": (0.24, "+"),
    "chain": (-0.27, "-"),
    "same_category": (1.0, "fixed"),
    "categories_differ": (-0.3, "fixed"),
    "same_phone": (3.5, "fixed"),
    "phones_differ": (-0.5, "fixed"),
    "same_website": (2.0, "fixed"),
    "websites_differ": (-0.3, "fixed"),
    "same_source": (-1.0, "fixed"),
    "own_names_differ": (-1.5, "fixed"),
}

WHERE: Table = {
    "distance": (-0.9, "-"),
    "beyond_30_m": (-0.56, "-"),
    "beyond_100_m": (-0.74, "-"),
    "beyond_300_m": (-0.82, "-"),
    "distance_if_same_name": (-0.3, "-"),
    "distance_if_namesakes": (-0.07, "-"),
    "distance_if_same_address": (0.04, "+"),
    "distance_if_same_source": (-3.5, "fixed"),
    "sizes_differ": (-0.8, "fixed"),
    "sizes_and_kinds_differ": (-1.6, "fixed"),
    "same_address": (0.5, "fixed"),
    "streets_differ": (-0.21, "-"),
    "house_numbers_differ": (-0.71, "-"),
    "same_unit": (0.48, "+"),
    "units_differ": (-0.53, "-"),
    "postcodes_differ": (-0.09, "-"),
    "own_addresses_differ": (-2.0, "fixed"),
    "one_point_two_streets": (-13.0, "fixed"),
}

# A second step, which sees the other candidates of both records. "own" scales the sum of the two tables above.
RIVALS: Table = {
    "base": (-0.07, "free"),
    "own": (0.88, "+"),
    "behind_rival": (-0.14, "-"),
    "behind_on_both_sides": (-0.07, "-"),
    "rival_has_better_name": (-0.06, "-"),
    "lead": (0.12, "+"),
    "duplicates": (0.79, "+"),
    "look_alikes": (-0.52, "-"),
}


class Weights(NamedTuple):
    what: Table
    where: Table
    rivals: Table


DEFAULT = Weights(WHAT, WHERE, RIVALS)
