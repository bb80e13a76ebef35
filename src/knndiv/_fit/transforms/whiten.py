"""Principal components, and the whitenings that Kessy, Lewin and Strimmer (2018) review."""

from dataclasses import dataclass

import numpy as np

from knndiv._storing import storable

# A direction with less than this share of the largest variance holds only rounding error.
NEGLIGIBLE_VARIANCE = 1e-9


@storable("components")
@dataclass(frozen=True)
class Components:
    """The map to principal components, the largest first."""

    centre: np.ndarray
    axes: np.ndarray

    def __call__(self, x: np.ndarray) -> np.ndarray:
        return ((x - self.centre) @ self.axes).astype(np.float32)


def fit_components(x: np.ndarray, most: int | None = None) -> Components:
    """The map to the `most` leading components of `x`."""
    centre = x.mean(axis=0, dtype=float)
    return Components(centre, principal_axes(x - centre)[1][:, :most].copy())


def principal_axes(centred: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The variances, the largest first, and their axes as columns. Negligible ones are left out."""
    n, d = centred.shape
    # A short table's rows have the smaller matrix of products, with the same eigenvalues.
    squares, vectors = np.linalg.eigh(centred.T @ centred if d <= n else centred @ centred.T)
    kept = np.flatnonzero(squares >= NEGLIGIBLE_VARIANCE * squares[-1])[::-1]
    squares, vectors = squares[kept], vectors[:, kept]
    axes = vectors if d <= n else centred.T @ vectors / np.sqrt(squares + 1e-300)
    return squares / n, axes


def principal_components(x: np.ndarray, most: int | None = None) -> np.ndarray:
    """The `most` leading components, the largest first."""
    return fit_components(x, most)(x)


def whitening_axes(x: np.ndarray, floor: float) -> np.ndarray:
    """The map that makes the columns uncorrelated and changes them least (ZCA)."""
    variances, axes = np.linalg.eigh(np.atleast_2d(np.cov(x.T)))
    return (axes / np.sqrt(np.maximum(variances, 0) + floor) @ axes.T).astype(np.float32)


def fit_whitening(x: np.ndarray, floor: float = 1e-30) -> Components:
    """The map to the principal components, each divided by √(its variance + `floor`)."""
    centre = x.mean(axis=0, dtype=float)
    variances, axes = principal_axes(x - centre)
    return Components(centre, axes / np.sqrt(variances + floor))
