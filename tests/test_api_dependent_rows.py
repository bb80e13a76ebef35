"""With no option given, the answer holds whether or not the rows depend on each other."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from scipy.stats import binom

import knndiv

TRIALS = 12
MOST_ALARMS = binom.ppf(0.999, TRIALS, 0.05)


def pupils(rng, first=0, shift=0.0, has_id=True):
    """Eight exams each of 25 pupils, in random order."""
    who = rng.permutation(np.arange(200) % 25)
    table = pd.DataFrame(
        {
            "pupil_id": first + who,
            "distance": rng.gamma(3, size=25).round(2)[who],
            "score": (shift + rng.normal(size=25)[who] + 0.3 * rng.normal(size=200)).round(2),
        }
    )
    return table if has_id else table.drop(columns="pupil_id")


def replicates(rng):
    return rng.permutation(rng.normal(size=(50, 2)).repeat(4, axis=0)) + rng.normal(
        scale=0.002, size=(200, 2)
    )


def drifting(rng, rho=0.9, rows=300):
    noise = rng.normal(size=(rows + 100, 2))
    return lfilter([np.sqrt(1 - rho**2)], [1, -rho], noise, axis=0)[100:]


NULLS = {
    "id": lambda rng: (pupils(rng), pupils(rng, first=100)),
    "no id": lambda rng: (pupils(rng, has_id=False), pupils(rng, has_id=False)),
    "clumps": lambda rng: (replicates(rng), replicates(rng)),
    "series": lambda rng: (drifting(rng), drifting(rng)),
}


def compare(x0, x1, **options):
    return knndiv.compare(x0, x1, functionals=["hellinger2"], rng=0, n_jobs=1, **options)


@pytest.mark.slow
@pytest.mark.parametrize("kind", NULLS)
def test_dependent_rows_raise_few_false_alarms(kind):
    draws = (NULLS[kind](np.random.default_rng(seed)) for seed in range(TRIALS))
    assert sum(compare(*samples).p_value < 0.05 for samples in draws) <= MOST_ALARMS


def test_an_id_that_repeats_gives_the_answer_of_groups():
    rng = np.random.default_rng(0)
    x0, x1 = pupils(rng), pupils(rng, first=100, shift=2)
    found, declared = compare(x0, x1), compare(x0, x1, groups="pupil_id")
    assert found.estimates == declared.estimates
    assert found.p_value == declared.p_value < 0.001


def test_readings_that_disagree_are_both_told_and_both_held():
    rng = np.random.default_rng(1)
    x0, x1 = drifting(rng, rho=0.97), drifting(rng, rho=0.97)
    either, *readings = (
        compare(x0, x1, **options) for options in ({}, {"independent": True}, {"ordered": True})
    )
    assert readings[0].p_value < 0.05 < readings[1].p_value == either.p_value
    low, high = either.estimates["hellinger2"].confidence_interval()
    for reading in readings:
        own = reading.estimates["hellinger2"]
        assert (
            low - 1e-9
            <= own.confidence_interval()[0]
            <= own.confidence_interval()[1]
            <= high + 1e-9
        )
        assert f"{own.value:.3f}" in either.warnings[0]
    assert "independent=True" in either.warnings[0]


def test_independent_contradicts_groups_and_order():
    x0, x1 = np.random.default_rng(0).normal(size=(2, 20))
    with pytest.raises(ValueError, match="Give just one"):
        compare(x0, x1, independent=True, ordered=True)


def test_few_independent_stretches_widen_the_interval_and_keep_a_plain_difference():
    rng = np.random.default_rng(0)
    x0, x1 = drifting(rng, rho=0.98), 8 + drifting(rng, rho=0.98)
    assert x0.max() < x1.min()
    assert compare(x0, x1, ordered=True).estimates["hellinger2"].value > 0.7


def test_dates_order_the_rows_of_periods_however_they_are_sorted():
    rng = np.random.default_rng(0)
    days = pd.date_range("2023-01-01", "2023-03-31", freq="6h")
    table = pd.DataFrame({"day": days, "level": drifting(rng, rows=len(days))[:, 0]})
    in_order, shuffled = (
        knndiv.compare_many(rows, by="day", every="month", ordered=True, rng=0, n_jobs=1).table
        for rows in (table, table.sample(frac=1, random_state=0))
    )
    assert shuffled.p_value.tolist() == pytest.approx(in_order.p_value.tolist(), nan_ok=True)


@pytest.mark.parametrize("has_id", [True, False])
def test_a_subjects_label_is_not_taken_for_information(has_id):
    rng = np.random.default_rng(0)
    rows = pupils(rng)
    passed = rng.permutation(np.arange(25) % 2)[rows.pupil_id]
    rows = rows if has_id else rows.drop(columns="pupil_id")
    assert knndiv.mutual_information(rows, passed, rng=0).confidence_interval()[0] == 0
    assert knndiv.bayes_error(rows, passed, rng=0).confidence_interval()[1] > 0.4


def test_a_ratio_does_not_learn_the_subjects():
    rng = np.random.default_rng(0)
    rows = pd.concat([pupils(rng, has_id=False), pupils(rng, has_id=False)], ignore_index=True)
    with pytest.warns(UserWarning, match="held out together"):
        ratio = knndiv.DensityRatio(random_state=0).fit(rows, np.arange(400) // 200)
    assert np.abs(ratio.log_ratio(pupils(rng, has_id=False))).mean() < 0.5
