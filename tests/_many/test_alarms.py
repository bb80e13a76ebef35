import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from statsmodels.stats.multitest import multipletests

from knndiv._data.inputs import to_dataset
from knndiv._data.pool import pool_rows, pool_samples
from knndiv._many import alarms
from knndiv._many.alarms import finer_p_value, holm
from knndiv._two_sample import permutation
from knndiv._two_sample.significance import combine_p_values, two_sample_p_value


@settings(derandomize=True, deadline=None, max_examples=5)
@given(st.lists(st.sampled_from([0.001, 0.02]) | st.floats(0, 1), min_size=3, max_size=30))
def test_holm_agrees_with_statsmodels(p_values):
    assert holm(p_values) == pytest.approx(multipletests(p_values, method="holm")[1])


@pytest.fixture
def _as_with_many_rows(monkeypatch):
    """The test then draws 999 permutations and no more."""
    monkeypatch.setattr(permutation, "MAX_LABELS", 0)


@pytest.mark.usefixtures("_as_with_many_rows")
@pytest.mark.parametrize("design", [{}, {"groups": [np.arange(60) // 2, 30 + np.arange(60) // 2]}])
def test_the_floor_of_the_test_does_not_silence_a_plain_difference(design):
    rng = np.random.default_rng(0)
    pool = pool_rows(to_dataset(rng.normal(size=60), rng.normal(3, size=60), **design))
    floor = combine_p_values(two_sample_p_value(pool, None, rng), 1)
    assert floor * 100 > 0.05
    assert finer_p_value(floor, pool, 100, rng) * 100 < 0.025
    assert finer_p_value(floor, pool, 10, rng) == floor
    assert finer_p_value(2 * floor, pool, 100, rng) == 2 * floor


@pytest.mark.usefixtures("_as_with_many_rows")
def test_a_finer_p_value_is_still_a_p_value(monkeypatch):
    """With a stand-in for the test, whose exact p-value is uniform from 0 to 0.01."""
    rng, trials, reach = np.random.default_rng(1), 3000, 0.01
    pool, found = pool_samples(*rng.normal(size=(2, 5, 1))), []
    for exact in rng.uniform(0, reach, trials):

        def test(*_, exact=exact):
            return (1 + rng.binomial(999, exact)) / 1000

        monkeypatch.setattr(alarms, "two_sample_p_value", test)
        found.append(finer_p_value(combine_p_values(test(), 1), pool, 500, rng))
    for level in 1e-4, 3e-4, 6e-4:
        expected = trials * level / reach
        assert expected / 4 < np.sum(np.array(found) <= level) < expected + 3 * np.sqrt(expected)
