"""k-NN error rates averaged over every subsample of each size, so free of subsampling noise.

The counting argument is that of Mullin and Sukthankar (2000) and Celisse and Mary-Huard (2011).
"""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray
from scipy.special import comb, gammaln

from knndiv.neighbours import NeighbourIndex
from knndiv.paper.error_rates import query_blocks, require_odd, subsample_sizes, usable_k

# The ranking stops at a depth where fewer than this share of the votes can still be open.
TRUNCATION_ERROR = 1e-7
# Leaving one out ranks around twice as many queries, and stops a third sooner. This is a fifth of
# the standard error of a rate from a million points.
LEAVE_ONE_OUT_TRUNCATION = 1e-4
# Memory grows as the square of the depth, and beyond this k the binomial coefficients overflow.
DEEPEST_RANKING, LARGEST_K = 5000, 99


def averaged_error_rates(
    train: NDArray[np.float64],
    train_labels: NDArray[np.bool_],
    test: NDArray[np.float64],
    test_labels: NDArray[np.bool_],
    sizes: Sequence[int],
    ks: Sequence[int],
) -> NDArray[np.float64]:
    """The mean of `error_rates` over all subsamples of each size: shape (size, k).

    A vote is wrong when the m-th chosen wrong-label point, m = (k+1)/2, comes before the m-th
    chosen right-label one. A wrong-label point behind a wrong and b right ones is that point with
    probability Σ_{j<m} C(a, m−1)·C(b, j)·C(N−a−b−1, M−m−j) / C(N, M).

    >>> x, labels = np.array([[0.0], [1.0], [3.0]]), np.array([False, False, True])
    >>> averaged_error_rates(x, labels, x[2:], labels[2:], sizes=[1, 2], ks=[1]).round(3).tolist()
    [[0.667], [0.333]]
    """
    depth = _ranking_depth(len(train), min(sizes), tuple(ks), TRUNCATION_ERROR)
    index, counts = NeighbourIndex(train), np.zeros((depth, depth))
    for block in query_blocks(len(test), depth):
        neighbours = index.nearest(test[block], depth)
        counts += _count_wrong_points(neighbours, train_labels, test_labels[block])
    return _wrong_votes(counts, len(train), sizes, ks) / len(test)


def leave_one_out_errors(
    points: NDArray[np.float64], labels: NDArray[np.bool_], fractions: ArrayLike, ks: Sequence[int]
) -> NDArray[np.float64]:
    """Classify each point by every subsample of the others, and count the wrong votes.

    Returns:
        Shape (label, fraction, k): the mean number of points with that label that get a wrong vote.

    >>> x, labels = np.array([[0.0], [1.0], [3.0]]), np.array([False, False, True])
    >>> leave_one_out_errors(x, labels, fractions=[0.5, 1], ks=[1])[..., 0].round(3).tolist()
    [[1.0, 0.0], [1.0, 1.0]]
    """
    others = len(points) - 1
    sizes = np.maximum(subsample_sizes(fractions, others), 1).tolist()
    depth = _ranking_depth(others, min(sizes), tuple(ks), LEAVE_ONE_OUT_TRUNCATION)
    index, counts = NeighbourIndex(points), np.zeros((2, depth, depth))
    for label in False, True:
        rows = np.flatnonzero(labels == label)
        for block in query_blocks(len(rows), depth):
            neighbours = _nearest_others(index, rows[block], depth)
            counts[int(label)] += _count_wrong_points(neighbours, labels, labels[rows[block]])
    return _wrong_votes(counts, others, sizes, ks)


def _nearest_others(index: NeighbourIndex, rows: NDArray[np.intp], k: int) -> NDArray[np.int32]:
    """The k nearest neighbours of these points of the index, each without itself."""
    neighbours = index.nearest(index.points[rows], k + 1)
    # A point comes after its copies in earlier rows, and with many of those it is not listed.
    for place in np.flatnonzero(neighbours[:, 0] != rows):
        listed = neighbours[place]
        listed[1:] = listed[listed != rows[place]][:k]
    return neighbours[:, 1:]


