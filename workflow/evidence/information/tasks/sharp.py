"""Tasks whose dependence is sharp, and lies in a few of the rows."""

import math

import numpy as np
from scipy import stats
from scipy.special import entr

from workflow.evidence.information.tasks.czyz import QUANTITY
from workflow.evidence.information.tasks.task import Task

CURVES = {"line": lambda x: x, "wave": lambda x: np.sin(2 * x) + x / 2}


def partial_copy(share: float, noise: float, curve: str = "line", columns: int = 1) -> Task:
    """In a share of the rows, the first column of y follows that of x. All else is independent."""
    follow = CURVES[curve]

    def draw(n: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        x, y = rng.standard_normal((2, n, columns))
        copied = rng.random(n) < share
        y[copied, 0] = follow(x[copied, 0]) + noise * y[copied, 0]
        return x, y

    def truth() -> float:
        """The mean of log p(y | x) / p(y), with p(y) from a fine histogram."""
        rng = np.random.default_rng(0)
        x, y = (side[:, 0] for side in draw(2_000_000, rng))
        edges = np.linspace(-7, 7, 2801)
        margin = np.histogram(y, edges, density=True)[0][np.digitize(y, edges) - 1]
        given_x = (1 - share) * stats.norm.pdf(y) + share * stats.norm.pdf(y, follow(x), noise)
        return float(np.mean(np.log(given_x / margin)))

    return Task(QUANTITY, draw, truth)


def shared_atom(share: float, is_gap: bool = False, columns: int = 1) -> Task:
    """In a share of the rows, the first columns of both sides are 0, or are missing."""

    def draw(n: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        sides = rng.lognormal(size=(2, n, columns))
        sides[:, rng.permutation(n) < round(share * n), 0] = math.nan if is_gap else 0
        return sides[0], sides[1]

    return Task(QUANTITY, draw, lambda: float(entr(share) + entr(1 - share)))
