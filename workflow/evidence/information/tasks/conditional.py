"""Tasks for conditional information, I(x; y | z). In most, one option at 0 makes it 0."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from scipy.special import entr, expit

from knndiv.experiments.protocols import Draw
from workflow.evidence.information.tasks.czyz import QUANTITY

TRUTH_ROWS = 400_000

# Makes x, y and z from two columns of standard normal noise, in such a way that z and x give back
# the first column, and z and y the second.
Cause = Callable[[np.ndarray, np.ndarray, np.random.Generator], tuple[Any, Any, Any]]


@dataclass(frozen=True)
class ConditionalTask:
    """Like `Task`, but `sample` gives x, y and z."""

    sample: Callable[[int, np.random.Generator], tuple[Any, Any, Any]]
    truth: Callable[[], float]

    def draw(self, n: int, rng: np.random.Generator) -> Draw:
        x, y, z = self.sample(n, rng)
        return Draw(x, y, {"given": z})

    def truths(self, functionals: Sequence[str]) -> dict[str, float]:
        return {QUANTITY: self.truth()}


def _of_correlation(correlation: float) -> float:
    return -math.log1p(-(correlation**2)) / 2


def _correlated(
    n: int, correlation: Any, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    first, other = rng.standard_normal((2, n))
    return first, correlation * first + np.sqrt(1 - correlation**2) * other


def _common_cause(cause: Cause, correlation: float) -> ConditionalTask:
    """z drives both sides. What is left to them is the information of their two noises."""

    def sample(n: int, rng: np.random.Generator) -> tuple[Any, Any, Any]:
        return cause(*_correlated(n, correlation, rng), rng)

    return ConditionalTask(sample, lambda: _of_correlation(correlation))


def mukherjee(model: int, d: int) -> ConditionalTask:
    """Model I or II of Mukherjee, Asnani and Kannan (2019): y = x + a term in z + small noise."""
    noise = 0.1
    direction = np.random.default_rng(d).standard_normal(d)
    direction /= np.linalg.norm(direction)

    def sample(n: int, rng: np.random.Generator) -> tuple[Any, Any, Any]:
        x = rng.standard_normal(n)
        z = rng.uniform(-0.5, 0.5, (n, d)) if model == 1 else rng.standard_normal((n, d))
        term = z[:, 0] if model == 1 else z @ direction
        return x, x + term + noise * rng.standard_normal(n), z

    return ConditionalTask(sample, lambda: math.log1p(1 / noise**2) / 2)


def linear_cause(correlation: float) -> ConditionalTask:
    def cause(u: np.ndarray, v: np.ndarray, rng: np.random.Generator) -> tuple[Any, Any, Any]:
        z = rng.standard_normal((len(u), 10))
        return z.sum(axis=1) / 2 + u, z[:, :6].sum(axis=1) + v, z

    return _common_cause(cause, correlation)


def curved_cause(correlation: float) -> ConditionalTask:
    def cause(u: np.ndarray, v: np.ndarray, rng: np.random.Generator) -> tuple[Any, Any, Any]:
        z = rng.standard_normal((len(u), 4))
        shared = np.sin(2 * z[:, 0]) + z[:, 1] * z[:, 2] / 2
        return shared + u / 2, shared + np.abs(z[:, 3]) + v / 2, z

    return _common_cause(cause, correlation)


def spread_cause(correlation: float) -> ConditionalTask:
    """z sets the spread of both sides, and the mean of neither."""

    def cause(u: np.ndarray, v: np.ndarray, rng: np.random.Generator) -> tuple[Any, Any, Any]:
        z = rng.standard_normal((len(u), 3))
        spread = np.exp((z[:, 0] + z[:, 1]) / 2)
        return spread * u, spread * v, z

    return _common_cause(cause, correlation)


def warped_cause(correlation: float) -> ConditionalTask:
    """Each side is a bent function of its noise and of 20 columns."""

    def cause(u: np.ndarray, v: np.ndarray, rng: np.random.Generator) -> tuple[Any, Any, Any]:
        z = rng.standard_normal((len(u), 20))
        shared = z.sum(axis=1) / 4
        return np.exp(shared + u), (shared + v) ** 3, z

    return _common_cause(cause, correlation)


def tight_cause(correlation: float) -> ConditionalTask:
    """z leaves a few ten-thousandths of the variance of y."""

    def cause(u: np.ndarray, v: np.ndarray, rng: np.random.Generator) -> tuple[Any, Any, Any]:
        z = rng.uniform(-2, 2, (len(u), 2))
        return z[:, 0] + u / 2, z[:, 0] + np.tanh(z[:, 1]) + v / 40, z

    return _common_cause(cause, correlation)


def site_cause(correlation: float) -> ConditionalTask:
    """A category of 40 levels, and a number with gaps that matter."""
    effects = np.random.default_rng(0).standard_normal(40)

    def cause(u: np.ndarray, v: np.ndarray, rng: np.random.Generator) -> tuple[Any, Any, Any]:
        site, age = rng.integers(len(effects), size=len(u)), rng.standard_normal(len(u))
        age[rng.random(len(u)) < 0.15] = np.nan
        shared = effects[site] + np.nan_to_num(age, nan=2.0) / 2
        return shared + u, shared + v, pd.DataFrame({"site": pd.Categorical(site), "age": age})

    return _common_cause(cause, correlation)


def checkered_cause(correlation: float, squares: int) -> ConditionalTask:
    """Both sides follow the colour of a board with so many squares a side, which hides z's part."""

    def cause(u: np.ndarray, v: np.ndarray, rng: np.random.Generator) -> tuple[Any, Any, Any]:
        z = rng.random((len(u), 2))
        colour = np.floor(squares * z).sum(axis=1) % 2
        return 2 * colour + u, 2 * colour + v, z

    return _common_cause(cause, correlation)


