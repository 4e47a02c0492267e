import numpy as np
import pytest

from quadsky_db.core.matching.probabilities import steady_dimensions
from quadsky_db.core.paper.skyrank import skyrank


@pytest.mark.parametrize("seed", range(5))
def test_a_pair_that_is_surer_than_all_others_moves_no_level(seed):
    random = np.random.default_rng(seed)
    what = random.normal(1, 2, 2000)
    where = -random.exponential(2, 2000)
    before = skyrank(steady_dimensions(what, where))
    after = skyrank(steady_dimensions(np.append(what, 20), np.append(where, 1)))
    assert after.tolist() == [*before, 1]
