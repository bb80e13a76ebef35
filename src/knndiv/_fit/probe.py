"""Whether the costly learners are likely to find what the cheap ones have missed.

Most of them model the two densities. That can gain even where no residual shows it, but only if the
columns are continuous, so such a table always gets them. Any other gets them if a score test finds
structure in the cheap learners' held-out residuals.
"""

import numpy as np
from scipy.special import expit, ndtr
from scipy.stats import rankdata

from knndiv._data.level_table import FEW_LEVELS
from knndiv._data.pool import Pool
from knndiv._data.scaling import soft_clip
from knndiv._fit.learners.mixtures import k_means
from knndiv._fit.logistic import prior_log_odds
from knndiv._fit.maps import cosines
from knndiv._fit.neighbourhoods import MUTUAL_NEIGHBOURS, nearest_in_other_units
from knndiv._fit.stack import non_negative_logistic, with_intercept
from knndiv._fit.transforms.coordinates import COMPACT_COLUMNS, LINEAR_LIMIT
from knndiv._fit.transforms.ica import independent_axes
from knndiv._fit.transforms.whiten import fit_whitening, principal_components

# These were set on real tables, and on the development families, `answers` and `cells`, each with
# idle categories added.
# No value of a continuous column has more than this share of the rows, or more than a few of them.
ATOM_SHARE, ATOM_ROWS = 0.05, 3
CONTINUOUS_SHARE = 2 / 3  # of the encoded columns, in a continuous table
LEAST_Z = 3.0
NEIGHBOURS = (5, 20, 80)
AXIS_ORDERS, PAIR_ORDERS, PAIRED_COLUMNS = 6, 4, 24
CELLS, CELL_AXES = 8, 8
CUBIC_CLIP, CELL_CLIP = 2.5, 4  # in standard deviations
# Bounds the time, and makes the bar one of size: fainter structure moves H² too little to matter.
MAX_ROWS = 3000


def is_continuous(values: np.ndarray) -> bool:
    """Whether most of the encoded columns have a density."""
    values = values[:: len(values) // MAX_ROWS + 1]
    commonest = np.array([np.unique(each, return_counts=True)[1].max() for each in values.T])
    has_density = commonest <= max(ATOM_SHARE * len(values), ATOM_ROWS)
    return bool(has_density.mean() >= CONTINUOUS_SHARE)


def has_structure_left(pool: Pool, held_out: np.ndarray, rng: np.random.Generator) -> bool:
    """Whether the blend of the columns of `held_out` errs in a way that follows the rows."""
    labels, weights = pool.labels, pool.weights
    blend = non_negative_logistic(with_intercept(held_out), labels, weights, offset=0.0, ridge=1)
    eta = expit(blend.left_out + prior_log_odds(labels, weights))
    rows = rng.permutation(len(labels))[:MAX_ROWS]
    residuals = (weights * (labels - eta))[rows]
    # Half by the model, which is steady, and half as observed, which holds if the model is wrong.
    variances = (residuals**2 + (weights**2 * eta * (1 - eta))[rows]) / 2
    x = soft_clip(_with_more_values_than(FEW_LEVELS, pool.values[rows]), LINEAR_LIMIT)
    white = fit_whitening(x, floor=1e-4)(x)[:, :COMPACT_COLUMNS]
    return (
        _cubic_z(white, residuals) > LEAST_Z
        or _pairs_z(pool.scores[rows], residuals) > LEAST_Z
        or _cells_z(x, residuals, variances, rng) > LEAST_Z
        or _axes_z(white, residuals, variances, rng) > LEAST_Z
        or _neighbours_z(white, residuals, variances, pool.units[rows]) > LEAST_Z
    )


def _with_more_values_than(few: int, x: np.ndarray) -> np.ndarray:
    """Those columns, since the others would swamp them; but all, unless there are two such."""
    has_more = np.array([len(np.unique(each)) > few for each in x.T])
    return x[:, has_more] if has_more.sum() > 1 else x


def _chi_square_z(scores: np.ndarray, variances: np.ndarray, copies: int = 1) -> float:
    """The z-score of the sum of the squared standardised scores, each of which has `copies`."""
    varies = variances > 1e-6 * variances.max(initial=0)
    squares = scores[varies] ** 2 / variances[varies]
    return (squares.sum() - squares.size) / np.sqrt(2 * copies * max(squares.size, 1))


def _cubic_z(x: np.ndarray, residuals: np.ndarray) -> float:
    """Of every product of three columns."""
    x = soft_clip(x, CUBIC_CLIP)
    left, right = np.triu_indices(x.shape[1])
    singles, pairs = (each - each.mean(axis=0) for each in (x, x[:, left] * x[:, right]))
    weighted = singles.T * residuals
    return _chi_square_z(weighted @ pairs, weighted**2 @ pairs**2, copies=3)


def _pairs_z(scores: np.ndarray, residuals: np.ndarray) -> float:
    """Of the smooth test of each pair's copula (Kallenberg and Ledwina 1999)."""
    ranks = ndtr(_with_more_values_than(2, scores)[:, :PAIRED_COLUMNS])
    waves = cosines(ranks, PAIR_ORDERS).reshape(len(ranks), -1)
    column, weighted = np.arange(ranks.shape[1]).repeat(PAIR_ORDERS), waves.T * residuals
    is_pair = column[:, None] < column
    return _chi_square_z((weighted @ waves)[is_pair], (weighted**2 @ waves**2)[is_pair])


def _cells_z(
    x: np.ndarray, residuals: np.ndarray, variances: np.ndarray, rng: np.random.Generator
) -> float:
    """Of the slopes within each of a few clusters."""
    x = soft_clip(x, CELL_CLIP)
    members, z = k_means(x, CELLS, rng).astype(float), principal_components(x, CELL_AXES)
    within = z - members.T @ (members @ z / members.sum(axis=1, keepdims=True))
    return _chi_square_z(members * residuals @ within, members * variances @ within**2)


def _axes_z(
    x: np.ndarray, residuals: np.ndarray, variances: np.ndarray, rng: np.random.Generator
) -> float:
    """Of the smooth test along the independent components."""
    ranks = (rankdata(x @ independent_axes([x], rng), axis=0) - 0.5) / len(x)
    waves = cosines(ranks, AXIS_ORDERS).reshape(len(x), -1)
    waves -= np.average(waves, axis=0, weights=variances)
    spreads, axes = np.linalg.eigh((waves.T * variances) @ waves)
    return _chi_square_z(residuals @ waves @ axes, spreads)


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
        variance = MUTUAL_NEIGHBOURS * variances @ variances[near].sum(axis=1)
        found.append(residuals @ residuals[near].sum(axis=1) / np.sqrt(variance + 1e-12))
    return max(found)
