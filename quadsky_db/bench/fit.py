"""Refitting the default preset's weights: two logistic regressions that obey each row's rule."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import lsq_linear

from quadsky_db import wordnet
from quadsky_db.bench.labelled import Labelled
from quadsky_db.core.arrays import Array, sigmoid
from quadsky_db.core.matching.candidates import candidates
from quadsky_db.core.matching.evidence import EVIDENCE, TOPICS, Weights
from quadsky_db.core.matching.evidence.entry import Rule
from quadsky_db.core.matching.probabilities import RIVALS, rival_evidence
from quadsky_db.core.matching.region import blocked, evidence_of
from quadsky_db.core.stages.preparing import prepare
from quadsky_db.core.stages.progress import Progress
from quadsky_db.settings import parse

RIDGE = 2.0
RULES = ("numbers_differ", "branch_numbers_differ", "inside_other", "one_point_two_streets")
Examples = list[tuple[dict[str, Array], Array]]
Table = dict[str, tuple[float, Rule]]


def fit(sets: Sequence[Labelled]) -> Weights:
    """Only the rules and the fixed weights are taken from the shipped entries."""
    settings = parse(None)
    examples: Examples = []
    for each in sets:
        region = prepare(each.records, settings, None, Progress()).as_region()
        region.shapes = each.records.shapes_among(np.arange(len(each.records)))
        a, b, distance = blocked(
            region, settings, *candidates(region.locations, region.frequencies, settings.radius, region.own)
        )
        labels = each.labels(a, b)
        for part, measured in evidence_of(region, a, b, distance, wordnet.lineages):
            # A rule settles these pairs, and the other weights must not bend to undo it.
            ruled = sum(measured[name] for name in RULES) > 0
            examples.append((measured, np.where(ruled, np.nan, labels[part])))
    weights = regress({entry.name: (entry.weight, entry.rule) for entry in EVIDENCE}, examples)
    examples = []
    for each in sets:
        pairs = each.linked(weights).pairs
        measured = rival_evidence(pairs.a, pairs.b, each.records.source, pairs.what.astype(float), pairs.where)
        examples.append((measured, each.labels(pairs.a, pairs.b)))
    return weights | regress(RIVALS, examples)


def regress(table: Table, examples: Examples) -> dict[str, float]:
    """Newton steps, each a least-squares problem with bounds."""
    labels = np.concatenate([y for _, y in examples])
    known = ~np.isnan(labels)
    columns = {name: np.concatenate([found[name] for found, _ in examples])[known] for name in table}
    free = [name for name, (_, rule) in table.items() if rule != "fixed"]
    offset = sum(weight * columns[name] for name, (weight, rule) in table.items() if rule == "fixed")
    x, rules = (
        np.column_stack([columns[name] for name in free]).astype(float),
        np.array([table[name][1] for name in free]),
    )
    bounds = np.where(rules == "+", 0, -np.inf), np.where(rules == "-", 0, np.inf)
    ridge, weight = np.array([1e-6 if name.endswith("base") else RIDGE for name in free]), np.zeros(len(free))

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
    fitted = {name: round(float(w), 2) + 0.0 for name, w in zip(free, weight, strict=True)}
    return {name: fitted.get(name, shipped) for name, (shipped, _) in table.items()}


def as_tables(weights: Weights) -> str:
    """Each topic's weights and rules. Those that are not given are the shipped ones."""
    tables = {topic: {entry.name: (entry.weight, entry.rule) for entry in entries} for topic, entries in TOPICS.items()}
    return "\n\n".join(
        f"{title.upper()} = {{\n"
        + "".join(f'    "{n}": ({weights.get(n, w)}, "{rule}"),\n' for n, (w, rule) in table.items())
        + "}"
        for title, table in [*tables.items(), ("rivals", RIVALS)]
    )
