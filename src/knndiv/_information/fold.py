"""What a critic is given, and the reductions of x and y that several critics share."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import ndtri

from knndiv._data.encoder import EncodedRows
from knndiv._data.encoding import one_hot
from knndiv._data.scaling import soft_clip
from knndiv._fit.transforms.whiten import whitening_axes
from knndiv._given.regression import Regressor
from knndiv._information.sides import LIMIT, MAX_COLUMNS, Side

# Set on the tasks of the study `information`, with other seeds than it reports.
EDGE_MARGIN = 1.1
CHANCE_COLUMNS = 0.1  # about how many idle columns pass as informative


@dataclass(frozen=True)
class Fold:
    """Learn log p(x, y) / p(x)p(y) from the rows `train`, and return it at other pairs.

    Those are the x of each row in `left` with the y of each of its rows in `right`. A critic
    returns an array by (row, candidate, variant). If y is discrete, candidate k has class k.
    `views` holds other columns of the same rows, by name, which a critic may take for x. `known`
    holds the ratios of an earlier fit at those pairs.
    """

    x: Side
    y: Side
    train: np.ndarray  # in random order
    left: np.ndarray
    right: np.ndarray
    rng: np.random.Generator
    views: dict[str, Side] = field(default_factory=dict)
    known: np.ndarray | None = None

    def at_pairs(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Features of x and of y, side by side, in one row for each pair."""
        return np.hstack([x[self.left.repeat(self.right.shape[1])], y[self.right.ravel()]])

    def indicators(self) -> np.ndarray:
        """Of a discrete y, whose numbers may be mere codes."""
        return one_hot(self.y.codes).T.toarray()

    def used_rows(self) -> np.ndarray:
        return np.unique(np.hstack([self.train, self.left, self.right.ravel()]))

    def compact(self) -> "Fold":
        """Without the rows that it does not use, which bounds a critic's cost."""
        rows = self.used_rows()
        if len(rows) == len(self.x.codes):
            return self
        train, left, right = (rows.searchsorted(r) for r in (self.train, self.left, self.right))
        views = {name: side.take(rows) for name, side in self.views.items()}
        x, y = self.x.take(rows), self.y.take(rows)
        return replace(self, x=x, y=y, train=train, left=left, right=right, views=views)

    def swapped(self) -> "Fold":
        """For a reduction of y. The pairs are not swapped."""
        return replace(self, x=self.y, y=self.x)


def standardised(z: np.ndarray, train: np.ndarray | slice) -> np.ndarray:
    return ((z - z[train].mean(axis=0)) / (z[train].std(axis=0) + 1e-3)).astype(np.float32)


def rank_columns(fold: Fold) -> tuple[np.ndarray, int]:
    """Order x's columns by their strongest tie to one of y's, in level or in size, and count the
    informative ones. This is marginal screening (Fan and Lv 2008)."""

    def features(z: np.ndarray) -> np.ndarray:
        return standardised(np.hstack([z, np.tanh(z) ** 2]), np.s_[:])

    y = fold.indicators() if fold.y.is_discrete else fold.y.scores
    x, y = (features(z[fold.train]) for z in (fold.x.scores, y))
    z = np.abs(x.T @ y).max(axis=1).reshape(2, -1).max(axis=0) / np.sqrt(len(x))
    threshold = -ndtri(CHANCE_COLUMNS / 2 / x.shape[1] / y.shape[1])
    return np.argsort(-z), int(np.count_nonzero(z > threshold))


def broad(fold: Fold, view: str) -> np.ndarray:
    """All of x, or of a wide one the most informative columns and the leading components."""
    z = getattr(fold.x, view)
    if not fold.x.components.size:
        return z
    order, informative = rank_columns(fold)
    return np.hstack([z[:, order[: np.clip(informative, 1, MAX_COLUMNS // 2)]], fold.x.components])


def leading_scores(fold: Fold, most: int) -> np.ndarray:
    """The normal scores of x, or of its `most` informative columns."""
    x = fold.x.scores
    return x if x.shape[1] <= most else x[:, rank_columns(fold)[0][:most]]


def narrow(fold: Fold, most: int) -> np.ndarray:
    """A few informative columns of x, and the distance from its centre, which sums up the rest."""
    values = fold.x.values
    if values.shape[1] <= 2:
        return values
    order, informative = rank_columns(fold)
    kept = values[:, order[: np.clip(informative, 1, most)]]
    radius = np.log(np.mean(values**2, axis=1, keepdims=True) + 1e-2)
    return np.hstack([kept, standardised(radius, fold.train)])


def canonical_variates(fold: Fold, view: str) -> tuple[np.ndarray, np.ndarray, np.ndarray, int]:
    """Those of x and of y (Hotelling 1936), their correlations, and how many are beyond chance."""
    train, white = fold.train, []
    for z in broad(fold, view), broad(fold.swapped(), view):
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


class Smoother:
    """Regresses columns on the x of a fold's training rows, as `compare` does on given columns."""

    def __init__(self, fold: Fold) -> None:
        train = self._train = fold.train
        self._rows = EncodedRows(broad(fold, "values"), broad(fold, "scores"), fold.x.levels)
        self._regressor = Regressor(
            self._rows.take(train), weights=np.ones(len(train)), guides=fold.y.scores[train]
        )

    def predict(self, targets: np.ndarray) -> np.ndarray:
        """The fitted values of every row, from the `targets` of the training rows alone."""
        return self._regressor.fit(targets[self._train])(self._rows)
