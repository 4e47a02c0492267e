"""A pair's match weight: the prior weights of its evidence, moved by what was learnt about its two sources."""

from collections.abc import Mapping, Sequence

import numpy as np

from quadsky_db.core.arrays import Array
from quadsky_db.core.matching import evidence
from quadsky_db.core.matching.comparison import Comparison
from quadsky_db.core.matching.evidence import Weights
from quadsky_db.core.matching.model import FEW_PARTNERS, NAME_KNOTS, RING_MIDDLES, Calibration, Model, of_sources
from quadsky_db.core.matching.pairs import ADDRESS, CONTACT, DIFFERENCE, DISTANCE, KIND, NAME, SHARE
from quadsky_db.core.space.neighbours import NEIGHBOURS
from quadsky_db.core.space.shapes import LINE

MOST_DOUBT = 2.0  # that a small share of partners casts on a pair
MOST_TAKEN = 0.4  # the largest share of the other source's records that is counted on to have a partner
# Where the other evidence is this much against a pair, not even a lonely spot makes it a match.
RULES, RULED_OUT = [DIFFERENCE, KIND, CONTACT, ADDRESS], -3.0
NAMESAKES_DIFFER = -5.0  # for a pair inside a source whose alike neighbours have proved to be different places


def prior_weights(measured: Mapping[str, Array], weights: Weights) -> Array:
    """A column for each of the pairs' PARTS."""
    topics = [evidence.weigh(topic, measured, weights) for topic in evidence.TOPICS]
    return np.column_stack([*topics, np.zeros(len(topics[0]))])


def learnt_weights(learnt: Calibration, name: Array, nameless: Array, metres: Array, log_density: Array) -> Array:
    """Of name, distance and share: the log of how much likelier each is for a match than for a neighbour."""
    by_name = np.where(nameless, learnt.nameless_weight, np.interp(name, NAME_KNOTS, learnt.name_weights))
    by_distance = np.interp(np.log(np.maximum(metres, 1)), np.log(RING_MIDDLES), learnt.distance_weights) - log_density
    return np.column_stack([by_name, by_distance, np.full(len(name), _share_weight(learnt))])


def _share_weight(learnt: Calibration) -> float:
    """The log-odds of a partner, against a stranger: a neighbour that is nobody's partner."""
    taken = min(learnt.share * learnt.size_ratio, MOST_TAKEN)
    strangers = (1 - taken) * (1 - learnt.share / NEIGHBOURS)
    return float(np.log(learnt.share / (1 - learnt.share) / strangers))


def apply_calibration(
    table: Array,
    model: Model,
    sources: Sequence[str],
    source: Array,
    log_density: Mapping[int, Array],
    a: Array,
    b: Array,
    comparison: Comparison,
) -> None:
    """Move a table of prior weights, in place."""
    for first, second, learnt in model.between(sources):
        at = of_sources(source, a, b, first, second)
        table[at, SHARE] = np.clip(np.log(learnt.share / FEW_PARTNERS), -MOST_DOUBT, 0)
        if learnt.trust:
            ours, theirs = (kinds[at] for kinds in comparison.kinds)
            at = at[(ours == 0) | (theirs == 0) | ((ours | theirs) & learnt.kinds > 0)]
            at = at[comparison.fit.dimensions[0, at] != LINE]  # neighbours and their density say little of lines
            at = at[table[at][:, RULES].sum(axis=1) > RULED_OUT]
            asking = np.where(source[a[at]] == first, a[at], b[at])
            cells = (at[:, None], [NAME, DISTANCE, SHARE])
            nameless = comparison["name_missing"][at] > 0
            metres = comparison.miss[at]
            new = learnt_weights(learnt, table[at, NAME], nameless, metres, log_density[second][asking].astype(float))
            table[cells] += learnt.trust * (new - table[cells])
        if learnt.namesakes_differ:
            table[comparison.same_source & np.isin(source[a], (first, second)), SHARE] = NAMESAKES_DIFFER
