"""Regressions whose ridge penalties are set by the evidence, not by cross-validation.

MacKay (1992), "The evidence framework applied to classification networks".
"""

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri
from scipy.special import expit

# The weight of a block in the variance of one of its groups, in well-determined coefficients.
# Set on the development families of the study `accuracy`.
POOLING = 0.1


def prior_log_odds(labels: np.ndarray, weights: np.ndarray) -> float:
    """What a classifier's log-odds exceed the log density ratio by."""
    return float(np.log(weights @ labels / (weights @ (1 - labels))))


def log_loss(log_odds: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """The negative log-likelihood of each label."""
    against = (1 - 2 * labels).astype(log_odds.dtype) * log_odds
    # np.logaddexp has no vector instructions, and takes several times as long.
    return np.maximum(against, 0) + np.log1p(np.exp(-np.abs(against)))


def fit_logistic(
    features: np.ndarray,
    labels: np.ndarray,
    weights: np.ndarray,
    blocks: np.ndarray,
    groups: np.ndarray,
    steps: int = 8,
) -> tuple[np.ndarray, float]:
    """Return the coefficients and the intercept of the log density ratio.

    Coefficients in a group share a prior variance, which is shrunk towards that of the group's
    block. Each Newton step is followed by MacKay's fixed-point update of those variances.
    """
    centre = features.mean(axis=0)
    design = np.column_stack([features - centre, np.ones(len(features), np.float32)])
    block_power = np.bincount(blocks, np.mean(design[:, :-1] ** 2, axis=0))
    variance = 1 / (block_power[blocks] + 1e-6)
    prior = prior_log_odds(labels, weights)
    beta = np.append(np.zeros(len(centre)), prior)

    def objective(beta: np.ndarray) -> float:
        loss = weights @ log_loss(design @ beta.astype(np.float32), labels)
        return loss + beta[:-1] ** 2 @ (0.5 / variance)

    for _ in range(steps):
        eta = expit(design @ beta.astype(np.float32))
        scaled = design * np.sqrt(weights * eta * (1 - eta)).astype(np.float32)[:, None]
        information = (scaled.T @ scaled).astype(float)
        score = (weights * (labels - eta)).astype(np.float32) @ design
        target = information @ beta + score
        for _ in range(2):
            proposal, determined = _posterior(information, target, variance)
            variance = _update_variances(proposal[:-1], determined, blocks, groups)
        step = _posterior(information, target, variance)[0] - beta
        current = objective(beta)
        for _ in range(8):
            if objective(beta + step) <= current:
                beta = beta + step
                break
            step /= 2
    return beta[:-1].astype(np.float32), float(beta[-1] - centre @ beta[:-1] - prior)


def _posterior(
    information: np.ndarray, target: np.ndarray, variance: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The posterior mean, and how far the data determine each coefficient, from 0 to 1."""
    # The floor covers the rounding of an information matrix that was summed in float32.
    precision = np.append(1 / variance, 1e-6) + 1e-5 * information.diagonal()
    root = dtrtri(dpotrf(information + np.diag(precision), lower=True)[0], lower=True)[0]
    determined = 1 - precision * np.einsum("ij,ij->j", root, root)
    return root.T @ (root @ target), np.maximum(determined[:-1], 1e-9)


def _update_variances(
    beta: np.ndarray, determined: np.ndarray, blocks: np.ndarray, groups: np.ndarray
) -> np.ndarray:
    of_block = np.bincount(blocks, beta**2)[blocks] / np.bincount(blocks, determined)[blocks]
    power, count = np.bincount(groups, beta**2)[groups], np.bincount(groups, determined)[groups]
    return np.clip((power + POOLING * of_block) / (count + POOLING), 1e-8, 1e4)


def ridge_by_evidence(
    products: np.ndarray,
    variances: np.ndarray,
    totals: np.ndarray,
    rows: float,
    ridges: np.ndarray,
    least_evidence: float = -np.inf,
) -> np.ndarray:
    """Linear coefficients of orthogonal features by (feature, target), at the likeliest ridge.

    Args:
        products: The inner products of the features with the centred targets.
        variances, totals: The sums of squares of the features, and of the targets.
        rows: How many independent rows there are.
        ridges: Those to choose from, for each target.
        least_evidence: In deviance. A target that gains less gets no coefficient.
    """
    explained = 1 / (variances + ridges[:, None]) @ products**2
    unexplained = np.maximum(1 - explained / (totals + 1e-12), 1e-6)
    complexity = np.log1p(variances / ridges[:, None]).sum(axis=1)
    deviances = rows * np.log(unexplained) + complexity[:, None]
    best = np.where(
        -deviances.min(axis=0) > least_evidence, ridges[deviances.argmin(axis=0)], np.inf
    )
    return (products / (variances[:, None] + best)).astype(np.float32)
