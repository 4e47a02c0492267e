"""The default preset's constants: the log-odds that one unit of each piece of evidence adds.

`quadsky fit FOLDER...` refits them on labelled data and prints the rows. Each row is (weight, rule), and the rule says
what the fit may do: keep the weight "+" or "-", leave it "free", or hold it "fixed". A fixed weight states a rule that
the public data has too few or too noisy examples of.
"""

from typing import NamedTuple

Table = dict[str, tuple[float, str]]

WHAT: Table = {
    "base": (-9.61, "free"),
    "same_name": (1.05, "+"),
    "shorter_name_found": (1.8, "+"),
    "longer_name_found": (2.64, "+"),
    "name_contained": (0.12, "+"),
    "spelling": (3.32, "+"),
    "start": (2.55, "+"),
    "same_ending": (0.55, "+"),
    "shared_weight": (-0.45, "free"),
    "shared_rare_nearby": (3.52, "+"),
    "extra_on_both_sides": (-0.19, "-"),
    "first_words": (0.59, "+"),
    "last_words": (0.51, "+"),
    "one_last_word": (0.74, "+"),
    "short_name": (0.69, "+"),
    "length_gap": (-0.35, "-"),
    "acronym": (2.5, "fixed"),
    "numbers_differ": (-9.0, "fixed"),
    "branch_numbers_differ": (-2.0, "fixed"),
    "extra_number": (-0.03, "-"),
    "extra_branch": (-0.92, "-"),
    "inside_other": (-11.0, "fixed"),
    "opposites": (-5.5, "fixed"),
    "characters_differ": (-4.0, "fixed"),
    "branches_differ": (-3.0, "fixed"),
    "name_missing": (7.5, "fixed"),
    "turned_round": (-2.14, "-"),
    "kinds_agree": (0.88, "+"),
    "kinds_differ": (-0.64, "-"),
    "kinds_clash": (-4.5, "fixed"),
    "facility_added": (-1.22, "-"),
    "station_added": (0.87, "+"),
    "trade_added": (0.2, "+"),
    "chain": (-0.2, "-"),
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
    "distance": (-0.78, "-"),
    "beyond_30_m": (-0.61, "-"),
    "beyond_100_m": (-0.84, "-"),
    "beyond_300_m": (-0.8, "-"),
    "distance_if_same_name": (-0.32, "-"),
    "distance_if_namesakes": (-0.06, "-"),
    "distance_if_same_address": (0.05, "+"),
    "distance_if_same_source": (-3.5, "fixed"),
    "sizes_differ": (-0.8, "fixed"),
    "sizes_and_kinds_differ": (-1.6, "fixed"),
    "same_address": (0.5, "fixed"),
    "streets_differ": (-0.15, "-"),
    "house_numbers_differ": (-0.55, "-"),
    "branches_at_two_addresses": (-1.2, "fixed"),
    "addresses_and_phones_differ": (-2.5, "fixed"),
    "same_unit": (0.43, "+"),
    "units_differ": (-0.55, "-"),
    "postcodes_differ": (-0.09, "-"),
    "own_addresses_differ": (-2.0, "fixed"),
    "one_point_two_streets": (-13.0, "fixed"),
}

# A second step, which sees the other candidates of both records. "own" scales the sum of the two tables above.
RIVALS: Table = {
    "base": (0.01, "free"),
    "own": (0.89, "+"),
    "behind_rival": (-0.14, "-"),
    "behind_on_both_sides": (-0.04, "-"),
    "rival_has_better_name": (-0.05, "-"),
    "lead": (0.09, "+"),
    "duplicates": (0.69, "+"),
    "look_alikes": (-0.55, "-"),
}


class Weights(NamedTuple):
    what: Table
    where: Table
    rivals: Table


DEFAULT = Weights(WHAT, WHERE, RIVALS)
