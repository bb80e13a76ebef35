"""Random effects for the levels of a category, most of which have too few rows for a learner.

Each level adds an unknown u to the stacked log ratio. The spread of u over levels is learned from
how often the rows of a level share a sample (empirical Bayes, with a mixture of normal priors as in
Stephens 2017). That shows how much the levels differ even where it cannot show which do.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, softmax

from knndiv._data.encoding import one_hot
from knndiv._data.folds import may_train
from knndiv._data.level_table import LevelTable
from knndiv._data.pool import Pool
from knndiv._fit.blending import DETECTION_THRESHOLD, Stacked, Unresolved
from knndiv._fit.logistic import log_loss, prior_log_odds
from knndiv._storing import storable

EFFECTS = np.sinh(np.linspace(-3, 3, 31))  # the grid of u; its ends stand for one sample alone
SPREADS = np.array([0.01, 0.25, 0.5, 1, 2])
# Rare levels may differ more than common ones, so these ranges of counts have a prior each.
COUNT_EDGES = (8, 24, 100)
LEAST_PAIRS = 100  # of rows that share a level, for a range to have a prior of its own
# In log-likelihood: about the 1% point of chance, for levels that only one sample has.
EXCLUSIVE_GAIN = 4.0
EM_STEPS = 200

_NORMALS = softmax(-((EFFECTS / SPREADS[:, None]) ** 2) / 2, axis=1) * np.gradient(EFFECTS)
_PRIORS = np.vstack([_NORMALS / _NORMALS.sum(axis=1, keepdims=True), np.eye(len(EFFECTS))[[0, -1]]])


@storable("level_effects")
@dataclass(frozen=True)
class LevelEffects:
    """What the levels of one category add to the log ratio of any rows."""

    category: int
    posteriors: LevelTable  # of u
    prior: float  # the log-odds of label 1

    def __call__(self, log_ratio: np.ndarray, levels: np.ndarray) -> np.ndarray:
        posterior = self.posteriors(levels[:, self.category])
        return _predict(log_ratio + self.prior, posterior) - self.prior


def add_level_effects(stacked: Stacked, pool: Pool, detected: float = 0.0) -> Stacked:
    """Add each category's effects, as the other units of a row's level predict them."""
    labels, weights = stacked.labels, stacked.weights
    prior = prior_log_odds(labels, weights)
    for category, codes in enumerate(pool.levels.T):
        log_odds = stacked.held_out + prior
        posterior, of_levels = _posteriors(log_odds, labels, codes, pool)
        predicted = _predict(log_odds, posterior)
        gain = weights @ (log_loss(log_odds, labels) - log_loss(predicted, labels))
        # Once the test has found a difference, a plain gain is evidence enough of where it lies.
        if gain < DETECTION_THRESHOLD / (1 + 3 * detected):
            continue
        rows, change = stacked.in_sample_rows, predicted - log_odds
        unresolved = Unresolved(stacked.held_out[rows, None] + EFFECTS, posterior[rows])
        again = stacked.in_sample_again
        effects = LevelEffects(category, LevelTable.of(codes, of_levels[:-1], of_levels[-1]), prior)
        stacked = replace(
            stacked,
            held_out=stacked.held_out + change,
            in_sample=stacked.in_sample + change[rows],
            in_sample_again=None if again is None else again + change[rows],
            unresolved=(*stacked.unresolved, unresolved),
            ratio=stacked.ratio.with_level_effects(effects),
        )
    return stacked


def target_encoding(pool: Pool, folds: np.ndarray) -> np.ndarray:
    """By (row, category): how far the row's level leans to label 1 in the other folds."""
    leanings = np.zeros(pool.levels.shape, np.float32)
    for fold in np.unique(folds) if pool.levels.size else []:
        weights = pool.weights * may_train(pool, folds == fold)
        residuals = weights * (pool.labels - weights @ pool.labels / max(weights.sum(), 1e-9))
        for column, codes in enumerate(pool.levels.T):
            leaning = np.bincount(codes, residuals) / (np.bincount(codes, weights) + 1)
            leanings[folds == fold, column] = leaning[codes[folds == fold]]
    return leanings


def _predict(log_odds: np.ndarray, posterior: np.ndarray) -> np.ndarray:
    """The log-odds of each row's label, with η averaged over the posterior of its level."""
    shifted = log_odds[:, None] + EFFECTS
    of_one = np.einsum("ik,ik->i", posterior, expit(shifted))
    of_zero = np.einsum("ik,ik->i", posterior, expit(-shifted))
    return np.log(of_one / of_zero)


def _posteriors(
    log_odds: np.ndarray, labels: np.ndarray, codes: np.ndarray, pool: Pool
) -> tuple[np.ndarray, np.ndarray]:
    """The posterior of u for each row's level without the row's own unit, and for each level.

    The second has one more row, for a new level: the prior of the rarest levels.
    """
    cell_keys, cells = np.unique(codes * len(codes) + pool.units, return_inverse=True)
    level_of_cell = cell_keys // len(codes)
    weights = pool.weights
    if pool.clustered:
        # The rows of one unit with one level and label are a single observation of that level.
        parts = 2 * cells + labels
        weights = weights / np.maximum(np.bincount(parts, weights), 1)[parts]
    of_cell = -(one_hot(cells, weights) @ log_loss(log_odds[:, None] + EFFECTS, labels[:, None]))
    of_level, counts = one_hot(level_of_cell) @ of_cell, np.bincount(level_of_cell)
    log_prior = np.empty_like(of_level)
    ranges = _count_ranges(counts)
    for each in np.unique(ranges):
        log_prior[ranges == each] = _fit_prior(of_level[(ranges == each) & (counts > 1)])
    log_posterior = log_prior + of_level
    left_out = softmax(log_posterior[level_of_cell] - of_cell, axis=1)[cells]
    return left_out, softmax(np.vstack([log_posterior, log_prior[counts.argmin()]]), axis=1)


def _count_ranges(counts: np.ndarray) -> np.ndarray:
    """Each level's range of counts. A range with too few pairs joins the next, or the last."""
    ranges = np.searchsorted(COUNT_EDGES, counts, side="right")
    full = np.flatnonzero(np.bincount(ranges, counts * (counts - 1) / 2) >= LEAST_PAIRS)
    return np.searchsorted(full[:-1], ranges)


def _fit_prior(log_likelihoods: np.ndarray) -> np.ndarray:
    """The log prior of u. It has mass at the ends only if the levels plainly call for that."""
    if not len(log_likelihoods):
        return np.log(_PRIORS[0] + 1e-30)
    likelihoods = softmax(log_likelihoods, axis=1) @ _PRIORS.T + 1e-300
    fits = []
    for count, penalty in (len(SPREADS), 0), (len(_PRIORS), EXCLUSIVE_GAIN):
        shares, each = np.full(count, 1 / count), likelihoods[:, :count]
        for _ in range(EM_STEPS):
            shares = shares * (1 / (each @ shares) @ each) / len(each)
        fits.append((np.log(each @ shares).sum() - penalty, shares @ _PRIORS[:count]))
    return np.log(max(fits, key=lambda fit: fit[0])[1] + 1e-30)
