"""Whether the costly learners are likely to find what the cheap ones have missed.

Most of them model the two densities. That can gain even where no residual shows it, but only if the
columns are continuous, so such a table always gets them. Any other gets them if a score test finds
structure in the cheap learners' held-out residuals.
"""

import numpy as np
from scipy.special import expit
from scipy.stats import rankdata

from knndiv._classifier.logistic import prior_log_odds
from knndiv._classifier.neighbourhoods import nearest_in_other_units
from knndiv._classifier.non_negative import either_sign, non_negative_logistic
from knndiv._classifier.transforms.coordinates import COMPACT_COLUMNS, LINEAR_LIMIT
from knndiv._classifier.transforms.ica import independent_axes
from knndiv._classifier.transforms.whiten import fit_whitening
from knndiv._data.level_table import FEW_LEVELS
from knndiv._data.pool import Pool
from knndiv._data.scaling import soft_clip

# These were set on the development families, each with idle categories added, and on real tables.
# No value of a continuous column has more than this share of the rows, or more than a few of them.
ATOM_SHARE, ATOM_ROWS = 0.05, 3
CONTINUOUS_SHARE = 2 / 3  # of the encoded columns, in a continuous table
LEAST_Z = 3.0
NEIGHBOURS = (5, 20, 80)
COSINES = np.arange(1, 7)
CLIP = 2.5  # in standard deviations
# Bounds the time, and makes the bar one of size: fainter structure moves H² too little to matter.
MAX_ROWS = 3000


def is_continuous(pool: Pool) -> bool:
    """Whether most of the encoded columns have a density."""
    values = pool.values[:: len(pool.values) // MAX_ROWS + 1]
    commonest = np.array([np.unique(each, return_counts=True)[1].max() for each in values.T])
    return np.mean(commonest <= max(ATOM_SHARE * len(values), ATOM_ROWS)) >= CONTINUOUS_SHARE


def has_structure_left(pool: Pool, held_out: np.ndarray, rng: np.random.Generator) -> bool:
    """Whether the blend of the columns of `held_out` errs in a way that follows the rows."""
    labels, weights = pool.labels, pool.weights
    features = np.hstack([held_out, either_sign(np.ones((len(labels), 1)))])
    blend = non_negative_logistic(features, labels, weights, offset=0.0, ridge=1)
    eta = expit(blend.left_out + prior_log_odds(labels, weights))
    rows = rng.permutation(len(labels))[:MAX_ROWS]
    residuals = (weights * (labels - eta))[rows]
    # Half by the model, which is steady, and half as observed, which holds if the model is wrong.
    variances = (residuals**2 + (weights**2 * eta * (1 - eta))[rows]) / 2
    x = _whitened_measurements(pool.values[rows])
    return (
        _cubic_z(x, residuals) > LEAST_Z
        or _axes_z(x, residuals, variances, rng) > LEAST_Z
        or _neighbours_z(x, residuals, variances, pool.units[rows]) > LEAST_Z
    )


def _whitened_measurements(values: np.ndarray) -> np.ndarray:
    """Indicators would swamp the distances, so they are left out if there are other columns."""
    is_measured = np.array([len(np.unique(each)) > FEW_LEVELS for each in values.T])
    x = soft_clip(values[:, is_measured] if is_measured.sum() > 1 else values, LINEAR_LIMIT)
    return fit_whitening(x, floor=1e-4)(x)[:, :COMPACT_COLUMNS]


def _cubic_z(x: np.ndarray, residuals: np.ndarray) -> float:
    """The χ² of every product of three columns, as a z-score. Each product occurs thrice."""
    x = soft_clip(x, CLIP)
    left, right = np.triu_indices(x.shape[1])
    singles, pairs = (each - each.mean(axis=0) for each in (x, x[:, left] * x[:, right]))
    scores = (singles.T * residuals) @ pairs
    squares = scores**2 / ((singles.T * residuals) ** 2 @ pairs**2 + 1e-9)
    return (squares.sum() - squares.size) / np.sqrt(6 * squares.size)


def _axes_z(
    x: np.ndarray, residuals: np.ndarray, variances: np.ndarray, rng: np.random.Generator
) -> float:
    """The smooth test of Neyman (1937) along the independent components, as a z-score."""
    ranks = (rankdata(x @ independent_axes([x], rng), axis=0) - 0.5) / len(x)
    waves = np.cos(np.pi * ranks[:, :, None] * COSINES).reshape(len(x), -1)
    waves -= np.average(waves, axis=0, weights=variances)
    spreads, axes = np.linalg.eigh((waves.T * variances) @ waves)
    kept = spreads > 1e-6 * spreads[-1] + 1e-12
    squares = (residuals @ waves @ axes[:, kept]) ** 2 / spreads[kept]
    return (squares.sum() - squares.size) / np.sqrt(2 * max(squares.size, 1))


def _neighbours_z(
    x: np.ndarray, residuals: np.ndarray, variances: np.ndarray, units: np.ndarray
) -> float:
    """The greatest z-score of Moran's (1950) I, over a few sizes of neighbourhood."""
    others = len(x) - np.bincount(units).max()
    sizes = [k for k in NEIGHBOURS if 2 * k <= others]
    if not sizes:
        return 0.0
    neighbours, found = nearest_in_other_units(x, units, max(sizes)), []
    for k in sizes:
        near = neighbours[:, :k]
        # About three pairs in five are each other's neighbours, and so are counted twice.
        variance = 1.6 * variances @ variances[near].sum(axis=1)
        found.append(residuals @ residuals[near].sum(axis=1) / np.sqrt(variance + 1e-12))
    return max(found)
