"""Gradient-boosted trees (Friedman, 2001), for steps, discrete columns and point masses."""

from dataclasses import dataclass

import numpy as np
from sklearn.ensemble import HistGradientBoostingClassifier

from knndiv._classifier.logistic import prior_log_odds
from knndiv._classifier.maps import Chain, Model
from knndiv._classifier.training import TrainingSet
from knndiv._classifier.transforms.screening import screen_columns

# Tuned by simulation on the development families and tables.
MIN_COLUMNS, MAX_COLUMNS = 8, 48
LEARNING_RATE = 0.25
TREES = 2  # times √rows
MIN_TREES, MAX_TREES = 20, 200
STAGES = (1 / 8, 1 / 3, 1)  # as shares of the trees
DEPTH = 4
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
        wanted = {round(stage * self.booster.n_iter_) for stage in STAGES}
        stages = enumerate(self.booster.staged_decision_function(x), start=1)
        return np.column_stack([each for count, each in stages if count in wanted]) - self.prior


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
    # Binning is many times slower with weights.
    weights = train.weights if np.ptp(train.weights) else None
    booster.fit(train.x, train.labels, sample_weight=weights)
    return Chain(screen, StagedTrees(booster, prior_log_odds(train.labels, train.weights)))
