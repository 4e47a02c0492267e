import numpy as np
import pytest

from quadsky_db.bench.fit import as_source, regress
from quadsky_db.core.arrays import sigmoid
from quadsky_db.core.weights import DEFAULT


def test_the_fit_recovers_weights_and_obeys_each_rule():
    random = np.random.default_rng(0)
    x = dict(zip("abc", random.normal(size=(3, 20_000)), strict=True))
    labels = (random.random(20_000) < sigmoid(-1 + 2 * x["a"] - 0.1 * x["b"] + 0.5 * x["c"])).astype(float)
    found = regress({"base": (0, "free"), "a": (0, "+"), "b": (0, "+"), "c": (0.5, "fixed")}, [(x, labels)])
    assert [weight for weight, _ in found.values()] == pytest.approx([-1, 2, 0, 0.5], abs=0.07)
    assert found["b"][0] == 0


def test_the_printed_table_is_the_shipped_one():
    from quadsky_db.core import weights

    with open(weights.__file__, encoding="utf-8") as file:
        shipped = file.read()
    assert all(block in shipped for block in as_source(DEFAULT).split("\n\n"))
