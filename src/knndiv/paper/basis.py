"""The limits of k-NN error rates, as a basis for functions of the posterior η."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import comb

import numpy as np
from numpy.typing import ArrayLike, NDArray

from knndiv.functionals import Functional

FIT_POINTS = 1001
# A g with no bound, such as KL's, is fitted this far inside (0, 1): for density ratios up to 99.
EDGE = 0.01


def limit_error(eta: ArrayLike, k: int) -> NDArray[np.float64]:
    """r_k(η): how often a vote of k neighbours is wrong where the posterior is η. k is odd."""
    if k < 1 or k % 2 == 0:
        raise ValueError(f"k = {k} has no r_k: use a positive odd number")
    eta = np.asarray(eta, dtype=float)
    votes_one = _votes_one(eta, k)
    return eta * (1 - votes_one) + (1 - eta) * votes_one


def _votes_one(eta: NDArray[np.float64], k: int) -> NDArray[np.float64]:
    """P(Binomial(k, η) > k/2), grown from k = 1 two votes at a time."""
    votes_one, spread = eta, eta * (1 - eta)
    for m in range(1, k // 2 + 1):
        votes_one = votes_one + comb(2 * m - 1, m) * spread**m * (2 * eta - 1)
    return votes_one


def open_posterior(log_ratio: NDArray[np.float64]) -> NDArray[np.float64]:
    """η from log f1/f0, kept off 0 and 1, where a g may be infinite.

    >>> open_posterior(np.array([0.0, 1000])) < 1
    array([ True,  True])
    """
    from scipy.special import expit  # slow to import, and the pipeline's rules do without

    return np.clip(expit(log_ratio), np.finfo(float).tiny, 1 - np.finfo(float).epsneg)


@dataclass(frozen=True)
class BasisFit:
    """g(η) ≈ intercept + Σ alpha[k]·r_k(η)."""

    intercept: float
    alpha: NDArray[np.float64]
    # The most by which it misses g in the fitted range, which bounds the floor if η stays there.
    largest_miss: float = float("nan")

    def __call__(self, rates: NDArray[np.float64]) -> NDArray[np.float64]:
        """The estimate of E[g(η)] from rates along the last axis. Any further ones are unused."""
        return self.intercept + (rates[..., : len(self.alpha)] * self.alpha).sum(axis=-1)


def fit_functional(
    functional: Functional,
    ks: Sequence[int],
    rho: float,
    prior: float = 0.5,
    anchored: bool = False,
) -> BasisFit:
    """The linear map from limiting error rates to a functional's E[g(η)].

    It takes the rate of each k. If g is not symmetric, or the chance `prior` that a point is from
    f1 is not ½, it takes the rates `with_class_gaps`. An `anchored` fit is exact for equal
    distributions, however large the ridge.
    """
    anchor = prior if anchored else None
    edge, eta = fit_edge(functional), np.linspace(0.01, 0.49, 25)
    if prior == 0.5 and np.allclose(functional.g(eta), functional.g(1 - eta)):
        return fit_basis(functional.g, ks, rho, edge, anchor)

    def g_under_prior(p: NDArray[np.float64]) -> NDArray[np.float64]:
        # The classifiers see the posterior p of m = (1 − prior)·f0 + prior·f1. These are f0/m and
        # f1/m, and a mean of g(η) over (f0 + f1)/2 is the mean over m of g(η)·(f0 + f1)/(2m).
        f0, f1 = (1 - p) / (1 - prior), p / prior
        return functional.g(f1 / (f0 + f1)) * (f0 + f1) / 2

    fit = fit_class_basis(g_under_prior, ks, rho, edge, anchor)
    # The first function of that basis is p, whose mean is known to be the prior.
    return replace(fit, intercept=fit.intercept + fit.alpha[0] * prior, alpha=fit.alpha[1:])


def with_class_gaps(
    wrong0: NDArray[np.float64], wrong1: NDArray[np.float64]
) -> NDArray[np.float64]:
    """The means of r_k and then of s_k (see `class_basis`), along the last axis.

    The arguments are the shares of all points that are of f0 and get a wrong vote, and those of f1.
    """
    return np.concatenate([wrong1 + wrong0, wrong1 - wrong0], axis=-1)


def fit_edge(functional: Functional) -> float:
    """How far inside (0, 1) a basis is fitted to this functional's g."""
    return 0.0 if functional.has_bounded_mean else EDGE


