"""Dimension reduction, to the few columns or directions that hold the difference.

The directions are Fisher's (1936) discriminant, those of unequal spread as in sliced average
variance estimation (Cook and Weisberg, 1991), and independent components.
"""

import numpy as np
from scipy.linalg import eigh

from knndiv._fit.learners.elliptical import MAX_COLUMNS, fit_student
from knndiv._fit.maps import Chain, Columns, RowMap, projection
from knndiv._fit.training import TrainingSet
from knndiv._fit.transforms.ica import independent_axes, non_gaussianity
from knndiv._fit.transforms.screening import rank_columns, screen_columns

# Set on the development families of the study `accuracy`.
EDGE_MARGIN = 1.1
MAX_KEPT = 10
MAX_OF_A_KIND = 8
MAX_UNMIXED_COLUMNS = 64
# A search of Gaussian rows finds a `non_gaussianity` below this many times their columns.
CHANCE_NON_GAUSSIANITY = 6
NEW_SHARE = 0.15  # of a direction's variance, that those before it must leave unexplained


def to_columns(train: TrainingSet) -> RowMap | None:
    """The map to the informative columns; None if there are none, or too many to gain by it."""
    order, informative = rank_columns(train)
    if not 0 < informative <= 2 * MAX_KEPT:
        return None
    return Columns(np.sort(order[: np.clip(informative, 2, MAX_KEPT)]))


def to_directions(train: TrainingSet) -> RowMap | None:
    """The map to directions that are not Gaussian, or differ in spread, or in the mean.

    None if that leaves every direction, or only the one between the means.
    """
    screen = screen_columns(train, least=MAX_COLUMNS, most=MAX_COLUMNS)
    train = train.mapped(screen)
    d = train.x.shape[1]
    first, second = (fit_student(*train.sample(label))[0] for label in (0, 1))
    spreads, directions = eigh(second.scatter, first.scatter)
    contrast = np.abs(np.log(spreads))
    # With equal covariances the log eigenvalues stay within about this edge (Wachter, 1980).
    edge = 2 * np.sqrt(d * np.sum(1 / np.bincount(train.labels, train.weights)))
    count = min(np.count_nonzero(contrast > EDGE_MARGIN * edge), MAX_OF_A_KIND)
    between_means = np.linalg.solve(first.scatter + second.scatter, second.mean - first.mean)
    axes = [_non_gaussian_axes(train), directions[:, np.argsort(-contrast)[:count]], between_means]
    project = projection(train.x, np.column_stack(axes))
    kept = _not_repeated(project(train.x))[:MAX_KEPT]
    return Chain(screen, project, Columns(kept)) if 1 < len(kept) < d else None


def _non_gaussian_axes(train: TrainingSet) -> np.ndarray:
    """The most informative of the pooled rows' independent components that are not Gaussian."""
    d = train.x.shape[1]
    if d > MAX_UNMIXED_COLUMNS:
        return np.zeros((d, 0))
    axes = independent_axes([train.x], train.rng)
    components = projection(train.x, axes)(train.x)
    axes = axes[:, non_gaussianity(components) > CHANCE_NON_GAUSSIANITY * d]
    if axes.shape[1] <= MAX_OF_A_KIND:
        return axes
    order, informative = rank_columns(train.mapped(projection(train.x, axes)))
    return axes[:, order[: min(informative, MAX_OF_A_KIND)]]


def _not_repeated(x: np.ndarray) -> np.ndarray:
    """The standardised columns that are mostly new, given those that were kept before them."""
    residual, kept = np.atleast_2d(np.cov(x.T)), []
    for column in range(len(residual)):
        if residual[column, column] > NEW_SHARE:
            kept.append(column)
            residual = residual - np.outer(*residual[[column] * 2]) / residual[column, column]
    return np.array(kept, int)
