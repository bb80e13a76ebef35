"""Keep the error in the ratio of the given columns out of the estimate.

If its log is wrong by δ(z), the weighted samples still differ in the given columns z. That does two
things. The learners may find δ, and count it as a difference: `centre` takes it out again. And each
sample averages the divergence at z with other weights than it should: `retarget` mends that.
"""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import expit, logit

from knndiv._data.encoder import EncodedRows
from knndiv._fit.blending import Stacked
from knndiv._fit.levels import target_encoding
from knndiv._fit.logistic import prior_log_odds
from knndiv._fit.ratio import MAX_RATIO, FittedRatio
from knndiv._fit.samples import CrossFit
from knndiv._fit.stack import either_sign, non_negative_logistic
from knndiv._given.overlap import overlap_weights
from knndiv._given.pooling import GivenPool
from knndiv._given.regression import Regression
from knndiv._inference.linking import stratified_mean
from knndiv._inference.one_step import one_step_estimate
from knndiv._storing import storable
from knndiv._two_sample.rank_bound import clustered_p_value
from knndiv.functionals import NAMED, hellinger2

MOST_LEFT = 4.0  # in log ratio; a regression of chances can pass 0 or 1
TARGETING_RIDGE = 1.0  # on standardised directions, so it only keeps the step finite


@storable("imbalance")
@dataclass(frozen=True)
class _Imbalance:
    """The log ratio of the given columns in the weighted samples, as the learners see it."""

    mean_chance: Regression  # of label 1, given those columns alone
    prior: float  # the log-odds of that label

    def __call__(self, given: EncodedRows) -> np.ndarray:
        least, most = expit([self.prior - MOST_LEFT, self.prior + MOST_LEFT])
        return logit(self.mean_chance(given)[:, 0].astype(float).clip(least, most)) - self.prior


@storable("centred_ratio")
@dataclass(frozen=True, eq=False)
class CentredRatio(FittedRatio):
    """log f1(x | z)/f0(x | z): the ratio of all the columns, less the part that is of z alone."""

    imbalance: _Imbalance = field(kw_only=True)
    given_features: int = field(kw_only=True)  # so many of the last are of z
    given_categories: int = field(kw_only=True)

    def log_ratio(
        self,
        values: np.ndarray,
        scores: np.ndarray,
        levels: np.ndarray,
        folds: np.ndarray | None = None,
    ) -> np.ndarray:
        start = values.shape[1] - self.given_features
        z = EncodedRows(
            values[:, start:],
            scores[:, start:],
            levels[:, levels.shape[1] - self.given_categories :],
        )
        joint = super().log_ratio(values, scores, levels, folds)
        return np.clip(joint - self.imbalance(z), -MAX_RATIO, MAX_RATIO)


def learners_p_value(learners: CrossFit, given: GivenPool) -> float:
    """The plain test's bound from the held-out ranks, less what the given columns say of them."""
    ratios = np.hstack([learners.held_out, target_encoding(learners.pool, learners.folds)])
    fitted = np.flatnonzero(ratios.any(axis=0))
    chances = expit(ratios[:, fitted])
    ratios[:, fitted] = (chances - given.regressor.fit(chances)(given.given)).round(4)
    return clustered_p_value(ratios, learners.pool, learners.folds, learners.untried)


def centre(stacked: Stacked, given: GivenPool) -> tuple[Stacked, np.ndarray]:
    """The conditional log ratio, and the log ratio of the given columns that was left in it.

    The mean at z of the chance of label 1 given all columns is its chance given z alone.
    """
    if not stacked.held_out.any():
        return stacked, np.zeros(len(stacked.labels))
    prior = prior_log_odds(stacked.labels, stacked.weights)
    imbalance = _Imbalance(given.regressor.fit(expit(stacked.held_out + prior)[:, None]), prior)
    left = imbalance(given.given)
    ratio = CentredRatio(
        **vars(stacked.ratio),
        imbalance=imbalance,
        given_features=given.given.values.shape[1],
        given_categories=given.given.levels.shape[1],
    )
    rows, again = stacked.in_sample_rows, stacked.in_sample_again
    centred = replace(
        stacked,
        held_out=stacked.held_out - left,
        in_sample=stacked.in_sample - left[rows],
        in_sample_again=None if again is None else again - left[rows],
        ratio=ratio,
    )
    return centred, left


def retarget(
    stacked: Stacked, given: GivenPool, log_ratio: np.ndarray, left: np.ndarray
) -> tuple[Stacked, float]:
    """Move the weights so that δ has no effect of first order, and say what their noise adds.

    That effect is the mean of δ·((1 − e)·m₀ − e·m₁), where mᵧ(z) is the centred mean of the
    one-step terms in sample y. Near the null, each functional's mᵧ is a multiple of the divergence
    D(z). So the log ratio is refitted along D and e·D, which is the targeting step of van der Laan
    and Rubin (2006), and along what `centre` found.

    Args:
        stacked, left: From `centre`.
        given: Their pool.
        log_ratio: That of the given columns, which made the weights.

    Returns:
        The stack with the new weights, and the factor by which its standard errors are too small.
    """
    if not stacked.held_out.any():
        return stacked, 1.0
    labels = stacked.labels
    by_row = hellinger2(expit(stacked.held_out))
    divergence = given.regressor.fit(by_row[:, None])(given.given)[:, 0]
    divergence = divergence - np.average(divergence, weights=stacked.weights)
    lean = 2 * expit(log_ratio) - 1
    directions = np.column_stack([lean, divergence, lean * divergence, left])
    directions = either_sign(np.column_stack([np.ones(len(lean)), _standardised(directions)]))

    before = overlap_weights(log_ratio, labels)
    own = stacked.weights / before
    own *= (stacked.weights.sum() / np.bincount(labels, own))[labels]
    step = non_negative_logistic(directions, labels, own, log_ratio, TARGETING_RIDGE)
    after = overlap_weights(log_ratio + directions @ step.beta, labels)
    weights = own * after
    weights *= (np.bincount(labels, stacked.weights) / np.bincount(labels, weights))[labels]
    stacked = replace(stacked, weights=weights)

    # The efficient influence function has 2·w·D where that for fixed weights has D.
    fitted, fixed = (
        stratified_mean(terms, labels, weights, stacked.units)[1]
        for terms in (2 * after * divergence, divergence)
    )
    error = one_step_estimate(stacked, NAMED["hellinger2"]).standard_error
    return stacked, float(np.sqrt(1 + max(fitted**2 - fixed**2, 0) / (error**2 + 1e-12)))


def _standardised(directions: np.ndarray) -> np.ndarray:
    """One that does not vary becomes 0."""
    return (directions - directions.mean(axis=0)) / (directions.std(axis=0) + 1e-4)
