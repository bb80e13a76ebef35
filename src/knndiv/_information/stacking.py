"""Blend the critics with non-negative weights (Breiman 1996). A fold takes those of the others."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import softmax

from knndiv._classifier.non_negative import either_sign, non_negative_logistic

# Tuned by simulation on the development seeds.
RIDGE = 1.0
LEAST_NOISE = 0.5  # in rows, so that no label is ever impossible
# These bound the time.
FITTING_PAIRS = 100_000
STEPS = 60


def stack_pairs(
    scores: np.ndarray, folds: np.ndarray, is_observed: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """By logistic regression of which pairs are real. Returns the blend, and the mean weights.

    Every row is blended, but only those that `is_observed` marks set the weights.
    """
    intercept = either_sign(np.ones((*scores.shape[:2], 1), np.float32).reshape(-1, 1))
    features = np.dstack([scores, intercept.reshape(*scores.shape[:2], 2)])
    blend, weights = np.empty(scores.shape[:2]), []
    for fold in np.unique(folds):
        others = features[_fitting_rows(is_observed & (folds != fold), scores.shape[1])]
        is_real = np.tile(np.arange(scores.shape[1]) == 0, len(others)).astype(int)
        flat = others.reshape(len(is_real), -1).astype(float)
        beta = non_negative_logistic(flat, is_real, np.ones(len(flat)), 0.0, RIDGE).beta
        blend[folds == fold] = features[folds == fold] @ beta
        weights.append(beta[:-2])
    return blend, np.mean(weights, axis=0)


def stack_classes(
    scores: np.ndarray,
    folds: np.ndarray,
    is_observed: np.ndarray,
    labels: np.ndarray,
    shares: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """By multinomial regression, in which some share of the labels may have been drawn at random.

    Without it, a few wrong labels would flatten every posterior (Bootkrajang and Kabán 2012).
    """
    count, least = scores.shape[2], LEAST_NOISE / np.count_nonzero(is_observed)
    # Candidate laws of a wrong label, and two features that let the priors be tempered.
    noises = np.stack([shares, np.full(len(shares), 1 / len(shares))])
    tempering = np.broadcast_to(either_sign(np.log(shares)[:, None]), (*scores.shape[:2], 2))
    features = np.dstack([scores, tempering.astype(np.float32)])
    bounds = [(0, None)] * (count + 2) + [(least, 0.95), (0, 1)]

    def posteriors(theta: np.ndarray, features: np.ndarray) -> tuple[np.ndarray, ...]:
        clean = softmax(features @ theta[:-2].astype(np.float32) + np.log(shares), axis=1)
        noise = np.array([1 - theta[-1], theta[-1]]) @ noises
        return (1 - theta[-2]) * clean + theta[-2] * noise, clean, noise

    def objective(theta: np.ndarray, z: np.ndarray, y: np.ndarray) -> tuple[float, np.ndarray]:
        mixed, clean, noise = posteriors(theta, z)
        own, beta = (np.arange(len(y)), y), theta[:-2]
        residuals = -clean
        residuals[own] += 1
        residuals *= ((1 - theta[-2]) * clean[own] / mixed[own])[:, None]
        gradient = residuals.astype(np.float32).ravel() @ z.reshape(-1, len(beta)) - RIDGE * beta
        of_noise = np.array([noise[y] - clean[own], theta[-2] * (noises[1] - noises[0])[y]])
        gain = np.log(mixed[own]).sum() - RIDGE * beta @ beta / 2
        return -gain / len(y), -np.append(gradient, of_noise @ (1 / mixed[own])) / len(y)

    blend, weights = np.empty(scores.shape[:2]), []
    start = np.append(np.full(count, 0.5 / count), [0, 0, max(0.05, least), 0.5])
    for fold in np.unique(folds):
        rows = _fitting_rows(is_observed & (folds != fold), scores.shape[1] // 4)
        theta = minimize(
            objective,
            start,
            args=(features[rows], labels[rows]),
            method="L-BFGS-B",
            jac=True,
            bounds=bounds,
            options={"maxiter": STEPS, "ftol": 1e-6},
        ).x
        blend[folds == fold] = np.log(posteriors(theta, features[folds == fold])[0] / shares)
        weights.append(theta[:count])
    return blend, np.mean(weights, axis=0)


def _fitting_rows(allowed: np.ndarray, width: int) -> np.ndarray:
    rows = np.flatnonzero(allowed)
    return rows[:: len(rows) * width // FITTING_PAIRS + 1]
