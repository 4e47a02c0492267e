import numpy as np
import pytest

from quadsky_db.bench.fit import as_tables, regress
from quadsky_db.core.arrays import sigmoid
from quadsky_db.core.matching.evidence import EVIDENCE


def test_the_fit_recovers_weights_and_obeys_each_rule():
    random = np.random.default_rng(0)
    x = dict(zip("abc", random.normal(size=(3, 20_000)), strict=True))
    labels = (random.random(20_000) < sigmoid(-1 + 2 * x["a"] - 0.1 * x["b"] + 0.5 * x["c"])).astype(float)
    found = regress(
        {"base": (0, "free"), "a": (0, "+"), "b": (0, "+"), "c": (0.5, "fixed")},
        [(x | {"base": np.ones(20_000)}, labels)],
    )
    assert list(found.values()) == pytest.approx([-1, 2, 0, 0.5], abs=0.07)
    assert found["b"] == 0


def test_the_printed_table_is_the_shipped_one():
    printed = as_tables({})
    assert all(f'"{entry.name}": ({entry.weight}, "{entry.rule}")' in printed for entry in EVIDENCE)
