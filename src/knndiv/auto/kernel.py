"""Kernel logistic regression in a metric that is learned from the fit's own gradients.

The metric comes from the average outer product of those gradients, as in a recursive feature
machine. It finds the few directions that matter, whatever their angle to the columns.
"""

from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from knndiv.auto.logistic import fit_logistic
from knndiv.auto.task import Task

CENTRES = 160
PENALTIES = np.geomspace(1e-2, 1e2, 13)[:, None]
# Below 1, weak directions fade over several rounds and are not lost in the first.
METRIC_POWER = 0.7
WIDTHS_BY_ROUND = ((1.0,), (0.6, 1.0, 1.7), (1.0,))  # relative to the last round's best


def kernel_ratios(task: Task) -> np.ndarray:
    """The log ratio of a Gaussian-kernel classifier on a few of the rows as centres."""
    x, projection = task.x, _learn_projection(task)
    centres = x[:CENTRES] @ projection
    basis = _basis(centres)
    features = _kernel(x @ projection, centres) @ basis
    one_block = np.zeros(basis.shape[1], int)
    beta, intercept = fit_logistic(features, task.labels, task.weights, one_block, one_block, 5)
    ratios = [
        _kernel(block @ projection, centres) @ (basis @ beta) for block in task.query_blocks()
    ]
    return np.concatenate(ratios)[:, None] + intercept


@dataclass(frozen=True)
class _Fit:
    width: float
    evidence: float
    gradient_products: np.ndarray


def _learn_projection(task: Task) -> np.ndarray:
    """Start from the principal Hessian directions or from no preference, whichever fits better."""
    x, by_evidence = task.x, attrgetter("evidence")
    curvature, slope = (x.T * task.contrast) @ x, task.contrast @ x
    starts = (curvature @ curvature + np.outer(slope, slope), np.eye(x.shape[1]))
    fit = max((_ridge(task, _projection(x, start), 1.0) for start in starts), key=by_evidence)
    for widths in WIDTHS_BY_ROUND:
        projection = _projection(x, fit.gradient_products)
        fit = max([_ridge(task, projection, fit.width * each) for each in widths], key=by_evidence)
    return projection / fit.width


def _projection(x: np.ndarray, metric: np.ndarray) -> np.ndarray:
    """A square root of `metric`, scaled to give the rows a total variance of 1."""
    values, vectors = np.linalg.eigh(metric.astype(float))
    relevance = np.maximum(values, 0) / (values[-1] + 1e-30)
    root = (vectors * np.sqrt(relevance**METRIC_POWER + 1e-6)).astype(np.float32)
    return root / np.sqrt(np.var(x @ root, axis=0).sum() + 1e-12)


def _kernel(z: np.ndarray, centres: np.ndarray) -> np.ndarray:
    exponent = z @ centres.T
    exponent -= (z**2).sum(axis=1, keepdims=True) / 2
    exponent -= (centres**2).sum(axis=1) / 2
    return np.exp(np.clip(exponent, -20, 0, out=exponent), out=exponent)


def _basis(centres: np.ndarray) -> np.ndarray:
    """Nyström's map from kernel values to features whose ridge penalty is the kernel's norm."""
    values, vectors = np.linalg.eigh(_kernel(centres, centres))
    kept = values > 1e-5 * values[-1]
    return vectors[:, kept] / np.sqrt(values[kept])


def _ridge(task: Task, projection: np.ndarray, width: float) -> _Fit:
    """Kernel ridge regression of the labels, at the penalty with the best marginal likelihood."""
    z = task.x @ projection / width
    centres = z[:CENTRES]
    kernel, basis = _kernel(z, centres), _basis(centres)
    root_weights = np.sqrt(task.weights).astype(np.float32)
    features, target = kernel @ basis * root_weights[:, None], task.contrast / root_weights
    values, vectors = np.linalg.eigh(features.T @ features)
    values, loadings = np.maximum(values, 0), target @ features @ vectors
    residual = np.maximum(target @ target - (loadings**2 / (values + PENALTIES)).sum(axis=1), 1e-6)
    evidence = -task.weights.sum() * np.log(residual) - np.log1p(values / PENALTIES).sum(axis=1)
    alpha = basis @ (vectors @ (loadings / (values + PENALTIES[evidence.argmax()])))
    alpha = alpha.astype(np.float32)
    gradients = (kernel @ (alpha[:, None] * centres) - (kernel @ alpha)[:, None] * z) @ projection.T
    return _Fit(width, evidence.max(), gradients.T @ gradients)
