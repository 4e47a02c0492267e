"""Duplicates and siblings inside one source, and the user's other columns."""

import random
from dataclasses import replace

import pytest
from helpers import groups_of, in_memory, links_of, place, town

from quadsky_db.core import summary
from quadsky_db.core.matching.model import Calibration

TOWN = town(1200)
NAMES = list(dict.fromkeys(row["name"].split()[0] for row in TOWN["a"]))


def groups(rows, **settings):
    return groups_of(*in_memory({"a": rows}, **settings))


def shared(rows, **settings):
    return {group for group in groups(rows, **settings) if " " in group}


def pairs_of(count, metres, more=lambda n, side: {}):
    """Namesakes, each two well away from the others."""
    return [
        place(
            f"{n}{'xy'[side]}", NAMES[n], 900 * (n % 9) + metres * side, 900 * (n // 9) + 1.37 * n + 1, **more(n, side)
        )
        for n in range(count)
        for side in (0, 1)
    ]


def test_a_pasted_list_loses_its_copies():
    rows = [row | {"id": f"{row['id']}{name}"} for name, own in TOWN.items() for row in own]
    both = {row["id"] for row in TOWN["a"]} & {row["id"] for row in TOWN["b"]}
    found, true = shared(rows), {f"a{n}a a{n}b" for n in both}
    assert (len(found & true) > 0.93 * len(true), len(found - true) < 0.03 * len(true)) == (True, True)


def test_a_register_of_namesakes_keeps_its_rows_even_with_no_column_to_tell_them_apart():
    assert shared(pairs_of(60, 25)) == set()
    assert len(shared(pairs_of(60, 3))) == 60


@pytest.mark.parametrize(
    ("column", "values"),
    [("platform_code", "AB"), ("seite", ("Nord", "Süd")), ("k", (3, 4)), ("tipo", ("primaria", "secundaria"))],
)
def test_a_column_that_differs_between_namesakes_marks_siblings(column, values):
    rows = pairs_of(12, 4, lambda n, side: {column: values[(n + side) % 2]})
    assert shared([*rows, rows[0] | {"id": "copy", "lat": rows[0]["lat"] + 1e-5}]) == {"a0x acopy"}
    assert len(shared(rows, ignore=[column.upper()])) == 12


@pytest.mark.parametrize(
    "more",
    [
        lambda n, side: {"row": 2 * n + side},
        lambda n, side: {"loaded": f"2024-03-{10 + side} 04:{n:02}:00"},
        lambda n, side: {"source": ("guide", "register")[side]},
        lambda n, side: {"uuid": f"{random.Random(2 * n + side).getrandbits(64):x}"},
        lambda n, side: {"e": 512_000 + 900 * (n % 9) + 4 * side},
    ],
)
def test_running_numbers_load_times_origins_and_coordinates_say_nothing(more):
    assert len(shared(pairs_of(12, 4, more))) == 12


def test_a_measure_may_differ_a_little():
    heights = {(n, side): 800 + 70 * n + side * (1 if n < 4 else 300) for n in range(12) for side in (0, 1)}
    assert shared(pairs_of(12, 4, lambda *key: {"h": heights[key]})) == {f"a{n}x a{n}y" for n in range(4)}


def test_a_chain_of_links_never_joins_siblings():
    rows = pairs_of(12, 6, lambda n, side: {"platform": "AB"[side]})
    found = groups([*rows, place("z", NAMES[0], 3)])
    assert not any({"a0x", "a0y"} <= set(group.split()) for group in found)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (
            lambda n, side: {"stop_code": f"HRW:{1000 + (14 * n + 7 * side) ** 2 % 8999:06}"},
            lambda n, side: {"ref": 1000 + (14 * n + 7 * side) ** 2 % 8999},
        ),
        (lambda n, side: {"platform": "AB"[side]}, lambda n, side: {"local_ref": "ab"[side]}),
        (
            lambda n, side: {"opened": f"{1900 + n}-0{side + 1}-20"},
            lambda n, side: {"seit": f"20.{side + 1}.{1900 + n}"},
        ),
    ],
)
def test_columns_under_other_headings_tell_which_sibling_is_which(ours, theirs):
    rng = random.Random(0)
    moved = [row | {"lon": row["lon"] + rng.gauss(0, 7e-5)} for row in pairs_of(60, 12, theirs)]
    records, found = in_memory({"a": pairs_of(60, 12, ours), "b": moved})
    across = [link for link in links_of(records, found) if link[0] != link[2]]
    assert sum(link[1] == link[3] for link in across) >= 0.97 * max(len(across), 120)
    assert next(iter(ours(0, 0))) in " ".join(summary.learnt(found.model))


def test_categories_in_two_languages_and_rough_numbers_are_paired():
    rng, fuels = random.Random(0), {"wind": "éolien", "coal": "charbon", "hydro": "eau", "gas": "gaz"}
    plants = [(row, rng.choice(list(fuels)), rng.lognormvariate(4, 1)) for row in TOWN["a"][:300]]
    a = [row | {"fuel": fuel, "mw": round(mw, 1)} for row, fuel, mw in plants]
    b = [
        row | {"filiere": fuels[fuel], "puissance": round(mw * rng.uniform(0.98, 1.02), 1)} for row, fuel, mw in plants
    ]
    columns = in_memory({"a": a, "b": b})[1].model.columns
    assert {pair.title for pair in columns if pair.source != pair.other} == {
        "fuel and filiere",
        "mw and puissance",
    }


def test_each_repeated_row_gets_its_partner():
    visits = [
        row | {"id": f"{row['id']}~{n}", "paid": n + 3}
        for row in TOWN["a"]
        for n in range(1 + 4 * (row["id"] % 7 == 0))
    ]
    plain = {(a, b) for source, a, other, b in links_of(*in_memory(TOWN)) if source != other}
    found = {(a, b) for source, a, other, b in links_of(*in_memory(TOWN | {"a": visits})) if source != other}
    expected = {(row["id"], b) for a, b in plain for row in visits if row["id"].split("~")[0] == a}
    assert len(found ^ expected) <= 0.01 * len(expected)


def test_thousands_of_copies_of_a_row_are_one_place_with_their_partner():
    copies = [place(n, "Wrenfield Arms") for n in range(5000)]
    records, found = in_memory({"a": copies, "b": [place(0, "The Wrenfield Arms", 12)]})
    assert (len(set(found.places())), found.warnings) == (1, [])
    assert sum(link[2] == "b" for link in links_of(records, found)) == 5000


def test_a_chain_with_no_position_and_no_address_is_no_repeat():
    assert shared([{"id": n, "name": "Copper Bean"} for n in range(40)]) == set()


@pytest.mark.parametrize("count", [3, 49, 50, 200])
def test_the_flats_of_one_house_stay_apart_however_many_they_are(count):
    assert shared([place(n, "Elm Court", address="9 Elm Road", flat=n + 1) for n in range(count)]) == set()


def test_a_few_platforms_stay_apart_in_a_source_too_large_to_read_whole():
    halts = [place(f"h{n}", "Zyxqwo Halt", -30_000, platform=n + 1) for n in range(3)]
    rows = [row | {"platform": None} for row in town(6000)["a"]]
    assert not any("ah" in group for group in shared([*rows, *halts]))


def test_a_model_is_the_same_without_the_sign_of_a_zero():
    model = in_memory(TOWN)[1].model
    signed, plain = (replace(model, calibrations=[Calibration("a", "b", shift=(zero, 1))]) for zero in (-0.0, 0.0))
    assert signed.fingerprint() == plain.fingerprint()
