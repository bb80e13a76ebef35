"""Gradient-boosted trees (Friedman, 2001), for steps, discrete columns and point masses.

Each tree is a Newton step with a ridge (Chen and Guestrin 2016). The model is that of
scikit-learn's HistGradientBoostingClassifier, which spends most of its time in Python on trees as
small as these.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, pairwise

import numpy as np

from knndiv._fit.learners.tree_kernel import NO_CUT, kernels
from knndiv._fit.logistic import log_loss, prior_log_odds
from knndiv._fit.maps import Chain, Model
from knndiv._fit.training import TrainingSet
from knndiv._fit.transforms.screening import screen_columns
from knndiv._storing import storable

# Set on the development problems of the studies `accuracy` and `real_rows`.
MIN_COLUMNS, MAX_COLUMNS = 8, 48
LEARNING_RATE = 0.25
TREES = 2  # times √rows
MIN_TREES, MAX_TREES = 20, 200
STAGES = (1 / 8, 1 / 3, 1)  # as shares of the trees
DEPTH = 4
BINS = 255
LEAF_ROWS = 5
RIDGE = 3.0
COLUMN_SHARE = 0.7
# With so many rows in each sample, some can be spared to stop the boosting once `PATIENCE` trees
# have gained nothing on them.
STOPPING_ROWS, CHECKED_ROWS, PATIENCE = 10_000, 4000, 20


@storable("trees")
@dataclass(frozen=True)
class StagedTrees:
    """The log ratio early, midway and late in the boosting, so that the stack sets its length."""

    columns: np.ndarray  # by (tree, node), as tree_kernel.py numbers them
    edges: np.ndarray  # a row goes to the right if it is above this
    values: np.ndarray  # by (tree, leaf)

    def __call__(self, x: np.ndarray) -> np.ndarray:
        x, totals, stages = np.require(x, np.float32, ["C", "W"]), np.zeros(len(x)), []
        ends = [round(stage * len(self.values)) for stage in (0, *STAGES)]
        for start, end in pairwise(ends):
            # A copy, since a pickle may have been loaded as a map that cannot be written.
            trees = (each[start:end].copy() for each in (self.columns, self.edges, self.values))
            kernels().add_up(x, *trees, totals)
            stages.append(totals.copy())
        return np.column_stack(stages)


def fit_trees(train: TrainingSet) -> Model:
    """More rows get more trees, as long as those still gain."""
    screen = screen_columns(train, least=MIN_COLUMNS, most=MAX_COLUMNS)
    train = train.mapped(screen)
    is_spared = np.bincount(train.labels).min() > STOPPING_ROWS
    spared = CHECKED_ROWS if is_spared else 0
    checked, fitted = train.take(slice(spared)), train.take(slice(spared, None))

    trees: list[tuple[np.ndarray, ...]] = []
    losses, x = [], np.require(checked.x, np.float32, ["C", "W"])
    log_odds = np.full(len(x), prior_log_odds(fitted.labels, fitted.weights))
    for tree in islice(_boost(fitted), _tree_count(train)):
        trees.append(tree)
        if is_spared:
            kernels().add_up(x, *(part[None] for part in tree), log_odds)
            losses.append(checked.weights @ log_loss(log_odds, checked.labels))
            if np.argmin(losses) < len(losses) - PATIENCE:
                break
    return Chain(screen, StagedTrees(*map(np.array, zip(*trees, strict=True))))


def boost(train: TrainingSet, share: float = 1.0) -> Model:
    """This share of the usual trees, on all the columns. A label may lie between 0 and 1."""
    trees = islice(_boost(train), max(round(share * _tree_count(train)), MIN_TREES // 2))
    return StagedTrees(*map(np.array, zip(*trees, strict=True)))


def _tree_count(train: TrainingSet) -> int:
    return int(np.clip(TREES * np.sqrt(len(train.x)), MIN_TREES, MAX_TREES))


def _boost(train: TrainingSet) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """One tree after another: its columns and edges by node, and its values by leaf."""
    (rows, width), leaves = train.x.shape, 2**DEPTH
    bins, edges = _binned(train.x.astype(np.float32))
    starts = np.append(0, np.cumsum(1 + np.isfinite(edges).sum(axis=1)))
    # A column's commonest bin follows from the others, so a column of mostly zeros costs little.
    commonest = starts[:-1] + [np.bincount(column).argmax() for column in bins]
    places = np.column_stack([bins.T + starts[:-1], np.full(rows, starts[-1])]).astype(np.uint16)
    is_listed = places != np.append(commonest, -1)
    places, row_ends = (
        places[is_listed],
        np.append(0, is_listed.sum(axis=1).cumsum()).astype(np.uint64),
    )
    sums, terms = np.empty((leaves, starts[-1] + 1, 3)), np.empty((2, rows))
    leaf_rows = int(np.clip(rows // 10, 2, LEAF_ROWS))
    is_tried = np.tile(np.arange(width) < np.ceil(COLUMN_SHARE * width), (leaves, 1))
    log_odds = np.full(rows, prior_log_odds(train.labels, train.weights))
    while True:
        chances = 1 / (1 + np.exp(-log_odds))  # NumPy's exp is vectorised, and SciPy's expit is not
        terms[0] = train.weights * (train.labels - chances)
        terms[1] = train.weights * chances * (1 - chances)
        nodes, is_summed = np.ones(rows, np.uint8), np.ones(2 * leaves, bool)
        columns, cuts = np.zeros(leaves, np.uint16), np.full(leaves, NO_CUT, np.uint8)
        may_split = train.rng.permuted(is_tried, axis=1)
        for first in (1 << level for level in range(DEPTH)):
            kernels().sum_level(first, places, row_ends, nodes, terms, is_summed, sums)
            kernels().split_level(
                *(first, bins, starts, commonest, may_split, sums, leaf_rows, RIDGE),
                *(nodes, is_summed, columns, cuts),
            )
        leaf = nodes.astype(np.intp) - leaves
        slopes, curvatures = (np.bincount(leaf, each, leaves) for each in terms)
        values = LEARNING_RATE * slopes / (curvatures + RIDGE)
        log_odds += values[leaf]
        yield columns, edges[columns, cuts], values.astype(np.float32)


def _binned(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The bins by (column, row), and their upper edges by (column, bin), midway between values."""
    bins, edges = (
        np.empty(x.T.shape, np.uint8),
        np.full((x.shape[1], NO_CUT + 1), np.inf, np.float32),
    )
    for position, column in enumerate(x.T):
        distinct, counts = np.unique(column, return_counts=True)
        below = np.arange(len(distinct) - 1)
        if len(distinct) > BINS:
            quantiles = np.searchsorted(counts.cumsum(), np.arange(1, BINS) * len(x) / BINS)
            below = np.unique(np.minimum(quantiles, below[-1]))
        edges[position, : len(below)] = distinct[below] / 2 + distinct[below + 1] / 2
        bins[position] = np.searchsorted(edges[position], column)
    return bins, edges
