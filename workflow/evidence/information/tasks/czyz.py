"""The 40 tasks of Czyż, Grabowski, Vogt, Beerenwinkel and Marx (2023), and some independent ones.

They are restated from the definitions in their package benchmark-mi 0.1.3, which needs JAX.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import stats
from scipy.special import ndtr

from workflow.evidence.information.tasks.task import Task

Map = Callable[[np.ndarray], np.ndarray]
QUANTITY = "mutual_information"


def normal(d: int, covariance: np.ndarray) -> Task:
    def draw(n: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        z = rng.standard_normal((n, 2 * d)) @ np.linalg.cholesky(covariance).T
        return z[:, :d], z[:, d:]

    def truth() -> float:
        blocks = covariance[:d, :d], covariance[d:, d:], covariance
        x, y, joint = (np.linalg.slogdet(block)[1] for block in blocks)
        return float(x + y - joint) / 2

    return Task(QUANTITY, draw, truth)


def dense(d: int, correlation: float = 0.5) -> Task:
    return normal(d, correlation + (1 - correlation) * np.eye(2 * d))


def two_pairs(d: int) -> Task:
    across = np.diag(0.8 * (np.arange(d) < 2))
    return normal(d, np.block([[np.eye(d), across], [across, np.eye(d)]]))


def student(d: int, degrees: int) -> Task:
    """Uncorrelated, and dependent through their common scale alone."""

    def draw(n: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        z = rng.standard_normal((n, 2 * d)) / np.sqrt(rng.chisquare(degrees, (n, 1)) / degrees)
        return z[:, :d], z[:, d:]

    def truth() -> float:
        one, both = (stats.multivariate_t(shape=np.eye(k), df=degrees) for k in (d, 2 * d))
        return float(2 * one.entropy() - both.entropy())

    return Task(QUANTITY, draw, truth)


def additive(noise: float) -> Task:
    def draw(n: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        x = rng.random((n, 1))
        return x, x + rng.uniform(-noise, noise, (n, 1))

    truth = 0.25 / noise if noise > 0.5 else noise - math.log(2 * noise)
    return Task(QUANTITY, draw, lambda: truth)


def mapped(task: Task, of_x: Map, of_y: Map | None = None) -> Task:
    """Injective maps leave the information as it is."""

    def draw(n: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        x, y = task.draw(n, rng)
        return of_x(x), (of_y or of_x)(y)

    return replace(task, draw=draw)


def independent(task: Task) -> Task:
    """The same margins, from separate draws."""

    def draw(n: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        return task.draw(n, rng)[0], task.draw(n, rng)[1]

    return Task(QUANTITY, draw, lambda: 0.0)


def half_cube(z: np.ndarray) -> np.ndarray:
    return z * np.sqrt(np.abs(z))


def bimodal(z: np.ndarray, share: float, means: tuple[float, float]) -> np.ndarray:
    """From a standard normal to a mixture of two, by their quantiles."""
    grid = np.linspace(means[0] - 7, means[1] + 7, 20_001)
    cdf = share * ndtr(grid - means[0]) + (1 - share) * ndtr(grid - means[1])
    return np.interp(ndtr(z), cdf, grid)


def wiggly(z: np.ndarray, waves: list[tuple[float, float, float]]) -> np.ndarray:
    return z + sum(size * np.sin(frequency * z + phase) for size, frequency, phase in waves)


def swiss_roll(z: np.ndarray) -> np.ndarray:
    t = 1.5 * np.pi * (1 + 2 * ndtr(z))
    return np.hstack([t * np.cos(t), t * np.sin(t)]) / 21


def spiral(z: np.ndarray, first: int) -> np.ndarray:
    """Turn two neighbouring columns through the mean square of all."""
    turned = (z[:, first] + 1j * z[:, first + 1]) * np.exp(1j * np.mean(z**2, axis=1))
    return np.column_stack([z[:, :first], turned.real, turned.imag, z[:, first + 2 :]])


def spiralled(task: Task) -> Task:
    return mapped(task, partial(spiral, first=0), partial(spiral, first=1))


def normal_pair() -> Task:
    return dense(1, 0.75)


def uniform_pair() -> Task:
    return mapped(normal_pair(), ndtr)


def bimodal_pair() -> Task:
    of_x = partial(bimodal, share=0.3, means=(0, 5))
    of_y = partial(bimodal, share=0.5, means=(-1, 3))
    return mapped(normal_pair(), of_x, of_y)


def wiggly_pair() -> Task:
    of_x = partial(wiggly, waves=[(0.4, 1, 0), (0.2, 1.7, 1), (0.03, 3.3, -2.5)])
    of_y = partial(wiggly, waves=[(-0.4, 0.4, 0), (0.17, 1.3, 3.5), (0.02, 4.3, -2.5)])
    return mapped(normal_pair(), of_x, of_y)


def half_cube_pair() -> Task:
    return mapped(normal_pair(), half_cube)


def swiss_roll_pair() -> Task:
    return mapped(normal_pair(), swiss_roll, ndtr)


def uniform_pairs(d: int) -> Task:
    return mapped(two_pairs(d), ndtr)


def half_cube_pairs(d: int) -> Task:
    return mapped(two_pairs(d), half_cube)


def asinh_student(d: int, degrees: int) -> Task:
    return mapped(student(d, degrees), np.arcsinh)


def spiral_pairs(d: int) -> Task:
    return spiralled(two_pairs(d))


def spiral_uniform_pairs(d: int) -> Task:
    return spiralled(uniform_pairs(d))


def independent_normals(d: int, correlation: float) -> Task:
    return independent(dense(d, correlation))


def independent_cauchy(d: int) -> Task:
    return independent(student(d, degrees=1))


def independent_classes() -> Task:
    return independent(mapped(dense(3), np.exp, lambda z: z[:, :1].round()))
