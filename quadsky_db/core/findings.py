"""What a comparison found, as bits that are stored with each pair."""

from collections.abc import Callable

import numpy as np

from quadsky_db.core.arrays import Array

# A finding's position is its stored bit: add to the end only. sql/80_explain.sql has the words for each.
FINDINGS = (
    "unscored",
    "by_decision",
    "same_name",
    "contained",
    "partly",
    "spelt_alike",
    "acronym",
    "numbers_differ",
    "branch_numbers_differ",
    "inside_other",
    "kinds_differ",
    "facility_added",
    "namesakes_nearby",
    "same_category",
    "categories_differ",
    "same_phone",
    "phones_differ",
    "same_website",
    "websites_differ",
    "same_address",
    "streets_differ",
    "house_numbers_differ",
    "units_differ",
    "one_point_two_streets",
    "same_source",
    "opposites",
    "characters_differ",
    "branches_differ",
    "name_missing",
    "sizes_differ",
)
# The others are found where the evidence of the same name is above 0.
TESTS: dict[str, Callable[[dict[str, Array]], Array]] = {
    "contained": lambda e: e["name_contained"] > e["same_name"],
    "partly": lambda e: e["name_contained"] + e["name_missing"] == 0,
    "kinds_differ": lambda e: e["kinds_differ"] + e["kinds_clash"] > 0,
    "sizes_differ": lambda e: e["sizes_differ"] > 1,
    "spelt_alike": lambda e: (e["spelling"] > 0.85) & (e["same_name"] == 0),
    "branch_numbers_differ": lambda e: e["branch_numbers_differ"] > e["numbers_differ"],
    "namesakes_nearby": lambda e: e["namesakes_nearby"] > 1,
}
BIT = {name: 1 << n for n, name in enumerate(FINDINGS)}

# Two records with such evidence are never put in one place by way of a third.
CONFLICTS = (
    "only_numbers_differ",
    "opposites",
    "kinds_clash",
    "inside_other",
    "one_point_two_streets",
    "own_addresses_conflict",
)


def findings(evidence: dict[str, Array]) -> Array:
    bits = np.zeros(len(evidence["distance"]), np.int64)
    for name in FINDINGS[2:]:
        bits |= (TESTS[name](evidence) if name in TESTS else evidence[name] > 0) * BIT[name]
    return bits
