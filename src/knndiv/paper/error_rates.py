"""Held-out error rates of k-NN classifiers that are trained on subsamples.

Their limits (Cover and Hart, 1967) are the basis of Wisler, Moon and Berisha (2018).
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from knndiv.neighbours import NeighbourIndex

# Neighbours held at one time, which bounds the memory at any N.
NEIGHBOURS_AT_ONCE = 2**23


def subsample_sizes(fractions: ArrayLike, n: int) -> NDArray[np.int_]:
    """M = round(l·n), with halves going to the even number.

    >>> subsample_sizes([0.05, 0.5], 50).tolist()
    [2, 25]
    """
    return np.rint(np.asarray(fractions) * n).astype(int)


def usable_k(k: ArrayLike, size: ArrayLike) -> NDArray[np.int_]:
    """k, or the largest odd number of neighbours that a subsample of this size has.

    >>> usable_k([1, 5, 9], size=6).tolist()
    [1, 5, 5]
    """
    size = np.asarray(size)
    return np.minimum(k, size - 1 + size % 2)


def require_odd(ks: Sequence[int]) -> None:
    """Refuse a k whose vote can tie. Counted as right, ties give less than the Bayes error."""
    for k in ks:
        if k < 1 or k % 2 == 0:
            raise ValueError(f"k = {k} is not allowed, as its vote can tie: use a positive odd k")


def draw_subsamples(n: int, sizes: ArrayLike, rng: np.random.Generator) -> NDArray[np.bool_]:
    """A row of n flags for each size, each drawn on its own and without replacement.

    >>> draw_subsamples(10, [2, 5], np.random.default_rng(0)).sum(axis=1).tolist()
    [2, 5]
    """
    sizes = np.asarray(sizes)
    members = np.zeros((len(sizes), n), bool)
    for flags, size in zip(members, sizes, strict=True):
        flags[rng.choice(n, size, replace=False)] = True
    return members


def query_blocks(count: int, neighbours_each: int) -> Iterator[slice]:
    """Runs of queries whose neighbours fit in memory together."""
    step = max(1, NEIGHBOURS_AT_ONCE // neighbours_each)
    return (slice(start, start + step) for start in range(0, count, step))


def error_rates(
    train: NDArray[np.float64],
    train_labels: NDArray[np.bool_],
    test: NDArray[np.float64],
    test_labels: NDArray[np.bool_],
    members: NDArray[np.bool_],
    ks: Sequence[int],
) -> NDArray[np.float64]:
    """The share of test points that each subsample's k-NN vote gets wrong: (subsample, k).

    >>> x, labels = np.array([[0.0], [1.0], [3.0]]), np.array([False, False, True])
    >>> error_rates(x, labels, x[1:], labels[1:], np.ones((1, 3), bool), ks=[1, 3]).tolist()
    [[0.0, 0.5]]
    """
    require_odd(ks)
    sizes = members.sum(axis=1)
    if sizes.min() == 0:
        raise ValueError("a subsample is empty: use more points, or larger fractions")
    voters = usable_k(ks, sizes[:, None])
    subsample = np.arange(len(members))[:, None]
    index = NeighbourIndex(train)
    errors = np.zeros(voters.shape, int)
    for block in query_blocks(len(test), len(members) * max(ks)):
        neighbours = index.nearest_in_subsets(test[block], members, max(ks))
        # With the queries last, each step below works on long rows.
        votes = np.ascontiguousarray(train_labels.take(neighbours).transpose(2, 1, 0))
        wrong_votes = (votes != test_labels[block]).astype(np.int16)
        for rank in range(1, len(wrong_votes)):
            wrong_votes[rank] += wrong_votes[rank - 1]
        majority = (voters // 2 + 1).astype(np.int16)[..., None]
        errors += np.count_nonzero(wrong_votes[voters - 1, subsample] >= majority, axis=-1)
    return errors / len(test)
