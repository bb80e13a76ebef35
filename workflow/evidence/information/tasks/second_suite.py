"""The tasks that the second suite of the package benchmark-mi adds to the 40 of Czyż et al.

They are restated from its workflows/benchmark/v2/config.py. Each is a mixture of normals, at times
warped, so its information is the mean of a known log ratio.
"""

import math

import numpy as np
from scipy import stats
from scipy.special import logsumexp

from workflow.evidence.information.tasks.czyz import QUANTITY, mapped
from workflow.evidence.information.tasks.task import Task

TRUTH_ROWS = 200_000  # for a standard error under 0.003


def normal_mixture(
    d: int, means: list, covariances: list, shares: list[float] | None = None
) -> Task:
    """x is the first `d` columns, and y the rest. The shares are equal unless they are given."""
    parts = [
        (np.array(m, float), np.array(c, float)) for m, c in zip(means, covariances, strict=True)
    ]
    chances = np.array(shares or [1 / len(parts)] * len(parts))

    def sample(n: int, rng: np.random.Generator) -> np.ndarray:
        labels = rng.choice(len(parts), n, p=chances)
        rows = rng.standard_normal((n, len(means[0])))
        for label, (mean, covariance) in enumerate(parts):
            rows[labels == label] = mean + rows[labels == label] @ np.linalg.cholesky(covariance).T
        return rows

    def draw(n: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        rows = sample(n, rng)
        return rows[:, :d], rows[:, d:]

    def truth() -> float:
        rows = sample(TRUTH_ROWS, np.random.default_rng(0))

        def log_density(of: slice) -> np.ndarray:
            each = [
                stats.multivariate_normal(m[of], c[of, of]).logpdf(rows[:, of]) for m, c in parts
            ]
            return logsumexp(each, axis=0, b=chances[:, None])

        ratios = log_density(np.s_[:]) - log_density(np.s_[:d]) - log_density(np.s_[d:])
        return float(ratios.mean())

    return Task(QUANTITY, draw, truth)


def _tilted(variance_x: float, variance_y: float, correlation: float = 0.0) -> list[list[float]]:
    covariance = correlation * math.sqrt(variance_x * variance_y)
    return [[variance_x, covariance], [covariance, variance_y]]


def letter_x() -> Task:
    return normal_mixture(1, [(0, 0), (0, 0)], [_tilted(1, 1, -0.9), _tilted(1, 1, 0.9)])


def letters_ai() -> Task:
    strokes = {
        (1, 0): _tilted(0.01, 0.2),
        (1, 1): _tilted(0.05, 0.001),
        (1, -1): _tilted(0.05, 0.001),
        (-0.8, -0.2): _tilted(0.03, 0.001),
        (-1.2, 0): _tilted(0.04, 0.2, 0.95),
        (-0.4, 0): _tilted(0.04, 0.2, -0.95),
    }
    return normal_mixture(1, list(strokes), list(strokes.values()))


def galaxy() -> Task:
    """Two balls, whose x is turned through half of its squared length."""

    def turn(x: np.ndarray) -> np.ndarray:
        point = x[:, 0] + 1j * x[:, 1]
        turned = point * np.exp(0.5j * np.abs(point) ** 2)
        return np.column_stack([turned.real, turned.imag])

    balls = normal_mixture(2, [[-1.5] * 3, [1.5] * 3], [np.eye(3)] * 2)
    return mapped(balls, turn, lambda y: y)


def waves() -> Task:
    """Twelve stripes, whose y goes round four levels, bent into waves."""

    def bend(x: np.ndarray) -> np.ndarray:
        return np.column_stack([0.1 * (x[:, 0] + 5 * np.sin(3 * x[:, 1])) - 0.8, x[:, 1] / 2])

    means = [(1.5 * k, 0, 1.5 * (k % 4)) for k in range(12)]
    return mapped(normal_mixture(2, means, [np.diag([0.1, 1, 0.1])] * 12), bend, lambda y: y)


def concentric(d: int, shells: int) -> Task:
    """y is nearly a whole number, and is the standard deviation of each column of x."""
    sizes = range(1, shells + 1)
    means = [[0] * d + [size] for size in sizes]
    return normal_mixture(d, means, [np.diag([size**2] * d + [1e-4]) for size in sizes])


def inliers(d: int, share: float) -> Task:
    """Two pairs of columns have correlation 0.8, but for this share of the rows."""
    across = np.diag(0.8 * (np.arange(d) < 2))
    tied = np.block([[np.eye(d), across], [across, np.eye(d)]])
    return normal_mixture(d, [[0] * 2 * d] * 2, [tied, np.eye(2 * d)], [1 - share, share])
