"""Columns whose headings say little."""

import pytest
from loading import load

NAMES = ["Piekarnia Sosna", "Młyn Dolny", "Karczma Pod Lipą", "Apteka Zdrój", "Sklep Jaskółka", "Bar Przystań"]
STREETS = ["Lipowa", "Dworcowa", "Rynek", "Polna", "Ogrodowa", "Krótka"]
NUMBERS = [14, 3, 127, 8, 41, 22]
ADDRESSES = [f"{street} {number}" for street, number in zip(STREETS, NUMBERS, strict=True)]


@pytest.fixture
def table(tmp_path):
    def run(**columns):
        columns |= {"lon": [f"19.{n}1" for n in range(6)], "lat": [f"50.{n}1" for n in range(6)]}
        lines = [columns, *zip(*columns.values(), strict=True)]
        return load(tmp_path, "\n".join(";".join(map(str, line)) for line in lines))

    return run


@pytest.mark.parametrize("names", [NAMES, NAMES[:3] * 2], ids=["distinct", "chains"])
def test_an_address_is_not_taken_for_the_name(table, names):
    loaded = table(V1=ADDRESSES, V2=names)
    assert (loaded.mapping["name"], loaded.mapping["address"]) == (["V2"], ["V1"])
    assert "--map name=" in loaded.warnings and "--map address=" in loaded.warnings


def test_clipped_and_translated_headings(table):
    assert table(OTHER=STREETS, DENOMINAZ=NAMES).mapping["name"] == ["DENOMINAZ"]
    assert table(name_fr=["", *STREETS[1:]], name_de=NAMES).names == NAMES


def test_whoever_wrote_the_row_down_is_not_the_place(table):
    loaded = table(mkusanyaji_name=["Asha Mollel", "Juma Kweka"] * 3, kisima=NAMES)
    assert loaded.names == NAMES and "--map name=mkusanyaji_name" in loaded.warnings


@pytest.mark.parametrize(
    ("columns", "is_joined"),
    [
        ({"BUILDING": NUMBERS, "STREET": STREETS}, True),
        ({"street": STREETS, "posesja": ["14a", *NUMBERS[1:]]}, True),
        ({"posesja": NUMBERS, "address": STREETS}, True),
        ({"street": STREETS, "seats": NUMBERS}, False),
        ({"lp": [1, 2, 4, 7, 8, 9], "street": STREETS}, False),
        ({"seats": [20, 40, 35, 100, 60, 15], "street": STREETS}, False),
    ],
)
def test_house_numbers_join_their_street(table, columns, is_joined):
    assert table(name=NAMES, **columns).entities[1].address == ("3 Dworcowa" if is_joined else "Dworcowa")


def test_ids_that_are_often_empty_cost_no_row(table):
    assert "id" not in table(id=["", "", "", "", "", "x"], name=NAMES).mapping
    loaded = table(id=["a", "b", "c", "", "", ""], name=NAMES)
    assert loaded.ids[:3] == ["a", "b", "c"] and len(set(loaded.ids)) == 6


@pytest.mark.parametrize("order", [1, -1])
def test_of_a_name_and_its_short_form_the_whole_one_is_the_name(table, order):
    short = ["".join(word[:3] for word in name.split())[:-1] for name in NAMES]
    loaded = table(**dict([("nomb_est", NAMES), ("nomb_abr", short)][::order]))
    assert loaded.names == NAMES and loaded.mapping["alt_names"] == ["nomb_abr"]
