"""`diff` and `merge` on two versions of one list."""

import json
import re
from itertools import product

import pandas
import pytest
from helpers import link, place, quadsky, read_csv, save, sql

import quadsky_db
from quadsky_db import InputError

pytestmark = pytest.mark.filterwarnings("ignore")
NAMES = "Heron Bakery", "Larkspur Inn", "Quarry Dental Care", "Fernhill Library", "Marlow Garage", "Tansy Flowers"


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def versions(ids):
    """The last place is renamed and moved, and the one before loses its name and position."""
    old = [place(key, name, 500 * n, owner="x") for n, (key, name) in enumerate(zip(ids, NAMES, strict=True))]
    new = [*old[:-2], {"id": ids[-2], "name": "Vacant", "owner": "x"}, place(ids[-1], "Wren Cycles", 9000, owner="y")]
    return save("old.csv", old), save("new.csv", new)


def test_a_shared_id_settles_the_pair_unless_a_rule_forbids_it():
    files = versions(["k7", "k31", "k12", "k90", "k55", "k8"])
    assert list(quadsky_db.diff(*files)["status"]) == ["same"] * 4 + ["changed"] * 2
    assert len(quadsky_db.merge(*files)) == 6
    assert list(quadsky_db.diff(*files, must_agree="owner")["status"])[-2:] == ["only_left", "only_right"]
    assert len(quadsky_db.merge(*files, must_agree="owner")) == 7


def test_a_small_key_settles_rows_with_no_other_partner():
    files = versions([1, 2, 4, 5, 7, 8])
    assert list(quadsky_db.diff(*files)["status"]) == ["same"] * 4 + ["changed"] * 2
    assert len(quadsky_db.merge(*files)) == 6


def test_row_numbers_with_a_gap_move_no_place():
    names = [*NAMES, "Juniper Hall", "Osprey Books", "Sorrel Gym", "Teasel Vets", "Kilo Butcher", "Lima Optician"]
    rows = [place(0, name, 11_000 * n) for n, name in enumerate(names)]
    old = [row | {"id": n} for n, row in enumerate(rows, 1) if n != 3]
    new = [row | {"id": n} for n, row in enumerate([*rows[:10], place(0, "Wren Toys", -9000), *rows[10:]], 1)]
    files = save("old.csv", old), save("new.csv", new)
    assert quadsky_db.diff(*files)["status"].value_counts().to_dict() == {"same": 11, "only_right": 2}
    assert sorted(quadsky_db.merge(*files)["name"]) == sorted([*names, "Wren Toys"])


def test_an_id_brings_no_second_row_of_an_input_into_a_place():
    shared = [place(f"key {chr(97 + n)}", name, 500 * n) for n, name in enumerate(NAMES)]
    old = [*shared, place("q", "Osprey Books", -5000)]
    new = [*shared, place("q", "Sorrel Gym", -9000), place("r", "Osprey Books", -5000)]
    assert list(quadsky_db.merge(save("old.csv", old), save("new.csv", new))["new_id"])[-2:] == ["r", "q"]


def test_row_numbers_settle_nothing():
    files = versions([1, 2, 3, 4, 5, 6])
    assert list(quadsky_db.diff(*files)["status"]) == ["same"] * 4 + ["only_left"] * 2 + ["only_right"] * 2
    assert len(quadsky_db.merge(*files)) == 8


@pytest.mark.slow
def test_moved_real_rows_with_no_ids_are_changed_or_within_the_tolerance(data):
    old = pandas.read_csv(data / "new-york/locu.csv").drop(columns="id")
    new = old.copy()
    new.loc[::15, "lat"] += 55 / 111_200
    assert quadsky_db.diff(old, new)["status"].value_counts().to_dict() == {"same": 560, "changed": 40}
    assert set(quadsky_db.diff(old, new, tolerance=60)["status"]) == {"same"}


@pytest.mark.slow
def test_a_real_file_merged_with_its_copy_keeps_its_rows(data):
    file = data / "formats/fhrs_horsham_327.csv"
    merged = quadsky_db.merge({"a": file, "b": file}, newest="ratingdate", provenance=True)
    assert (len(merged), merged["conflicts"].notna().sum()) == (866, 0)


def test_diff_names_columns_that_came_or_went_and_its_page_sets_old_beside_new(tmp_path):
    save("old.csv", [place("a", "Heron Bakery", rating="4", fax="1")])
    save("new.csv", [place("a", "Heron Bakery", 30, rating="5", email="x")])
    said = quadsky("diff", "old.csv", "new.csv", "--out", "out.csv", "--report", "page.html").stdout
    assert "Columns only in old, so not compared: fax.\nColumns only in new, so not compared: email." in said
    shown = json.loads(re.search('id="data">(.*?)</script>', (tmp_path / "page.html").read_text("utf-8"))[1])
    ((_, (rating, position)),) = shown["changes"]["rows"]
    assert (rating, position[2][-11:]) == (["rating", "4", "5"], "(30 m away)")


