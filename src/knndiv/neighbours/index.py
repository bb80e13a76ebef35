"""An index of points, and the questions that the compiled search answers about it."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from knndiv.neighbours.layout import first_rank, in_vectors, packed, rounding_slack

# Beyond these, squared distances overflow float64, or the float32 filter cannot hold a query.
LARGEST_COORDINATE = 1e150
FARTHEST_QUERY = 1e12


class NeighbourIndex:
    """Points arranged for exact search.

    The answer is that of a naive search in float64: squared differences are summed column by
    column, and ties go to the earlier row. A float32 copy, turned to its principal axes and cut
    into leaves as in a k-d tree (Friedman, Bentley and Finkel, 1977), only rules points out.

    >>> index = NeighbourIndex([[0.0], [5.0], [2.0]])
    >>> index.nearest([[4.0]], k=2).tolist()
    [[1, 2]]
    >>> index.nearest_in_subsets([[4.0]], np.array([[True, False, True]]), k=2).tolist()
    [[[2, 0]]]
    """

    def __init__(self, points: ArrayLike) -> None:
        # Numba is slow to import, and many who import this module never search.
        from knndiv.neighbours.tree import tree_order

        points = _as_rows(points, "points")
        if len(points) == 0:
            raise ValueError("points is empty: give at least one row to search")
        sample = points[:: max(1, len(points) // 1024)]
        self._centre = np.median(sample, axis=0)
        self._scale = 1 / max(_largest_size(points - self._centre), 1e-100)
        sample = (sample - self._centre) * self._scale
        self._axes = np.linalg.eigh(sample.T @ sample).eigenvectors

        rough = self._rough(points)
        order = tree_order(rough)
        leaves = in_vectors(rough.take(order, axis=0))
        # Of each leaf: one of its points, and the two corners of its bounding box.
        by_lane = leaves.transpose(2, 0, 1).copy()
        outlines = by_lane[0], np.fmin.reduce(by_lane), np.fmax.reduce(by_lane)
        self.points = points
        self._layout = points, order.astype(np.int32), leaves, *map(in_vectors, outlines)

    def nearest(self, queries: ArrayLike, k: int) -> NDArray[np.int32]:
        """The rows of the k points nearest to each query, nearest first: shape (queries, k)."""
        if k > len(self.points):
            raise ValueError(f"k = {k} is more than the {len(self.points)} points: lower k")
        return self.nearest_in_subsets(queries, np.ones((1, len(self.points)), bool), k)[:, 0]

    def nearest_in_subsets(
        self, queries: ArrayLike, members: NDArray[np.bool_], k: int
    ) -> NDArray[np.int32]:
        """The same within each subset of the points: shape (queries, subsets, k).

        `members[s, row]` says whether a point is in subset s. One ranking around each query
        serves all subsets. A subset of fewer than k points is padded with -1.
        """
        from knndiv.neighbours.kernel import compiled_search
        from knndiv.neighbours.tree import tree_order

        queries = _as_rows(queries, "queries")
        n, d = self.points.shape
        if queries.shape[1] != d or members.shape[1:] != (n,) or k < 1:
            raise ValueError(f"give queries of {d} columns, subsets of {n} flags, and k ≥ 1")
        sizes = np.count_nonzero(members, axis=1)
        wanted = np.minimum(sizes, k)
        out = np.full((len(queries), len(members), k), -1, np.int32)
        rough = self._rough(queries)
        # Queries in tree order need much the same leaves as those before them.
        asked = queries, rough, rounding_slack(rough), tree_order(rough)
        rank = first_rank(wanted, sizes / n)
        compiled_search()(self._layout, asked, packed(members), wanted, rank, out)
        return out

    def _rough(self, points: NDArray[np.float64]) -> NDArray[np.float32]:
        # Clipping keeps float32 finite. A clipped query has a slack that covers every point.
        scaled = points - self._centre
        scaled *= self._scale
        np.clip(scaled, -FARTHEST_QUERY, FARTHEST_QUERY, out=scaled)
        return (scaled @ self._axes).astype(np.float32)


def nearest(points: ArrayLike, queries: ArrayLike, k: int) -> NDArray[np.int32]:
    """The rows of the k points nearest to each query, by distance and then by row.

    >>> nearest([[0.0], [5.0], [2.0]], [[1.0]], k=2).tolist()
    [[0, 2]]
    """
    return NeighbourIndex(points).nearest(queries, k)


def _as_rows(values: ArrayLike, name: str) -> NDArray[np.float64]:
    rows = np.require(values, np.float64, ["C_CONTIGUOUS", "ALIGNED", "WRITEABLE", "ENSUREARRAY"])
    if rows.ndim != 2 or rows.shape[1] == 0:
        raise ValueError(f"{name} has shape {rows.shape}: give one row for each point")
    if not _largest_size(rows) <= LARGEST_COORDINATE:
        raise ValueError(f"{name} holds NaN or a value beyond ±1e150: drop or rescale it")
    return rows


def _largest_size(values: NDArray[np.float64]) -> float:
    """The largest absolute value, or NaN if there is any."""
    return float(np.maximum(values.max(initial=0), -values.min(initial=0)))
