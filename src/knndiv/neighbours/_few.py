"""A search for callers that do not mind how ties are broken, and must start at once."""

import numpy as np
from scipy.spatial import KDTree

from knndiv.neighbours.index import nearest

# Among so few points, or pairs of a point and a query, the compiled search saves tenths of a
# second, and takes six to compile.
FEW_POINTS, FEW_PAIRS = 5000, 50_000_000
TREE_COLUMNS = 6  # with more, a k-d tree is slower than trying every point


def nearest_in_any_tie_order(points: np.ndarray, queries: np.ndarray, k: int) -> np.ndarray:
    """As `nearest`, but it compiles nothing for few points, and is as quick if many are equal."""
    kept = _first_copies(points, k)
    points = points[kept]
    if len(points) > FEW_POINTS and len(points) * len(queries) > FEW_PAIRS:
        return kept[nearest(points, queries, k)]
    if points.shape[1] <= TREE_COLUMNS:
        return kept[KDTree(points).query(queries, range(1, k + 1))[1]]
    # Imported here, since the paper's methods need not wait for scikit-learn.
    from sklearn.neighbors import NearestNeighbors

    search = NearestNeighbors(n_neighbors=k, algorithm="brute").fit(points)
    return kept[search.kneighbors(queries, return_distance=False)]


def squared_distances(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """By (row of x, row of y), from one matrix product, so with its rounding error."""
    squares = x @ (-2 * y.T)
    squares += np.sum(x**2, axis=1, keepdims=True)
    squares += np.sum(y**2, axis=1)
    return np.maximum(squares, 0, out=squares)


def _first_copies(points: np.ndarray, k: int) -> np.ndarray:
    """The rows that remain if no point may occur more than k times. No query needs the others."""
    order = np.argsort(points[:, 0], kind="stable")
    if not np.any(points[order[k:], 0] == points[order[:-k], 0]):
        return np.arange(len(points))
    order = np.lexsort(points.T)
    is_spare = np.all(points[order[k:]] == points[order[:-k]], axis=1)
    return np.sort(np.concatenate([order[:k], order[k:][~is_spare]]))
