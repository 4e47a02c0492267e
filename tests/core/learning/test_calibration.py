"""Invented registers, each unlike shop listings in one way. A place has the same number in both sources."""

import json
import random

import pytest
from helpers import in_memory, links_of, place, town

from quadsky_db.bench.city import SYLLABLES
from quadsky_db.core import link as engine
from quadsky_db.core import summary
from quadsky_db.core.matching.model import Model
from quadsky_db.settings import parse


def word(rng):
    return "".join(rng.choices(SYLLABLES, k=3)).title()


def scattered(size, apart, error, seed=0):
    """For each place: a generator, its number, a name, and its position in each source."""
    rng = random.Random(seed)
    for n in range(size):
        x, y = (rng.random() * apart * size**0.5 for _ in "xy")
        yield rng, n, word(rng), (x, y), (rng.gauss(x, error), rng.gauss(y, error))


def sources_of(rows):
    return dict(zip("ab", map(list, zip(*rows, strict=True)), strict=True))


def linked(sources, **settings):
    """F1, and what was learnt."""
    records, found = in_memory(sources, **settings)
    links = [link for link in links_of(records, found) if link[0] != link[2]]
    both = {str(row["id"]) for row in sources["a"]} & {str(row["id"]) for row in sources["b"]}
    return 2 * sum(link[1] == link[3] for link in links) / (len(links) + len(both)), next(
        iter(found.model.calibrations), None
    )


def test_stops_that_face_each_other_match_one_to_one():
    rows = [
        (place(2 * n + side, name, x + 25 * side, y), place(2 * n + side, name, u + 25 * side, v))
        for _, n, name, (x, y), (u, v) in scattered(150, 400, 4)
        for side in (0, 1)
    ]
    f1, learnt = linked(sources_of(rows))
    assert (f1 > 0.97, learnt.one_to_one, learnt.namesakes_differ) == (True, True, True)
    assert all(a != b for a, _, b, _ in links_of(*in_memory(sources_of(rows))))


@pytest.mark.parametrize("share", [0.3, 1])
@pytest.mark.parametrize("other", ["the company's", "none"])
def test_position_links_what_is_named_otherwise(share, other):
    def renamed(rng, name):
        return name if rng.random() > share else "" if other == "none" else f"{word(rng)} Holdings"

    rows = [(place(n, name, *a), place(n, renamed(rng, name), *b)) for rng, n, name, a, b in scattered(200, 1500, 6)]
    f1, learnt = linked(sources_of(rows))
    assert (f1 > 0.98, learnt.trust) == (True, 1)


@pytest.mark.parametrize("size", [12, 200])
def test_the_radius_follows_towns(size):
    sources = sources_of((place(n, name, *a), place(n, name, *b)) for _, n, name, a, b in scattered(size, 30_000, 2000))
    f1, learnt = linked(sources)
    assert (f1 > 0.95, 10_000 < learnt.radius <= 50_000) == (True, True)
    assert linked(sources, radius=500)[0] < 0.3


def test_a_steady_shift_is_found():
    sources = town(1500)
    f1, learnt = linked(sources | {"b": [row | {"lon": row["lon"] + 450 / 71_700} for row in sources["b"]]})
    assert (f1 > linked(sources)[0] - 0.03, abs(learnt.shift[0])) == (True, pytest.approx(450, abs=15))


@pytest.mark.parametrize("apart", [30, 1500, 30_000])
def test_unrelated_sources_yield_no_links(apart):
    rows = list(scattered(600, apart, 5))
    names = random.Random(1).sample([row[2] for row in rows], len(rows))
    sources = sources_of((place(n, name, *a), place(n, names[n], x, y + 2000)) for _, n, name, a, (x, y) in rows)
    assert len(links_of(*in_memory(sources))) < 3


def test_a_code_that_both_have_settles_what_position_cannot():
    rows = [
        (
            place(f"{n}{side}", name, x + 3 * side, y, stop_code=f"H{n:03}{side}"),
            place(f"{n}{side}", name, *b, ref=f"h {n:03}{side}"),
        )
        for _, n, name, (x, y), b in scattered(120, 400, 10)
        for side in range(1 + (n % 3 == 0))
    ]
    codes = [pair for pair in in_memory(sources_of(rows))[1].model.columns if pair.is_code]
    assert (linked(sources_of(rows))[0], [pair.title for pair in codes]) == (1, ["ref and stop_code"])


def test_running_numbers_are_no_code():
    assert in_memory(town(1500))[1].model.columns == []


def test_categories_in_an_unknown_language_are_learnt():
    """Without learning, a record of another category is not the bus stop that is named after it."""
    rows = [
        (place(n, name, *a, category="bus_stop"), place(n, name, *b, category="Safle bysiau"))
        for _, n, name, a, b in scattered(40, 400, 8)
    ]
    assert (linked(sources_of(rows[:1]))[0], linked(sources_of(rows))[0]) == (0, 1)


def test_a_model_outlives_json_and_can_be_put_in_words():
    records, found = in_memory(town(1500))
    again = engine.link(records, parse(None), model=Model.from_json(json.loads(json.dumps(found.model.as_json()))))
    assert again.whole.ranking.log_odds.tolist() == found.whole.ranking.log_odds.tolist()
    assert "matches lie about" in summary.learnt(again.model)[0]
