"""No answer denies what a simple statistic shows, and none is made by what the fit left out."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import knndiv


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def compare(x0, x1, **options):
    return knndiv.compare(x0, x1, functionals=["hellinger2"], rng=0, n_jobs=1, **options)


def test_a_shift_within_many_given_levels(rng):
    def sales(shift):
        till = rng.integers(60, size=600)
        return pd.DataFrame({"till": [f"T{t}" for t in till], "x": rng.normal(till % 7 + shift)})

    # The t statistic is about 0.4 √300 = 7.
    assert compare(sales(0), sales(0.4), given=["till"]).p_value < 0.001


def test_a_given_date_allows_for_its_weekday(rng):
    days = pd.date_range("2021-01-04", periods=700)

    def visits(at_weekends):
        chances = np.where(days.day_of_week >= 5, at_weekends, 1.0)
        day = days[rng.choice(len(days), 400, p=chances / chances.sum())]
        return pd.DataFrame({"day": day, "x": rng.normal(3.0 * (day.day_of_week >= 5))})

    x0, x1 = visits(0.3), visits(4)
    assert stats.ttest_ind(x0.x, x1.x).pvalue < 1e-20
    assert compare(x0, x1, given=["day"]).p_value > 0.01


def test_a_fine_pattern_in_the_given_columns_is_not_taken_for_a_difference(rng):
    east, north = rng.uniform(size=(2, 1600))
    ripple = np.sin(45 * np.hypot(east, north))
    table = pd.DataFrame({"east": east, "north": north, "x": rng.normal(2 * ripple)})
    is_second = rng.random(1600) < 0.5 + 0.35 * ripple
    result = compare(table[~is_second], table[is_second], given=["east", "north"])
    assert result.p_value > 0.05
    assert result.estimates["hellinger2"].confidence_interval()[0] == 0
    assert "too fine" in result.warnings[0]


@pytest.mark.parametrize("seed", range(4))
def test_nor_is_a_pattern_with_sharp_edges_that_the_fits_have_half_learned(seed):
    rng = np.random.default_rng(seed)
    east, north = rng.uniform(size=(2, 500))
    is_wet = np.floor(6 * np.hypot(east, north)) % 2
    table = pd.DataFrame({"east": east, "north": north, "x": rng.normal(4 * is_wet)})
    is_second = rng.random(500) < 0.2 + 0.6 * is_wet
    assert compare(table[~is_second], table[is_second], given=["east", "north"]).p_value > 0.01


def test_two_functions_of_the_given_columns_tell_nothing_more(rng):
    z = pd.DataFrame({"mass": rng.lognormal(4, 0.3, 600), "speed": rng.gamma(3, size=600)})
    energy = z.mass * z.speed**2
    found = knndiv.mutual_information(energy, np.sqrt(energy), given=z, rng=0)
    assert found.confidence_interval()[0] == 0


def test_a_fine_pattern_in_the_given_columns_is_not_taken_for_information(rng):
    z = pd.DataFrame(rng.uniform(size=(1200, 2)), columns=["east", "north"])
    is_wet = np.floor(14 * np.hypot(z.east, z.north)) % 2
    x, y = rng.normal(3 * is_wet), rng.normal(-2 * is_wet)
    found = knndiv.mutual_information(x, y, given=z, rng=0)
    assert found.confidence_interval()[0] == 0
    assert "too few to learn" in found.warnings[0]


def test_a_product_of_three_signs(rng):
    x = rng.normal(size=(1500, 12))
    is_second = rng.random(1500) < 0.5 + 0.2 * np.sign(x[:, [2, 5, 9]].prod(axis=1))
    result = compare(x[~is_second], x[is_second])
    assert result.p_value < 1e-6
    assert result.estimates["hellinger2"].confidence_interval()[1] > 1 - 2 * np.sqrt(0.7 * 0.3)


def test_a_shift_under_uneven_weights(rng):
    x0, x1 = rng.normal(size=(2, 400, 6))
    x1[:, 3] += 0.6
    weights = rng.lognormal(size=400), np.ones(400)
    assert compare(x0, x1, weights=weights).p_value < 0.001


def test_a_weak_correlation_has_information(rng):
    x, noise = rng.standard_t(3, size=(2, 1500))
    y = (0.15 * x + noise).round(1)
    assert stats.spearmanr(x, y).pvalue < 1e-6
    assert knndiv.mutual_information(x, y, rng=0).confidence_interval()[0] > 0


def test_a_copied_tenth_of_the_rows_is_seen(rng):
    real = rng.normal(size=(400, 3))
    leaky = rng.permutation(np.vstack([real[:40], rng.normal(size=(360, 3))]))
    samples = {"real": real, "leaky": leaky, "fresh": rng.normal(size=(400, 3))}
    copies = knndiv.compare_many(samples, reference="real", rng=0).ranking.set_index("sample")
    error = np.sqrt(0.1 * 0.9 / 400)
    assert copies.near_copies[["leaky", "fresh"]].tolist() == pytest.approx([0.1, 0], abs=4 * error)
