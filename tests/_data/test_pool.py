import numpy as np
import pytest
from numpy.testing import assert_array_equal

from knndiv._data.folds import deal_folds
from knndiv._data.pool import pool_samples
from knndiv._fit import samples
from knndiv._fit.library import Classifier
from knndiv._fit.transforms.coordinates import PLAIN


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_a_file_stacked_on_itself_is_the_same_pool(rng):
    x0, x1 = rng.normal(size=(2, 100, 2))
    pool = pool_samples(np.tile(x0, (12, 1)), np.tile(x1, (2, 1)))
    assert pool.sizes == pytest.approx([100, 100])
    assert "repeated" in pool.warnings[0]


def test_draws_of_a_discrete_law_stay_separate(rng):
    pool = pool_samples(*rng.integers(2, size=(2, 500, 10)).astype(float))
    assert len(np.unique(pool.units)) == 1000
    assert not pool.warnings


def test_uneven_copies_become_weights(rng):
    x0, x1 = rng.normal(size=(2, 300, 2))
    pool = pool_samples(np.repeat(x0, np.tile([1, 3], 150), axis=0), x1)
    weights = pool.weights[pool.labels == pool.swapped]
    assert weights.max() / weights.min() == pytest.approx(3)
    assert weights.sum() == pytest.approx(600**2 / (150 + 150 * 9))  # Kish's effective size


def test_a_shared_row_stays_in_one_fold_and_folds_are_balanced(rng):
    x = rng.normal(size=(300, 1))
    pool = pool_samples(x[:200], x[100:])
    folds = deal_folds(pool, 5, rng)
    assert len(set(zip(pool.values[:, 0], folds, strict=True))) == 300
    assert_array_equal(np.bincount(2 * folds + pool.labels), 40)


def test_constant_and_monotone_copies_of_columns_are_dropped(rng):
    x = rng.normal(size=(100, 2))
    wide = np.column_stack([x, np.ones(100), -x[:, 0], np.exp(x[:, 1])])
    assert pool_samples(wide[:50], wide[50:]).values.shape == (100, 2)


@pytest.mark.parametrize("max_rows", [10_000, 5000])
def test_held_out_rows_are_unseen_and_probes_are_seen(rng, monkeypatch, max_rows):
    def recognise(train):
        assert len(train.x) <= max_rows
        assert np.bincount(train.labels).min() == 80  # the smaller sample is never thinned
        return lambda x: np.isin(x, train.x).all(axis=1, keepdims=True).astype(float)

    learner = Classifier(
        "memory",
        recognise,
        transform="linear",
        coordinates=PLAIN["linear"],
        max_rows=max_rows,
        costly=False,
    )
    monkeypatch.setattr(samples.library, "every_learner", lambda *_: [learner])
    pool = pool_samples(rng.normal(size=(100, 2)), rng.normal(size=(10_000, 2)))
    fit = samples.cross_fit(pool, rng, n_jobs=1)
    assert not fit.held_out.any()
    assert fit.in_sample.all()
