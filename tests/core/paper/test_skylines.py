import numpy as np
import pytest
from helpers import read_csv
from hypothesis import given
from hypothesis import strategies as st

from quadsky_db import InputError, skyex_d, skyex_f, skyex_fes, skyrank
from quadsky_db.bench.ranking import similarities


@st.composite
def tables(draw):
    random = np.random.default_rng(draw(st.integers(0, 10_000)))
    steps = draw(st.sampled_from([1, 3, 10, 1000]))
    table = random.integers(0, steps + 1, (draw(st.integers(1, 80)), draw(st.integers(1, 6)))) / steps
    return table, random.random(len(table)) < table.mean(axis=1)


def peel(table):
    levels = np.zeros(len(table), int)
    while not levels.all():
        rest = table[levels == 0]
        beaten = np.array([((rest >= row).all(axis=1) & (rest > row).any(axis=1)).any() for row in table])
        levels[(levels == 0) & ~beaten] = levels.max() + 1
    return levels


def f1(is_match, labels):
    return 2 * (is_match & labels).sum() / max(is_match.sum() + labels.sum(), 1)


@given(tables())
def test_levels_are_those_of_peeling(case):
    assert skyrank(case[0]).tolist() == peel(case[0]).tolist()


@given(tables())
def test_skyex_f_finds_the_best_level_and_fes_agrees(case):
    table, labels = case
    levels, cut = peel(table), skyex_f(table, labels)
    assert f1(cut.is_match, labels) == max(f1(levels <= k, labels) for k in levels)
    assert skyex_fes(table, labels).k == cut.k


@given(tables())
def test_skyex_d_follows_its_formula(case):
    table, levels = case[0], peel(case[0])
    apart, ks = np.linalg.norm(table[:, None] - table, axis=2), range(1, levels.max())
    distance = np.array([apart[levels == k][:, levels > k].mean() for k in ks])
    taken = np.array([(levels <= k).sum() for k in ks])
    mu, cut = np.cumsum(distance * taken) / taken, skyex_d(table)
    assert cut.curve == pytest.approx(mu[: cut.explored])
    window = np.exp(-(np.arange(-2, 3) ** 2) / 2)
    falling = [k for k in range(3, len(mu) - 2) if np.diff(mu)[k - 3 : k + 2] @ window < 0]
    if falling:
        assert cut.k == falling[0]
    elif len(distance):
        assert distance[cut.k - 1] == pytest.approx(distance.max())


def test_the_estimate_for_large_inputs_is_repeatable_and_close():
    table = similarities(30_000)
    estimated, exact = skyex_d(table, exact=False), skyex_d(table, exact=True)
    assert estimated.curve.tolist() == skyex_d(table, exact=False).curve.tolist()
    assert (estimated.is_match == exact.is_match).mean() > 0.995


def test_a_partial_sample_of_labels_is_enough():
    assert skyex_f([0.9, 0.8, 0.7, 0.2, 0.1], [None, 1, 1, None, 0]).is_match.tolist() == [True] * 3 + [False] * 2


def test_no_pair_and_one_pair():
    assert (skyex_d(np.empty((0, 3))).k, skyex_f(np.empty((0, 3)), []).k, skyex_d([[1, 1]]).k) == (0, 0, 1)


def test_bad_tables_are_refused():
    for call in (lambda: skyrank([[1, np.nan]]), lambda: skyex_f([[1], [0]], [1]), lambda: skyex_d([[1]], window=4)):
        with pytest.raises(InputError):
            call()


def test_the_papers_sample(data):
    rows = read_csv(data / "paper-sample.csv")
    table = [[float(row[key]) for key in ("name", "address", "semantic")] for row in rows]
    labels = np.array([row["match"] == "1" for row in rows])
    counts = np.bincount(skyrank(table))[1:]
    assert (len(counts), counts[:5].tolist()) == (270, [11, 86, 47, 4, 9])
    for cut in (skyex_f(table, labels), skyex_fes(table, labels), skyex_d(table)):
        assert (cut.k, round(f1(cut.is_match, labels), 3)) == (90, 0.845)
    assert skyex_fes(table, labels).explored == 112
    assert skyex_fes(table, labels, stop="first-drop").k == 22
