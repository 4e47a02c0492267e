"""Records that position does not bring together. In a town, a place has one id in both sources."""

import random
from collections import Counter

import numpy as np
import pytest
from helpers import groups_of, in_memory, links_of, place, score, town, unplaced, untidy

from quadsky_db.core import summary
from quadsky_db.core.arrays import pack
from quadsky_db.core.diagnosis import diagnose
from quadsky_db.core.matching.by_key import index
from quadsky_db.settings import parse

TOWN = town(1600)


def outcome(found):
    return summary.matched(found, found.shown(), parse(None))[0]


def test_far_and_unplaced_rows_link_nearly_as_well_as_the_others():
    tidy, spoilt = score(TOWN), score(untidy(TOWN))
    assert spoilt[0] > tidy[0] - 0.03
    assert spoilt[1] > tidy[1] - 0.05
    assert 0.05 < spoilt[2].model.keyed[0].far_share < 0.2
    assert not tidy[2].model.keyed[0].is_wide


@pytest.mark.parametrize("without", ["a", "b", "ab"])
def test_a_whole_source_with_no_positions_links(without):
    precision, recall, found = score({name: unplaced(rows) if name in without else rows for name, rows in TOWN.items()})
    assert (precision > 0.95, recall > 0.8) == (True, True)
    assert outcome(found)["unplaced_links"] == outcome(found)["links"]


def test_sources_with_no_place_in_common_stay_apart_and_the_run_says_so():
    sources = {name: unplaced([row for row in rows if row["id"] % 2 == (name == "a")]) for name, rows in TOWN.items()}
    records, found = in_memory(sources)
    assert len(links_of(records, found)) < 5
    assert "Hardly any" in diagnose(records, found.model, [outcome(found)], parse(None))[0]


def test_names_that_contradict_all_positions_are_reported():
    names = random.Random(0).sample([row["name"] for row in TOWN["a"]], len(TOWN["a"]))
    moved = [
        place(row["id"], name) | {"lon": row["lon"], "lat": row["lat"] + 0.05}
        for row, name in zip(TOWN["a"], names, strict=True)
    ]
    records, found = in_memory({"a": TOWN["a"], "b": moved})
    assert outcome(found)["links"] < 5
    assert "no nearer than any other record" in diagnose(records, found.model, [outcome(found)], parse(None))[0]


def test_a_rare_name_links_at_any_distance_and_a_chain_does_not():
    chain = [place(f"c{n}", "Copper Bean", 5000 * n) for n in range(12)]
    sources = untidy(TOWN)
    records, found = in_memory(
        {
            "a": [*sources["a"], *chain, place("x", "Quillon Zybrandt Optics")],
            "b": [*sources["b"], place("c", "Copper Bean", 7000), place("x", "Quillon Zybrandt Optics", 0, 15_000)],
        }
    )
    assert groups_of(records, found, {"ax", "bx", "bc", *(f"ac{n}" for n in range(12))}) >= {"ax bx", "bc"}


def test_a_chain_with_no_positions_links_by_its_addresses():
    rows = [
        {"id": n, "name": "Copper Bean", "address": f"{n + 1} {row['name']} Street"}
        for n, row in enumerate(TOWN["a"][:300])
    ]
    precision, recall, _ = score({"a": rows[:200], "b": rows[100:]})
    assert (precision > 0.97, recall > 0.97) == (True, True)


def test_a_radius_limits_strays_but_not_rows_with_no_position():
    _, _, found = score(untidy(TOWN), radius=500)
    distance = found.whole.pairs.distance[found.whole.classes.is_match]
    assert (np.nanmax(distance) <= 500, np.isnan(distance).sum() > 20) == (True, True)


def test_the_estimates_of_wrong_and_missed_links_are_of_the_right_size():
    sources = {name: [{"id": row["id"], "name": row["name"]} for row in rows] for name, rows in TOWN.items()}
    precision, recall, found = score(sources)
    told = outcome(found)
    wrong, missed = told["links"] * (1 - precision), told["links"] * precision * (1 / recall - 1)
    assert wrong / 3 - 10 < told["wrong_links"] < 3 * wrong + 10
    assert missed / 3 - 10 < told["missed_links"] < 3 * missed + 10


@pytest.mark.parametrize("seed", range(5))
def test_the_index_gives_the_candidates_that_brute_force_does(seed):
    rng = random.Random(seed)
    keys = [{int(rng.paretovariate(0.3)) % 5000 * 64 for _ in range(9)} for _ in range(300)]
    row = np.array([n for n, own in enumerate(keys) for _ in own])
    listed = pack(row * 0, np.array([key for own in keys for key in own]))
    found = set(zip(*index.best_candidates(index.look_up(listed, row, row, listed), np.arange(300)), strict=True))

    count, expected = Counter(key for own in keys for key in own), set()
    for n, own in enumerate(keys):
        met, spent = Counter(), 0
        for key in sorted(own, key=lambda key: (count[key], key)):
            if count[key] <= index.MOST_WITH_KEY and (spent := spent + count[key]) <= index.BUDGET:
                rarity = round(8 * np.log2(2 * index.MOST_WITH_KEY / count[key]))
                met.update({other: rarity for other, theirs in enumerate(keys) if key in theirs and other != n})
        expected |= {(n, other) for other in sorted(met, key=lambda other: (-met[other], other))[: index.CANDIDATES]}
    assert found == expected
