"""Groups of nearby rows, whose means stand in for the rows in a stored model.

This is microaggregation (Domingo-Ferrer and Mateo-Sanz, 2002): the row that is furthest from the
centre is grouped with its nearest neighbours, and so on with the rows that are left.
"""

import numpy as np
from scipy import sparse

from knndiv._data.encoding import one_hot
from knndiv._storing import FEWEST_ROWS


def neighbourhood_means(x: np.ndarray, most: int) -> tuple[np.ndarray, sparse.csr_array]:
    """Deal the rows into at most `most` groups of `FEWEST_ROWS` or more.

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
