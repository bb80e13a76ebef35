"""Differences of small extent, for rows of every design."""

import numpy as np
import pytest
from scipy import stats
from scipy.spatial.distance import cdist

from knndiv._data.inputs import to_dataset
from knndiv._data.pool import pool_rows
from knndiv._fit.neighbourhoods import nearest_in_other_units
from knndiv._two_sample.local import local_features
from knndiv._two_sample.significance import two_sample_p_value

N = 400


def batch(rng):
    x0, x1 = rng.normal(size=(2, N, 5))
    x1[:: N // 20] = 0.5 + 0.05 * rng.normal(size=(20, 5))
    return x0, x1


def ring(rng):
    angles = rng.uniform(0, 2 * np.pi, (2, N))
    radii = 1 + 0.3 * np.sin(3 * angles) + [[0.006], [0.015]] * rng.normal(size=(2, N))
    return np.stack([radii * np.cos(angles), radii * np.sin(angles)], axis=-1)


def exceptions(rng):
    x = rng.lognormal(size=(2, N, 3))
    x[:, :, 2] = x[:, :, 0] * x[:, :, 1]
    x[1, ::10, 2] *= 1.03
    return x


DESIGNS = {
    "plain": {},
    "groups": {"groups": np.arange(2 * N).reshape(2, N) // 4},
    "ordered": {"ordered": True},
    "weights": {"weights": np.tile([1, 1.5, 2, 1.2], (2, N // 4))},
}


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("draw", [batch, ring, exceptions])
def test_a_local_difference_is_found(draw, design):
    rng = np.random.default_rng(0)
    pool = pool_rows(to_dataset(*draw(rng), **DESIGNS[design]))
    assert two_sample_p_value(pool, None, rng) < 0.05


def test_neighbours_are_those_of_a_naive_search_outside_the_unit():
    x, units = np.random.default_rng(0).normal(size=(300, 3)), np.arange(300) // 7
    naive = np.argsort(np.where(units[:, None] == units, np.inf, cdist(x, x)), axis=1)
    np.testing.assert_array_equal(nearest_in_other_units(x, units, 12), naive[:, :12])


def test_large_tight_groups_do_not_look_crowded():
    rng = np.random.default_rng(0)
    units = np.repeat(np.arange(330), [20] * 30 + [1] * 300)
    x = rng.normal(size=(330, 6))[units] + 0.01 * rng.normal(size=(900, 6))
    crowding = local_features(x, units, rng)[np.unique(units, return_index=True)[1], 0]
    assert stats.mannwhitneyu(crowding[:30], crowding[30:]).pvalue > 0.001
