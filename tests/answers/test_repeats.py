"""Answers about inputs whose rows repeat."""

import pandas
from helpers import place

import quadsky_db


def test_a_repeat_does_not_hide_the_weak_link_that_joins_its_group():
    two = [place("a", "Blue Lantern Cafe"), place("b", "Blue Lantern Cafe", 30)]
    weak = quadsky_db.dedupe(pandas.DataFrame(two))["duplicate_probability"][1]
    four = quadsky_db.dedupe(pandas.DataFrame([*two, *(row | {"id": row["id"] * 2} for row in two)]))
    assert (weak < 0.995, four["duplicate_probability"].tolist()) == (True, [0.999, weak, 0.999, weak])


def test_diff_pairs_the_repeats_of_both_sides():
    old, new = (pandas.DataFrame([place(0, "Blue Lantern Cafe", seen=day)] * 3).drop(columns="id") for day in "ab")
    assert quadsky_db.diff(old, new)["status"].tolist() == ["changed"] * 3
