"""The basis of the smooth test of Neyman (1937)."""

import numpy as np


def cosines(ranks: np.ndarray, orders: int) -> np.ndarray:
    """By (row, column, order), orthonormal in each column. What ties make redundant is 0."""
    frequencies = np.arange(1, orders + 1, dtype=np.float32)
    waves = np.cos(np.pi * ranks.T[:, :, None] * frequencies)
    waves -= waves.mean(axis=1, keepdims=True)
    covariance = (waves.mT @ waves).astype(float) / len(ranks)
    root = np.linalg.cholesky(covariance + 1e-4 * np.eye(len(frequencies)))
    waves = waves @ np.linalg.inv(root).mT.astype(np.float32)
    return (waves * (waves.var(axis=1, keepdims=True) > 0.5)).transpose(1, 0, 2)
