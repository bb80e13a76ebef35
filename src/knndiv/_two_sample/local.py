"""Features of how a row lies among the pooled rows, which never see the labels.

They show differences that are too small in extent for a smooth feature: a batch of nearly equal
rows, a curve or a sheet that is thicker in one sample, or a few rows that break a formula.
"""

import numpy as np
from scipy.special import ndtri
from scipy.stats import rankdata

from knndiv._fit.neighbourhoods import nearest_in_other_units
from knndiv._fit.transforms.formulas import find_formulas
from knndiv._fit.transforms.whiten import principal_components

CROWDING_NEIGHBOURS = (2, 5, 12)
CROWDED_SHARES = (0.01, 0.02, 0.05)
FLAT_NEIGHBOURS = (12, 32)
EXCEPTIONAL_SHARES = (0.01, 0.03, 0.1)
LEAST_ROWS = 2 * max(FLAT_NEIGHBOURS)
# These bound the cost.
MAX_ROWS, FLAT_COLUMNS = 3000, 4


def local_features(values: np.ndarray, units: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """By (row, feature), each with mean 0. Of many rows a random part is used, and the rest get 0.

    Rows of one unit are not each other's neighbours, or large groups would look crowded.
    """
    used = rng.permutation(len(values))[:MAX_ROWS]
    outside_largest_unit = len(used) - np.bincount(units[used]).max()
    if len(used) < LEAST_ROWS or outside_largest_unit < max(FLAT_NEIGHBOURS):
        return np.zeros((len(values), 0), np.float32)
    x = values[used]
    neighbours = nearest_in_other_units(x, units[used], max(FLAT_NEIGHBOURS))
    found = np.column_stack(_crowding(x, neighbours) + _thickness(x, neighbours))
    features = np.zeros((len(values), found.shape[1]), np.float32)
    features[used] = found - found.mean(axis=0)
    return features


def formula_features(values: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """By (row, feature): how far the row is from each formula that most of the rows follow."""
    features = []
    for _, residuals in find_formulas(values, rng.permutation(len(values))):
        ranks = _ranks(np.abs(residuals))
        features += [ndtri(ranks), *(ranks > 1 - share for share in EXCEPTIONAL_SHARES)]
    return np.array(features, np.float32).reshape(-1, len(values)).T


def _crowding(x: np.ndarray, neighbours: np.ndarray) -> list[np.ndarray]:
    """The rank of the distance to the k-th neighbour, and whether it is among the very least."""
    features = []
    for k in CROWDING_NEIGHBOURS:
        ranks = _ranks(np.linalg.norm(x - x[neighbours[:, k - 1]], axis=1))
        features += [ndtri(ranks), *(ranks < share for share in CROWDED_SHARES)]
    return features


def _thickness(x: np.ndarray, neighbours: np.ndarray) -> list[np.ndarray]:
    """The rank of the distance from the line, plane and so on that fit the neighbours best."""
    x = principal_components(x, most=FLAT_COLUMNS).astype(float)
    features = []
    for k in FLAT_NEIGHBOURS:
        around = x[neighbours[:, :k]]
        centres = around.mean(axis=1)
        around -= centres[:, None]
        thinnest_first = np.linalg.eigh(around.mT @ around)[1]
        offsets = np.einsum("ij,ijk->ik", x - centres, thinnest_first)
        for squares in np.cumsum(offsets**2, axis=1).T[:-1]:
            # The larger residuals say most about a spread.
            features.append(ndtri((1 + _ranks(squares.round(10))) / 2) ** 2)
    return features


def _ranks(x: np.ndarray) -> np.ndarray:
    """Between 0 and 1, with ties averaged."""
    return (rankdata(x) - 0.5) / len(x)
