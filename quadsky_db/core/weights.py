"""The default preset's constants: the log-odds that one unit of each piece of evidence adds.

`quadsky fit FOLDER...` refits them on labelled data and prints the rows. Each row is (weight, rule), and the rule says
what the fit may do: keep the weight "+" or "-", leave it "free", or hold it "fixed". A fixed weight states a rule that
the public data has too few or too noisy examples of.
"""

from typing import NamedTuple

Table = dict[str, tuple[float, str]]

WHAT: Table = {
    "base": (-11.76, "free"),
    "same_name": (1.4, "+"),
    "shorter_name_found": (2.14, "+"),
    "longer_name_found": (3.67, "+"),
    "name_contained": (0.68, "+"),
    "spelling": (3.7, "+"),
    "start": (2.71, "+"),
    "same_ending": (0.47, "+"),
    "shared_weight": (-0.91, "free"),
    "shared_rare_nearby": (3.64, "+"),
    "extra_weight": (-0.55, "-"),
    "extra_rare_nearby": (1.8, "+"),
    "first_words": (0.44, "+"),
    "last_words": (0.39, "+"),
    "one_last_word": (0.85, "+"),
    "short_name": (0.74, "+"),
    "length_gap": (-0.26, "-"),
    "acronym": (2.5, "fixed"),
    "numbers_differ": (-5.0, "fixed"),
    "branch_numbers_differ": (-2.0, "fixed"),
    "extra_number": (-0.15, "-"),
    "extra_branch": (-0.36, "-"),
    "inside_other": (-6.0, "fixed"),
    "kinds_agree": (0.69, "+"),
    "kinds_differ": (-1.19, "-"),
    "facility_added": (-1.92, "-"),
    "station_added": (0.45, "+"),
    "trade_added": (0.23, "+"),
    "chain": (-0.26, "-"),
    "same_category": (1.0, "fixed"),
    "categories_differ": (-0.3, "fixed"),
    "same_phone": (3.5, "fixed"),
    "phones_differ": (-0.5, "fixed"),
    "same_website": (2.0, "fixed"),
    "websites_differ": (-0.3, "fixed"),
    "same_source": (-1.0, "fixed"),
}

WHERE: Table = {
    "distance": (-0.78, "-"),
    "beyond_30_m": (-0.64, "-"),
    "beyond_100_m": (-0.76, "-"),
    "beyond_300_m": (-0.83, "-"),
    "distance_if_same_name": (-0.3, "-"),
    "distance_if_namesakes": (-0.07, "-"),
    "distance_if_same_address": (0.03, "+"),
    "distance_if_same_source": (-3.5, "fixed"),
    "same_address": (0.5, "fixed"),
    "streets_differ": (-0.22, "-"),
    "house_numbers_differ": (-0.72, "-"),
    "same_unit": (0.48, "+"),
    "units_differ": (-0.54, "-"),
    "postcodes_differ": (-0.07, "-"),
    "own_addresses_differ": (-2.0, "fixed"),
    "one_point_two_streets": (-13.0, "fixed"),
}

# A second step, which sees the other candidates of both records. "own" scales the sum of the two tables above.
RIVALS: Table = {
    "base": (-0.07, "free"),
    "own": (0.89, "+"),
    "behind_rival": (-0.15, "-"),
    "behind_on_both_sides": (-0.06, "-"),
    "rival_has_better_name": (-0.05, "-"),
    "lead": (0.12, "+"),
    "duplicates": (0.75, "+"),
    "look_alikes": (-0.55, "-"),
}


class Weights(NamedTuple):
    what: Table
    where: Table
    rivals: Table


DEFAULT = Weights(WHAT, WHERE, RIVALS)
