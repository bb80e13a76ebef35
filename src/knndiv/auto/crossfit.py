"""Predict every row's log density ratio with learners that were trained without it."""

from dataclasses import dataclass

import numpy as np

from knndiv.auto.elliptical import elliptical_ratios
from knndiv.auto.pool import Pool, deal_folds
from knndiv.auto.trees import tree_ratios

FOLDS = 5


@dataclass(frozen=True)
class CrossFit:
    pool: Pool
    folds: np.ndarray
    ratios: np.ndarray


def cross_fit(pool: Pool, rng: np.random.Generator, n_jobs: int) -> CrossFit:
    folds = deal_folds(pool, FOLDS, rng)
    ratios = np.zeros((len(folds), 4))
    for fold in range(FOLDS if pool.values.shape[1] else 0):
        test, x = folds == fold, pool.scores
        data = x[~test], pool.labels[~test], pool.weights[~test], x[test], rng
        ratios[test] = np.column_stack([elliptical_ratios(*data), tree_ratios(*data)])
    return CrossFit(pool, folds, ratios.clip(-30, 30))
