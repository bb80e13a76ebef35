"""A bound on the p-value from the learners' held-out ranks, whose folds depend on each other."""

import numpy as np
from scipy.stats import rankdata

from knndiv._data.encoding import one_hot
from knndiv._data.pool import Pool


def held_out_p_value(
    ratios: np.ndarray, labels: np.ndarray, folds: np.ndarray, untried: int = 0
) -> float:
    """A bound from the Mann–Whitney statistics of each learner (column) in each fold.

    Given the other folds, a fold's standardised statistic z has E exp(tz) ≤ exp(t²/2) under the
    null. By Jensen's inequality so has the mean over folds, however they depend on each other.
    The columns may have been chosen by the labels, from these and `untried` more.
    """
    z_scores = []
    for fold in np.unique(folds):
        is_one = labels[folds == fold] == 1
        count, ones = len(is_one), is_one.sum()
        excess = (
            rankdata(ratios[folds == fold], axis=0)[is_one].sum(axis=0) - ones * (count + 1) / 2
        )
        z_scores.append(excess / np.sqrt(max(ones * (count - ones), 1) * (count + 1) / 12))
    return _bound(np.array(z_scores), untried)


def clustered_p_value(ratios: np.ndarray, pool: Pool, folds: np.ndarray, untried: int) -> float:
    """The same for weighted or dependent rows, with each fold's variance taken from its units."""
    z_scores = []
    for fold in np.unique(folds):
        labels, weights = pool.labels[folds == fold], pool.weights[folds == fold]
        if labels.min() == labels.max():
            continue
        ranks = rankdata(ratios[folds == fold], axis=0)
        ranks -= np.average(ranks, axis=0, weights=weights)
        contrast = (2 * labels - 1) * weights / np.bincount(labels, weights)[labels]
        sums = one_hot(pool.units[folds == fold], contrast) @ ranks
        # A few units can look alike by chance, so the variance is at least that of free rows.
        least = contrast @ contrast * np.average(ranks**2, axis=0, weights=weights)
        variance = np.maximum(np.sum(sums**2, axis=0), least) / pool.captured
        z_scores.append(sums.sum(axis=0) / np.sqrt(variance + 1e-12))
    # A fold without both labels has no statistic, and counts as 0.
    means = np.sum(z_scores or [[0.0]], axis=0, keepdims=True) / len(np.unique(folds))
    return _bound(means, untried)


def _bound(z_scores: np.ndarray, untried: int) -> float:
    """From statistics by (fold, learner): Chernoff's bound, and Bonferroni's over the learners."""
    best = max(np.mean(z_scores, axis=0).max(), 0)
    candidates = z_scores.shape[1] + untried
    return float(np.clip(candidates * np.exp(-(best**2) / 2), np.finfo(float).tiny, 1))
