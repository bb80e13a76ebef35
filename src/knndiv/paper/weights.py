"""Ensemble weights over subsample sizes, which cancel the slow terms of the bias.

The programs are those of Wisler, Moon and Berisha (2018), after Sricharan, Wei and Hero (2013).
"""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]

# Beyond this λ the solver can fail on the program as it is written, and gets it rescaled.
_PLAIN_LAMBDA = 10


def bias_orders(d: int) -> NDArray[np.int_]:
    """The paper's J: the j whose bias term N^(−j/d) fades more slowly than N^(−1/2).

    >>> bias_orders(10).tolist()
    [2, 3, 4]
    """
    return np.arange(2, math.ceil(d / 2))


def _bias_terms(fractions: ArrayLike, d: int) -> Array:
    """l^(−j/d), with a row for each j in J and a column for each fraction l."""
    return np.asarray(fractions, dtype=float) ** (-bias_orders(d)[:, None] / d)


def exact_weights(fractions: ArrayLike, d: int) -> Array:
    """The shortest weights that sum to 1 and cancel every term in J.

    >>> exact_weights([1 / 8, 1], d=6).round(3).tolist()
    [-1.0, 2.0]
    """
    import cvxpy as cp

    terms = _bias_terms(fractions, d)
    system = np.vstack([np.ones(terms.shape[1]), terms])
    if np.linalg.matrix_rank(system, rtol=1e-12) < len(system):
        raise ValueError(
            f"{terms.shape[1]} fractions cannot cancel the {len(terms)} bias terms of d = {d}:"
            " use more fractions, spread wider, or the relaxed weights"
        )
    # The rows are nearly parallel. The same constraints in an orthonormal basis, on weights of
    # unit size, are a problem that the solver can meet to full precision.
    orthonormal, triangle = np.linalg.qr(system.T)
    target = np.linalg.solve(triangle.T, np.eye(len(system))[0])
    size = np.linalg.norm(target)
    w = cp.Variable(terms.shape[1])
    _solve(cp.Problem(cp.Minimize(cp.sum_squares(w)), [orthonormal.T @ w == target / size]))
    return size * np.asarray(w.value)


def relaxed_weights(
    fractions: ArrayLike, d: int, n: int, lam: float, *, two_sided: bool = True
) -> Array:
    """Minimise ε, with Σw = 1, ‖w‖² ≤ λε and |Σ w·l^(−j/d)| ≤ ε·n^(j/d − 1/2) for j in J.

    `two_sided=False` drops the absolute value, as the paper prints it.

    >>> relaxed_weights([1 / 8, 1], d=6, n=10**12, lam=1).round(1).tolist()
    [-1.0, 2.0]
    """
    import cvxpy as cp

    terms = _bias_terms(fractions, d) * n ** (0.5 - bias_orders(d)[:, None] / d)
    # `terms @ w` is each bias term in units of n^(−1/2), so each is bounded by ε itself.
    count = terms.shape[1]
    uniform = np.full(count, 1 / count)
    # No weights are shorter than the uniform ones, so they are best if their bias is in bounds.
    if count == 1 or (terms @ uniform <= 1 / (count * lam)).all():
        return uniform
    epsilon = cp.Variable()
    if lam <= _PLAIN_LAMBDA:
        w: Any = cp.Variable(count)
        constraints, bias = [cp.sum(w) == 1, cp.sum_squares(w) <= lam * epsilon], terms @ w
    else:
        # The same program, for the steps that w takes from `start`, and for ε in `unit`s.
        start, directions, unit = _rescaling(terms, lam)
        steps = cp.Variable(directions.shape[1])
        w = start + directions @ steps
        # This has the length of w, in as few coordinates as there are steps, and one more.
        short = np.linalg.qr(np.column_stack([start, directions]), mode="r") / np.sqrt(lam * unit)
        constraints = [cp.sum_squares(short[:, 0] + short[:, 1:] @ steps) <= epsilon]
        bias = terms @ start / unit + terms @ directions / unit @ steps
    constraints.append((cp.abs(bias) if two_sided else bias) <= epsilon)
    # Rescaled weights sum to 1 whatever the steps, so five digits of ε will do if rounding allows
    # the solver no more.
    _solve(cp.Problem(cp.Minimize(epsilon), constraints), may_be_rough=lam > _PLAIN_LAMBDA)
    return np.asarray(w.value)


def _rescaling(terms: Array, lam: float) -> tuple[Array, Array, float]:
    """Weights near the best, the directions in which they may move, and the ε that they need.

    In those terms the solution and the constraints are of order 1. The directions keep Σw = 1, and
    leave out any that would lengthen w and cancel no bias.
    """
    count = terms.shape[1]
    uniform = np.full(count, 1 / count)
    sum_to_zero = np.linalg.svd(np.ones((1, count))).Vh[1:]
    left, values, axes = np.linalg.svd(terms @ sum_to_zero.T, full_matrices=False)
    axes = axes @ sum_to_zero
    # Each row minimises ‖terms·w‖² + ridge·‖w‖², for one of many ridges.
    ridges = np.geomspace(1e-14, 1e8, 89)[:, None]
    candidates = uniform - values / (values**2 + ridges) * (left.T @ terms @ uniform) @ axes
    needs = np.maximum(
        np.sum(candidates**2, axis=1) / lam, np.abs(candidates @ terms.T).max(axis=1)
    )
    unit = needs.min()
    # Each axis is shrunk by as much as the constraints on length and on bias stretch it.
    stretch = np.sqrt(1 / (lam * unit) + (values / unit) ** 2)
    return candidates[needs.argmin()], axes.T / stretch, unit


def _solve(problem: Any, may_be_rough: bool = False) -> None:
    """Solve a cvxpy problem in place, or refuse it."""
    import cvxpy as cp

    try:
        problem.solve(solver=cp.CLARABEL)
        status = problem.status
    except cp.SolverError:
        status = "solver error"
    if status != cp.OPTIMAL and not (may_be_rough and status == cp.OPTIMAL_INACCURATE):
        raise ValueError(
            f"the ensemble weights could not be solved ({status}): try a λ nearer to 1,"
            " or fractions that are spread wider"
        )


def combine(rates: Array, weights: Array) -> Array:
    """Φ_k = Σ w_l·R_k(l), from rates whose last two axes are (subsample, k).

    >>> combine(np.array([[0.5], [0.375]]), np.array([-1.0, 2.0])).tolist()
    [0.25]
    """
    return (rates * weights[:, None]).sum(axis=-2)
