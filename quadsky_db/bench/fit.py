"""Refitting the default preset's weights: two logistic regressions that obey each row's rule."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import lsq_linear

from quadsky_db import wordnet
from quadsky_db.bench.labelled import Labelled
from quadsky_db.core import scoring
from quadsky_db.core.arrays import Array, sigmoid
from quadsky_db.core.candidates import candidates
from quadsky_db.core.comparison import blocked, evidence_of
from quadsky_db.core.weights import DEFAULT, Table, Weights
from quadsky_db.settings import parse

RIDGE = 2.0
RULES = ("numbers_differ", "branch_numbers_differ", "inside_other", "one_point_two_streets")
Examples = list[tuple[dict[str, Array], Array]]


def fit(sets: Sequence[Labelled]) -> Weights:
    """Only the rules and the fixed weights are taken from the shipped table."""
    settings = parse(None)
    examples: Examples = []
    for each in sets:
        tile = each.tile
        a, b, distance = blocked(tile, settings, *candidates(tile.sites, tile.census, settings.radius, tile.own))
        labels = each.labels(a, b)
        for part, evidence in evidence_of(tile, a, b, distance, wordnet.lineages):
            # A rule settles these pairs, and the other weights must not bend to undo it.
            ruled = sum(evidence[name] for name in RULES) > 0
            examples.append((evidence, np.where(ruled, np.nan, labels[part])))
    own = regress(DEFAULT.what | DEFAULT.where, examples)
    weights = Weights(
        {name: own[name] for name in DEFAULT.what}, {name: own[name] for name in DEFAULT.where}, DEFAULT.rivals
    )
    examples = []
    for each in sets:
        pairs = each.compared(weights)
        pairs = pairs.take(pairs.what + pairs.where >= scoring.HOPELESS)
        evidence = scoring.rival_evidence(pairs.a, pairs.b, each.tile.source, pairs.what.astype(float), pairs.where)
        examples.append((evidence, each.labels(pairs.a, pairs.b)))
    return weights._replace(rivals=regress(DEFAULT.rivals, examples))


def regress(table: Table, examples: Examples) -> Table:
    """Newton steps, each a least-squares problem with bounds."""
    labels = np.concatenate([y for _, y in examples])
    known = ~np.isnan(labels)
    columns = {
        name: np.concatenate([np.ones(len(y)) if name == "base" else found[name] for found, y in examples])[known]
        for name in table
    }
    free = [name for name, (_, rule) in table.items() if rule != "fixed"]
    offset = sum(weight * columns[name] for name, (weight, rule) in table.items() if rule == "fixed")
    x, rules = (
        np.column_stack([columns[name] for name in free]).astype(float),
        np.array([table[name][1] for name in free]),
    )
    bounds = np.where(rules == "+", 0, -np.inf), np.where(rules == "-", 0, np.inf)
    ridge, weight = np.array([1e-6 if name == "base" else RIDGE for name in free]), np.zeros(len(free))

    def loss(trial: Array) -> float:
        z = offset + x @ trial
        return float((np.logaddexp(0, z) - labels[known] * z).sum() + ridge @ trial**2 / 2)

    for _ in range(50):
        p = sigmoid(offset + x @ weight)
        root = np.linalg.cholesky((x * (p * (1 - p))[:, None]).T @ x + np.diag(ridge)).T
        target = root @ weight - np.linalg.solve(root.T, x.T @ (p - labels[known]) + ridge * weight)
        step, before = lsq_linear(root, target, bounds, method="bvls").x - weight, loss(weight)
        while loss(weight + step) > before and np.abs(step).max() > 1e-6:
            step /= 2
        weight += step
        if np.abs(step).max() < 1e-4:
            break
    return table | {name: (round(float(w), 2) + 0.0, table[name][1]) for name, w in zip(free, weight, strict=True)}


def as_source(weights: Weights) -> str:
    """The three tables as `core/weights.py` holds them."""
    return "\n\n".join(
        f"{title.upper()}: Table = {{\n"
        + "".join(f'    "{n}": ({w}, "{rule}"),\n' for n, (w, rule) in table.items())
        + "}"
        for title, table in weights._asdict().items()
    )
