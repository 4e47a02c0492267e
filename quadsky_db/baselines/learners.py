"""The paper's supervised learners, from scikit-learn with its default settings."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import StratifiedKFold
from sklearn.naive_bayes import GaussianNB
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

from quadsky_db.baselines.problem import Answer, Problem, Result
from quadsky_db.core.arrays import Array

if TYPE_CHECKING:
    from sklearn.base import BaseEstimator

FOLDS = 4
SMALL_SAMPLE = 1500  # the paper's; at most a tenth of the pairs
LARGEST_SVM = 5000  # its training takes quadratic time
LEARNERS = {
    "Logistic regression": LogisticRegression,
    "SVM": SVC,
    "Decision tree": partial(DecisionTreeClassifier, random_state=0),
    "Naive Bayes": GaussianNB,
}


def results(problem: Problem) -> Iterator[Result]:
    labels = problem.pairs.labels
    if min((labels == 1).sum(), (labels == 0).sum()) < FOLDS:
        problem.warnings.append(
            f"The learners were left out: they need {FOLDS} labelled matches and {FOLDS} non-matches."
        )
        return
    for name, learner in LEARNERS.items():
        for way, work in ((f"{FOLDS}-fold", cross_validated), ("small sample", from_sample)):
            yield problem.pairs.result(
                f"{name}, {way}", "supervised", True, partial(work, learner, problem.similarities, labels)
            )


def cross_validated(learner: BaseEstimator, table: Array, labels: Array) -> Answer:
    known = np.flatnonzero(~np.isnan(labels))
    is_match = np.zeros(len(labels), bool)
    sampled = False
    for train, test in StratifiedKFold(FOLDS, shuffle=True, random_state=0).split(known, labels[known]):
        rows = known[train]
        if learner is SVC and len(rows) > LARGEST_SVM:
            rows = _sample(rows, labels, LARGEST_SVM)
            sampled = True
        is_match[known[test]] = _predict(learner, table, labels, rows, known[test])
    return Answer(is_match, f"trained on {LARGEST_SVM:,} pairs a fold" if sampled else "", sampled)


def from_sample(learner: BaseEstimator, table: Array, labels: Array) -> Answer:
    known = np.flatnonzero(~np.isnan(labels))
    rows = _sample(known, labels, min(SMALL_SAMPLE, len(known) // 10))
    is_match = _predict(learner, table, labels, rows, np.arange(len(labels)))
    return Answer(is_match, f"trained on {len(rows):,} pairs, scored on the rest", True, rows)


def _sample(rows: Array, labels: Array, size: int) -> Array:
    """Each class in its share, and never less than two of it."""
    random = np.random.default_rng(0)
    classes = [rows[labels[rows] == label] for label in (0, 1)]
    return np.concatenate([random.permutation(each)[: max(round(size * len(each) / len(rows)), 2)] for each in classes])


def _predict(learner: BaseEstimator, table: Array, labels: Array, train: Array, test: Array) -> Array:
    vectors, inverse = np.unique(table[test], axis=0, return_inverse=True)
    return learner().fit(table[train], labels[train]).predict(vectors)[inverse.ravel()] == 1
