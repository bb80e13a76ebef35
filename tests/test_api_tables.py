"""Gaps, many levels, weights and dependent rows, against closed forms."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter

import knndiv

N = 400


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def compare(x0, x1, **options):
    return knndiv.compare(x0, x1, functionals=["hellinger2"], rng=0, n_jobs=1, **options)


def check(comparison, truth, greatest_error):
    result = comparison.estimates["hellinger2"]
    assert result.standard_error < greatest_error
    assert result.value == pytest.approx(truth, abs=3 * result.standard_error)
    return result


def with_gaps(rng, x, share):
    return np.where(rng.random(x.shape) < share, np.nan, x)


def test_gaps_and_values_each_add_to_the_difference(rng):
    x0, x1 = with_gaps(rng, rng.normal(size=N), 0.1), with_gaps(rng, rng.normal(2, size=N), 0.6)
    both_missing, both_present = np.sqrt(0.1 * 0.6), np.sqrt(0.9 * 0.4)
    comparison = compare(x0, x1)
    check(comparison, 1 - both_missing - both_present * np.exp(-0.5), 0.04)
    gaps = comparison.gaps
    assert gaps.value == pytest.approx(1 - both_missing - both_present, abs=3 * gaps.standard_error)


def test_a_shift_is_measured_when_no_row_is_complete(rng):
    x0, x1 = rng.normal(size=(N, 2)), rng.normal([2, 0], size=(N, 2))
    for x in x0, x1:
        x[np.arange(N), rng.integers(2, size=N)] = np.nan
    check(compare(x0, x1), (1 - np.exp(-0.5)) / 2, 0.04)


def test_rare_levels_count_at_their_weight(rng):
    def suppliers(first_rare):
        rare = rng.integers(first_rare, first_rare + 60, 2 * N)
        return np.where(rng.random(2 * N) < 0.3, rare, rng.integers(4, size=2 * N))

    check(compare(suppliers(100), suppliers(200), categories=[0]), 0.3, 0.03)


def test_levels_too_rare_to_learn_are_measured_together_and_named(rng):
    shares = rng.lognormal(0, 1.5, 1000)
    shares /= shares.sum()
    x0, x1 = rng.integers(1000, size=2 * N), rng.choice(1000, 2 * N, p=shares)
    result = check(compare(x0, x1, categories=[0]), 1 - np.sqrt(shares / 1000).sum(), 0.05)
    assert "rare_levels" in [warning.code for warning in result.warnings]


def test_weights_change_the_distribution_that_is_compared(rng):
    x0, x1 = rng.normal(size=N), rng.normal(2.5, size=N)
    comparison = compare(x0, x1, weights=(np.ones(N), np.exp(-0.7 * x1)))
    check(comparison, 1 - np.exp(-(1.8**2) / 8), 0.1)
    assert comparison.effective_sizes[0] == N > comparison.effective_sizes[1]


def test_the_standard_error_counts_subjects_and_not_visits(rng):
    groups, results = np.arange(N) // 10, []
    # A standard error from 80 subjects is itself noisy, so several are averaged.
    for subjects in rng.normal([[0], [2]], size=(5, 2, 40)):
        x0, x1 = subjects[:, groups] + 0.01 * rng.normal(size=(2, N))
        results.append(compare(x0, x1, groups=(groups, groups + 40)).estimates["hellinger2"])
    # The efficiency limit for the 40 + 40 subjects. That for the visits is under a third of it.
    limit = np.sqrt((1 - np.exp(-1)) / 80)
    value, error = np.mean([(each.value, each.standard_error) for each in results], axis=0)
    assert value == pytest.approx(1 - np.exp(-0.5), abs=3 * limit / np.sqrt(5))
    assert 0.6 * limit < error < 2 * limit


def test_a_shift_between_two_series(rng):
    x0, x1 = lfilter([0.6], [1, -0.8], rng.normal(size=(2, 2 * N)))
    comparison = compare(x0, x1 + 2, ordered=True)
    check(comparison, 1 - np.exp(-0.5), 0.1)
    assert max(comparison.effective_sizes) < N / 2


@pytest.mark.parametrize("shift", [0, 0.3, 0.5, 0.8])
def test_value_interval_and_p_value_tell_one_story(rng, shift):
    comparison = knndiv.compare(rng.normal(size=40), rng.normal(shift, size=40), rng=0, n_jobs=1)
    for name, result in comparison.estimates.items():
        null = 0.5 * (name == "bayes_error")
        for level in 0.5, 0.9, 0.95, 0.99:
            low, high = result.confidence_interval(level)
            assert low <= result.value <= high
            assert (low <= null <= high) == (comparison.p_value >= 1 - level)


def test_five_ones_against_five_twos():
    comparison = compare([1] * 5, [2] * 5)
    low, high = comparison.estimates["hellinger2"].confidence_interval()
    assert comparison.p_value == 2 / 252
    assert 0 < low < 0.5 < 0.9 < comparison.estimates["hellinger2"].value <= high


@settings(max_examples=2)
@given(st.integers(0, 2**32 - 1), st.floats(-100, 100), st.booleans())
def test_names_order_and_the_scale_of_weights_change_nothing(seed, exponent, grouped):
    rng, n = np.random.default_rng(seed), 80
    tables = [
        pd.DataFrame(
            {
                "x": with_gaps(rng, rng.normal(2 * y, size=n), 0.2),
                "few": rng.integers(3, size=n),
                "many": rng.integers(20, size=n),
                "group": rng.integers(40, size=n),
                "weight": rng.integers(1, 4, n),
            }
        )
        for y in (0, 1)
    ]
    names = np.array([f"level {i}" for i in rng.permutation(40)])
    changed = [
        table.assign(
            **{name: names[table[name]] for name in ("few", "many", "group")},
            weight=table["weight"] * 10**exponent,
        ).iloc[rng.permutation(n), rng.permutation(5)]
        for table in tables
    ]
    options = {"groups": "group"} if grouped else {"columns": ["x", "few", "many"]}
    first, second = (
        compare(*pair, categories=["few", "many"], weights="weight", **options)
        for pair in (tables, changed)
    )
    assert first.estimates["hellinger2"].value > 0
    assert first.estimates["hellinger2"].value == pytest.approx(
        second.estimates["hellinger2"].value
    )
    assert first.p_value == pytest.approx(second.p_value)
