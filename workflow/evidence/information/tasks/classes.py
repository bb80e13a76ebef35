"""Tasks for the Bayes error: known mixtures, and real tables with known label noise."""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy import stats
from scipy.special import softmax
from sklearn import datasets

from workflow.evidence.accuracy.families import warps
from workflow.evidence.accuracy.families.distributions import Density, Joint, Mixture
from workflow.evidence.information.tasks.task import Task

QUANTITY = "bayes_error"
TRUTH_ROWS = 200_000  # for a standard error under 0.0005
RAREST = 0.1  # class's share, over that of the commonest

Shape = Callable[[np.random.Generator], Density]


def mixture(classes: int, shape: Shape, maps: tuple[warps.Warp, ...] = (), seed: int = 1) -> Task:
    """Each class is a random density of this shape. The sizes are fixed, and geometric."""
    shares = np.geomspace(1, RAREST, classes)
    shares /= shares.sum()

    @cache
    def densities() -> list[Density]:
        rng = np.random.default_rng([seed, classes])
        return [shape(rng) for _ in range(classes)]

    def sample(n: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        counts = np.diff(np.round(n * shares.cumsum()).astype(int), prepend=0)
        x = np.vstack([f.sample(m, rng) for f, m in zip(densities(), counts, strict=True)])
        order = rng.permutation(n)
        return x[order], np.repeat(np.arange(classes), counts)[order]

    def draw(n: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        x, y = sample(n, rng)
        for warp in maps:
            x = warp(x, rng)
        return x, y

    def truth() -> float:
        x = sample(TRUTH_ROWS, np.random.default_rng(0))[0]
        joint = np.array([f.log_density(x) for f in densities()]).T + np.log(shares)
        return float(1 - softmax(joint, axis=1).max(axis=1).mean())

    return Task(QUANTITY, draw, truth)


def shifted(d: int, spread: float, degrees: float = np.inf) -> Shape:
    return lambda rng: Joint(stats.multivariate_t(rng.normal(0, spread, d), df=degrees))


def shaped(d: int, spread: float) -> Shape:
    def shape(rng: np.random.Generator) -> Density:
        root = rng.normal(size=(d, 3 * d)) / np.sqrt(3 * d)
        return Joint(stats.multivariate_normal(rng.normal(0, spread, d), root @ root.T))

    return shape


def clustered(d: int, spread: float, clusters: int = 3) -> Shape:
    return lambda rng: Mixture([shifted(d, spread)(rng) for _ in range(clusters)])


def noisy(name: str, noise: float) -> Task:
    """FeeBee's protocol (Renggli et al. 2021): this share of the labels is drawn anew, uniformly.

    The truth is that for a table whose classes are separable. If its own Bayes error is e, the
    truth is higher by e·(1 − noise). `n` is only a label, as the whole table is used.
    """

    def draw(n: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        x, y = getattr(datasets, f"load_{name}")(return_X_y=True)
        return x, np.where(rng.random(len(y)) < noise, rng.integers(y.max() + 1, size=len(y)), y)

    def truth() -> float:
        return noise * (1 - 1 / len(getattr(datasets, f"load_{name}")().target_names))

    return Task(QUANTITY, draw, truth)


# The seed places the classes. The estimator was tuned on those of seed 0.
def shifted_3(seed: int = 1) -> Task:
    return mixture(3, shifted(10, 0.4), seed=seed)


def shifted_20(seed: int = 1) -> Task:
    return mixture(20, shifted(10, 0.8), seed=seed)


def shaped_5(seed: int = 1) -> Task:
    return mixture(5, shaped(8, 0.3), seed=seed)


def shaped_20(seed: int = 1) -> Task:
    return mixture(20, shaped(6, 0.8), seed=seed)


def student_10(seed: int = 1) -> Task:
    return mixture(10, shifted(6, 1.2, 3), seed=seed)


def clustered_4(seed: int = 1) -> Task:
    return mixture(4, clustered(4, 1.8), seed=seed)


def clustered_12(seed: int = 1) -> Task:
    return mixture(12, clustered(5, 2.0), seed=seed)


def lognormal_8(seed: int = 1) -> Task:
    return mixture(8, shaped(6, 0.7), (warps.exponentiate,), seed=seed)


def padded_6(seed: int = 1) -> Task:
    return mixture(6, shaped(3, 1.2), (warps.pad(37),), seed=seed)


def hidden_5(seed: int = 1) -> Task:
    return mixture(5, clustered(3, 2.5), (warps.pad(12), warps.rotate), seed=seed)


def bent_7(seed: int = 1) -> Task:
    return mixture(7, shifted(6, 0.9), (warps.bend, warps.rotate), seed=seed)


def swirled_15(seed: int = 1) -> Task:
    return mixture(15, shifted(4, 1.6), (warps.swirl,), seed=seed)
