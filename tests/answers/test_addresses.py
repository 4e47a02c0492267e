"""Rows whose addresses agree only in part, and rows that have little but an address."""

import random
from itertools import product

import pandas
import pytest
from helpers import place

import quadsky_db

pytestmark = pytest.mark.filterwarnings("ignore")
WORDS = "Heron", "Larkspur", "Quarry", "Fernhill", "Marlow", "Tansy", "Linnet", "Sorrel", "Teasel", "Wicken"
SHOPS = [" ".join(each) for each in product(WORDS, ("Bakery", "Garage", "Florist", "Dental Care", "Books"))]


def kept(rows):
    return int(quadsky_db.dedupe(pandas.DataFrame(rows))["keep"].sum())


@pytest.mark.parametrize(
    "form",
    ["{house}{letter} {street} Road", "{house} {street} Road, Building {number}", "{street} Road {house}/{number}"],
)
def test_the_blocks_of_an_estate_are_kept(form):
    rows = []
    for estate, street in enumerate(WORDS):
        for number, letter in enumerate("ABC", 1):
            address = form.format(house=20 + estate, street=street, number=number, letter=letter)
            rows.append(place(len(rows), f"{street} Residence", 900 * estate, 30 * number, address=address))
    assert kept(rows) == len(rows)


@pytest.mark.parametrize(
    ("other", "count"),
    [
        ({"address": "12 Park Rd"}, 1),
        ({"postcode": "ZB7 4AB"}, 2),
        ({"town": "Elmby"}, 2),
    ],
)
def test_with_no_positions_the_whole_address_must_agree(other, count):
    row = {"name": "Heron Bakery", "address": "12 Park Road", "postcode": "ZA1 2CD", "town": "Oakby"}
    assert kept([row, row | other]) == count


@pytest.mark.parametrize(("other", "count"), [("12 Park Rd", 1), ("12 Park Avenue", 2), ("Calle Park 12", 1)])
def test_a_road_is_no_avenue(other, count):
    assert kept([{"address": "12 Park Road"}, {"address": other}]) == count


def test_a_country_before_a_postcode_makes_no_other_town():
    assert kept([{"address": "12 Park Road", "postcode": code} for code in ("D-01067", "01067")]) == 1


def test_the_offices_in_one_house_are_kept():
    towns = [first + last for first, last in product(WORDS, ("by", "ton", "ford", "wick", "stead"))]
    rows = [
        {"name": f"{office} of {town}", "address": f"{n + 3} {WORDS[n % 7]} Road", "postcode": f"{10 + n}-100"}
        for n, town in enumerate(towns)
        for office in ("Customs Branch", "Revenue Office")
    ]
    assert kept(rows) == len(rows)


def test_visits_with_a_position_of_their_own_each_get_the_shop():
    chance = random.Random(0)
    shops = [place(n, name, 700 * n, address=f"{n + 1} Mill Lane") for n, name in enumerate(SHOPS)]
    visits = [
        place(
            f"v{n}-{visit}", shop["name"], 700 * n + chance.gauss(0, 15), chance.gauss(0, 15), address=shop["address"]
        )
        for n, shop in enumerate(shops)
        for visit in range(4)
    ]
    joined = quadsky_db.join(pandas.DataFrame(visits), pandas.DataFrame(shops))
    assert joined["name_right"].tolist() == joined["name"].tolist()


@pytest.mark.parametrize("field", ["postcode", "address"])
def test_a_chain_links_by_a_fine_postcode_or_a_block_number(field):
    chance = random.Random(0)
    numbers = chance.sample(list(product(range(1, 5), range(1, 20), range(1, 20))), 150)
    forms = {"postcode": ("Z{} {}A{}", "Z{} {}A{}"), "address": ("東京都北区森浜{}丁目{}番{}号", "北区森浜{}-{}-{}")}
    left, right = (
        pandas.DataFrame({"key": n, "name": SHOPS[n % 3], field: form.format(*each)} for n, each in enumerate(numbers))
        for form in forms[field]
    )
    joined = quadsky_db.join(left, right, ignore=["key"])
    assert (joined["key"] == joined["key_right"]).sum() >= 0.8 * len(numbers)
