"""Awkward data, each case against the definitions of all the functionals."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.spatial.distance import jensenshannon

import knndiv

SHIFT = 1.2
EDGES = np.concatenate([[-np.inf], np.sinh(np.linspace(-2.7, 2.7, 4001)), [np.inf]])


def cells(law):
    """A continuous law as a fine histogram."""
    return np.diff(law.cdf(EDGES))


def definitions(p, q):
    affinity = np.sqrt(p * q).sum()
    return {
        "hellinger2": 1 - affinity,
        "total_variation": np.abs(p - q).sum() / 2,
        "jensen_shannon": jensenshannon(p, q) ** 2,
        "kl": stats.entropy(p, q),
        "bhattacharyya": -np.log(affinity),
        "henze_penrose": ((p - q) ** 2 / (p + q)).sum() / 2,
        "bayes_error": np.minimum(p, q).sum() / 2,
        "renyi_0.3": np.log((p**0.3 * q**0.7).sum()) / (0.3 - 1),
    }


NORMAL_SHIFT = definitions(cells(stats.norm()), cells(stats.norm(SHIFT)))
SAME = definitions(np.ones(1), np.ones(1))


def compare(x0, x1):
    return knndiv.compare(x0, x1, functionals=list(SAME), rng=0, n_jobs=1)


def assert_right(result, truths):
    for name, truth in truths.items():
        estimate = result.estimates[name]
        assert abs(estimate.value - truth) <= 4 * estimate.standard_error, name
        # Or a huge standard error would pass anything.
        assert 4 * estimate.standard_error < abs(truth - SAME[name]), name
    assert result.p_value < 0.01


def assert_same(result):
    assert {name: each.value for name, each in result.estimates.items()} == pytest.approx(SAME)
    assert result.p_value > 0.01


def warned(result, words):
    return any(words in sentence for sentence in result.warnings)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def normals(rng, n0=600, n1=600):
    return rng.normal(size=(n0, 2)), rng.normal([SHIFT, 0], size=(n1, 2))


def test_a_flat_list_of_counts(rng):
    laws = stats.poisson(4), stats.poisson(7)
    result = compare(*(law.rvs(600, random_state=rng).tolist() for law in laws))
    assert_right(result, definitions(*(law.pmf(np.arange(40)) for law in laws)))
    assert not result.warnings


def test_binary_columns_that_differ_only_jointly(rng):
    def sample(agreement):
        first = rng.random(600) < 0.5
        return np.column_stack([first, first ^ (rng.random(600) > agreement)])

    truths = definitions(np.array([0.8, 0.2]), np.array([0.3, 0.7]))
    assert_right(compare(sample(0.8), sample(0.3)), truths)


def test_ties_from_rounding(rng):
    grid = np.arange(-6, 8) + 0.5
    truths = definitions(*(np.diff(stats.norm(mean).cdf(grid)) for mean in (0, SHIFT)))
    assert_right(compare(*map(np.round, normals(rng))), truths)


def test_a_point_mass_of_different_sizes(rng):
    x0, x1 = (rng.normal(size=(600, 2)) * (rng.random((600, 1)) > mass) for mass in (0.6, 0.15))
    assert_right(compare(x0, x1), definitions(np.array([0.6, 0.4]), np.array([0.15, 0.85])))


def test_a_point_mass_in_one_sample_leaves_kl_without_an_upper_limit(rng):
    x0 = rng.normal(size=(600, 2)) * (rng.random((600, 1)) > 0.4)
    result = compare(x0, rng.normal(size=(600, 2)))
    truths = definitions(np.array([0.4, 0.6]), np.array([0.0, 1.0]))
    for name, truth in truths.items():
        low, high = result.estimates[name].confidence_interval(0.999)
        assert low <= truth <= high, name
    assert_right(result, {"total_variation": 0.4})
    assert "only a lower bound" in result.estimates["kl"].warnings[0]
    assert not result.estimates["hellinger2"].warnings


def test_repeated_rows_add_no_evidence(rng):
    x0, x1 = normals(rng)
    result = compare(np.tile(x0, (3, 1)), x1[rng.integers(600, size=1500)])
    assert_right(result, NORMAL_SHIFT)
    assert warned(result, "repeated")
    # The efficiency limit for 600 + 600 rows, which 1800 + 1500 independent ones would beat.
    limit = np.sqrt((1 - (1 - NORMAL_SHIFT["hellinger2"]) ** 2) / 1200)
    assert result.estimates["hellinger2"].standard_error > 0.8 * limit


def test_repeated_rows_do_not_make_equal_distributions_differ(rng):
    assert_same(compare(*(rng.normal(size=(200, 2))[rng.integers(200, size=600)] for _ in "01")))


def test_rows_shared_by_both_samples(rng):
    x0, x1 = normals(rng, 900, 600)
    result = compare(x0, rng.permutation(np.vstack([x1, x0[:200]])))
    p, q = cells(stats.norm()), cells(stats.norm(SHIFT))
    assert_right(result, definitions(p, 0.25 * p + 0.75 * q))
    assert warned(result, "200 rows occur in both")


@pytest.mark.parametrize("x", [np.sin(np.arange(400)).reshape(-1, 2), np.arange(200) % 7, [3] * 9])
def test_the_same_array_twice(x):
    assert_same(compare(x, x))


@pytest.mark.parametrize("sizes", [(250, 2500), (2500, 250)])
def test_unequal_sizes_do_not_change_the_target(rng, sizes):
    assert_right(compare(*normals(rng, *sizes)), NORMAL_SHIFT)


def test_wild_units_a_huge_offset_and_constant_or_copied_columns(rng):
    def spoil(x):
        signal, noise = x.T
        columns = [1e9 + 1e-3 * signal, 1e200 * noise, 1e-200 * noise, 0 * noise, signal + noise]
        return np.column_stack(columns)

    assert_right(compare(*map(spoil, normals(rng))), NORMAL_SHIFT)


def test_outliers(rng):
    x0, x1 = normals(rng)
    x0[:2], x1[0, 0] = [[1e300, 0], [-1e9, 1e6]], -1e12
    assert_right(compare(x0, x1), NORMAL_SHIFT)


def test_heavy_tails(rng):
    x0, x1 = rng.standard_cauchy((2, 600, 2))
    truths = definitions(cells(stats.cauchy()), cells(stats.cauchy(2)))
    assert_right(compare(x0, x1 + np.array([2, 0])), truths)


def test_sorted_float32_frames_with_columns_in_another_order(rng):
    x0, x1 = (pd.DataFrame(x, columns=["a", "b"], dtype="float32") for x in normals(rng))
    x0, x1 = x0.sort_values("a"), x1.sort_values("b")[["b", "a"]]
    before = x1.copy()
    assert_right(compare(x0, x1), NORMAL_SHIFT)
    pd.testing.assert_frame_equal(x1, before)


def test_more_columns_than_rows(rng):
    x0, x1, x2 = rng.normal(size=(3, 50, 120))
    same, shifted = compare(x0, x1), compare(x0, x2 + 0.4)
    assert_same(same)
    assert warned(same, "too few rows")
    assert same.estimates["hellinger2"].confidence_interval()[1] > 0.1
    low, high = shifted.estimates["hellinger2"].confidence_interval()
    assert 0.3 < low <= 1 - np.exp(-120 * 0.4**2 / 8) <= high
    assert (high, shifted.estimates["kl"].confidence_interval()[1]) == (1, np.inf)


@pytest.mark.parametrize("spread", [0, 1])
def test_disjoint_samples(rng, spread):
    x0, x1 = spread * rng.normal(size=(2, 150, 2))
    result = compare(x0, x1 + 100)
    assert warned(result, "nearly disjoint")
    for estimate in result.estimates.values():
        far_end = 0 if estimate.functional == "bayes_error" else estimate.bounds[1]
        assert far_end in estimate.confidence_interval()
        if np.isfinite(far_end):
            # Three rows' worth: the rule of three for an event that was never seen.
            assert abs(estimate.value - far_end) < 3 / 150
        else:
            assert np.isfinite(estimate.value)
            assert warned(estimate, "only a lower bound")


def test_the_smallest_samples_get_a_wide_interval(rng):
    result = compare(*normals(rng, 5, 5))
    low, high = result.estimates["hellinger2"].confidence_interval()
    assert low <= NORMAL_SHIFT["hellinger2"] <= high
    assert warned(result, "too few rows")


def test_an_overlap_too_rare_to_be_drawn_stays_inside_the_interval(rng):
    # A sample of 300 from f0 has no row of its second component 37 times in 100.
    rare = 1 / 300
    x0, x1 = rng.normal(size=(2, 300, 2))
    result = compare(x0, x1 + 100)
    truths = definitions(np.array([1 - rare, rare]), np.array([1e-300, 1]))
    for name in ("hellinger2", "total_variation", "jensen_shannon", "bhattacharyya", "renyi_0.3"):
        assert result.estimates[name].confidence_interval()[0] <= truths[name], name
    reverse = compare(x1 + 100, x0).estimates["kl"]
    assert reverse.confidence_interval()[0] <= -np.log(rare)