def turning_sign() -> ConditionalTask:
    """The correlation depends on a category, and is 0 over all rows."""
    correlations = np.array([-0.8, -0.4, 0.4, 0.8])

    def sample(n: int, rng: np.random.Generator) -> tuple[Any, Any, Any]:
        kind = rng.integers(len(correlations), size=n)
        z = pd.DataFrame({"kind": pd.Categorical(kind), "idle": rng.standard_normal(n)})
        return *_correlated(n, correlations[kind], rng), z

    return ConditionalTask(sample, lambda: float(np.mean([*map(_of_correlation, correlations)])))


def common_effect() -> ConditionalTask:
    """x and y are independent until their noisy sum is known. Two more columns are idle."""
    noise = 0.5

    def sample(n: int, rng: np.random.Generator) -> tuple[Any, Any, Any]:
        x, y = rng.standard_normal((2, n))
        z = rng.standard_normal((n, 3))
        z[:, 0] = x + y + noise * z[:, 0]
        return x, y, z

    return ConditionalTask(sample, lambda: _of_correlation(1 / (1 + noise**2)))


def parity_effect() -> ConditionalTask:
    """Two coins, and a column of z that mostly says whether they agree."""
    wrong = 0.1

    def sample(n: int, rng: np.random.Generator) -> tuple[Any, Any, Any]:
        x, y = rng.random((2, n)) < 0.5
        agree = (x == y) ^ (rng.random(n) < wrong)
        return x, y, np.column_stack([agree, rng.standard_normal((n, 2))])

    return ConditionalTask(sample, lambda: math.log(2) - float(_coin_entropy(wrong)))


def added_feature(effect: float) -> ConditionalTask:
    """A label, five features, and a sixth that follows them and has this effect on the log-odds."""

    def features(n: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        z = rng.standard_normal((n, 5))
        return z, z[:, 0] + z[:, 1] ** 2 - 1 + z[:, 2] * z[:, 3] / 2

    def sample(n: int, rng: np.random.Generator) -> tuple[Any, Any, Any]:
        (z, score), news = features(n, rng), rng.standard_normal(n)
        return score + news, rng.random(n) < expit(score + effect * news), z

    def truth() -> float:
        score = features(TRUTH_ROWS, np.random.default_rng(0))[1]
        news, weights = np.polynomial.hermite_e.hermegauss(20)
        weights /= weights.sum()
        chances = expit(score[:, None] + effect * news)
        gains = _coin_entropy(chances @ weights) - _coin_entropy(chances) @ weights
        return float(gains.mean()) if effect else 0.0

    return ConditionalTask(sample, truth)


def shared_counts(shared: float) -> ConditionalTask:
    """Two Poisson counts with mean z, of whose events this share is common to both."""
    low, high, counts = 0.5, 4.0, np.arange(30)

    def sample(n: int, rng: np.random.Generator) -> tuple[Any, Any, Any]:
        z = rng.uniform(low, high, n)
        both, (x, y) = rng.poisson(shared * z), rng.poisson((1 - shared) * z, (2, n))
        return x + both, y + both, z

    def information(mean: float) -> float:
        own = stats.poisson.pmf(counts[:, None] - counts, (1 - shared) * mean)
        joint = (own * stats.poisson.pmf(counts, shared * mean)) @ own.T
        return float(2 * entr(joint.sum(axis=0)).sum() - entr(joint).sum())

    def truth() -> float:
        middles = low + (high - low) * (np.arange(200) + 0.5) / 200
        return float(np.mean([*map(information, middles)])) if shared else 0.0

    return ConditionalTask(sample, truth)


def class_and_number() -> ConditionalTask:
    """x is one of five classes, and y is uniform over a range of 2 that x and a count shift."""
    classes = 5

    def sample(n: int, rng: np.random.Generator) -> tuple[Any, Any, Any]:
        x, z = rng.integers(classes, size=n), rng.binomial(3, 0.5, n)
        return x, x + z + rng.uniform(0, 2, n), z

    return ConditionalTask(sample, lambda: math.log(classes) - (1 - 1 / classes) * math.log(2))


def several_columns() -> ConditionalTask:
    """Three columns on each side, of which two pairs are tied beyond z."""
    correlations = [0.7, 0.4, 0.0]

    def sample(n: int, rng: np.random.Generator) -> tuple[Any, Any, Any]:
        z = rng.standard_normal((n, 3))
        u, v = np.stack([_correlated(n, each, rng) for each in correlations], axis=2)
        return z + u, np.tanh(z[:, ::-1]) + z[:, [0]] + v, z

    return ConditionalTask(sample, lambda: sum(map(_of_correlation, correlations)))


def _coin_entropy(chance: Any) -> np.ndarray:
    return entr(chance) + entr(1 - chance)
