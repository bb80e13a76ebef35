from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.linear_model import Ridge

from knndiv.functionals import hellinger2
from knndiv.paper.basis import fit_basis, limit_error

KS = [1, 3, 5, 7, 9]


@given(st.floats(0, 1), st.sampled_from(KS))
def test_limit_error_is_the_chance_that_the_vote_differs_from_the_label(eta, k):
    expected = sum(
        np.prod([eta if label else 1 - eta for label in labels])
        for labels in product([False, True], repeat=k + 1)
        if (sum(labels[1:]) > k / 2) != labels[0]
    )
    assert limit_error(eta, k) == pytest.approx(expected, abs=1e-14)


def test_even_k_is_refused():
    with pytest.raises(ValueError, match="odd"):
        limit_error(0.5, 2)


def test_the_fit_of_hellinger2():
    fit = fit_basis(hellinger2, KS, 1e-4)
    assert fit.intercept == pytest.approx(0.80465, abs=1e-5)
    assert fit.alpha == pytest.approx([-3.25196, 1.14643, 0.95075, 0.13825, -0.58597], abs=1e-5)


@pytest.mark.parametrize("rho", [1e-6, 1e-2, 1])
def test_the_fit_agrees_with_scikit_learn(rho):
    eta = np.linspace(0, 1, 1001)
    basis = np.column_stack([limit_error(eta, k) for k in KS])
    peer = Ridge(alpha=1001 * rho / 5).fit(basis, hellinger2(eta))
    assert fit_basis(hellinger2, KS, rho)(basis) == pytest.approx(peer.predict(basis), abs=1e-9)


def test_a_function_in_the_span_is_recovered():
    # (2η − 1)² = 1 − 2·r_1(η)
    fit = fit_basis(lambda eta: (2 * eta - 1) ** 2, KS, 0)
    assert [fit.intercept, *fit.alpha] == pytest.approx([1, -2, 0, 0, 0, 0], abs=1e-8)
