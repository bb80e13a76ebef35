"""Pairs of distributions with known densities, from which the experiment draws."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.float64]
# Both shapes of the Beta distribution of a `Bounded` step, and its standard deviation.
STEP_SHAPE = 10
STEP_SD = 0.5 / (2 * STEP_SHAPE + 1) ** 0.5


class Distribution(Protocol):
    """A side of a scenario. `Gaussian` and `Beta` also have quantiles, and H² in closed form."""

    @property
    def d(self) -> int: ...

    def sample(self, n: int, rng: np.random.Generator) -> Points: ...

    def log_density(self, x: Points) -> NDArray[np.float64]: ...


@dataclass(frozen=True)
class Gaussian:
    """N(mu·1, Σ) with Σij = beta^|i−j|: the columns are an AR(1) series."""

    d: int
    mu: float
    beta: float

    @property
    def covariance(self) -> NDArray[np.float64]:
        axes = np.arange(self.d)
        return self.beta ** np.abs(axes[:, None] - axes)

    def sample(self, n: int, rng: np.random.Generator) -> Points:
        return _series(rng.standard_normal((n, self.d)), self.mu, self.beta)

    def from_uniform(self, u: Points) -> Points:
        """Carry uniform points of the unit cube to this distribution."""
        from scipy.special import ndtri

        return _series(ndtri(u), self.mu, self.beta)

    def log_density(self, x: Points) -> NDArray[np.float64]:
        x = x - self.mu
        step_variance = 1 - self.beta**2
        steps = x[:, 1:] - self.beta * x[:, :-1]
        squares = x[:, 0] ** 2 + (steps**2).sum(axis=1) / step_variance
        return -(squares + self.d * np.log(2 * np.pi) + (self.d - 1) * np.log(step_variance)) / 2

    def bhattacharyya_coefficient(self, other: "Gaussian") -> float:
        """∫√(f·g) in closed form."""
        shift = np.full(self.d, self.mu - other.mu)
        pooled = (self.covariance + other.covariance) / 2
        log_det = np.linalg.slogdet([self.covariance, other.covariance, pooled]).logabsdet
        mahalanobis = shift @ np.linalg.solve(pooled, shift)
        return float(np.exp((log_det[0] + log_det[1]) / 4 - log_det[2] / 2 - mahalanobis / 8))


@dataclass(frozen=True)
class Bounded:
    """The mean and covariance of `Gaussian`, with a compact support and a smooth edge.

    The steps of its series are standardised Beta(10, 10) draws. Its density has eight continuous
    derivatives, as the paper's theorem needs up to d = 16.
    """

    d: int
    mu: float
    beta: float

    def sample(self, n: int, rng: np.random.Generator) -> Points:
        steps = (rng.beta(STEP_SHAPE, STEP_SHAPE, (n, self.d)) - 0.5) / STEP_SD
        return _series(steps, self.mu, self.beta)

    def log_density(self, x: Points) -> NDArray[np.float64]:
        from scipy.stats import beta

        x, step_size = x - self.mu, np.sqrt(1 - self.beta**2)
        steps = np.column_stack([x[:, 0], (x[:, 1:] - self.beta * x[:, :-1]) / step_size])
        log_stretch = self.d * np.log(STEP_SD) - (self.d - 1) * np.log(step_size)
        return beta.logpdf(0.5 + STEP_SD * steps, STEP_SHAPE, STEP_SHAPE).sum(axis=1) + log_stretch


def _series(steps: Points, mu: float, beta: float) -> Points:
    """From independent steps of unit variance to an AR(1) series in each row."""
    # The recursion rounds alike on every processor; a matrix product would not.
    x = steps.T.copy()
    for axis in range(1, len(x)):
        x[axis] = beta * x[axis - 1] + np.sqrt(1 - beta**2) * x[axis]
    return np.ascontiguousarray(x.T) + mu


@dataclass(frozen=True)
class Beta:
    """d independent Beta(a, b) coordinates."""

    d: int
    a: float
    b: float

    def sample(self, n: int, rng: np.random.Generator) -> Points:
        return rng.beta(self.a, self.b, (n, self.d))

    def from_uniform(self, u: Points) -> Points:
        """Carry uniform points of the unit cube to this distribution."""
        from scipy.special import betaincinv

        return betaincinv(self.a, self.b, u)

    def log_density(self, x: Points) -> NDArray[np.float64]:
        from scipy.stats import beta

        return beta.logpdf(x, self.a, self.b).sum(axis=1)

    def bhattacharyya_coefficient(self, other: "Beta") -> float:
        """∫√(f·g) in closed form."""
        from scipy.special import betaln

        middle = betaln((self.a + other.a) / 2, (self.b + other.b) / 2)
        ends = (betaln(self.a, self.b) + betaln(other.a, other.b)) / 2
        return float(np.exp(self.d * (middle - ends)))


@dataclass(frozen=True)
class Scenario:
    """Two distributions, the chance `prior` that a point comes from f1, and any `embed`ding."""

    f0: Distribution
    f1: Distribution
    prior: float = 0.5
    columns: int | None = None

    def sample(self, n: int, rng: np.random.Generator) -> tuple[Points, NDArray[np.bool_]]:
        """n points and their labels, each label being True (f1) with probability `prior`."""
        labels = rng.random(n) < self.prior
        ones = int(labels.sum())
        points = np.empty((n, self.f0.d))
        points[~labels] = self.f0.sample(n - ones, rng)
        points[labels] = self.f1.sample(ones, rng)
        return embed(points, self.columns) if self.columns else points, labels


def embed(points: Points, columns: int) -> Points:
    """Bend d-dimensional points into more columns, each the sine of a sum of two earlier ones.

    The first d columns are kept, so the map is one to one and no divergence changes.

    >>> embed(np.array([[0.0, np.pi / 2]]), 3).round(2)
    array([[0.  , 1.57, 1.  ]])
    """
    d, axes = points.shape[1], list(points.T)
    while len(axes) < columns:
        axes.append(np.sin(axes[-d] + axes[-1]))
    return np.column_stack(axes)
