"""Combine the learners' out-of-fold log ratios with non-negative weights."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls
from scipy.special import expit

from knndiv.auto.crossfit import CrossFit
from knndiv.auto.logistic import log_loss, prior_log_odds

# What a learner must add to the log-likelihood to be kept. It keeps noise out under the null.
ENTRY_PRICE = 1.5
# Keeps the weights finite on separable samples, and spreads them over near-identical learners.
RIDGE = 1.0


@dataclass(frozen=True)
class Stacked:
    """One log ratio, log(f1 / f0), with the labels as the caller gave them."""

    labels: np.ndarray
    weights: np.ndarray
    held_out: np.ndarray
    probes: np.ndarray
    in_sample: np.ndarray


def stack(fit: CrossFit) -> Stacked:
    """Blend the learners by their held-out predictions, and apply the blend in sample too."""
    pool = fit.pool
    held_out, in_sample = _with_intercept(fit.held_out), _with_intercept(fit.in_sample)
    coefficients = fit_stack(held_out, pool.labels, pool.weights) * (-1 if pool.swapped else 1)
    labels = 1 - pool.labels if pool.swapped else pool.labels
    return Stacked(
        labels, pool.weights, held_out @ coefficients, fit.probes, in_sample @ coefficients
    )


def _with_intercept(ratios: np.ndarray) -> np.ndarray:
    """A column of each sign, since weights cannot be negative."""
    return np.column_stack([ratios, np.ones(len(ratios)), -np.ones(len(ratios))])


def fit_stack(ratios: np.ndarray, labels: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """A weight for each column of `ratios`, by sparse non-negative logistic regression."""
    active = np.arange(ratios.shape[1])
    coefficients = np.zeros(ratios.shape[1])
    while len(active):
        beta, information = _non_negative_logistic(ratios[:, active], labels, weights)
        coefficients[active] = beta
        used = beta > 0
        active, beta, information = active[used], beta[used], information[np.ix_(used, used)]
        gain = beta**2 / np.linalg.inv(information).diagonal() / 2
        if not len(active) or gain.min() >= ENTRY_PRICE:
            break
        coefficients[active[gain.argmin()]] = 0
        active = np.delete(active, gain.argmin())
    return coefficients


def _non_negative_logistic(
    ratios: np.ndarray, labels: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    prior = prior_log_odds(labels, weights)

    def objective(beta: np.ndarray) -> float:
        return weights @ log_loss(ratios @ beta + prior, labels) + RIDGE * beta @ beta / 2

    beta = np.zeros(ratios.shape[1])
    loss = objective(beta)
    for _ in range(30):
        eta = expit(ratios @ beta + prior)
        information = (ratios.T * (weights * eta * (1 - eta))) @ ratios + RIDGE * np.eye(len(beta))
        score = (weights * (labels - eta)) @ ratios - RIDGE * beta
        root = np.linalg.cholesky(information)
        step = nnls(root.T, root.T @ beta + np.linalg.solve(root, score), maxiter=1000)[0] - beta
        while (new_loss := objective(beta + step)) > loss + 1e-6:
            step /= 2
        beta, gain, loss = beta + step, loss - new_loss, new_loss
        if gain < 1e-3:
            break
    return beta, information
