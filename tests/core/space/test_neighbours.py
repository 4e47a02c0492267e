import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from quadsky_db.core.space.locations import Locations
from quadsky_db.core.space.neighbours import NEIGHBOURS, THRONG, nearest


@given(
    st.integers(0, 999),
    st.sampled_from([1e-4, 1e-2, 1]),
    st.sampled_from([10, 180]),
    st.sampled_from([30, 1000, 50_000]),
)
def test_the_nearest_are_those_of_brute_force(seed, spread, middle, radius):
    lon, lat = np.random.default_rng(seed).normal(0, spread, (2, 60)).round(4)
    locations = Locations((lon + middle + 180) % 360 - 180, lat + 60, np.zeros(60))
    found, expected = nearest(locations, np.arange(20), np.arange(20, 60), radius), set()
    for row in range(20):
        metres = locations.between_points(np.full(40, row), np.arange(20, 60))
        edge = np.append(np.sort(metres[metres <= radius]), [np.inf] * (NEIGHBOURS + 1))[NEIGHBOURS]
        expected |= {(row, 20 + n) for n in np.flatnonzero((metres < edge) & (metres <= radius))}
    assert sorted(zip(found.asking, found.found, strict=True)) == sorted(expected)
    assert (found.density > 0).all()


def test_a_throng_on_one_point_has_no_nearest():
    size = 2 * THRONG + 2
    locations = Locations(np.full(size, 10.0), np.full(size, 50.0), np.zeros(size))
    found = nearest(locations, np.arange(size // 2), np.arange(size // 2, size), 1000)
    assert (len(found.found), found.density.min() > 0.1) == (0, True)
