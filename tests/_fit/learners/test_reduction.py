"""Finding the columns and directions that matter, where they are known."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import expit

from knndiv._fit.learners.reduction import to_columns, to_directions
from knndiv._fit.training import TrainingSet
from knndiv._fit.transforms.ica import independent_axes, non_gaussianity
from knndiv._fit.transforms.screening import screen_columns


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def training_set(x, labels, rng):
    x = x.astype(np.float32)
    return TrainingSet(x, labels.astype(int), np.ones(len(x)), rng)


def test_screening_keeps_a_shift_a_spread_and_an_interaction_and_few_others(rng):
    x = rng.normal(size=(2000, 200))
    labels = rng.random(2000) < expit(x[:, 3] + x[:, 50] ** 2 + 2 * x[:, 7] * x[:, 120])
    train = training_set(x, labels, rng)
    assert screen_columns(train, 1, 4).kept.tolist() == [3, 7, 50, 120]
    for reduced in (screen_columns(train, 1, 50), to_columns(train)):
        assert {3, 7, 50, 120} <= set(reduced.kept)
        assert len(reduced.kept) <= 10


def test_a_difference_in_every_column_is_not_narrowed(rng):
    labels = np.arange(2000) % 2
    train = training_set(rng.normal(0.5 * labels[:, None], size=(2000, 30)), labels, rng)
    assert to_columns(train) is None
    assert to_directions(train) is None


def test_directions_span_a_shift_a_spread_and_a_shape_under_rotation(rng):
    labels = np.arange(4000) % 2
    x = rng.normal(size=(4000, 20))
    x[:, 0] += labels
    x[:, 1] *= 1 + labels
    x[:, 2] = np.where(labels, rng.choice([-1, 1], 4000), x[:, 2])
    train = training_set(x @ stats.ortho_group.rvs(20, random_state=rng), labels, rng)
    found = to_directions(train)(train.x)
    hidden = x[:, :3] - x[:, :3].mean(axis=0)
    unexplained = np.linalg.lstsq(found, hidden)[1] / (hidden**2).sum(axis=0)
    assert found.shape[1] <= 4
    assert (unexplained < 0.1).all()


def correlations_with(sources, found):
    d = sources.shape[1]
    return np.abs(np.corrcoef(sources.T, found.T)[:d, d:]).max(axis=1)


def test_independent_axes_recover_flat_heavy_and_skewed_sources(rng):
    sources = np.column_stack([rng.random(4000), rng.laplace(size=4000), rng.gamma(3, size=4000)])
    x = (sources @ rng.normal(size=(3, 3))).astype(np.float32)
    assert (correlations_with(sources, x @ independent_axes([x], rng)) > 0.99).all()


def test_independent_axes_see_sources_that_are_gaussian_when_pooled(rng):
    # One sample holds the inner half of a Gaussian, and the other the outer half.
    size = stats.halfnorm.ppf(rng.uniform([[[0]], [[0.5]]], [[[0.5]], [[1]]], (2, 2000, 3)))
    sources = size * rng.choice([-1, 1], size.shape)
    x = (sources @ rng.normal(size=(3, 3))).astype(np.float32)
    found = np.vstack(x) @ independent_axes(list(x), rng)
    assert (correlations_with(np.vstack(sources), found) > 0.99).all()


def test_non_gaussianity_has_the_mean_of_chi_squared_on_gaussian_columns(rng):
    columns = 1000
    statistics = non_gaussianity(stats.zscore(rng.normal(size=(1000, columns))))
    assert abs(statistics.mean() - 2) < 4 * 2 / np.sqrt(columns)
