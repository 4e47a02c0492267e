import random

import pytest
from helpers import groups_of, in_memory, place, score, town

from quadsky_db.core.text.boilerplate import Boilerplate, Edge, whole_phrase
from quadsky_db.core.text.words import fold

TOWN = town(1200)
DISTRICTS = "Kaverlo", "Upper Minsta", "Brodel", "Umsta"


@pytest.mark.parametrize("form", ["Harbour Guide: {name}", "{name}, {district}", "Atlas {district} - {name} Province"])
def test_a_source_links_as_well_with_boilerplate_as_without(form):
    rows = [row | {"name": form.format(name=row["name"], district=DISTRICTS[row["id"] % 4])} for row in TOWN["b"]]
    plain, found = score(TOWN), score(TOWN | {"b": rows})
    assert found[:2] == pytest.approx(plain[:2], abs=0.015)
    assert ([each.source for each in found[2].model.boilerplate], plain[2].model.boilerplate) == (["b"], [])


def test_districts_are_found_in_a_script_without_spaces():
    rng = random.Random(0)
    names = ["".join(chr(0x4E00 + rng.randrange(3000)) for _ in range(3)) for _ in range(120)]
    a = [place(n, name, 800 * (n % 11), 800 * (n // 11)) for n, name in enumerate(names)]
    b = [row | {"name": "临川省" + ("东湖区", "青山区", "白沙县")[row["id"] % 3] + row["name"]} for row in a]
    precision, recall, found = score({"a": a, "b": b})
    assert (precision, recall) == (1, 1)
    assert found.model.boilerplate[0].split(b[1]["name"]) == (names[1], "临川省青山区")


def test_a_list_of_schools_keeps_that_word_beside_a_list_of_all_places():
    names = list(dict.fromkeys(row["name"].split()[0] for row in TOWN["a"]))[:40]
    schools = [place(n, f"{name} School", 2000 * n) for n, name in enumerate(names)]
    others = [place(f"x{n}", name, 2000 * n + 90) for n, name in enumerate(names)]
    records, found = in_memory({"a": schools, "b": schools + others})
    assert found.model.boilerplate == []
    assert "a1 b1" in groups_of(records, found)


@pytest.mark.parametrize(
    ("name", "own"),
    [
        ("Atlas: Fox Inn, Brodel", "Fox Inn"),
        ("ATLAS Fox Umsta", "Fox"),
        ("Atlas Gate 12", "Gate 12"),
        ("Atlas", "Atlas"),
    ],
)
def test_a_name_keeps_its_numbers_and_is_never_emptied(name, own):
    assert Boilerplate("a", Edge(("atlas",)), Edge(("brodel",), 1)).split(name)[0] == own


@pytest.mark.parametrize(
    ("ours", "theirs", "same"),
    [
        ("تارمونت", "Tarmount", True),
        ("כרמיאל", "Karmiel", True),
        ("تارمونت", "Zeralda", False),
        ("Tavelo HS", "Tavelo High School", True),
    ],
)
def test_names_in_two_scripts_or_in_initials(ours, theirs, same):
    assert ("a1 b1" in groups_of(*in_memory({"a": [place(1, ours)], "b": [place(1, theirs, 40)]}))) == same


def test_a_number_keeps_the_word_before_it():
    lead = Edge(["municipal secondary school no"])
    assert Boilerplate("a", lead).split("Municipal Secondary School No. 12")[0] == "School No. 12"


def test_it_is_found_where_a_character_folds_to_two():
    clinic, village = "คลินิกตำบล", "นาทอง"
    lead = Edge([whole_phrase(fold(clinic))])
    assert Boilerplate("a", lead).split(clinic + village)[0] == village
