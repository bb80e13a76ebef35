"""Blend the learners' log ratios into one, by their held-out log-loss."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import nnls
from scipy.special import expit

from knndiv.auto.crossfit import CrossFit
from knndiv.auto.logistic import log_loss, prior_log_odds

# What the blend must add to the log-likelihood, or the ratio is taken to be flat. Under the null
# a blend of several dozen columns adds this much by chance in a few trials of a hundred.
DETECTION_PRICE = 8.0
# Keeps the weights finite on separable samples.
BLEND_RIDGE = 0.2
TAIL_START = 1.0  # in log ratio
TAIL_RIDGE = 25.0  # a prior standard deviation of 0.2 for each change of slope


@dataclass(frozen=True)
class Stacked:
    """One estimate of log(f1 / f0), with the labels as the caller gave them."""

    labels: np.ndarray
    weights: np.ndarray
    held_out: np.ndarray
    probes: np.ndarray
    in_sample: np.ndarray


def stack(fit: CrossFit) -> Stacked:
    """The blend of the learners, with its tails calibrated."""
    return calibrate_tails(blend(fit))


def blend(fit: CrossFit) -> Stacked:
    """Weight the columns by non-negative logistic regression, and apply that in sample too."""
    labels, weights = fit.pool.labels, fit.pool.weights
    held_out, in_sample = (
        np.hstack([ratios, _either_sign(np.ones((len(ratios), 1)))])
        for ratios in (fit.held_out, fit.in_sample)
    )
    beta, left_out, gain = non_negative_logistic(held_out, labels, weights, 0.0, BLEND_RIDGE)
    sign = 0 if gain < DETECTION_PRICE else -1 if fit.pool.swapped else 1
    labels = 1 - labels if fit.pool.swapped else labels
    return Stacked(labels, weights, sign * left_out, fit.probes, sign * in_sample @ beta)


def calibrate_tails(stacked: Stacked) -> Stacked:
    """Give each tail its own slope. Classifiers are timid in the tails, which decide KL."""

    def features(ratio: np.ndarray) -> np.ndarray:
        tails = np.minimum(ratio + TAIL_START, 0), np.maximum(ratio - TAIL_START, 0)
        return _either_sign(np.column_stack([np.ones(len(ratio)), ratio, *tails]))

    ratio = stacked.held_out
    if not ratio.any():
        return stacked
    beta, left_out, _ = non_negative_logistic(
        features(ratio), stacked.labels, stacked.weights, ratio, TAIL_RIDGE
    )
    in_sample = stacked.in_sample + features(stacked.in_sample) @ beta
    return replace(stacked, held_out=ratio + left_out, in_sample=in_sample)


def non_negative_logistic(
    features: np.ndarray,
    labels: np.ndarray,
    weights: np.ndarray,
    offset: np.ndarray | float,
    ridge: float,
) -> tuple[np.ndarray, np.ndarray, float]:
    """Fit what to add to the log ratio `offset`, by Newton steps that keep coefficients ≥ 0.

    Returns the coefficients, each row's addition had it been left out of this fit (to one Newton
    step), and the gain in penalised log-likelihood.
    """
    offset = offset + prior_log_odds(labels, weights)

    def objective(beta: np.ndarray) -> float:
        return weights @ log_loss(features @ beta + offset, labels) + ridge * beta @ beta / 2

    beta = np.zeros(features.shape[1])
    loss = first_loss = objective(beta)
    for _ in range(30):
        eta = expit(features @ beta + offset)
        information = (features.T * (weights * eta * (1 - eta))) @ features
        score = (weights * (labels - eta)) @ features - ridge * beta
        root = np.linalg.cholesky(information + ridge * np.eye(len(beta)))
        step = nnls(root.T, root.T @ beta + np.linalg.solve(root, score), maxiter=1000)[0] - beta
        while (new_loss := objective(beta + step)) > loss + 1e-6:
            step /= 2
        beta, gain, loss = beta + step, loss - new_loss, new_loss
        if gain < 1e-3:
            break
    used, eta = features[:, beta > 0], expit(features @ beta + offset)
    curvature = weights * eta * (1 - eta)
    covariance = np.linalg.inv((used.T * curvature) @ used + ridge * np.eye(used.shape[1]))
    variance = np.sum(used @ covariance * used, axis=1)
    own_pull = variance * weights * (labels - eta) / (1 - variance * curvature)
    return beta, features @ beta - own_pull, first_loss - loss


def _either_sign(features: np.ndarray) -> np.ndarray:
    """Each column and its negative, which frees its coefficient to take either sign."""
    return np.hstack([features, -features])
