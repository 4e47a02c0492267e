"""Pairs that trip linkage tools. Each holds alone, and among thousands of other rows."""

import pytest
from helpers import groups_of, in_memory, place, town

from quadsky_db import InputError

CROWD = {name: [row | {"id": f"x{row['id']}"} for row in rows] for name, rows in town(2000).items()}
TRADES = "Tailor Optician Jeweller Butcher Cobbler Tearoom Toyshop Barber Grocer Printer".split()
OWNERS = "Abbott Brandt Costa Dubois Eriksen Farouk Gupta".split()


@pytest.fixture(params=["alone", "in a crowd"])
def run(request):
    """Links two lists of rows, and gives the places of just those."""

    def linked(a, b=(), **settings):
        crowd = CROWD if request.param != "alone" else {"a": [], "b": []}
        found = in_memory({"a": [*a, *crowd["a"]], "b": [*b, *crowd["b"]]}, **settings)
        return groups_of(*found, {f"a{row['id']}" for row in a} | {f"b{row['id']}" for row in b})

    return linked


def test_seventy_shops_on_one_point(run):
    names = [f"{owner} {trade}" for owner in OWNERS for trade in TRADES]
    rows = [place(n, name, address="1 Mall Road") for n, name in enumerate(names)]
    assert len(run(rows)) == 70
    assert run(rows, rows) == {f"a{n} b{n}" for n in range(70)}


def test_one_name_and_point_but_two_streets(run):
    first, second = place(1, "Harbour Bank", address="1 Quay Street"), place(2, "Harbour Bank", address="9 Mill Lane")
    assert run([first, second]) == {"a1", "a2"}
    assert run([first], [second]) == {"a1", "b2"}


@pytest.mark.parametrize("shift", [0, 12])
def test_a_chain_with_one_hotline(run, shift):
    shared = {"phone": "+44 20 7946 0000", "website": "https://beans.example"}
    a, b = ([place(n, "Copper Bean", 80 * n + dx, dx / 2, **shared) for n in range(20)] for dx in (0, shift))
    assert run(a, b) == {f"a{n} b{n}" for n in range(20)}
    with pytest.raises(InputError, match="no two records share a phone"):
        run(a, b, preset="paper", cut="skyex-f")


SEPARATE = [
    ("Bean Bar (inside Grandmart)", "Grandmart"),
    ("Gate 12", "Gate 13"),
    ("Car Park A", "Car Park B"),
    ("Riverside Terminal 1", "Riverside Terminal 2"),
    ("Аптека №4", "Аптека №7"),
    ("東京書店", "大阪食堂"),
    ("Baker Street, Wrenfield", "Mill Lane, Wrenfield"),
    ("Airport Terminal, Gate 12", "Airport Terminal, Gate 13"),
    ("Block N Hall", "Block S Hall"),
    ("Riverside Tower East", "Riverside Tower West"),
    ("北京市第一中学", "北京市第二中学"),
    ("中国建设银行", "中国工商银行"),
    ("בניין א", "בניין ב"),
    ("Grandmart Cafe (inside Grandmart)", "Grandmart"),
    ("St Olave's Church", "St Olave's School"),
    ("Bar San Telmo", "Farmacia San Telmo"),
    ("Coiffure du Vieux Pont", "Librairie du Vieux Pont"),
    ("Школа имени Тургенева", "Библиотека имени Тургенева"),
    ("Unknown", "Unknown"),
    ("", ""),
]
LINKED = [
    ("東京書店", "東京書店(本店)"),
    ("Café Lygten", "CAFE LYGTEN"),
    ("Løkken Bageri", "Loekken Bageri"),
    ("Müller Optik GmbH", "Optik Mueller"),
    ("Kentish Fried Cod", "KFC"),
    ("Wrenfield Books - High Street", "Wrenfield Books"),
    ("ООО Ромашка", "РОМАШКА"),
    ("ร้านกาแฟดอยช้าง", "ร้านกาแฟ ดอยช้าง"),
    ("مطعم الياسمين", "مَطعم الياسمين"),
    ("مَطْعَم الشَّام", "مطعم الشام"),
    ("한빛서점 강남점", "한빛서점"),
    ("ブルー-マート 新宿3丁目店", "ブルーマート"),
    ("Grey Heron Inn", "Grey Heron Pub"),
    ("Colegio San Telmo", "Escuela San Telmo"),
    ("NA", "NA"),
    ("Wrenfield, Baker Street", "Baker Street"),
]


@pytest.mark.parametrize(("left", "right"), SEPARATE + LINKED)
def test_names(run, left, right):
    found = run([place(1, left)], [place(1, right, 5)])
    assert found == ({"a1 b1"} if (left, right) in LINKED else {"a1", "b1"})


def test_neighbours_in_one_source_stay_apart(run):
    rows = [place(2 * n + k, name, 5 * k, 300 * n) for n, pair in enumerate(SEPARATE) for k, name in enumerate(pair)]
    assert len(run(rows)) == len(rows)


