"""What a Comparison keeps: its log ratios, and what survives a pickle."""

import pickle

import numpy as np
import pytest

import knndiv


@pytest.fixture(scope="module")
def samples():
    rng = np.random.default_rng(0)
    return rng.normal(size=200), rng.normal(1.5, size=300)


@pytest.fixture(scope="module")
def comparison(samples):
    weights = np.arange(200) != 7, None
    return knndiv.compare(*samples, weights=weights, rng=0, n_jobs=1)


def test_log_ratios_follow_the_input_rows(samples, comparison):
    x, found = np.concatenate(samples), np.concatenate(comparison.log_ratios)
    assert np.flatnonzero(np.isnan(found)).tolist() == [7]
    errors = np.delete(found - (1.5 * x - 1.5**2 / 2), 7)
    # A logistic fit to 500 rows errs by about 0.15 at a typical row; the ratios spread by 1.9.
    assert np.median(abs(errors)) < 0.45


def test_pickle_keeps_the_numbers_and_not_the_data(comparison):
    assert len(comparison.explain().regions)
    stored = pickle.dumps(comparison)
    assert len(stored) < 4 * 500 + 3000
    assert b"pandas" not in stored
    assert b"knndiv._" not in stored
    loaded = pickle.loads(stored)
    assert loaded == comparison
    np.testing.assert_array_equal(loaded.log_ratios[0], comparison.log_ratios[0])
    assert loaded._repr_html_() is None
    for method in loaded.explain, loaded.to_html:
        with pytest.raises(ValueError, match=r"pickled.*Run compare again"):
            method()


def test_other_methods_explain_but_have_no_log_ratios(samples):
    comparison = knndiv.compare(*samples, method="paper", rng=0)
    assert "Kinds of row" in comparison._repr_html_()
    with pytest.raises(ValueError, match="method='auto'"):
        _ = comparison.log_ratios
