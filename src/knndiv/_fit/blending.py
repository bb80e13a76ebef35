"""The stack of two samples' learners: shrunk as far as chance explains it, with calibrated tails.

The constants were set on the development families of the study `accuracy`.
"""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from knndiv._fit.logistic import log_loss, prior_log_odds
from knndiv._fit.ratio import FittedRatio, tail_features
from knndiv._fit.samples import CrossFit, stack_of_samples
from knndiv._fit.stack import blend_by_fold, non_negative_logistic, with_intercept

# What the blend must add to the log-likelihood to be believed in full; from half of it, it counts
# in part. Under the null several dozen columns add this much in a few trials of a hundred.
DETECTION_THRESHOLD = 8.0
# A handful of rows cannot gain that much, so this share of the most that they could will do,
# down to that of three rows against three.
DETECTION_SHARE, LEAST_THRESHOLD = 0.6, 2.5
# Keeps the weights finite on separable samples.
BLEND_RIDGE = 0.2
TAIL_RIDGE = 25.0  # a prior standard deviation of 0.2 for each change of slope


@dataclass(frozen=True)
class Unresolved:
    """What the log ratio may be at each in-sample row, where the rows cannot say which it is."""

    log_ratios: np.ndarray  # by (row, possibility)
    probabilities: np.ndarray


@dataclass(frozen=True)
class Stacked:
    """One estimate of log(f1 / f0), with the labels as the caller gave them."""

    labels: np.ndarray
    weights: np.ndarray
    held_out: np.ndarray
    in_sample_rows: np.ndarray
    in_sample: np.ndarray
    units: np.ndarray | None = None  # None if the rows are exchangeable
    unresolved: tuple[Unresolved, ...] = ()
    # From fits that saw these rows too, but held out another fold. None if there are no such fits.
    in_sample_again: np.ndarray | None = None
    ratio: FittedRatio = field(default_factory=FittedRatio)  # the same estimate, for any rows
    folds: np.ndarray | None = None  # with which `ratio` scores the pool's rows as held out


def stack(fit: CrossFit, detected: float = 0.0) -> Stacked:
    """The blend of the learners, with its tails calibrated."""
    return calibrate_tails(blend(fit, detected))


def blend(fit: CrossFit, detected: float = 0.0) -> Stacked:
    """Weight the columns by non-negative logistic regression, and apply that in sample too.

    A blend that chance could explain shrinks to flat, but not below `detected`, which says from 0
    to 1 how far the test has found a difference.
    """
    pool, features = fit.pool, with_intercept(fit.held_out)
    blended = non_negative_logistic(features, pool.labels, pool.weights, 0.0, BLEND_RIDGE)
    left_out, gain = blended.left_out, blended.gain
    prior = np.full(len(left_out), prior_log_odds(pool.labels, pool.weights))
    flat_loss = pool.weights @ log_loss(prior, pool.labels)
    if pool.clustered and fit.held_out.any():
        # Leaving out one row would leave its group in.
        of_rows = partial(stack_of_samples, pool, ridge=BLEND_RIDGE)
        left_out, _ = blend_by_fold(of_rows, fit.held_out, np.arange(len(prior)), fit.folds)
        gain = flat_loss - pool.weights @ log_loss(prior + left_out, pool.labels)
    threshold = np.clip(DETECTION_SHARE * flat_loss, LEAST_THRESHOLD, DETECTION_THRESHOLD)
    shrinkage = max(detected, np.clip(2 * gain / threshold - 1, 0, 1) ** 2)
    scale = shrinkage * (-1 if pool.swapped else 1)
    labels = 1 - pool.labels if pool.swapped else pool.labels
    in_sample = with_intercept(fit.in_sample) @ blended.beta
    units = None if pool.exchangeable else pool.units
    *weights, above, below = scale * blended.beta
    terms = tuple(
        (variant, float(weight))
        for variant, weight in zip(fit.variants, weights, strict=False)
        if weight != 0
    )
    return Stacked(
        labels,
        pool.weights,
        held_out=scale * left_out,
        in_sample_rows=fit.in_sample_rows,
        in_sample=scale * in_sample,
        units=units,
        in_sample_again=scale * with_intercept(fit.in_sample_again) @ blended.beta,
        ratio=FittedRatio(terms, intercept=float(above - below)),
        folds=fit.folds,
    )


def calibrate_tails(stacked: Stacked) -> Stacked:
    """Give each tail its own slope. Classifiers are timid in the tails, which decide KL."""
    ratio = stacked.held_out
    if not ratio.any():
        return stacked
    change = non_negative_logistic(
        tail_features(ratio), stacked.labels, stacked.weights, ratio, TAIL_RIDGE
    )

    def calibrated(ratio: np.ndarray) -> np.ndarray:
        return ratio + tail_features(ratio) @ change.beta

    again = stacked.in_sample_again
    return replace(
        stacked,
        held_out=ratio + change.left_out,
        in_sample=calibrated(stacked.in_sample),
        in_sample_again=None if again is None else calibrated(again),
        ratio=replace(stacked.ratio, tail_slopes=change.beta),
    )
