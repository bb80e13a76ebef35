"""Distributions with exact densities, from which the benchmark's families are built."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from scipy import stats
from scipy.special import gammaln, logsumexp


class Density(Protocol):
    def sample(self, n: int, rng: np.random.Generator) -> np.ndarray: ...

    def log_density(self, x: np.ndarray) -> np.ndarray: ...


@dataclass(frozen=True)
class Joint:
    """A frozen multivariate distribution of scipy.stats."""

    law: Any

    def sample(self, n: int, rng: np.random.Generator) -> np.ndarray:
        return self.law.rvs(n, random_state=rng).reshape(n, -1)

    def log_density(self, x: np.ndarray) -> np.ndarray:
        return self.law.logpdf(x)


@dataclass(frozen=True)
class Independent:
    """Independent columns, each a frozen scipy.stats distribution, continuous or discrete."""

    laws: Sequence[Any]

    def sample(self, n: int, rng: np.random.Generator) -> np.ndarray:
        return np.column_stack([law.rvs(n, random_state=rng) for law in self.laws]).astype(float)

    def log_density(self, x: np.ndarray) -> np.ndarray:
        logs = (law.logpmf if hasattr(law, "pmf") else law.logpdf for law in self.laws)
        return np.sum([log(column) for log, column in zip(logs, x.T, strict=True)], axis=0)


@dataclass(frozen=True)
class ZeroInflated:
    """A column that is exactly 0 with probability `mass`, and otherwise follows `law`."""

    mass: float
    law: Any

    def rvs(self, n: int, random_state: np.random.Generator) -> np.ndarray:
        return self.law.rvs(n, random_state=random_state) * (random_state.random(n) >= self.mass)

    def logpdf(self, x: np.ndarray) -> np.ndarray:
        return np.where(x == 0, np.log(self.mass), np.log1p(-self.mass) + self.law.logpdf(x))


@dataclass(frozen=True)
class Mixture:
    components: Sequence[Density]
    shares: np.ndarray | None = None  # equal by default

    def sample(self, n: int, rng: np.random.Generator) -> np.ndarray:
        counts = rng.multinomial(n, self._probabilities())
        parts = zip(self.components, counts, strict=True)
        return rng.permutation(np.vstack([part.sample(m, rng) for part, m in parts if m]))

    def log_density(self, x: np.ndarray) -> np.ndarray:
        logs = np.array([component.log_density(x) for component in self.components])
        return logsumexp(logs + np.log(self._probabilities())[:, None], axis=0)

    def _probabilities(self) -> np.ndarray:
        shares = np.ones(len(self.components)) if self.shares is None else self.shares
        return shares / shares.sum()


@dataclass(frozen=True)
class Tilted:
    """The density 2·η·base for label 1, or 2·(1 − η)·base. η must have mean ½ under `base`."""

    base: Density
    eta: Callable[[np.ndarray], np.ndarray]
    label: int

    def sample(self, n: int, rng: np.random.Generator) -> np.ndarray:
        x = self.base.sample(2 * n + 10 * int(np.sqrt(n)) + 50, rng)
        return x[rng.random(len(x)) < self._acceptance(x)][:n]

    def log_density(self, x: np.ndarray) -> np.ndarray:
        return self.base.log_density(x) + np.log(2 * self._acceptance(x))

    def _acceptance(self, x: np.ndarray) -> np.ndarray:
        return self.eta(x) if self.label else 1 - self.eta(x)


@dataclass(frozen=True)
class Shell:
    """A uniform direction in d dimensions, at a distance that follows `radius`."""

    d: int
    radius: Any

    def sample(self, n: int, rng: np.random.Generator) -> np.ndarray:
        directions = stats.uniform_direction(self.d).rvs(n, random_state=rng)
        return directions * self.radius.rvs((n, 1), random_state=rng)

    def log_density(self, x: np.ndarray) -> np.ndarray:
        radius = np.linalg.norm(x, axis=1)
        log_area = np.log(2) + self.d / 2 * np.log(np.pi) - gammaln(self.d / 2)
        return self.radius.logpdf(radius) - log_area - (self.d - 1) * np.log(radius)


@dataclass(frozen=True)
class Volatile:
    """An ARCH(1) series: uncorrelated columns, each with a variance that the last one sets."""

    d: int
    feedback: float

    def sample(self, n: int, rng: np.random.Generator) -> np.ndarray:
        x = rng.standard_normal((n, self.d))
        for column in range(1, self.d):
            x[:, column] *= self._scale(x[:, column - 1])
        return x

    def log_density(self, x: np.ndarray) -> np.ndarray:
        scales = np.column_stack([np.ones(len(x)), self._scale(x[:, :-1])])
        return stats.norm.logpdf(x, scale=scales).sum(axis=1)

    def _scale(self, previous: np.ndarray) -> np.ndarray:
        return np.sqrt(1 - self.feedback + self.feedback * previous**2)


def normal(mean: np.ndarray, covariance: np.ndarray | float = 1.0) -> Joint:
    return Joint(stats.multivariate_normal(mean, covariance))


def student_t(mean: np.ndarray, shape: np.ndarray, degrees: float) -> Joint:
    return Joint(stats.multivariate_t(mean, shape, df=degrees))


def tilted_pair(base: Density, eta: Callable[[np.ndarray], np.ndarray]) -> tuple[Tilted, Tilted]:
    """The f0 and f1 whose even mixture is `base`, and whose posterior is `eta`."""
    return Tilted(base, eta, 0), Tilted(base, eta, 1)
