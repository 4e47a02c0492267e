"""SkyRank with SkyEx-D, against a peer that only ranks."""

import moocore
import numpy as np

from quadsky_db.bench.timing import Figures, medians
from quadsky_db.core.arrays import Array
from quadsky_db.core.paper.skyex import skyex_d


def similarities(size: int, seed: int = 0) -> Array:
    """Pairs like the paper's: edit ratios, three address values, and Wu-Palmer's fractions. One in 30 is a match."""
    random = np.random.default_rng(seed)
    match = random.random(size) < 1 / 30
    length = random.integers(4, 44, size)
    depth = random.integers(8, 30, size)
    name = random.binomial(length, np.where(match, random.beta(5, 1.2, size), random.beta(2, 7, size))) / length
    address = np.where(random.random(size) < np.where(match, 0.7, 0.12), random.choice([0.9, 1.0], size), 0)
    category = random.binomial(depth, np.where(match, 0.8, random.beta(3, 4, size))) / depth
    return np.column_stack([name, address, category * (random.random(size) < 0.8)])


def race(size: int, repeats: int) -> Figures:
    table = similarities(size)

    def peer() -> Array:
        vectors, inverse = np.unique(table, axis=0, return_inverse=True)
        return moocore.pareto_rank(-vectors)[inverse]

    seconds = medians({"ours": lambda: skyex_d(table), "peer": peer}, repeats)
    cut = skyex_d(table)
    return {
        "pairs": size,
        "distinct_vectors": len(np.unique(table, axis=0)),
        "levels": int(cut.levels.max()),
        "k": cut.k,
        "seconds": round(seconds["ours"], 3),
        "peer_seconds": round(seconds["peer"], 3),
        "times_peer": round(seconds["ours"] / seconds["peer"], 2),
    }


def estimated_cuts(size: int, tables: int) -> list[Figures]:
    """SkyEx-D with estimated distances against the exact one."""
    checks: list[Figures] = []
    for seed in range(tables):
        estimated, exact = (skyex_d(similarities(size, seed), exact=exact) for exact in (False, True))
        same = float((estimated.is_match == exact.is_match).mean())
        checks.append({"seed": seed, "estimated_k": estimated.k, "exact_k": exact.k, "same_labels": round(same, 6)})
    return checks