def _count_wrong_points(
    neighbours: NDArray[np.int32], labels: NDArray[np.bool_], query_labels: NDArray[np.bool_]
) -> NDArray[np.float64]:
    """counts[t, a]: for how many queries the point behind t others, a of them wrong, is wrong."""
    counts = np.zeros((neighbours.shape[1],) * 2)
    _compiled_count()(neighbours, labels.copy(), query_labels.copy(), counts)
    return counts


def _count(neighbours: Any, labels: Any, query_labels: Any, counts: Any) -> None:
    for query in range(len(neighbours)):
        wrong_ahead = np.uintp(0)
        for rank in range(len(counts)):
            is_wrong = labels[np.uintp(neighbours[query, rank])] != query_labels[query]
            counts[rank, wrong_ahead] += is_wrong
            wrong_ahead += np.uintp(is_wrong)


@cache
def _compiled_count() -> Callable[..., None]:
    from knndiv._jit import compile_cached

    return compile_cached(_count, "void(i4[:,:], b1[::1], b1[::1], f8[:,::1])")


def _wrong_votes(
    counts: NDArray[np.float64], n: int, sizes: Sequence[int], ks: Sequence[int]
) -> NDArray[np.float64]:
    """Sum the formula of `averaged_error_rates` over counts[..., t, a]: shape (..., size, k)."""
    depth = counts.shape[-1]
    majorities = usable_k(ks, np.asarray(sizes)[:, None]) // 2 + 1
    largest = int(majorities.max())
    choose, chances = _coefficients(n, tuple(sizes), largest, depth)
    # By (..., size, m − 1).
    wrong = np.zeros((*counts.shape[:-2], len(sizes), largest))
    for j in range(largest):
        # C(b, j) for the b = t − a right points ahead, as a view by (t, a).
        right_ways = sliding_window_view(np.r_[choose[::-1, j], np.zeros(depth - 1)], depth)[::-1]
        ways = (counts * right_ways) @ choose[:, j:]
        for_m = chances[:, :, 2 * j : j + largest]
        wrong[..., j:] += np.einsum("...tm,stm->...sm", ways, for_m)
    return wrong[..., np.arange(len(sizes))[:, None], majorities - 1]


@lru_cache(maxsize=4)
def _coefficients(
    n: int, sizes: tuple[int, ...], largest: int, depth: int
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """C(t, i) by (t, i), and C(N−t−1, M−s) / C(N, M) by (M, t, s − 1). Every trial has the same."""
    ranks, size = np.arange(depth)[:, None], np.asarray(sizes)[:, None, None]
    chosen = np.arange(1, 2 * largest)
    chances = np.exp(_log_comb(n - ranks - 1, size - chosen) - _log_comb(n, size))
    return comb(ranks, np.arange(largest)), chances


@lru_cache(maxsize=4)
def _ranking_depth(n: int, size: int, ks: tuple[int, ...], error: float) -> int:
    """A depth by which a subsample of this size has shown its voters, but for a chance `error`."""
    require_odd(ks)
    depth = np.arange(1, min(n, DEEPEST_RANKING) + 1)[:, None]
    seen = np.arange(min(max(ks), size))
    chance = np.exp(_log_comb(depth, seen) + _log_comb(n - depth, size - seen) - _log_comb(n, size))
    is_enough = chance.sum(axis=1) <= error
    if max(ks) > LARGEST_K or not is_enough.any():
        raise ValueError(
            f"Averaging over subsamples takes k up to {LARGEST_K}, and ranks at most"
            f" {DEEPEST_RANKING} neighbours. Use a smaller k, or larger fractions."
        )
    return int(is_enough.argmax()) + 1


def _log_comb(n: ArrayLike, k: ArrayLike) -> NDArray[np.float64]:
    """log C(n, k), which is −∞ unless 0 ≤ k ≤ n."""
    n, k = np.asarray(n), np.asarray(k)
    return gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1)
