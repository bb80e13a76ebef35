"""The rows as the fit saw them: in a canonical order, weighted, and tied into units."""

import math
from functools import cached_property

import numpy as np
from scipy.special import stdtrit

from knndiv._data.dependence import count_units
from knndiv._data.folds import deal_folds, may_train
from knndiv._data.pool import Pool
from knndiv._inference.linking import stratified_mean

FOLDS = 30  # so that each half of the rows still has several
MOST_TRAINING_ROWS = 6000  # of each sample; this bounds the cost


class Rows:
    def __init__(self, pool: Pool, seed: int) -> None:
        self.pool, self.weights, self.seed = pool, pool.weights, seed
        self.labels = 1 - pool.labels if pool.swapped else pool.labels
        self.sizes = np.bincount(self.labels, self.weights)
        self.shares = self.weights / self.sizes[self.labels]
        self.units = None if pool.exchangeable else pool.units
        self.source = pool.source
        rng = np.random.default_rng(seed)
        self.folds = deal_folds(pool, FOLDS, rng)
        self._shuffled = rng.permutation(len(self.labels))

    def halves(self) -> tuple[np.ndarray, np.ndarray]:
        """The rows to learn from, none if a sample lacks them, and the other half to count on."""
        is_test = self.folds % 2 == 0
        allowed = self._shuffled[may_train(self.pool, is_test)[self._shuffled]]
        sides = [allowed[self.labels[allowed] == y][:MOST_TRAINING_ROWS] for y in (0, 1)]
        train = np.concatenate(sides) if all(map(len, sides)) else allowed[:0]
        return train, np.flatnonzero(is_test)

    def some(self, most: int) -> np.ndarray:
        """At most so many random rows of each sample."""
        labels = self.labels[self._shuffled]
        return np.concatenate([self._shuffled[labels == label][:most] for label in (0, 1)])

    def mean(
        self, terms: np.ndarray, rows: np.ndarray | slice = slice(None)
    ) -> tuple[float, float]:
        """The average of the two samples' means, and its standard error."""
        units = None if self.units is None else self.units[rows]
        mean, error = stratified_mean(terms, self.labels[rows], self.weights[rows], units)
        return mean, error / math.sqrt(self.pool.captured)

    def margin(self, error: float) -> float:
        """Half the width of a 95% interval. Terms that do not vary still leave one row's doubt."""
        return self._quantile * max(error, self.chance)

    @property
    def chance(self) -> float:
        """The hellinger2 that one unit of χ² stands for."""
        return float(np.sum(1 / self.sizes) / 8)

    @cached_property
    def _quantile(self) -> float:
        units = count_units(self.pool.units, self.labels, self.weights).min()
        return float(stdtrit(max(units - 1, 1), 0.975))
