from itertools import combinations

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from quadsky_db import wordnet
from quadsky_db.baselines import quadtree, scores
from quadsky_db.baselines.clusters import k_medoids
from quadsky_db.baselines.problem import Pairs

A = np.array


def test_berjawi_averages_and_counts_a_missing_address_as_nothing():
    name, address, near = A([0.9, 0.9]), A([0.6, np.nan]), scores.closeness(A([25, 25]), 100)
    assert scores.berjawi(name, address, near) == pytest.approx([0.75, 0.55])
    assert scores.berjawi(name, near) == pytest.approx([0.825, 0.825])


def test_morana_weighs_two_thirds_and_one_third():
    assert scores.morana(A([0.9]), A([0.6]), A([0.3]), A([0.9])) == pytest.approx([2 / 3 * 0.6 + 0.3])


def test_morana_needs_a_shared_word_or_category():
    names, categories = ["Red Lion", "Lion Inn", "Swan", "Fox"], [[], ["Pub"], ["pub"], []]
    assert scores.share_word(names, categories, A([0, 1, 2]), A([1, 2, 3])).tolist() == [True, True, False]


def test_morana_ranks_a_pair_for_either_record():
    assert scores.top_rank(A([0, 0, 1, 1]), A([2, 3, 2, 3]), A([0.9, 0.5, 0.8, 0.1])).tolist() == [1, 1, 1, 2]


def test_resnik_is_the_rarity_of_the_shared_ancestor():
    # Two of the four categories are eating places; a glacier shares with them only what all four do.
    categories = [["bistro"], ["cafeteria"], ["glacier"], ["volcano"], []]
    found = scores.resnik(categories, A([0, 0, 0]), A([1, 2, 4]), wordnet.lineages)
    assert found == pytest.approx([np.log(4 / 2) / np.log(4), 0, np.nan], nan_ok=True)


def test_karam_fuses_by_dempsters_rule():
    # Masses (0.8, 0, 0.2) and (0.4, 0.4, 0.2) conflict by 0.32.
    match, other = scores.belief(A([1.0]), A([0.5]), A([np.nan]))
    assert (match[0], other[0]) == pytest.approx(((0.32 + 0.16 + 0.08) / 0.68, 0.08 / 0.68))
    assert scores.karam(A([2.5, 2.5, 6]), A([1, 0.1, 1]), A([np.nan] * 3)).tolist() == [True, False, False]


def test_k_medoids_finds_the_best_two():
    points = A([[0.0], [1], [2], [3], [10], [11], [13]])
    distance = cdist(points, points)
    best = min(combinations(range(7), 2), key=lambda two: distance[list(two)].min(axis=0).sum())
    found = k_medoids(points)
    assert (
        (found == found[0]).tolist() == (distance[list(best)].argmin(axis=0) == 0).tolist() == [True] * 4 + [False] * 3
    )


def test_a_plain_quadtree_loses_pairs_across_its_borders():
    points = A([[0.0, 0], [10, 10], [49, 0], [51, 0], [100, 100]])
    assert sorted(map(tuple, quadtree.pairs(points, 80).tolist())) == [(0, 1), (0, 2), (1, 2)]


def test_matches_that_were_never_compared_count_against_recall():
    pairs = Pairs(A([1, 0, np.nan, 1]), missed=2)
    assert pairs.score(A([True, True, True, False])) == {"precision": 0.5, "recall": 0.25, "f1": 0.3333}
