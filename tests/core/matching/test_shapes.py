import random

import pytest
from helpers import box, groups_of, in_memory, outline, place, score


def groups(a, b=None):
    return groups_of(*in_memory({"a": a, "b": b} if b else {"a": a}))


@pytest.mark.parametrize("shift", [(0.5, 0.5), (9, 4), (150, -280)])
def test_unnamed_houses_link_by_their_outlines_under_any_shift(shift):
    rng, houses = random.Random(0), []
    for terrace in range(6):
        west = 0
        for _ in range(10):
            houses.append((west, 40 * terrace, width := rng.uniform(5, 9), rng.uniform(9, 15)))
            west += width
    sources = {
        name: [outline(n, None, box(x + east, y + north, *size)) for n, (x, y, *size) in enumerate(houses)]
        for name, (east, north) in {"a": (0, 0), "b": shift}.items()
    }
    precision, recall, found = score(sources)
    assert (precision, recall, len(set(found.places()))) == (1, 1, len(houses))


@pytest.mark.parametrize("side", [8, 20_000])
@pytest.mark.parametrize("name", [None, "Harwick"])
def test_areas_that_touch_are_no_duplicates_and_a_copy_is_one(side, name):
    rows = [outline(n, name, box(n * side, 0, side, side)) for n in range(3)]
    assert groups([*rows, outline(3, name, box(side / 50, 0, side, side))]) == {"a0 a3", "a1", "a2"}


def test_a_line_links_to_each_piece_of_another_survey_but_not_to_one_that_crosses_or_goes_on():
    pieces = [[(0, 6), (400, 5)], [(400, 5), (1000, 8)], [(500, -300), (500, 300)], [(1000, 0), (1800, 0)]]
    found = groups([outline(0, None, [(0, 0), (1000, 0)])], [outline(n, None, each) for n, each in enumerate(pieces)])
    assert found == {"a0 b0 b1", "b2", "b3"}


def test_a_large_area_is_allowed_a_distance_that_suits_its_size():
    def links(side):
        return "a0 b0" in groups([outline(0, "Orrin Water", box(0, 0, side, side))], [place(0, "Orrin Water", -900)])

    assert (links(20_000), links(50)) == (True, False)


def test_a_name_beats_containment():
    areas = [outline(0, "Tavelo", box(0, 0, 1000, 1000)), outline(1, "Orimana", box(1000, 0, 1000, 1000))]
    assert groups(areas, [place(1, "Orimana", 950, 500)]) == {"a0", "a1 b1"}