def fit_basis(
    g: Callable[[NDArray[np.float64]], ArrayLike],
    ks: Sequence[int],
    rho: float,
    edge: float = 0.0,
    anchor: float | None = None,
) -> BasisFit:
    """Minimise mean((g − c − Σ α_k r_k)²) + (ρ/K)·Σ α_k² on an even grid of η.

    >>> fit_basis(lambda eta: (2 * eta - 1) ** 2, [1], 0).alpha.round(6)
    array([-2.])
    """
    return fit_functions(g, lambda eta: _limits(limit_error, eta, ks), rho, edge, anchor)


def fit_class_basis(
    g: Callable[[NDArray[np.float64]], NDArray[np.float64]],
    ks: Sequence[int],
    rho: float,
    edge: float = 0.0,
    anchor: float | None = None,
) -> BasisFit:
    """The fit of any g, symmetric or not, to `class_basis`.

    >>> fit = fit_class_basis(lambda eta: eta**3, [1, 3], 0)
    >>> fit(class_basis(np.array([0.2]), [1, 3])).round(6)
    array([0.008])
    """
    return fit_functions(g, lambda eta: class_basis(eta, ks), rho, edge, anchor, free=1)


def class_basis(eta: NDArray[np.float64], ks: Sequence[int]) -> NDArray[np.float64]:
    """Columns η, each r_k, and each s_k = η − P(the vote is 1), which is odd about η = ½.

    The mean of η is ½, and that of s_k is half the gap between the two classes' error rates. With
    a constant, the odd k up to K span every polynomial of degree K + 1.

    >>> class_basis(np.array([0.25]), [3])
    array([[0.25    , 0.328125, 0.09375 ]])
    """
    gaps = eta[:, None] - _limits(_votes_one, eta, ks)
    return np.column_stack([eta, _limits(limit_error, eta, ks), gaps])


def fit_functions(
    g: Callable[[NDArray[np.float64]], ArrayLike],
    functions: Callable[[NDArray[np.float64]], NDArray[np.float64]],
    rho: float,
    edge: float = 0.0,
    anchor: float | None = None,
    free: int = 0,
) -> BasisFit:
    """Ridge regression of g on the columns of `functions`, for edge ≤ η ≤ 1 − edge.

    The fit is exact at η = `anchor`, if one is given. The first `free` columns have known means,
    so they add no variance and bear no penalty.

    >>> round(fit_functions(lambda eta: 2 + eta, lambda eta: eta[:, None], 0).intercept, 6)
    2.0
    """
    eta = np.linspace(edge, 1 - edge, FIT_POINTS)
    basis, target = functions(eta), np.asarray(g(eta), dtype=float)
    count = basis.shape[1] - free
    # The fit passes through this centre, so the intercept bears no penalty.
    centre, level = basis.mean(axis=0), target.mean()
    if anchor is not None:
        centre, level = functions(np.array([anchor]))[0], np.asarray(g(np.array([anchor]))).item()
    # Extra rows carry the ridge.
    ridge = np.sqrt(FIT_POINTS * rho / count) * np.eye(basis.shape[1])[free:]
    alpha = np.linalg.lstsq(
        np.vstack([basis - centre, ridge]), np.concatenate([target - level, np.zeros(count)])
    )[0]
    intercept = float(level - centre @ alpha)
    return BasisFit(intercept, alpha, float(np.abs(intercept + basis @ alpha - target).max()))


def _limits(
    limit: Callable[[NDArray[np.float64], int], NDArray[np.float64]],
    eta: NDArray[np.float64],
    ks: Sequence[int],
) -> NDArray[np.float64]:
    return np.column_stack([limit(eta, k) for k in ks])
