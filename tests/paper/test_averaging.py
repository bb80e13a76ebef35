from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from knndiv.paper import averaging
from knndiv.paper.averaging import averaged_error_rates
from knndiv.paper.error_rates import draw_subsamples, error_rates

KS = [1, 3, 5, 9]


def data(n, rng):
    labels = rng.random((2, n)) < 0.5
    points = rng.normal(size=(2, n, 2)) + labels[..., None]
    return points[0], labels[0], points[1], labels[1]


@settings(max_examples=25)
@given(st.integers(0, 2**32), st.integers(1, 11))
def test_equals_the_enumeration_of_every_subsample(seed, n):
    train, labels, test, test_labels = data(n, np.random.default_rng(seed))
    rankings = np.argsort(np.linalg.norm(test[:, None] - train, axis=2))
    wrong = labels[rankings] != test_labels[:, None]
    rates = averaged_error_rates(train, labels, test, test_labels, range(1, n + 1), KS)
    for size in range(1, n + 1):
        chosen = wrong[:, list(combinations(range(n), size))]
        voters = [max(odd for odd in range(1, k + 1, 2) if odd <= size) for k in KS]
        expected = [(chosen[..., :k].mean(axis=-1) > 0.5).mean() for k in voters]
        assert rates[size - 1] == pytest.approx(expected, abs=averaging.TRUNCATION_ERROR)


def test_is_the_mean_of_drawn_subsamples():
    rng = np.random.default_rng(0)
    trial = data(1000, rng)
    drawn = error_rates(*trial, draw_subsamples(1000, [100] * 400, rng), KS)
    error = drawn.std(axis=0, ddof=1) / np.sqrt(len(drawn))
    assert (abs(averaged_error_rates(*trial, [100], KS)[0] - drawn.mean(axis=0)) < 4 * error).all()


def test_cutting_the_ranking_short_costs_no_more_than_stated(monkeypatch):
    trial, stated = data(900, np.random.default_rng(1)), averaging.TRUNCATION_ERROR
    cut = averaged_error_rates(*trial, [90, 450], KS)
    monkeypatch.setattr(averaging, "TRUNCATION_ERROR", 0)
    whole = averaged_error_rates(*trial, [90, 450], KS)
    assert 0 < abs(cut - whole).max() < stated
