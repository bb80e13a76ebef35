"""When the costly learners are tried."""

import numpy as np
import pytest

from knndiv._data.pool import pool_samples
from knndiv._fit.library import MOST_VARIANTS, cheap_learners
from knndiv._fit.probe import has_structure_left, is_continuous
from knndiv._fit.samples import cross_fit

STRUCTURES = {
    "three-way product": lambda x: 1.5 * x[:, 0] * x[:, 1] * x[:, 2],
    "waves at an angle": lambda x: 2 * np.sin(3 * (x[:, 0] + x[:, 1])),
    "shells": lambda x: 3 * np.sin(5 * np.linalg.norm(x, axis=1)),
}


def mixed_pool(rng, log_ratio, n=1000):
    """Three measurements, and four idle indicators."""
    x = np.hstack([rng.normal(size=(n, 3)), rng.random((n, 4)) < 0.3])
    is_second = rng.logistic(size=n) < log_ratio(x[:, :3])
    pool = pool_samples(x[~is_second], x[is_second])
    truth = np.concatenate([log_ratio(x[rows, :3]) for rows in (~is_second, is_second)])
    return pool, truth[pool.source, None] * (-1 if pool.swapped else 1)


@pytest.mark.parametrize("name", STRUCTURES)
def test_structure_is_found_in_the_residuals_of_a_flat_fit(name):
    rng = np.random.default_rng(0)
    pool, truth = mixed_pool(rng, STRUCTURES[name])
    assert has_structure_left(pool, np.zeros_like(truth), rng)


def test_structure_is_found_in_pairs_of_discrete_columns():
    rng = np.random.default_rng(0)
    x = rng.integers(5, size=(2000, 8)).astype(float)
    is_second = rng.logistic(size=2000) < (np.diff(x) == 0).sum(axis=1) - 1.4
    pool = pool_samples(x[~is_second], x[is_second])
    assert has_structure_left(pool, np.zeros((len(pool.labels), 1)), rng)


def test_the_residuals_of_the_true_ratio_seldom_show_any():
    rng, trials = np.random.default_rng(0), 40
    pools = (mixed_pool(rng, STRUCTURES["shells"], n=400) for _ in range(trials))
    alarms = sum(has_structure_left(pool, truth, rng) for pool, truth in pools)
    # Seven statistics, each beyond 3 less than once in a hundred; plus three standard errors.
    assert alarms / trials < 0.07 + 3 * np.sqrt(0.07 * 0.93 / trials)


@pytest.mark.parametrize(
    ("structure", "goes_on"), [(lambda x: x[:, 0], False), (STRUCTURES["shells"], True)]
)
def test_a_mixed_table_gets_costly_learners_only_if_they_are_needed(structure, goes_on):
    rng = np.random.default_rng(0)
    pool, _ = mixed_pool(rng, structure)
    assert not is_continuous(pool.values)
    shares = []
    fit = cross_fit(pool, rng, n_jobs=1, advance=shares.append)
    cheap = {(each.name, each.transform) for each in cheap_learners(pool)}
    assert bool({source[:2] for source in fit.sources} - cheap) == goes_on
    assert len(fit.sources) + fit.untried == MOST_VARIANTS
    assert sum(shares) == pytest.approx(1)


def test_rounded_measurements_are_continuous_until_they_are_coarse():
    x0, x1 = np.random.default_rng(0).normal(size=(2, 500, 3))
    assert is_continuous(pool_samples(x0.round(2), x1.round(2)).values)
    assert not is_continuous(pool_samples(x0.round(), x1.round()).values)
