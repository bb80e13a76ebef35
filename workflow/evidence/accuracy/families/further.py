"""The further families on which the default estimator was developed. Most are far from Gaussian."""

from dataclasses import replace
from itertools import product

import numpy as np
from scipy import stats
from scipy.special import expit

from knndiv.paper.scenarios import Gaussian
from workflow.evidence.accuracy.families import warps
from workflow.evidence.accuracy.families.core import banana, checker, lognormal, paper
from workflow.evidence.accuracy.families.distributions import (
    Independent,
    Mixture,
    Shell,
    Volatile,
    ZeroInflated,
    normal,
    student_t,
    tilted_pair,
)
from workflow.evidence.accuracy.families.family import Family


def rotated_lognormal() -> Family:
    return _rotated(lognormal())


def rotated_banana() -> Family:
    return _rotated(banana())


def rotated_checker() -> Family:
    return _rotated(checker())


def manifold() -> Family:
    return Family(Gaussian(4, 0, 0.2), Gaussian(4, 0.8, 0.7), (warps.embed, warps.rotate))


def unequal() -> Family:
    return replace(paper(), sizes=(400, 4000))


def rotated_skew() -> Family:
    f0 = Independent([stats.gamma(3, scale=1)] * 8)
    f1 = Independent([stats.lognorm(0.4, scale=3)] * 8)
    return _rotated(Family(f0, f1))


def ripple() -> Family:
    return Family(Gaussian(6, 0, 0.3), Gaussian(6, 0.6, 0.75), (warps.ripple,))


def cascade() -> Family:
    return Family(Gaussian(6, 0, 0.3), Gaussian(6, 0.6, 0.75), (warps.cascade,))


def sparse() -> Family:
    return Family(Gaussian(3, 0, 0), Gaussian(3, 0.7, 0.8), (warps.pad(47), warps.rotate))


def clusters() -> Family:
    rng = np.random.default_rng(2)
    centres, shapes = rng.normal(0, 2.5, (6, 8)), _random_shapes(6, 8, rng)
    moved = centres + rng.normal(0, 0.35, centres.shape)
    return Family(
        Mixture(list(map(normal, centres, shapes)), np.ones(6)),
        Mixture(list(map(normal, moved, shapes)), np.arange(2.0, 8)),
    )


def shell() -> Family:
    return Family(
        Shell(4, stats.gamma(30, scale=0.065)), Gaussian(4, 0, 0), (warps.pad(4), warps.rotate)
    )


def interaction() -> Family:
    return _rotated(Family(*tilted_pair(Gaussian(8, 0, 0), _interaction_eta)))


def spiral() -> Family:
    return _rotated(Family(*tilted_pair(Gaussian(3, 0, 0), _spiral_eta)))


def steps() -> Family:
    return Family(*tilted_pair(Gaussian(8, 0, 0), _steps_eta))


def rotated_steps() -> Family:
    return _rotated(steps())


def smooth_terms() -> Family:
    return Family(*tilted_pair(Gaussian(10, 0, 0.6), _smooth_terms_eta))


def records() -> Family:
    def side(mass: float, rate: float, chance: float, scale: float) -> Independent:
        amount = ZeroInflated(mass, stats.lognorm(1, scale=scale))
        return Independent([amount, stats.poisson(rate), stats.bernoulli(chance)] * 2)

    return Family(side(0.5, 3, 0.3, 1), side(0.25, 4, 0.5, 1.8))


def rotated_laplace() -> Family:
    f0 = Independent([stats.gennorm(4, scale=1.7)] * 8)
    f1 = Independent([stats.laplace(scale=0.7)] * 8)
    return _rotated(Family(f0, f1))


def volatility() -> Family:
    return Family(Gaussian(8, 0, 0), Volatile(8, 0.8))


def rotated_volatility() -> Family:
    return _rotated(volatility())


def heavy_clusters() -> Family:
    rng = np.random.default_rng(3)
    centres = rng.normal(0, 2, (4, 7))

    def side() -> Mixture:
        shapes = _random_shapes(len(centres), 7, rng)
        return Mixture([student_t(*each, degrees=5) for each in zip(centres, shapes, strict=True)])

    return Family(side(), side())


def parity() -> Family:
    def side(sign: int) -> Mixture:
        corners = np.array(list(product((-1, 1), repeat=3)))
        return Mixture([normal(1.3 * corner) for corner in corners if corner.prod() == sign])

    return Family(side(1), side(-1), (warps.pad(7), warps.rotate))


def swirl() -> Family:
    f0 = Independent([stats.logistic(0, 0.6)] * 6)
    f1 = Independent([stats.logistic(0.8, 0.5), stats.logistic(0, 0.9)] * 3)
    return Family(f0, f1, (warps.swirl, warps.rotate))


def needles() -> Family:
    laws = [
        stats.laplace(0, 0.5),
        stats.skewnorm(5, -1.2, 1.5),
        stats.t(3, 0.5),
        stats.logistic(0.3, 0.8),
    ]
    return Family(Gaussian(4, 0, 0), Independent(laws), (warps.pad(76),))


def wide_banana() -> Family:
    return Family(Gaussian(4, 0, 0.3), Gaussian(4, 0.8, 0.8), (warps.bend, warps.pad(36)))


def _rotated(family: Family) -> Family:
    return replace(family, maps=(*family.maps, warps.rotate))


def _random_shapes(count: int, d: int, rng: np.random.Generator) -> np.ndarray:
    return stats.wishart(d + 4, np.eye(d) / (d + 4)).rvs(count, random_state=rng)


def _interaction_eta(x: np.ndarray) -> np.ndarray:
    # Odd in x, so its mean is ½ under a symmetric base.
    return expit(2 * x[:, 0] * np.tanh(x[:, 1]) * x[:, 2] + 1.5 * np.sin(2 * x[:, 3]))


def _spiral_eta(x: np.ndarray) -> np.ndarray:
    return 0.5 + 0.49 * np.sin(3 * np.arctan2(x[:, 1], x[:, 0]) + 6 * np.hypot(x[:, 0], x[:, 1]))


def _steps_eta(x: np.ndarray) -> np.ndarray:
    # A decision tree, odd in the first column.
    height = np.where(
        x[:, 1] > 0.3, np.where(x[:, 2] > -0.5, 3, -1), np.where(x[:, 3] > 0, -2.5, 1)
    )
    return expit(np.sign(x[:, 0]) * height)


def _smooth_terms_eta(x: np.ndarray) -> np.ndarray:
    return expit(np.sin(x[:, :8] * np.linspace(1, 3, 8)).sum(axis=1))
