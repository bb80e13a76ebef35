"""Linear maps that give points a unit covariance. They change distances, but no divergence."""

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.float64]

# A variance below this share of the pooled one is taken for rounding error.
SINGULAR = 1e-10


def whiten(points: Points) -> Points:
    """The points with mean 0 and covariance I, less any direction in which they do not vary.

    >>> abs(whiten(np.array([[1.0, 2], [2, 4], [3, 6]]))).round(6).tolist()
    [[1.0], [0.0], [1.0]]
    """
    points = (points - points.mean(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-300)
    variances, axes = _principal_axes(points)
    kept = variances > SINGULAR * variances.max()
    return points @ (axes[:, kept] / np.sqrt(variances[kept]))


def whiten_together(x0: Points, x1: Points) -> tuple[Points, Points]:
    """Both samples under the one map that whitens their pooled rows."""
    pooled = whiten(np.vstack([x0, x1]))
    return pooled[: len(x0)], pooled[len(x0) :]


def regular_axes(x: Points) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The variances and principal axes of some rows of a whitened pool. No variance may be 0."""
    variances, axes = _principal_axes(x)
    if len(variances) == 0 or variances.min() < SINGULAR * max(1, variances.max()):
        raise ValueError(
            "A sample's covariance is singular, so no Gaussian fits it: it has too few rows for "
            "its columns, or is (almost) constant in some direction. Drop columns, or use the "
            "default method."
        )
    return variances, axes


def _principal_axes(x: Points) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    centred = x - x.mean(axis=0)
    return np.linalg.eigh(centred.T @ centred / (len(x) - 1))
