"""What a critic is given, and the reductions of x and y that several critics share."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import ndtri

from knndiv._classifier.transforms.whiten import whitening_axes
from knndiv._data.encoding import one_hot
from knndiv._data.scaling import soft_clip
from knndiv._information.sides import LIMIT, MAX_COLUMNS, Side

# Tuned by simulation on the development seeds.
EDGE_MARGIN = 1.1
CHANCE_COLUMNS = 0.1  # about how many idle columns pass as informative


@dataclass(frozen=True)
class PairTask:
    """Learn log p(x, y) / p(x)p(y) from the rows `train`, and return it at other pairs.

    Those are the x of each row in `left` with the y of each of its rows in `right`. A critic
    returns an array by (row, candidate, variant). If y is discrete, candidate k has class k.
    `views` holds other columns of the same rows, by name, which a critic may take for x.
    """

    x: Side
    y: Side
    train: np.ndarray  # in random order
    left: np.ndarray
    right: np.ndarray
    rng: np.random.Generator
    views: dict[str, Side] = field(default_factory=dict)

    def at_pairs(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Features of x and of y, side by side, in one row for each pair."""
        return np.hstack([x[self.left.repeat(self.right.shape[1])], y[self.right.ravel()]])

    def indicators(self) -> np.ndarray:
        """Of a discrete y, whose numbers may be mere codes."""
        return one_hot(self.y.codes).T.toarray()

    def compact(self) -> "PairTask":
        """Without the rows that it does not use, which bounds a critic's cost."""
        rows = np.unique(np.hstack([self.train, self.left, self.right.ravel()]))
        if len(rows) == len(self.x.codes):
            return self
        train, left, right = (rows.searchsorted(r) for r in (self.train, self.left, self.right))
        views = {name: side.take(rows) for name, side in self.views.items()}
        return PairTask(self.x.take(rows), self.y.take(rows), train, left, right, self.rng, views)

    def swapped(self) -> "PairTask":
        """For a reduction of y. The pairs are not swapped."""
        return replace(self, x=self.y, y=self.x)


Critic = Callable[[PairTask], np.ndarray]


def standardised(z: np.ndarray, train: np.ndarray | slice) -> np.ndarray:
    return ((z - z[train].mean(axis=0)) / (z[train].std(axis=0) + 1e-3)).astype(np.float32)


def rank_columns(task: PairTask) -> tuple[np.ndarray, int]:
    """Order x's columns by their strongest tie to one of y's, in level or in size, and count the
    informative ones. This is marginal screening (Fan and Lv 2008)."""

    def features(z: np.ndarray) -> np.ndarray:
        return standardised(np.hstack([z, np.tanh(z) ** 2]), np.s_[:])

    y = task.indicators() if task.y.is_discrete else task.y.scores
    x, y = (features(z[task.train]) for z in (task.x.scores, y))
    z = np.abs(x.T @ y).max(axis=1).reshape(2, -1).max(axis=0) / np.sqrt(len(x))
    threshold = -ndtri(CHANCE_COLUMNS / 2 / x.shape[1] / y.shape[1])
    return np.argsort(-z), int(np.count_nonzero(z > threshold))


def broad(task: PairTask, view: str) -> np.ndarray:
    """All of x, or of a wide one the most informative columns and the leading components."""
    z = getattr(task.x, view)
    if not task.x.components.size:
        return z
    order, informative = rank_columns(task)
    return np.hstack([z[:, order[: np.clip(informative, 1, MAX_COLUMNS // 2)]], task.x.components])


def narrow(task: PairTask, most: int) -> np.ndarray:
    """A few informative columns of x, and the distance from its centre, which sums up the rest."""
    values = task.x.values
    if values.shape[1] <= 2:
        return values
    order, informative = rank_columns(task)
    kept = values[:, order[: np.clip(informative, 1, most)]]
    radius = np.log(np.mean(values**2, axis=1, keepdims=True) + 1e-2)
    return np.hstack([kept, standardised(radius, task.train)])


def canonical_variates(task: PairTask, view: str) -> tuple[np.ndarray, np.ndarray, np.ndarray, int]:
    """Those of x and of y (Hotelling 1936), their correlations, and how many are beyond chance."""
    train, white = task.train, []
    for z in broad(task, view), broad(task.swapped(), view):
        z = standardised(soft_clip(z, LIMIT), train)
        white.append(z @ whitening_axes(z[train], floor=(z.shape[1] / len(train)) ** 2 + 1e-5))
    left, correlations, right = np.linalg.svd(
        white[0][train].T.astype(float) @ white[1][train] / len(train), full_matrices=False
    )
    # Without dependence the largest correlation is about this (Wachter 1980).
    edge = sum(np.sqrt(z.shape[1] / len(train)) for z in white)
    count = int(np.count_nonzero(correlations > EDGE_MARGIN * edge))
    u, v = white[0] @ left.astype(np.float32), white[1] @ right.T.astype(np.float32)
    return u, v, correlations, max(count, 1)
