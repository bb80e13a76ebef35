"""The neighbours of rows, and groups of nearby rows."""

import numpy as np
from scipy import sparse

from knndiv._data.encoding import one_hot
from knndiv._storing import FEWEST_ROWS
from knndiv.neighbours._few import squared_distances

BLOCK_ROWS = 256  # bounds the memory of their distances
# About three pairs in five are each other's neighbours. A sum over all rows and their neighbours
# counts those twice, and so has this many times the variance.
MUTUAL_NEIGHBOURS = 1.6


def nearest_in_other_units(x: np.ndarray, units: np.ndarray, k: int) -> np.ndarray:
    """By (row, rank), the nearest first."""
    blocks = []
    for start in range(0, len(x), BLOCK_ROWS):
        rows = slice(start, start + BLOCK_ROWS)
        squares = squared_distances(x[rows], x)
        squares[units[rows, None] == units] = np.inf
        nearest = np.argpartition(squares, k - 1, axis=1)[:, :k]
        order = np.argsort(np.take_along_axis(squares, nearest, axis=1), axis=1)
        blocks.append(np.take_along_axis(nearest, order, axis=1))
    return np.vstack(blocks)


def neighbourhood_means(x: np.ndarray, most: int) -> tuple[np.ndarray, sparse.csr_array]:
    """Deal the rows into at most `most` groups of `FEWEST_ROWS` or more.

    This is microaggregation (Domingo-Ferrer and Mateo-Sanz, 2002): the row that is furthest from
    the centre is grouped with its nearest neighbours, and so on with the rows that are left.

    Returns:
        The means by (group, column), and the matrix by (group, row) that sums over each group.
    """
    count = max(1, min(most, len(x) // FEWEST_ROWS))
    sizes = np.diff(np.arange(count + 1) * len(x) // count)
    centred = (x - x.mean(axis=0)).astype(float)
    squares = np.sum(centred**2, axis=1)
    groups, taken = np.empty(len(x), int), np.zeros(len(x))  # a row that is taken is infinitely far
    for group, size in enumerate(sizes):
        distances = squares - centred @ (2 * centred[np.argmax(squares - taken)]) + taken
        members = np.argpartition(distances, size - 1)[:size]
        groups[members], taken[members] = group, np.inf
    add_up = one_hot(groups)
    return (add_up @ x / np.bincount(groups)[:, None]).astype(np.float32), add_up
