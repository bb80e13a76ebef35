"""The limits of k-NN error rates, as a basis for functions of the posterior η."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import comb

import numpy as np
from numpy.typing import ArrayLike, NDArray

FIT_POINTS = 1001


def limit_error(eta: ArrayLike, k: int) -> NDArray[np.float64]:
    """r_k(η): how often a vote of k neighbours is wrong where the posterior is η. k is odd."""
    if k < 1 or k % 2 == 0:
        raise ValueError(f"k = {k} has no r_k: use a positive odd number")
    eta = np.asarray(eta, dtype=float)
    # P(Binomial(k, η) > k/2), grown from k = 1 two votes at a time.
    votes_one, spread = eta, eta * (1 - eta)
    for m in range(1, k // 2 + 1):
        votes_one = votes_one + comb(2 * m - 1, m) * spread**m * (2 * eta - 1)
    return eta * (1 - votes_one) + (1 - eta) * votes_one


@dataclass(frozen=True)
class BasisFit:
    """g(η) ≈ intercept + Σ alpha[k]·r_k(η)."""

    intercept: float
    alpha: NDArray[np.float64]

    def __call__(self, rates: NDArray[np.float64]) -> NDArray[np.float64]:
        """The estimate of E[g(η)] from error rates whose last axis runs over k."""
        return self.intercept + (rates * self.alpha).sum(axis=-1)


def fit_basis(
    g: Callable[[NDArray[np.float64]], ArrayLike], ks: Sequence[int], rho: float
) -> BasisFit:
    """Minimise mean((g − c − Σ α_k r_k)²) + (ρ/K)·Σ α_k² on an even grid of η."""
    eta = np.linspace(0, 1, FIT_POINTS)
    basis = np.column_stack([limit_error(eta, k) for k in ks])
    target = np.asarray(g(eta), dtype=float)
    # Centring leaves the intercept unpenalised; extra rows carry the ridge.
    ridge = np.sqrt(FIT_POINTS * rho / len(ks)) * np.eye(len(ks))
    alpha = np.linalg.lstsq(
        np.vstack([basis - basis.mean(axis=0), ridge]),
        np.concatenate([target - target.mean(), np.zeros(len(ks))]),
    )[0]
    return BasisFit(float(target.mean() - basis.mean(axis=0) @ alpha), alpha)
