import cvxpy
import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from knndiv.paper.weights import bias_orders, combine, exact_weights, relaxed_weights

FRACTIONS = np.geomspace(0.05, 0.5, 12)


def epsilon(weights, d, n, lam):
    """The paper's objective, written out."""
    bias = [abs(weights @ FRACTIONS ** (-j / d)) / n ** (j / d - 0.5) for j in bias_orders(d)]
    return max([weights @ weights / lam, *bias])


def test_relaxed_weights_match_the_reference(reference):
    table = np.loadtxt(reference / "ensemble_weights.csv", delimiter=",", skiprows=1)
    assert len(table) == 4
    for n, lam, least, *expected in table:
        weights = relaxed_weights(FRACTIONS, 10, n, lam)
        assert weights == pytest.approx(expected, abs=2e-4)  # five digits, from another solver
        assert epsilon(weights, 10, n, lam) == pytest.approx(least, rel=1e-4)


def test_bias_orders():
    assert [bias_orders(d).tolist() for d in (4, 5, 6, 7, 10)] == [[], [2], [2], [2, 3], [2, 3, 4]]


@pytest.mark.parametrize("d", [1, 4, 6, 10, 13])
def test_exact_weights_are_the_least_norm_solution(d):
    system = np.array([FRACTIONS ** (-j / d) for j in [0, *bias_orders(d)]])
    expected = np.linalg.pinv(system)[:, 0]
    assert exact_weights(FRACTIONS, d) == pytest.approx(expected, rel=1e-5)


def test_exact_weights_cancel_the_bias_at_great_cost():
    weights, sizes = exact_weights(FRACTIONS, 10), FRACTIONS[:, None] * 1000
    rates = 0.25 + sizes**-0.2 - 3 * sizes**-0.3 + 2 * sizes**-0.4
    assert combine(rates, weights) == pytest.approx([0.25], abs=1e-8)
    assert weights @ weights == pytest.approx(65488, abs=1)


def test_too_few_fractions_for_exact_weights():
    with pytest.raises(ValueError, match="2 fractions cannot cancel the 3 bias terms"):
        exact_weights([0.1, 0.5], 10)


@pytest.mark.parametrize("d", [1, 4])
def test_weights_are_uniform_in_low_dimensions(d):
    assert relaxed_weights(FRACTIONS, d, 1000, 1) == pytest.approx(np.full(12, 1 / 12))


def test_the_one_sided_constraint_leaves_bias_unbounded():
    both = relaxed_weights(FRACTIONS, 10, 10000, 1)
    printed = relaxed_weights(FRACTIONS, 10, 10000, 1, two_sided=False)
    assert printed @ printed < both @ both
    assert epsilon(printed, 10, 10000, 1) > 1.01 * epsilon(both, 10, 10000, 1)


@settings(max_examples=60)
@given(st.integers(1, 1000), st.integers(10, 10**7), st.floats(-4, 6), st.integers(0, 2**32))
@example(243, 408, 4, 0)
@example(5, 10_000, 2, 0)
def test_no_nearby_weights_are_better(d, n, log_lambda, seed):
    lam = 10**log_lambda
    weights = relaxed_weights(FRACTIONS, d, n, lam)
    assert weights.sum() == pytest.approx(1, abs=1e-6)
    step = np.random.default_rng(seed).normal(0, 0.02, 12)
    other = weights + step - step.mean()
    assert epsilon(weights, d, n, lam) <= epsilon(other, d, n, lam) * (1 + 1e-5)


@pytest.mark.parametrize("two_sided", [True, False])
def test_the_rescaled_program_has_the_same_solution(two_sided):
    plain, rescaled = (
        relaxed_weights(FRACTIONS, 10, 10000, lam, two_sided=two_sided) for lam in (10, 10 + 1e-9)
    )
    assert rescaled == pytest.approx(plain, abs=1e-3)


@settings(max_examples=150)
@given(st.integers(0, 2**32), st.booleans())
def test_any_allowed_setting_is_solved(seed, two_sided):
    rng = np.random.default_rng(seed)
    fractions = np.sort(10 ** rng.uniform(-3, 0, rng.choice([1, 2, 5, 12, 40, 100])))
    d, n, lam = rng.choice([5, 6, 8, 16, 1000]), 10 ** rng.uniform(1, 7), 10 ** rng.uniform(-2, 6)
    weights = relaxed_weights(fractions, d, int(n), lam, two_sided=two_sided)
    assert weights.sum() == pytest.approx(1, abs=1e-6)


def test_a_solver_that_stops_short_is_an_error(monkeypatch):
    solve = cvxpy.Problem.solve
    monkeypatch.setattr(cvxpy.Problem, "solve", lambda *a, **k: solve(*a, **k, max_iter=1))
    with (
        pytest.raises(ValueError, match="could not be solved"),
        pytest.warns(UserWarning, match="inaccurate"),
    ):
        relaxed_weights(FRACTIONS, 10, 100, 1)
