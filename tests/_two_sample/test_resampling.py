"""The level for rows that are not exchangeable. The study `calibration` measures it finely."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.signal import lfilter

from knndiv._data.inputs import to_dataset
from knndiv._data.pool import pool_rows
from knndiv._two_sample.significance import two_sample_p_value

TRIALS = 30


def subjects(rng):
    groups = np.repeat(np.arange(30), rng.integers(1, 15, 30))
    x = rng.normal(size=30)[groups] + 0.3 * rng.normal(size=len(groups))
    first = groups < 12
    return x[first], x[~first], {"groups": (groups[first], groups[~first])}


def series(rng):
    x0, x1 = lfilter([1], [1, -0.9], rng.normal(size=(2, 500)))[:, 100:] * 0.436
    return x0, x1, {"ordered": True}


def importance_weights(rng):
    x0, x1 = rng.normal(size=100), rng.normal(0.7, size=100)
    return x0, x1, {"weights": (np.ones(100), np.exp(-0.7 * x1))}


def p_value(x0, x1, rng, **options):
    return two_sample_p_value(pool_rows(to_dataset(x0, x1, **options)), None, rng)


@pytest.mark.parametrize("draw", [subjects, series, importance_weights])
def test_the_option_removes_false_alarms_but_not_true_ones(draw):
    rng = np.random.default_rng(0)
    trials = [draw(rng) for _ in range(TRIALS)]
    alarms = sum(p_value(x0, x1, rng, **options) < 0.05 for x0, x1, options in trials)
    assert alarms <= stats.binom.ppf(0.999, TRIALS, 0.05)
    assert sum(p_value(x0, x1, rng) < 0.05 for x0, x1, _ in trials[:5]) >= 3
    x0, x1, options = trials[0]
    assert p_value(x0, x1 + 3, rng, **options) < 0.05


def test_subjects_in_both_samples_are_their_own_controls():
    rng = np.random.default_rng(0)
    before = rng.normal(size=40)
    after = before + rng.normal(0.2, 0.1, 40)
    assert p_value(before, after, rng, groups=(range(40), range(40))) < 0.01
    assert p_value(before, after, rng) > 0.2


def test_rare_levels_keep_the_level():
    rng = np.random.default_rng(0)
    draws = rng.integers(25, size=(TRIALS, 2, 9))
    p_values = [p_value(*map(pd.Categorical, draw), rng) for draw in draws]
    assert np.sum(np.less(p_values, 0.05)) <= stats.binom.ppf(0.999, TRIALS, 0.05)
