import numpy as np
import pytest
from scipy.optimize import lsq_linear

from quadsky_db.bench.fit import signed_minimum


@pytest.mark.parametrize("seed", range(20))
def test_the_signed_minimum_is_scipys(seed):
    random = np.random.default_rng(seed)
    x = random.normal(size=(40, 12)) + random.normal(size=(40, 1))
    y = random.normal(size=40)
    sign = random.integers(-1, 2, 12)
    bounds = np.where(sign > 0, 0, -np.inf), np.where(sign < 0, 0, np.inf)
    assert signed_minimum(x.T @ x, x.T @ y, sign) == pytest.approx(lsq_linear(x, y, bounds, method="bvls").x, abs=1e-6)
