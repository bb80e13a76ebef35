"""The k-NN density plug-in for H², as the ITE toolbox (Szabó, 2014) computes it.

The estimator is that of Póczos and Schneider (2011).
"""

import math

import numpy as np
from numpy.typing import NDArray

from knndiv.neighbours import NeighbourIndex


def plugin_terms(x0: NDArray[np.float64], x1: NDArray[np.float64], k: int) -> NDArray[np.float64]:
    """A term for each row of x0; their mean estimates the Bhattacharyya coefficient.

    The term is Γ(k)² / (Γ(k+½)·Γ(k−½)) · √((n−1)/m) · (ρ/ν)^(d/2), where ρ and ν are the distances
    to the k-th neighbour in the rest of x0 and in x1. It is not finite where ν is 0.
    """
    if len(x0) <= k or len(x1) < k:
        raise ValueError(f"the plug-in with k = {k} needs more than {k} rows in each sample")
    return _terms(NeighbourIndex(x0), NeighbourIndex(x1), k)


def _terms(own: NeighbourIndex, other: NeighbourIndex, k: int) -> NDArray[np.float64]:
    x0, x1 = own.points, other.points
    (n, d), m = x0.shape, len(x1)
    # A point is one of its own neighbours, hence k + 1.
    rho_squared = ((x0 - x0.take(own.nearest(x0, k + 1)[:, -1], axis=0)) ** 2).sum(axis=1)
    nu_squared = ((x0 - x1.take(other.nearest(x0, k)[:, -1], axis=0)) ** 2).sum(axis=1)
    log_constant = 2 * math.lgamma(k) - math.lgamma(k + 0.5) - math.lgamma(k - 0.5)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        log_ratio = d / 4 * (np.log(rho_squared) - np.log(nu_squared))
        return np.exp(log_constant + 0.5 * math.log((n - 1) / m) + log_ratio)


def signed_plugins(x0: NDArray[np.float64], x1: NDArray[np.float64], k: int) -> NDArray[np.float64]:
    """1 − BC in the orders (x0, x1) and (x1, x0), or NaN if a sample has k rows or fewer.

    It can be negative; ITE reports its absolute value as H².

    >>> x0, x1 = np.random.default_rng(0).normal(size=(2, 4000, 1))
    >>> signed_plugins(x0, x1 + 1, k=3).round(1).tolist()  # the truth is 0.12
    [0.1, 0.1]
    """
    if min(len(x0), len(x1)) <= k:
        return np.full(2, np.nan)
    first, second = NeighbourIndex(x0), NeighbourIndex(x1)
    return 1 - np.array([_terms(first, second, k).mean(), _terms(second, first, k).mean()])
