"""Clustering in the place of SkyEx-D. Of two clusters, the one with the higher similarities is the matches."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist
from sklearn.cluster import DBSCAN, AgglomerativeClustering, KMeans

from quadsky_db.baselines.problem import Answer, Pairs, Problem, Result
from quadsky_db.core.arrays import Array

LARGEST = 4000  # pairs, for the methods that need all their distances


def results(problem: Problem) -> Iterator[Result]:
    table = problem.similarities.astype(float)
    pairs = problem.pairs
    if len(np.unique(table, axis=0)) < 2:
        problem.warnings.append("Clustering was left out: it needs two different pairs.")
        return
    yield pairs.result(
        "k-means",
        "clustering",
        False,
        lambda: Answer(_upper(table, KMeans(2, n_init=4, random_state=0).fit_predict(table))),
    )
    yield pairs.result("k-medoids", "clustering", False, partial(_in_two, table, k_medoids))
    yield pairs.result(
        "Hierarchical", "clustering", False, partial(_in_two, table, AgglomerativeClustering(2).fit_predict)
    )
    yield pairs.result("DBSCAN", "clustering", True, partial(_dbscan, table, pairs))


def k_medoids(points: Array) -> Array:
    """Two clusters by PAM: the most central point and its best partner, swapped while the total distance falls."""
    distance = cdist(points, points)
    medoids = [0, int(distance.sum(axis=1).argmin())]
    cost = np.inf
    while True:
        costs = np.minimum(distance, distance[medoids[1]]).sum(axis=1)
        if costs.min() >= cost - 1e-9:
            return distance[medoids].argmin(axis=0)
        medoids = [medoids[1], int(costs.argmin())]
        cost = costs.min()


def _in_two(table: Array, cluster: Callable[[Array], Array]) -> Answer:
    sample, nearest, note = _sample(table)
    return Answer(_upper(table, cluster(sample)[nearest]), note, bool(note))


def _dbscan(table: Array, pairs: Pairs) -> Answer:
    """As in the paper, the best of several settings. All outside the largest cluster is one class."""
    sample, nearest, note = _sample(table)
    answers = []
    for eps in (0.03, 0.06, 0.1, 0.2):
        for least in (5, 20, 80):
            cluster = DBSCAN(eps=eps, min_samples=least).fit_predict(sample)
            outside = cluster != np.bincount(cluster[cluster >= 0], minlength=1).argmax()
            answers.append(
                Answer(_upper(table, outside[nearest]), f"eps {eps}, {least} points{note and '; '}{note}", bool(note))
            )
    return max(answers, key=lambda answer: pairs.score(answer.is_match)["f1"])


def _sample(table: Array) -> tuple[Array, Array, str]:
    """The pairs to cluster, and for every pair the nearest of them."""
    if len(table) <= LARGEST:
        return table, np.arange(len(table)), ""
    sample = table[np.random.default_rng(0).choice(len(table), LARGEST, replace=False)]
    return sample, cKDTree(sample).query(table)[1], f"clustered {LARGEST:,} pairs"


def _upper(table: Array, cluster: Array) -> Array:
    first = cluster == cluster[0]
    return first if first.all() or table[first].mean() > table[~first].mean() else ~first
