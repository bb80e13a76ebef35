import numpy as np
import pytest
from scipy.signal import lfilter

from knndiv._data.dependence import autocorrelation_time
from knndiv._data.diagnostics import diagnose
from knndiv._data.folds import deal_folds, may_train
from knndiv._data.inputs import to_dataset
from knndiv._data.pool import pool_rows


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def autoregression(rng, shape, rho=0.8):
    return lfilter([1], [1, -rho], rng.normal(size=shape), axis=0)


def warned(x0, x1, **options):
    dataset = to_dataset(x0, x1, **options)
    pool = pool_rows(dataset)
    found = diagnose(dataset, pool)
    signs = [reading.sign for reading in found.readings]
    return [remark.code for remark in (*pool.warnings, *signs, *found.warnings)]


def test_the_autocorrelation_time_of_an_autoregression(rng):
    times = [autocorrelation_time(x) for x in autoregression(rng, (20_000, 20)).T]
    error = np.std(times) / np.sqrt(20)
    assert np.mean(times) == pytest.approx((1 + 0.8) / (1 - 0.8), abs=4 * error)


def test_effective_sizes_follow_kish(rng):
    x0, x1 = rng.normal(size=(2, 60, 2))
    weights = np.tile([1.0, 3.0], 30) * 1e9, np.ones(60)
    pool = pool_rows(to_dataset(x0, x1, weights=weights))
    assert sorted(pool.sizes) == pytest.approx([120**2 / 300, 60])
    # Four equal rows for each subject are worth one.
    groups = np.arange(240) // 4
    pool = pool_rows(to_dataset(x0[groups], x1[groups], groups=(groups, groups + 60)))
    assert pool.sizes == pytest.approx([60, 60])


def test_a_group_stays_in_one_fold_even_across_the_samples(rng):
    groups = rng.integers(40, size=200), rng.integers(20, 60, size=200)
    pool = pool_rows(to_dataset(*rng.normal(size=(2, 200)), groups=groups))
    folds = deal_folds(pool, 5, rng)[pool.places]
    groups = np.concatenate(groups)
    assert len(set(zip(groups, folds, strict=True))) == len(set(groups))


def test_a_series_is_not_trained_on_the_neighbours_of_its_test_rows(rng):
    pool = pool_rows(to_dataset(*autoregression(rng, (1000, 2)).T, ordered=True))
    is_test = deal_folds(pool, 5, rng) == 0
    test, train = (
        np.flatnonzero(x[pool.places[:1000]]) for x in (is_test, may_train(pool, is_test))
    )
    assert np.abs(test[:, None] - train).min() >= 5


def test_one_group_in_a_sample_is_refused(rng):
    with pytest.raises(ValueError, match="second sample are in one group"):
        warned(*rng.normal(size=(2, 20)), groups=(np.arange(20) // 2, np.full(20, 99)))


def test_dependence_that_was_not_declared_is_named(rng):
    x0, x1 = rng.normal(size=(2, 400, 3))
    jitter = 1e-3 * rng.normal(size=(2, 400, 3))
    clumped = [rng.permutation(x[:100].repeat(4, 0)) for x in (x0, x1)] + jitter
    assert warned(*clumped) == ["clumps"]
    assert warned(x0, rng.permutation(x0) + jitter[0]) == ["leak"]
    assert warned(autoregression(rng, (400, 3)), x1) == ["serial_correlation"]
    assert warned(x0, x1, groups=(np.arange(400) % 3, np.arange(400) % 4 + 9)) == ["few_groups"]


@pytest.mark.parametrize(("spread", "expected"), [(1, ["serial_correlation"]), (0, [])])
def test_a_panel_sorted_by_subject_and_time_is_named_if_subjects_differ(rng, spread, expected):
    def panel():
        firm, year = np.divmod(np.arange(300), 10)
        return np.column_stack([firm, year, rng.normal(spread * rng.normal(size=30)[firm])])

    assert warned(panel(), panel()) == expected


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: rng.normal(size=(500, 3)),
        lambda rng: rng.poisson(20, 500),
        lambda rng: rng.lognormal(3, 1.5, 500).round(),
        lambda rng: np.sort(rng.normal(size=500))[:, None] + [0, 1] * rng.normal(size=(500, 2)),
    ],
    ids=["continuous", "counts", "rounded", "sorted"],
)
def test_independent_rows_get_no_warning(rng, draw):
    assert warned(draw(rng), draw(rng)) == []
