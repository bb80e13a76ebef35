"""Families written after the estimator's design was last changed, and not run before the study."""

from dataclasses import dataclass

import numpy as np
from scipy import stats
from scipy.special import expit

from knndiv.paper.scenarios import Gaussian
from workflow.evidence.accuracy.families import warps
from workflow.evidence.accuracy.families.distributions import Independent, Joint, Mixture, Tilted
from workflow.evidence.accuracy.families.family import Family


@dataclass(frozen=True)
class Clayton:
    """The copula of Clayton (1978), whose lower tails move together. Its margins are uniform."""

    d: int
    theta: float

    def sample(self, n: int, rng: np.random.Generator) -> np.ndarray:
        frailty = rng.gamma(1 / self.theta, size=(n, 1))
        return (1 + rng.exponential(size=(n, self.d)) / frailty) ** (-1 / self.theta)

    def log_density(self, x: np.ndarray) -> np.ndarray:
        d, theta = self.d, self.theta
        joint = (d + 1 / theta) * np.log((x**-theta).sum(axis=1) - d + 1)
        return np.log1p(theta * np.arange(d)).sum() - (1 + theta) * np.log(x).sum(axis=1) - joint


@dataclass(frozen=True)
class Answers:
    """Answers from 0 to 4. Each repeats the one before with probability `habit`, or is random."""

    d: int
    habit: float

    def sample(self, n: int, rng: np.random.Generator) -> np.ndarray:
        x = rng.integers(5, size=(n, self.d)).astype(float)
        for column in range(1, self.d):
            x[:, column] = np.where(rng.random(n) < self.habit, x[:, column - 1], x[:, column])
        return x

    def log_density(self, x: np.ndarray) -> np.ndarray:
        steps = (1 - self.habit) / 5 + self.habit * (np.diff(x) == 0)
        return np.log(steps).sum(axis=1) - np.log(5)


def _selection_eta(x: np.ndarray) -> np.ndarray:
    # Odd in x, so its mean is ½ under a symmetric base.
    margin = x[:, 0] - x[:, 1] + x[:, 2] / 2
    return expit(1.5 * margin / (1 + x[:, 3] ** 2) + np.clip(2 * x[:, 4] - x[:, 5], -1, 1))


def _directions(axis: int, kappa: float) -> Joint:
    return Joint(stats.vonmises_fisher(np.eye(5)[axis], kappa))


def _failures(shapes: np.ndarray) -> Independent:
    return Independent([stats.weibull_min(shape) for shape in shapes])


_COVARIATES = Joint(stats.multivariate_t(np.zeros(9), Gaussian(9, 0, 0.4).covariance, df=5))
_BULK = Gaussian(12, 0, 0.5)
_FAULT = Joint(stats.multivariate_t(np.cos(np.arange(12)), 0.3 * np.eye(12), df=4))


def tail_dependence() -> Family:
    return Family(Clayton(6, 0.4), Clayton(6, 1.6))


def answers() -> Family:
    return Family(Answers(12, 0.2), Answers(12, 0.45))


def selection() -> Family:
    return Family(Tilted(_COVARIATES, _selection_eta, 0), Tilted(_COVARIATES, _selection_eta, 1))


def directions() -> Family:
    return Family(
        Mixture([_directions(0, 6), _directions(1, 6)]),
        Mixture([_directions(0, 14), _directions(1, 3), _directions(2, 10)], np.array([3, 3, 1])),
    )


def contamination() -> Family:
    return Family(_BULK, Mixture([_BULK, _FAULT], np.array([9, 1])))


def rotated_failures() -> Family:
    return Family(_failures(np.full(7, 2)), _failures(np.linspace(1.3, 3, 7)), (warps.rotate,))
