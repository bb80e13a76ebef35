"""Find the axes along which the pooled sample is skewed, heavy-tailed or flat. No labels."""

import numpy as np
from scipy.optimize import minimize

from knndiv.auto.whiten import whiten


def independent_axes(z: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A rotation of whitened `z` to nearly independent components, by symmetric FastICA."""
    rotation = np.linalg.qr(rng.standard_normal((z.shape[1],) * 2))[0].astype(np.float32)
    for _ in range(60):
        sources = z @ rotation
        odd, bell = np.tanh(sources), np.exp(-np.minimum(sources**2, 60) / 2)
        # Tails and skew each give a fixed-point step, weighted by how much of it a source shows.
        tails = z.T @ odd / len(z) - rotation * (1 - odd**2).mean(axis=0)
        even = 1 - bell
        skew = z.T @ even / len(z) - rotation * (sources * bell).mean(axis=0)
        step = sum(each * (each * rotation).sum(axis=0) for each in (tails, skew))
        left, _, right = np.linalg.svd(step + 1e-7 * rotation)
        rotation = left @ right
    return rotation


def gaussianise(x: np.ndarray, rows: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """arcsinh(xW + b), with the W and b that make `rows` most likely under a Gaussian.

    The arcsinh is linear near 0 and a logarithm far from it, so this undoes skew and heavy tails
    along any axes, even where the components depend on each other.
    """
    z = whiten(x)
    d = z.shape[1]
    design = np.column_stack([z, np.ones(len(z), np.float32)])
    start = np.vstack([independent_axes(z[rows], rng), np.zeros(d)])
    options = {"maxfun": 300, "ftol": 1e-7}
    found = minimize(_objective, start.ravel(), (design[rows],), "L-BFGS-B", True, options=options)
    mapped = np.arcsinh(design @ found.x.reshape(d + 1, d).astype(np.float32))
    return (mapped - mapped.mean(axis=0)) / (mapped.std(axis=0) + np.float32(1e-9))


def _objective(flat: np.ndarray, design: np.ndarray) -> tuple[float, np.ndarray]:
    n, d = len(design), design.shape[1] - 1
    matrix = flat.reshape(d + 1, d)
    t = design @ matrix.astype(np.float32)
    stretch = 1 + t**2
    mapped = np.arcsinh(t)
    mapped -= np.full(n, 1 / n, np.float32) @ mapped
    covariance = (mapped.T @ mapped).astype(float) / n + 1e-4 * np.eye(d)
    loss = (np.linalg.slogdet(covariance)[1] + np.log(stretch).sum(dtype=float) / n) / 2
    pull = mapped @ np.linalg.inv(covariance).astype(np.float32) / np.sqrt(stretch) + t / stretch
    gradient = (design.T @ pull).astype(float) / n
    gradient[:d] -= np.linalg.pinv(matrix[:d]).T
    return loss - np.linalg.slogdet(matrix[:d])[1], gradient.ravel()
