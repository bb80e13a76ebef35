"""Log density ratios of one Student-t (in the limit, Gaussian) distribution for each sample.

The fit is by reweighting (Lange, Little and Taylor, 1989). The choice of shared or free shapes
follows regularised discriminant analysis (Friedman, 1989).
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dtrtri
from scipy.special import gammaln

from knndiv._fit.maps import Chain, Model
from knndiv._fit.training import TrainingSet
from knndiv._fit.transforms.screening import screen_columns
from knndiv._storing import storable

MAX_COLUMNS = 1024
VARIANCE_FLOOR = 1e-5  # above the rounding error of float32 sums, so that Cholesky never fails
# Set on the development families of the study `accuracy`.
REWEIGHTINGS = 5
SCARCE_ROWS_FOR_A_COLUMN = 10
NEARLY_GAUSSIAN = 50  # degrees of freedom at which reweighting the rows gains nothing
DEGREES = np.array([1, 1.5, 2, 2.5, 3, 3.5, 4, 5, 6, 8, 11, 16, 25, 50, 1e4])


@storable("shape")
@dataclass(frozen=True)
class Shape:
    """A scatter matrix, as the map that makes it the identity."""

    whitening: np.ndarray
    log_determinant: float

    @classmethod
    def of(cls, scatter: np.ndarray) -> "Shape":
        root = np.linalg.cholesky(scatter)
        whitening = dtrtri(root, lower=True)[0].T.astype(np.float32)
        return cls(whitening, 2 * np.log(root.diagonal()).sum())

    def distances(self, centred: np.ndarray) -> np.ndarray:
        """The squared Mahalanobis distances of these rows from 0."""
        return _squared_lengths(centred @ self.whitening)


@dataclass(frozen=True)
class Ellipse:
    mean: np.ndarray
    scatter: np.ndarray

    def distances(self, x: np.ndarray) -> tuple[np.ndarray, float]:
        """Squared Mahalanobis distances, and the log determinant of the scatter."""
        shape = Shape.of(self.scatter)
        return shape.distances(x - self.mean), shape.log_determinant

    def log_density(self, x: np.ndarray, degrees: float) -> np.ndarray:
        distances, log_determinant = self.distances(x)
        return student_log_density(distances, degrees, x.shape[1]) - log_determinant / 2


def student_log_density(distances: np.ndarray, degrees: np.ndarray | float, d: int) -> np.ndarray:
    """Of the standard d-variate t distribution, at these squared radii."""
    constant = gammaln((degrees + d) / 2) - gammaln(degrees / 2) - d / 2 * np.log(np.pi * degrees)
    return constant - (degrees + d) / 2 * np.log1p(distances / np.float64(degrees))


def best_degrees(distances: np.ndarray, weights: np.ndarray, d: int) -> float:
    """The degrees of freedom that make these squared radii most likely."""
    return DEGREES[np.argmax(student_log_density(distances, DEGREES[:, None], d) @ weights)]


@storable("student")
@dataclass(frozen=True)
class Student:
    """The distribution of one sample."""

    mean: np.ndarray
    degrees: float
    size: float  # of its scatter, as a multiple of the shared one
    shape: Shape  # its own, shrunk towards that multiple


@storable("elliptical")
@dataclass(frozen=True)
class EllipticalModel:
    """Three ratios: the shapes are the same, the same but for size, or free.

    A blend of them shrinks the difference of the shapes, by as much as the stack finds best.
    """

    samples: tuple[Student, ...]  # by label
    shared: Shape
    shared_degrees: float

    def __call__(self, x: np.ndarray) -> np.ndarray:
        d, origin = x.shape[1], self.samples[0].mean
        # The product with a wide matrix takes the time, so both samples use this one.
        white = (x - origin) @ self.shared.whitening

        def log_densities(sample: Student) -> np.ndarray:
            distances = _squared_lengths(white - (sample.mean - origin) @ self.shared.whitening)
            same = student_log_density(distances, self.shared_degrees, d)
            resized = student_log_density(distances / sample.size, sample.degrees, d)
            free = student_log_density(sample.shape.distances(x - sample.mean), sample.degrees, d)
            # The shared shape's determinant cancels in the ratio, and so is left out.
            log_determinants = np.array([0, d * np.log(sample.size), sample.shape.log_determinant])
            return np.column_stack([same, resized, free]) - log_determinants / 2

        first, second = map(log_densities, self.samples)
        return second - first


def fit_elliptical(train: TrainingSet) -> Model:
    """A Student-t distribution for each sample."""
    screen = screen_columns(train, least=MAX_COLUMNS, most=MAX_COLUMNS)
    train = train.mapped(screen)
    d, counts = train.x.shape[1], np.bincount(train.labels, train.weights)
    ellipses, degrees = zip(*(fit_student(*train.sample(y)) for y in (0, 1)), strict=True)
    shared = np.average([each.scatter for each in ellipses], axis=0, weights=counts)
    precision = np.linalg.inv(shared)
    samples = []
    for ellipse, own_degrees, rows in zip(ellipses, degrees, counts, strict=True):
        size = np.sum(precision * ellipse.scatter) / d
        shrunk = (rows * ellipse.scatter + d * size * shared) / (rows + d)
        samples.append(Student(ellipse.mean, own_degrees, size, Shape.of(shrunk)))
    shared_degrees = 1 / np.average(1 / np.array(degrees), weights=counts)
    return Chain(screen, EllipticalModel(tuple(samples), Shape.of(shared), shared_degrees))


def fit_student(x: np.ndarray, weights: np.ndarray) -> tuple[Ellipse, float]:
    d = x.shape[1]
    pull = weights
    for _ in range(REWEIGHTINGS):
        ellipse = _weighted_ellipse(x, pull)
        distances = ellipse.distances(x)[0]
        degrees = best_degrees(distances, weights, d)
        if degrees >= NEARLY_GAUSSIAN:
            break
        pull = weights * (degrees + d) / (degrees + distances)
    return ellipse, degrees


def _squared_lengths(x: np.ndarray) -> np.ndarray:
    return np.einsum("ij,ij->i", x, x)


def _weighted_ellipse(x: np.ndarray, weights: np.ndarray) -> Ellipse:
    """The mean and the covariance, with correlations shrunk after Schäfer and Strimmer (2005)."""
    n, d = x.shape
    share = (weights / weights.sum()).astype(np.float32)
    mean = share @ x
    scaled = (x - mean) * np.sqrt(share)[:, None]
    scatter = (scaled.T @ scaled).astype(float)
    variances = scatter.diagonal() + VARIANCE_FLOOR
    squared_correlations = 2 * np.sum(np.triu(scatter, 1) ** 2 / np.outer(variances, variances))
    shrinkage = min(d * (d - 1) * (share @ share) / (squared_correlations + 1e-12), 1)
    if shrinkage < 0.5:
        # Shrinking real correlations blurs thin directions, which pays only if rows are scarce.
        shrinkage *= min(1, (SCARCE_ROWS_FOR_A_COLUMN * d / n) ** 2)
    scatter = (1 - shrinkage) * scatter + np.diag(shrinkage * variances)
    return Ellipse(mean, scatter + np.diag(VARIANCE_FLOOR * (variances + 0.1)))