def test_a_church_and_a_school_are_not_joined_by_their_saint(run):
    found = run([place(1, "St Olave's Church"), place(2, "St Olave's School", 12)], [place(1, "St Olave's", 3)])
    assert found == {"a1 b1", "a2"}


def test_what_lies_in_a_park_is_not_the_park(run):
    park = {"id": 1, "name": "Wrenfield Park", "wkt": "POLYGON((10 50, 10.02 50, 10.02 50.02, 10 50.02, 10 50))"}
    assert run([park], [place(1, "Wrenfield Park Chapel")]) == {"a1", "b1"}


def test_branches_that_one_source_lacks_do_not_pair_up(run):
    rows = [place(n, "Copper Bean", 90 * n, address=f"{7 * n + 1} {owner} Road") for n, owner in enumerate(OWNERS)]
    assert len(run(rows[:2] + rows[3:], rows[:3] + rows[4:])) == 7


def test_rare_contacts_link_a_record_without_a_name(run):
    shared = {"phone": "+44 20 7946 0123", "website": "dragon.example", "address": "1 Air Road"}
    assert run([place(1, "", **shared)], [place(1, "Golden Dragon", 5, **shared)]) == {"a1 b1"}


@pytest.mark.parametrize(
    ("left", "right", "places"),
    [
        ("1 North St", "9 South St", 2),
        ("ул. Ленина 1 Москва", "ул. Мира 9 Москва", 2),
        ("1 Forbes Ave", "1 Frobes Ave", 1),
        ("12 Eleventh St", "12 11th St", 1),
        ("1 Main St", "Westfield Mall", 1),
    ],
)
def test_what_counts_as_two_streets_on_one_point(run, left, right, places):
    assert len(run([place(1, "Harbour Bank", address=left)], [place(1, "Harbour Bank", address=right)])) == places


def test_a_rare_phone_links_unlike_names(run):
    a, b = (
        [place(1, "Kovacs Etterem", phone="(+36) 20 5550 100")],
        [place(1, "Kovacs Restaurant & Grill", 40, phone="06205550100")],
    )
    assert run(a, b) == {"a1 b1"}


# Metres apart, then each record's name and other fields.
DIFFERENT = [
    (50, "Grundschule Talheim", {}, "Grundschule Obersulz", {}),
    (15, "Rumah Sakit Harapan Bunda", {}, "Rumah Makan Harapan Bunda", {}),
    (30, "Средняя школа Лесная", {}, "Средняя школа Озёрная", {}),
    (20, "Quay Street (Inbound)", {}, "Quay Street (Outbound)", {}),
    (20, "Mill Ln EB", {}, "Mill Ln WB", {}),
    (90, "Otter Ave / Quay St", {}, "Otter Ave / Mill St", {}),
    (20, "Pier 3-4", {}, "Pier 34", {}),
    (20, "Block BA", {}, "Block BC", {}),
    (30, "Wrenfield Library", {"category": "Bibliothek"}, "Wrenfield Library", {"category": "Haltestelle"}),
    (5, "Harbour Bank", {"category": "banco"}, "Harbour Bank", {"category": "cajero"}),
    (30, "Clínica Valmonte", {}, "Aparcamiento Clínica Valmonte", {}),
    (20, "青山医院", {}, "青山医院停车场", {}),
    (40, "Wrenfield", {"category": "village"}, "Wrenfield", {"category": "pub"}),
    (9, "Quayside", {"brand": "Copper Bean"}, "Quayside", {"brand": "Noodle Nest"}),
    (5, "", {"category": "pharmacy"}, "Copper Bean", {"category": "cafe"}),
]
SAME = [
    (10, "Quayside", {"brand": "Copper Bean"}, "Copper Bean", {}),
    (10, "Otter Foods LLC dba Noodle Nest", {}, "Noodle Nest", {}),
    (10, "Noodle Nest (geschlossen)", {}, "Noodle Nest", {}),
    (10, "Apotheek Vandermolen", {}, "Pharmacie Vandermolen", {}),
    (10, "Tokyo Books", {"alt_name": "東京書店"}, "東京書店", {}),
    (600, "Valmonte", {"category": "pueblo"}, "Valmonte", {"category": "populated place"}),
    (4, "", {"category": "Apotheke"}, "Talheim Apotheke", {"category": "pharmacy"}),
    (4, "", {"address": "4 Mill Lane"}, "Noodle Nest", {"address": "Mill Lane 4"}),
    (10, "Talheim Rathaus", {"category": "bus_stop"}, "Talheim, Rathaus", {"category": "Haltestelle"}),
]


@pytest.mark.parametrize("case", DIFFERENT + SAME, ids=lambda case: f"{case[1]}|{case[3]}")
def test_kinds_brands_and_general_words(run, case):
    metres, left, ours, right, theirs = case
    assert len(run([place(1, left, **ours)], [place(1, right, metres, **theirs)])) == (1 if case in SAME else 2)
