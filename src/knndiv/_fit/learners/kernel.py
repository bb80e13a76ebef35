"""A Gaussian process on the ranks of the columns, for smooth local structure in many of them.

The labels are regressed on a Matérn kernel with ν = 3/2, in the Nyström approximation (Williams and
Seeger, 2001). The marginal likelihood sets the ridge, so the fit does not memorise its rows.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dtrtri
from scipy.special import ndtr

from knndiv._fit.logistic import ridge_by_evidence
from knndiv._fit.maps import Chain, InBlocks, Linear, Model, RowMap
from knndiv._fit.neighbourhoods import neighbourhood_means
from knndiv._fit.training import TrainingSet
from knndiv._storing import storable
from knndiv.neighbours._few import squared_distances

# Tuned on the development tables, where twice the landmarks or a second length gained nothing.
LANDMARKS = 300
LENGTH = 0.35  # as a share of the median distance between landmarks
RIDGES = np.logspace(-1, 3, 17)
NUGGET = 1e-3  # keeps the kernel matrix invertible when landmarks coincide
MATCHED_ROWS = 3000  # at which a stored fit is made to agree; bounds the time of that

storable("normal_cdf")(ndtr)


@storable("matern")
@dataclass(frozen=True)
class Matern:
    """(1 + t)·exp(−t) by (row, landmark), where t is their distance over `length`."""

    landmarks: np.ndarray
    length: float

    def __call__(self, x: np.ndarray) -> np.ndarray:
        t = np.sqrt(squared_distances(x, self.landmarks)) / np.float32(self.length)
        return (1 + t) * np.exp(-np.minimum(t, 40))


@dataclass(frozen=True)
class KernelFit:
    """A linear function of a kernel's values. The landmarks are some of the fitted `rows`."""

    kernel: Matern
    readout: RowMap
    rows: np.ndarray

    def __call__(self, x: np.ndarray) -> np.ndarray:
        return self.readout(self.kernel(x))

    def without_rows(self) -> Chain:
        """Nearly the same function, by least squares, with means of rows for its landmarks."""
        means = np.unique(neighbourhood_means(self.rows, LANDMARKS)[0], axis=0)
        kernel, fitted = Matern(means, self.kernel.length), self(self.rows)
        at_rows, to_features = kernel(self.rows).astype(float), _to_features(kernel)
        centre = at_rows.mean(axis=0)
        features = (at_rows - centre) @ to_features
        gram = features.T @ features + NUGGET * np.eye(len(means))
        coefficients = (to_features @ np.linalg.solve(gram, features.T @ fitted)).astype(np.float32)
        offset = (fitted.mean(axis=0) - centre @ coefficients).astype(np.float32)
        return Chain(kernel, Linear(coefficients, offset))


def fit_kernel(train: TrainingSet) -> Model:
    """Takes normal scores. The log ratio is linear in the fitted η, so the stack sets its scale."""
    ranks = ndtr(train.x)
    kernel, to_features = nystroem(ranks[:LANDMARKS], LENGTH)
    at_rows = kernel(ranks)
    centre = (train.weights / train.weights.sum()).astype(np.float32) @ at_rows
    root_weights = np.sqrt(train.weights).astype(np.float32)
    features = (at_rows - centre) @ to_features * root_weights[:, None]
    share = np.average(train.labels, weights=train.weights)
    targets = root_weights * (train.labels - share).astype(np.float32)
    variances, axes = np.linalg.eigh(features.T @ features)
    products, rows = axes.T @ (features.T @ targets[:, None]), train.weights.sum()
    variances = np.maximum(variances, 0)
    beta = axes @ ridge_by_evidence(products, variances, targets @ targets, rows, RIDGES)[:, 0]
    # Near η = share, the log-odds move by 1 / (share·(1 − share)) for each unit of η.
    coefficients = (to_features @ beta / (share * (1 - share))).astype(np.float32)
    readout = Linear(coefficients[:, None], -centre @ coefficients)
    return InBlocks(Chain(ndtr, KernelFit(kernel, readout, ranks[:MATCHED_ROWS].copy())))


def nystroem_features(landmarks: np.ndarray, relative_length: float) -> RowMap:
    """Features whose ridge regression is a Gaussian process. Repeated landmarks count once."""
    kernel, to_features = nystroem(np.unique(landmarks, axis=0), relative_length)
    return Chain(kernel, Linear(to_features))


def nystroem(landmarks: np.ndarray, relative_length: float) -> tuple[Matern, np.ndarray]:
    """The kernel, and the matrix that turns its values into features with the same products.

    `relative_length` is a share of the median distance between the landmarks.
    """
    exact = landmarks.astype(float)
    distances = np.sqrt(squared_distances(exact, exact))
    apart = distances[distances > 1e-6]
    length = relative_length * float(np.median(apart)) if apart.size else 1.0
    kernel = Matern(landmarks, length)
    return kernel, _to_features(kernel)


def _to_features(kernel: Matern) -> np.ndarray:
    exact = kernel.landmarks.astype(float)
    root = np.linalg.cholesky(Matern(exact, kernel.length)(exact) + NUGGET * np.eye(len(exact)))
    return dtrtri(root, lower=True)[0].T.astype(np.float32)