SURVEYS = {
    "a": [place("1", "Heron Bakery", seen="13/01/2020", rating="3", phone="020 7946 0001", note="old")],
    "b": [place("x", "HERON BAKERY", 4, seen="2021-05-02T10:00:00Z", rating="5", phone="(020) 7946-0001", note="")],
}


def test_the_newest_row_gives_the_values_and_provenance_says_so():
    files = [save(f"{name}.csv", rows) for name, rows in SURVEYS.items()]
    row = quadsky_db.merge(*files, newest="Seen", provenance=True, prefer="name=a").iloc[0]
    assert list(row[["name", "name_source", "rating", "rating_source"]]) == ["Heron Bakery", "a", "5", "b"]
    assert list(row[["note", "note_source", "conflicts"]]) == ["old", "a", "seen,rating"]
    assert row["lon"] == SURVEYS["b"][0]["lon"]


def test_a_stored_linkage_exports_with_the_same_choices(client):
    link(client, SURVEYS)
    quadsky("export", "merged.csv", "--what", "merged", "--newest", "seen", "--provenance")
    quadsky("export", "diff.csv", "--what", "diff", "--tolerance", "10")
    assert read_csv("merged.csv")[0]["rating_source"] == "b"
    assert read_csv("diff.csv")[0]["differs"] == "seen,rating,note"


@pytest.mark.parametrize(
    ("column", "message"), [("sen", "There are: name, seen"), ("seen", "cannot tell days from months")]
)
def test_newest_refuses_what_it_would_have_to_guess(column, message):
    files = [save(f"{name}.csv", [place("1", "Heron Bakery", seen="03/04/2020")]) for name in "ab"]
    with pytest.raises(InputError, match=message):
        quadsky_db.merge(*files, newest=column)


def test_every_choice_of_merge_on_real_rows_into_a_table(client, data):
    old = pandas.read_csv(data / "new-york" / "locu.csv", dtype=str).assign(seen="2023-01-05", floor="2")
    new = old.assign(seen="2024-06-30", floor="3", name=old["name"].str.upper())
    choices = {"newest": "seen", "provenance": True, "infer_types": True, "evidence": "floor", "ignore": "website"}
    quadsky_db.merge({"old": old, "new": new}, out="table:public.merged", **choices)
    found = sql(client, "SELECT DISTINCT seen::text, floor, floor_source, conflicts ~ 'floor' FROM public.merged")
    assert found == [("2024-06-30", 3, "new", True)]


def test_running_numbers_that_have_shifted_settle_nothing_wherever_they_start():
    rows = [place(None, f"{name} {kind}", 500 * n) for n, (name, kind) in enumerate(product(NAMES, "ABCD"))]
    old, new = ([row | {"id": 1001 + n} for n, row in enumerate(some)] for some in (rows, rows[:-3] + rows[-2:]))
    files = save("old.csv", old), save("new.csv", new)
    assert quadsky_db.diff(*files)["status"].tolist() == ["same"] * 21 + ["only_left"] + ["same"] * 2
    assert len(quadsky_db.merge(*files)) == len(rows)


@pytest.mark.parametrize(
    ("before", "now", "status"),
    [
        ("020 7946 0001; 020 7946 0002", "020 7946 0001; 020 7946 0999", "changed"),
        ("020 7946 0001", "020 7946 0001; 020 7946 0002", "changed"),
        ("020 7946 0001 ext 1", "020 7946 0001 ext 2", "changed"),
        ("020 7946 0001; 020 7946 0002", "+44 20 7946 0002, +44 (0)20 7946 0001", "same"),
    ],
)
def test_every_number_in_a_phone_field_is_compared(before, now, status):
    files = (save(name, [place("k7", NAMES[0], phone=phone)]) for name, phone in (("a.csv", before), ("b.csv", now)))
    assert quadsky_db.diff(*files)["status"].tolist() == [status]


def test_a_few_rows_that_match_on_another_continent_are_warned_of():
    rows = [
        place(n, name, 500 * n, address=f"{n + 3} Mill Lane", phone=f"020 7946 000{n}") for n, name in enumerate(NAMES)
    ]
    mirrored = [row | {"lon": -row["lon"]} for row in rows]
    joined = quadsky_db.join(save("a.csv", mirrored), save("b.csv", rows))
    assert any("--crs" in warning for warning in joined.attrs["quadsky"]["warnings"])
