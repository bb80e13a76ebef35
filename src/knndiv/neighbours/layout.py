"""Put points, subsets and queries in the form that the compiled search takes."""

import math

import numpy as np
from numpy.typing import NDArray

# The numbers in a vector of lanes.py, and the points in a leaf of the tree.
LANES = 32
FLOAT32_EPSILON = 2.0**-23


def in_vectors(rows: NDArray[np.float32]) -> NDArray[np.float32]:
    """Runs of LANES rows, by (run, column, row). NaN, which is in no ball, fills the last."""
    runs, d = -(-len(rows) // LANES), rows.shape[1]
    padded = np.full((runs * LANES, d), np.nan, np.float32)
    padded[: len(rows)] = rows
    return padded.reshape(runs, LANES, d).transpose(0, 2, 1).copy()


def packed(members: NDArray[np.bool_]) -> NDArray[np.int32]:
    """Bit s % 32 of [s // 32, row] says whether the row is in subset s."""
    words = np.zeros((-(-len(members) // 32), members.shape[1]), np.uint32)
    for subset, flags in enumerate(members):
        words[subset // 32] |= flags.astype(np.uint32) << subset % 32
    return words.view(np.int32)


def rounding_slack(rough_queries: NDArray[np.float32]) -> NDArray[np.float64]:
    """How far rounding to float32 can move each query and a point near it; then underflow."""
    squares = np.einsum("ij,ij->i", rough_queries, rough_queries).astype(np.float64)
    return 4 * FLOAT32_EPSILON * np.sqrt(squares) + 1e-17


def first_rank(wanted: NDArray[np.intp], shares: NDArray[np.float64]) -> int:
    """How many pilots a ball should hold to serve every subset, most of the time."""
    share = np.where(wanted > 0, shares, 1)
    depth = np.max((wanted + np.sqrt(wanted * (1 - share))) / share, initial=1)
    pilots = depth / LANES
    return math.ceil(pilots + 0.9 * math.sqrt(pilots))
