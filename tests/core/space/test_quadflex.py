from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod

from quadsky_db import InputError, quadflex
from quadsky_db.core.space.locations import Locations
from quadsky_db.core.space.regions import Regions

EARTH = Geod(ellps="WGS84")
SPOTS = st.tuples(
    st.sampled_from([0, 180, -180, 179.9999, 10]) | st.floats(-180, 180),
    st.sampled_from([0, 80, -80, 90, -90, 89.9995]) | st.floats(-90, 90),
)


@st.composite
def scenes(draw):
    """Clusters anywhere on Earth, each a few radii wide, some points doubled."""
    radius, random = draw(st.sampled_from([1, 30, 100, 2500])), np.random.default_rng(draw(st.integers(0, 1000)))
    lon, lat = np.repeat(np.array(draw(st.lists(SPOTS, min_size=1, max_size=3)), float), 30, axis=0).T
    away = random.random(len(lon)) * 3 * radius * (random.random(len(lon)) > 0.1)
    return (*EARTH.fwd(lon, lat, random.random(len(lon)) * 360, away)[:2], radius)


def brute_force(lon, lat, radius):
    i, j = np.triu_indices(len(lon), 1)
    near = EARTH.inv(lon[i], lat[i], lon[j], lat[j])[2] <= radius
    return sorted(zip(i[near].tolist(), j[near].tolist(), strict=True))


def listed(pairs):
    return sorted(map(tuple, pairs.tolist()))


@given(scenes())
def test_pairs_are_exactly_those_within_the_radius(scene):
    assert listed(quadflex(*scene).pairs()) == brute_force(*scene)


@given(scenes())
def test_every_near_pair_shares_a_leaf(scene):
    leaves = quadflex(*scene).leaves
    shared = {pair for leaf in np.split(leaves.members, leaves.size.cumsum()) for pair in combinations(sorted(leaf), 2)}
    assert shared >= set(brute_force(*scene))
    assert listed(quadflex(*scene, density=1e9).pairs()) == brute_force(*scene)


@given(scenes(), st.integers(1, 40))
def test_tiles_own_each_record_once_and_see_its_neighbours(scene, size):
    lon, lat, radius = scene
    owned, regions = [], Regions(Locations(lon, lat, lon * 0), size, radius / 10)
    for number, own in enumerate(regions.own):
        mine, rows = set(own.tolist()), regions.around(number, radius)
        assert {row for pair in brute_force(*scene) if mine & set(pair) for row in pair} <= set(rows.tolist())
        owned += mine
    assert sorted(owned) == list(range(len(lon)))


def test_a_density_limit_gives_up_only_far_pairs():
    lon, lat = np.random.default_rng(0).random((2, 600)) * 0.002 + [[10], [50]]
    limited = listed(quadflex(lon, lat, 100, density=10).pairs())
    assert len(limited) == len(set(limited))
    assert set(brute_force(lon, lat, 10)) < set(limited) < set(brute_force(lon, lat, 100))


def test_splitting_stops_on_a_shared_point():
    assert len(quadflex([10] * 70, [50] * 70, density=0.01).pairs()) == 70 * 69 // 2


@pytest.mark.parametrize("size", [0, 1])
def test_too_few_points_give_no_pairs(size):
    assert quadflex([10] * size, [50] * size).pairs().shape == (0, 2)


@pytest.mark.parametrize("arguments", [([0], [95]), ([np.nan], [0]), ([0, 1], [0]), ([0], [0], 0), ([0], [0], 10, -1)])
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(InputError):
        quadflex(*arguments)


@given(scenes(), st.sampled_from([None, 0.001]))
def test_strips_hold_every_leaf_once(scene, density):
    def described(leaves, bounds):
        members = np.split(leaves.members, leaves.size.cumsum()[:-1])
        return [(*box, *sorted(own)) for box, own in zip(bounds.T.tolist(), members, strict=False)]

    tree = quadflex(*scene, density)
    assert sorted(leaf for strip in tree.strips(16) for leaf in described(*strip)) == sorted(
        described(tree.leaves, tree.bounds())
    )
