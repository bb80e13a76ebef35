"""Boosted trees, for steps, discrete columns and point masses."""

import numpy as np
from sklearn.ensemble import HistGradientBoostingClassifier

from knndiv.auto.logistic import prior_log_odds


def tree_ratios(
    x: np.ndarray,
    labels: np.ndarray,
    weights: np.ndarray,
    queries: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """The log ratio of a gradient-boosted classifier."""
    model = HistGradientBoostingClassifier(
        learning_rate=0.15,
        max_iter=int(np.clip(np.sqrt(len(x)), 30, 150)),
        max_leaf_nodes=12,
        min_samples_leaf=int(np.clip(len(x) // 10, 2, 20)),
        l2_regularization=3.0,
        max_features=0.5,
        early_stopping=False,
        random_state=rng.integers(2**31),
    )
    # Binning is many times slower with weights.
    model.fit(x, labels, sample_weight=weights if np.ptp(weights) else None)
    return model.decision_function(queries) - prior_log_odds(labels, weights)
