"""The one stack: non-negative weights for the learners' held-out scores (Breiman 1996).

That is a super learner (van der Laan, Polley and Hubbard 2007). Two samples, and real pairs against
shuffled ones, are weighed by the logistic loss. Classes are weighed by the multinomial one.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize, nnls
from scipy.special import expit, softmax

from knndiv._fit.logistic import log_loss, prior_log_odds

MOST_STEPS = 60  # of the search for the weights of classes; bounds its time


@dataclass(frozen=True)
class Stack:
    weights: np.ndarray  # of the variants
    gain: float  # in penalised log-likelihood, over knowing nothing
    blend: Callable[[np.ndarray], np.ndarray]  # from scores by (..., variant) to log ratios


def blend_by_fold(
    stack: Callable[[np.ndarray, np.ndarray], Stack],
    scores: np.ndarray,
    rows: np.ndarray,
    folds: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The log ratios of each fold under the weights of the others, and the mean of those weights.

    `stack` takes some of the `scores`, and the `rows` that they are of.
    """
    blended, weights = np.empty(scores.shape[:-1]), []
    for fold in np.unique(folds):
        inside = folds == fold
        of_others = stack(scores[~inside], rows[~inside])
        blended[inside] = of_others.blend(scores[inside])
        weights.append(of_others.weights)
    return blended, np.mean(weights, axis=0)


def logistic_stack(
    scores: np.ndarray, labels: np.ndarray, weights: np.ndarray, ridge: float = 1.0
) -> Stack:
    """For scores by (row, variant), and labels of 0 and 1."""
    fit = non_negative_logistic(with_intercept(scores), labels, weights, 0.0, ridge)
    slopes, intercept = fit.beta[:-2], fit.beta[-2] - fit.beta[-1]
    return Stack(slopes, fit.gain, lambda scores: scores @ slopes + intercept)


def multinomial_stack(
    scores: np.ndarray, labels: np.ndarray, shares: np.ndarray, least_noise: float
) -> Stack:
    """For scores by (row, class, variant). At least `least_noise` of the labels are random.

    Without that, a few wrong labels would flatten every posterior (Bootkrajang and Kabán 2012).
    The parameters are the weights, a tempering of the priors, the share of random labels, and how
    far their law is uniform and not that of the `shares`. All but the last two have a unit ridge.
    """
    count, own, log_shares = scores.shape[2], (np.arange(len(labels)), labels), np.log(shares)
    to_uniform = 1 / len(shares) - shares

    def posteriors(theta: np.ndarray, scores: np.ndarray) -> tuple[np.ndarray, ...]:
        log_odds = scores @ theta[:count].astype(np.float32) + (1 + theta[count]) * log_shares
        clean, noise = softmax(log_odds, axis=-1), shares + theta[-1] * to_uniform
        return (1 - theta[-2]) * clean + theta[-2] * noise, clean, noise

    def mean_loss(theta: np.ndarray) -> tuple[float, np.ndarray]:
        mixed, clean, noise = posteriors(theta, scores)
        residuals, beta = -clean, theta[:-2]
        residuals[own] += 1
        residuals *= ((1 - theta[-2]) * clean[own] / mixed[own])[:, None]
        of_weights = residuals.astype(np.float32).ravel() @ scores.reshape(-1, count)
        of_beta = np.append(of_weights, residuals.sum(axis=0) @ log_shares) - beta
        of_noise = [noise[labels] - clean[own], theta[-2] * to_uniform[labels]] @ (1 / mixed[own])
        gain = np.log(mixed[own] / shares[labels]).sum() - beta @ beta / 2
        return -gain / len(labels), -np.append(of_beta, of_noise) / len(labels)

    best = minimize(
        mean_loss,
        np.append(np.full(count, 0.5 / count), [0, max(0.05, least_noise), 0.5]),
        method="L-BFGS-B",
        jac=True,
        bounds=[(0, None)] * count + [(None, None), (least_noise, 0.95), (0, 1)],
        options={"maxiter": MOST_STEPS, "ftol": 1e-6},
    )
    return Stack(
        weights=best.x[:count],
        gain=-best.fun * len(labels),
        blend=lambda scores: np.log(posteriors(best.x, scores)[0] / shares),
    )


@dataclass(frozen=True)
class NonNegativeFit:
    beta: np.ndarray
    covariance: np.ndarray  # of the positive coefficients
    residuals: np.ndarray  # weight × (label − η)
    left_out: np.ndarray  # each row's fitted value had it been left out, to one Newton step
    gain: float  # in penalised log-likelihood


def non_negative_logistic(
    features: np.ndarray,
    labels: np.ndarray,
    weights: np.ndarray,
    offset: np.ndarray | float,
    ridge: float,
) -> NonNegativeFit:
    """Fit what to add to the log ratio `offset`, by Newton steps that keep coefficients ≥ 0."""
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
    residuals = weights * (labels - eta)
    own_pull = variance * residuals / (1 - variance * curvature)
    return NonNegativeFit(
        beta, covariance, residuals, features @ beta - own_pull, first_loss - loss
    )


def either_sign(features: np.ndarray) -> np.ndarray:
    """Each column and its negative, which frees its coefficient to take either sign."""
    return np.hstack([features, -features])


def with_intercept(scores: np.ndarray) -> np.ndarray:
    """Two more columns, of 1 and of −1."""
    return np.hstack([scores, either_sign(np.ones((len(scores), 1)))])
