"""Families kept out of the estimator's design, to test it on pairs it was not tuned for."""

from dataclasses import dataclass

import numpy as np
from scipy import stats
from scipy.special import gammaln

from workflow.evidence.accuracy.families import warps
from workflow.evidence.accuracy.families.distributions import Independent, Joint, Mixture
from workflow.evidence.accuracy.families.family import Family


@dataclass(frozen=True)
class Composition:
    """Dirichlet proportions: positive columns that sum to 1."""

    alpha: np.ndarray

    def sample(self, n: int, rng: np.random.Generator) -> np.ndarray:
        return rng.dirichlet(self.alpha, n)

    def log_density(self, x: np.ndarray) -> np.ndarray:
        return stats.dirichlet.logpdf(x.T, self.alpha)


@dataclass(frozen=True)
class Counts:
    """Poisson counts whose rates share one gamma factor of mean 1 in each row."""

    rates: np.ndarray
    shape: float

    def sample(self, n: int, rng: np.random.Generator) -> np.ndarray:
        return rng.poisson(self.rates * rng.gamma(self.shape, 1 / self.shape, (n, 1))).astype(float)

    def log_density(self, x: np.ndarray) -> np.ndarray:
        total, rate = x.sum(axis=1), self.rates.sum()
        split = gammaln(total + 1) - gammaln(x + 1).sum(axis=1) + x @ np.log(self.rates / rate)
        return stats.nbinom.logpmf(total, self.shape, self.shape / (self.shape + rate)) + split


@dataclass(frozen=True)
class Regression:
    """Ten uniform covariates and a response: Friedman's surface, two products and t noise."""

    coupling: float

    def sample(self, n: int, rng: np.random.Generator) -> np.ndarray:
        u = rng.random((n, 10))
        return np.column_stack([u, self._mean(u) + rng.standard_t(6, n)])

    def log_density(self, x: np.ndarray) -> np.ndarray:
        return stats.t.logpdf(x[:, -1] - self._mean(x[:, :-1]), 6)

    def _mean(self, u: np.ndarray) -> np.ndarray:
        a, b, c, d, e, f = u.T[:6]
        surface = 10 * np.sin(np.pi * a * b) + 20 * (c - 0.5) ** 2 + 10 * d + 5 * e
        return surface + self.coupling * ((d - 0.5) * (e - 0.5) + (a - 0.5) * (f - 0.5))


@dataclass(frozen=True)
class Phases:
    """Uniform angles in [0, 2π), each a von Mises step from the one before."""

    d: int
    lag: float
    kappa: float

    def sample(self, n: int, rng: np.random.Generator) -> np.ndarray:
        steps = rng.vonmises(self.lag, self.kappa, (n, self.d - 1))
        return np.hstack([rng.uniform(0, 2 * np.pi, (n, 1)), steps]).cumsum(axis=1) % (2 * np.pi)

    def log_density(self, x: np.ndarray) -> np.ndarray:
        steps = stats.vonmises.logpdf(np.diff(x), self.kappa, loc=self.lag)
        return steps.sum(axis=1) - np.log(2 * np.pi)


def blur(x: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Leak each column into its neighbours, through a positive definite matrix."""
    axes = np.arange(x.shape[1])
    return x @ 0.6 ** np.abs(axes[:, None] - axes)


def _cells(treated: bool) -> Mixture:
    """Six elliptical populations in 18 columns. Treatment reweights, moves one and widens one."""
    rng = np.random.default_rng(18)
    centres = 3.0 * (rng.random((6, 18)) < 0.35)
    loadings = rng.normal(0, 0.4, (6, 18, 3))
    covariances = loadings @ loadings.transpose(0, 2, 1) + 0.4 * np.eye(18)
    if treated:
        centres[1, :4] += 0.9
        covariances[2] *= 1.7
    shares = [20, 25, 20, 8, 12, 15] if treated else [35, 25, 18, 14, 6, 2]
    # SciPy would draw through an SVD, whose axes for repeated eigenvalues differ by processor.
    factored = map(stats.Covariance.from_cholesky, np.linalg.cholesky(covariances))
    laws = map(stats.multivariate_normal, centres, factored)
    return Mixture([Joint(law) for law in laws], np.array(shares))


def _hotspots(later: bool) -> Mixture:
    """Fourteen hotspots of unequal size on a diffuse background. Later, they drift and reweight."""
    rng = np.random.default_rng(2)
    centres, widths = rng.uniform(-5, 5, (14, 2)), np.geomspace(0.08, 0.8, 14)
    shares = rng.dirichlet(np.full(14, 4))
    if later:
        centres += 1.3 * widths[:, None] * rng.standard_normal((14, 2))
        shares = rng.dirichlet(np.full(14, 2))
    laws = [stats.multivariate_t(c, w**2, df=6) for c, w in zip(centres, widths, strict=True)]
    laws.append(stats.multivariate_normal(np.zeros(2), 12))
    return Mixture([Joint(law) for law in laws], np.append(shares, 0.15))


def _standard(law: stats.rv_continuous, *shapes: float) -> stats.rv_continuous:
    """The law with mean 0 and variance 1."""
    mean, variance = law.stats(*shapes)
    return law(*shapes, loc=-mean / np.sqrt(variance), scale=1 / np.sqrt(variance))


_PARTS = np.array([9, 6, 4, 2.5, 1.5, 1, 0.8])
_RATES = np.geomspace(0.3, 12, 14)


def composition() -> Family:
    return Family(Composition(_PARTS), Composition(_PARTS * [0.6, 0.8, 0.5, 1.1, 0.5, 1.3, 0.6]))


def counts() -> Family:
    return Family(Counts(_RATES, 4), Counts(_RATES * np.exp(0.4 * np.sin(2 * np.arange(14))), 1.8))


def mixed_sources() -> Family:
    return Family(
        Independent([_standard(stats.gennorm, 3)] * 3 + [_standard(stats.genlogistic, 3)] * 5),
        Independent([_standard(stats.laplace)] * 3 + [_standard(stats.genlogistic, 0.4)] * 5),
        (warps.rotate, blur),
    )


def latent_factors() -> Family:
    return Family(
        Independent([stats.gamma(5), stats.logistic(), stats.t(5), stats.lognorm(0.35, scale=3)]),
        Independent(
            [stats.gamma(3), stats.logistic(1.2), stats.t(5, 0, 2.2), stats.lognorm(0.6, scale=3)]
        ),
        (warps.pad(24), warps.rotate),
    )


def regression() -> Family:
    return Family(Regression(-8), Regression(12))


def phases() -> Family:
    return Family(Phases(5, 0, 2.5), Phases(5, 0.6, 1.3))


def cells() -> Family:
    return Family(_cells(False), _cells(True))


def hotspots() -> Family:
    return Family(_hotspots(False), _hotspots(True))
