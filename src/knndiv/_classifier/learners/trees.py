"""Gradient-boosted trees (Friedman, 2001), for steps, discrete columns and point masses."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from sklearn.ensemble import HistGradientBoostingClassifier

from knndiv._classifier.logistic import prior_log_odds
from knndiv._classifier.maps import Chain, InBlocks, Model
from knndiv._classifier.training import TrainingSet
from knndiv._classifier.transforms.screening import screen_columns
from knndiv._storing import storable

# Tuned by simulation on the development families and tables.
MIN_COLUMNS, MAX_COLUMNS = 8, 48
LEARNING_RATE = 0.25
TREES = 2  # times √rows
MIN_TREES, MAX_TREES = 20, 200
STAGES = (1 / 8, 1 / 3, 1)  # as shares of the trees
DEPTH = 4
BINS = 255  # the booster's own number
LEAF_ROWS = 5
RIDGE = 3.0
COLUMN_SHARE = 0.7
# With so many rows in each sample, some can be spared to stop the boosting once `PATIENCE` trees
# have gained nothing on them.
STOPPING_ROWS, CHECKED_ROWS, PATIENCE = 10_000, 4000, 20


@dataclass(frozen=True)
class StagedTrees:
    """The log ratio early, midway and late in the boosting, so that the stack sets its length."""

    booster: HistGradientBoostingClassifier
    prior: float  # the log-odds of label 1 in training

    def __call__(self, x: np.ndarray) -> np.ndarray:
        stages = enumerate(self.booster.staged_decision_function(x), start=1)
        wanted = [each for count, each in stages if count in self._lengths]
        return np.column_stack(wanted) - self.prior

    @cached_property
    def _lengths(self) -> list[int]:
        return sorted({round(stage * self.booster.n_iter_) for stage in STAGES})

    def without_rows(self) -> Model:
        """The same function as arrays. scikit-learn has no public way to read these trees."""
        trees = [each.nodes for (each,) in self.booster._predictors]
        sizes = np.array([len(nodes) for nodes in trees])
        nodes, roots = np.concatenate(trees), sizes.cumsum() - sizes
        children = np.column_stack([nodes["left"], nodes["right"]]) + roots.repeat(sizes)[:, None]
        leaves = np.flatnonzero(nodes["is_leaf"])
        children[leaves] = leaves[:, None]
        plain = PlainTrees(
            roots=roots,
            columns=nodes["feature_idx"].astype(np.int16),
            thresholds=nodes["num_threshold"],
            children=children.astype(np.int32),
            values=nodes["value"],
            depth=int(nodes["depth"].max()),
            lengths=np.array(self._lengths),
            offset=self.booster._baseline_prediction.item() - self.prior,
        )
        return InBlocks(plain)


@storable("trees")
@dataclass(frozen=True)
class PlainTrees:
    """The sum of the first trees, for each of `lengths`. Their nodes share one numbering."""

    roots: np.ndarray
    columns: np.ndarray
    thresholds: np.ndarray
    children: np.ndarray  # by (node, whether the column is above the threshold); a leaf's is itself
    values: np.ndarray
    depth: int
    lengths: np.ndarray
    offset: float

    def __call__(self, x: np.ndarray) -> np.ndarray:
        nodes = np.tile(self.roots, (len(x), 1))
        cells, row_starts = x.ravel(), x.shape[1] * np.arange(len(x))[:, None]
        for _ in range(self.depth):
            is_above = cells.take(row_starts + self.columns.take(nodes)) > self.thresholds.take(
                nodes
            )
            nodes = self.children.take(2 * nodes + is_above)
        return self.values.take(nodes).cumsum(axis=1)[:, self.lengths - 1] + self.offset


@storable("bins")
@dataclass(frozen=True)
class Bins:
    """Numbers each column's values by bins of equal weight, unless it has few values already.

    The booster would make these bins itself, but with weights it sorts a column once for each bin.
    """

    edges: dict[int, np.ndarray]  # by column

    @classmethod
    def of(cls, train: TrainingSet) -> Self:
        shares, edges = np.arange(1, BINS) / BINS, {}
        for position, column in enumerate(train.x.T):
            if len(np.unique(column)) > BINS:
                cuts = np.quantile(column, shares, method="inverted_cdf", weights=train.weights)
                edges[position] = np.unique(cuts)
        return cls(edges)

    def __call__(self, x: np.ndarray) -> np.ndarray:
        x = x.copy()
        for position, edges in self.edges.items():
            x[:, position] = np.searchsorted(edges, x[:, position])
        return x


def fit_trees(train: TrainingSet) -> Model:
    """More rows get more trees, as long as those still gain."""
    screen = screen_columns(train, least=MIN_COLUMNS, most=MAX_COLUMNS)
    train = train.mapped(screen)
    n = len(train.x)
    trees = int(np.clip(TREES * np.sqrt(n), MIN_TREES, MAX_TREES))
    booster = HistGradientBoostingClassifier(
        learning_rate=LEARNING_RATE,
        max_iter=trees,
        max_depth=DEPTH,
        min_samples_leaf=int(np.clip(n // 10, 2, LEAF_ROWS)),
        l2_regularization=RIDGE,
        max_features=COLUMN_SHARE,
        early_stopping=bool(np.bincount(train.labels).min() > STOPPING_ROWS),
        validation_fraction=CHECKED_ROWS,
        n_iter_no_change=PATIENCE,
        random_state=train.rng.integers(2**31),
    )
    prior = prior_log_odds(train.labels, train.weights)
    if not np.ptp(train.weights):
        return Chain(screen, StagedTrees(booster.fit(train.x, train.labels), prior))
    bins = Bins.of(train)
    booster.fit(bins(train.x), train.labels, sample_weight=train.weights)
    return Chain(screen, bins, StagedTrees(booster, prior))
