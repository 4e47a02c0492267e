from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from quadsky_db.core.arrays import sigmoid
from quadsky_db.core.matching.rivals import competing


@given(st.lists(st.floats(-6, 6), min_size=1, max_size=7))
def test_a_chain_of_rivals_gets_the_probabilities_of_brute_force(log_odds):
    n = np.arange(len(log_odds))
    i, j = n // 2, (n + 1) // 2
    matchings = np.array([m for m in product((0, 1), repeat=len(n)) if max(*np.bincount(i, m), *np.bincount(j, m)) < 2])
    weight = np.exp(matchings @ log_odds)
    assert sigmoid(competing(np.array(log_odds), i, j)) == pytest.approx(weight @ matchings / weight.sum(), abs=1e-6)


def test_a_second_partner_is_free_where_sources_repeat_themselves():
    assert competing(np.array([3.0, 2.0]), np.array([0, 0]), np.array([0, 1]), 1) == pytest.approx([3, 2])
