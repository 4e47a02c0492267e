import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from quadsky_db.core.places.clustering import cluster, components
from quadsky_db.core.places.lasting_ids import homecoming, succession

PAIRS = st.lists(
    st.tuples(st.integers(0, 11), st.integers(0, 11)).map(sorted).map(tuple).filter(lambda p: p[0] < p[1]), unique=True
)


def table(pairs):
    return np.array(pairs, np.int64).reshape(-1, 2)


def places(size, links, apart=(), certain=False, source=None, distinct=False):
    source = np.arange(size) if source is None else np.array(source)
    return cluster(source, np.full(size, distinct), table(links), np.full(len(links), certain), table(apart)).tolist()


@given(PAIRS)
def test_components_are_those_of_scipy(pairs):
    theirs = connected_components(coo_matrix((np.ones(len(pairs)), table(pairs).T), (12, 12)), directed=False)[1]
    assert components(12, *table(pairs).T).tolist() == [theirs.tolist().index(label) for label in theirs]


def test_a_weak_link_does_not_fuse_two_strong_ones():
    assert places(4, [(0, 1), (2, 3), (1, 2)]) == [0, 0, 2, 2]
    assert places(4, [(0, 1), (2, 3), (1, 2), (0, 2), (1, 3)]) == [0, 0, 0, 0]


def test_a_persons_link_needs_no_support():
    assert places(4, [(0, 1), (2, 3), (1, 2)], certain=True) == [0, 0, 0, 0]


@given(PAIRS, PAIRS, st.booleans())
def test_rejected_pairs_never_share_a_place(links, apart, certain):
    found = places(12, [pair for pair in links if pair not in apart], apart, certain)
    assert all(found[a] != found[b] for a, b in apart)


@given(PAIRS)
def test_a_source_free_of_duplicates_has_one_record_a_place(links):
    source = np.arange(12) % 3
    assert len(set(zip(places(12, links, source=source, distinct=True), source, strict=True))) == 12


def test_an_id_follows_most_of_its_records():
    heirs = succession(np.array([0, 1, 1, 2, 2]), np.array([7, 7, 7, 8, 9]), np.arange(5), np.array([7, 8, 9, 10]))
    assert [part.tolist() for part in heirs] == [[0, 7, 8], [[9, 2]], [[7, 0]], [10]]


def test_a_record_goes_back_to_the_id_that_it_had():
    """Row 1 was away, so row 0 joined row 2 in place 3. Row 3 was away too, and its id has gone elsewhere."""
    place, old, former = np.array([[0, 0, 1, 2], [3, 0, 3, 0], [5, 5, 0, 3]])
    assert homecoming(place, old, former, np.array([3, 3])).tolist() == [5, 5, 3, 0]
