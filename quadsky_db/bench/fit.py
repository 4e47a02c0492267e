"""Refitting the default preset's weights: two logistic regressions that obey each row's rule."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from quadsky_db.bench.labelled import Labelled
from quadsky_db.core.arrays import Array, sigmoid
from quadsky_db.core.learning.languages import learn_vocabulary
from quadsky_db.core.matching.evidence import EVIDENCE, TOPICS, Weights
from quadsky_db.core.matching.evidence.entry import Rule
from quadsky_db.core.matching.region import Region, blocked, candidate_pairs, comparisons
from quadsky_db.core.matching.rivals import RIVALS, rival_evidence
from quadsky_db.core.matching.term_frequencies import tokens_of
from quadsky_db.core.text.lexicon import lexicon_of
from quadsky_db.core.text.packing import PackedProfiles
from quadsky_db.core.text.profile import profile
from quadsky_db.settings import parse

SIGNS = {"+": 1, "-": -1, "free": 0}
MOST_STEPS = 50
SETTLED = 1e-4  # a step that is far below the two digits that are kept
HARDLY_ANY = 1e-6
RIDGE = 2.0
RULES = ("numbers_differ", "branch_numbers_differ", "inside_other", "one_point_two_streets", "named_after")
Examples = list[tuple[dict[str, Array], Array]]
Table = dict[str, tuple[float, Rule]]


def fit(sets: Sequence[Labelled]) -> Weights:
    """Only the rules and the fixed weights are taken from the shipped entries.

    Sets whose own calibration replaces the prior weights say nothing about those, and are left out.
    """
    sets = [each for each in sets if not each.is_calibrated] or sets
    weights = regress(
        {entry.name: (entry.weight, entry.rule) for entry in EVIDENCE}, [e for s in sets for e in _examples(s)]
    )
    examples: Examples = []
    for each in sets:
        pairs = each.linked(weights).whole.pairs
        measured = rival_evidence(pairs.a, pairs.b, each.records.source, pairs.what, pairs.where)
        examples.append((measured, each.labels(pairs.a, pairs.b)))
    return weights | regress(RIVALS, examples)


def _examples(each: Labelled) -> Iterator[tuple[dict[str, Array], Array]]:
    """The weights are the prior, so they are fitted on evidence that nothing learnt has moved."""
    records = each.records
    settings = parse(None)
    vocabulary = learn_vocabulary(records, settings)
    profile_of = partial(profile, lexicon=lexicon_of(vocabulary))
    profiles = PackedProfiles.of(profile_of(*fields) for fields in records.fields(np.arange(len(records))))
    region = Region.whole(records.locations, records.sources, records.source, profiles, tokens_of(profiles), None)
    region.model = replace(region.model, vocabulary=vocabulary)
    region.shapes = each.records.shapes_among(region.rows)
    a, b, distance = blocked(region, settings, *candidate_pairs(region, settings))
    labels = each.labels(a, b)
    counted = ~np.isnan(labels)
    for part, comparison in comparisons(region, a[counted], b[counted], distance[counted]):
        # A rule settles these pairs, and the other weights must not bend to undo it.
        ruled = sum(comparison[name] for name in RULES) > 0
        yield comparison.measured, np.where(ruled, np.nan, labels[counted][part])


def regress(table: Table, examples: Examples) -> dict[str, float]:
    """A logistic regression in which some weights keep their sign, by Newton's method."""
    labels = np.concatenate([y for _, y in examples])
    known = ~np.isnan(labels)
    columns = {name: np.concatenate([found[name] for found, _ in examples])[known] for name in table}
    free = [name for name, (_, rule) in table.items() if rule != "fixed"]
    offset = sum(weight * columns[name] for name, (weight, rule) in table.items() if rule == "fixed")
    x = np.column_stack([columns[name] for name in free]).astype(float)
    sign = np.array([SIGNS[table[name][1]] for name in free])
    ridge = np.array([HARDLY_ANY if name.endswith("base") else RIDGE for name in free])

    def loss(trial: Array) -> float:
        z = offset + x @ trial
        return float((np.logaddexp(0, z) - labels[known] * z).sum() + ridge @ trial**2 / 2)

    weight = np.zeros(len(free))
    for _ in range(MOST_STEPS):
        p = sigmoid(offset + x @ weight)
        curvature = (x * (p * (1 - p))[:, None]).T @ x + np.diag(ridge)
        slope = x.T @ (p - labels[known]) + ridge * weight
        step = signed_minimum(curvature, curvature @ weight - slope, sign) - weight
        before = loss(weight)
        while loss(weight + step) > before and np.abs(step).max() > HARDLY_ANY:
            step /= 2
        weight += step
        if np.abs(step).max() < SETTLED:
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


def signed_minimum(curvature: Array, pull: Array, sign: Array) -> Array:
    """The w with the least w·curvature·w / 2 - pull·w, where w may not be against a `sign` of 1 or -1.

    This is Lawson and Hanson's method: a weight is held at 0 until the slope draws it to its own side.
    """
    is_loose = sign == 0
    best = np.zeros(len(pull))
    while True:
        trial = np.zeros(len(pull))
        trial[is_loose] = np.linalg.solve(curvature[np.ix_(is_loose, is_loose)], pull[is_loose])
        crossing = np.flatnonzero(trial * sign < 0)
        if len(crossing):  # go only as far as the first weight that reaches 0, and hold that one
            share = best[crossing] / (best[crossing] - trial[crossing])
            best += share.min() * (trial - best)
            is_loose[crossing[share.argmin()]] = False
            continue
        best = trial
        drawn = np.where(is_loose, 0, sign * (pull - curvature @ best))
        if drawn.max(initial=0) < HARDLY_ANY:
            return best
        is_loose[drawn.argmax()] = True
