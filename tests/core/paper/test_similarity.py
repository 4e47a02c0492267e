import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from quadsky_db import wordnet
from quadsky_db.core.paper import equality, similarity

WORDS = st.sampled_from(
    ["Main", "st", "1", "15", "Café", "CAFÉ", "東京", ",", "pub", "2024-03-09", "a.example", "+3620555010"]
)
TEXTS = st.none() | st.text(max_size=12) | st.lists(WORDS, max_size=3).map(" ".join)
ENDS = np.array([0]), np.array([1])


@given(TEXTS, TEXTS)
def test_the_sql_functions_score_one_pair_as_a_run_scores_many(a, b):
    assert similarity.text_score(a, b) == pytest.approx(similarity.text_similarity([a, b], *ENDS)[0])
    assert similarity.address_score(a, b) == similarity.address_similarity([a, b], *ENDS)[0]
    lists = [[a], [b, "hotel"]]
    assert (
        similarity.semantic_score(*lists, wordnet.lineages)
        == similarity.semantic_similarity(lists, *ENDS, wordnet.lineages)[0]
    )
    for kind in equality.KEYS:
        assert equality.same(kind, a, b) == equality.equal(kind, [a, b], *ENDS)[0]
