"""The compiled loops of the boosted trees. They are plain, so that they compile in a second or two.

A tree is complete, and its nodes are numbered as in a heap: the root is 1, and the children of k
are 2k and 2k + 1. A node that does not split sends every row to the left.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from knndiv._jit import compile_cached

NO_CUT = 255  # no bin is above this one


def _sum_level(
    first: int,
    places: np.ndarray,
    row_ends: np.ndarray,
    nodes: np.ndarray,
    terms: np.ndarray,
    is_summed: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Make the histograms (Ke et al. 2017) of the nodes from `first` up to twice that.

    Args:
        first: The level's first node.
        places, row_ends: Each row's places in a histogram, one row after another.
        nodes: Each row's node.
        terms: The slope of the log-likelihood at each row, and then its curvature.
        is_summed: By node. The others have what their parent has more than their sibling.
        sums: By (node, place, slope or curvature or count).
    """
    for node in range(first, 2 * first):
        for place in range(sums.shape[1]):
            sums[node, place, 0] = sums[node, place, 1] = sums[node, place, 2] = 0.0
    for row in range(len(nodes)):
        node = nodes[row]
        if is_summed[node]:
            slope, curvature = terms[0, row], terms[1, row]
            for entry in range(row_ends[row], row_ends[row + 1]):
                place = places[entry]
                sums[node, place, 0] += slope
                sums[node, place, 1] += curvature
                sums[node, place, 2] += 1.0
    for node in range(first, 2 * first):
        if not is_summed[node]:
            own, parent, sibling = sums[node], sums[node // 2], sums[node ^ 1]
            for place in range(len(own)):
                for part in range(3):
                    own[place, part] = parent[place, part] - sibling[place, part]


def _split_level(
    first: int,
    bins: np.ndarray,
    starts: np.ndarray,
    commonest: np.ndarray,
    may_split: np.ndarray,
    sums: np.ndarray,
    leaf_rows: int,
    ridge: float,
    nodes: np.ndarray,
    is_summed: np.ndarray,
    columns: np.ndarray,
    cuts: np.ndarray,
) -> None:
    """Find the best split of each node of a level, and move each row to its child.

    Args:
        first, sums, nodes, is_summed: As in `_sum_level`. The last place has a node's totals.
        bins: By (column, row).
        starts: Where each column's bins begin in a histogram, and then that last place.
        commonest: The place of each column's commonest bin, which was not summed.
        may_split: By (node, column).
        leaf_rows: The fewest rows on each side of a cut.
        ridge: The penalty on a leaf's squared value.
        columns, cuts: These get each node's split: rows above the cut go to the right.
    """
    for node in range(first, 2 * first):
        own = sums[node]
        slope, curvature, count = own[-1, 0], own[-1, 1], own[-1, 2]
        best, rows_left = slope * slope / (curvature + ridge), count
        for column in range(len(commonest)):
            if not may_split[node, column]:
                continue
            # The bins below the commonest are added from the left, and the others from the right.
            for step in (1, -1):
                end = starts[column] if step == 1 else starts[column + 1] - 1
                part_slope = part_curvature = part_count = 0.0
                for place in range(end, commonest[column], step):
                    if own[place, 2] == 0:
                        continue
                    part_slope += own[place, 0]
                    part_curvature += own[place, 1]
                    part_count += own[place, 2]
                    rest_slope, rest_curvature = slope - part_slope, curvature - part_curvature
                    gain = part_slope * part_slope / (part_curvature + ridge)
                    gain += rest_slope * rest_slope / (rest_curvature + ridge)
                    if gain > best and leaf_rows <= part_count <= count - leaf_rows:
                        best, columns[node] = gain, column
                        cuts[node] = place - starts[column] - (step == -1)
                        rows_left = part_count if step == 1 else count - part_count
        is_summed[2 * node] = 2 * rows_left < count
        is_summed[2 * node + 1] = 2 * rows_left >= count
    for row in range(len(nodes)):
        node = nodes[row]
        nodes[row] = 2 * node + (bins[columns[node], row] > cuts[node])


def _add_up(
    x: np.ndarray, columns: np.ndarray, edges: np.ndarray, values: np.ndarray, totals: np.ndarray
) -> None:
    """Add to each row's total its leaf's value in each tree. The arrays are by (tree, node)."""
    leaves = values.shape[1]
    for row in range(len(x)):
        for tree in range(len(values)):
            node = 1
            while node < leaves:
                node = 2 * node + (x[row, columns[tree, node]] > edges[tree, node])
            totals[row] += values[tree, node - leaves]


_SIGNATURES: dict[Callable[..., None], str] = {
    _sum_level: "void(i8, u2[::1], u8[::1], u1[::1], f8[:, ::1], b1[::1], f8[:, :, ::1])",
    _split_level: (
        "void(i8, u1[:, ::1], i8[::1], i8[::1], b1[:, ::1], f8[:, :, ::1], i8, f8, u1[::1], "
        "b1[::1], u2[::1], u1[::1])"
    ),
    _add_up: "void(f4[:, ::1], u2[:, ::1], f4[:, ::1], f4[:, ::1], f8[::1])",
}


class Kernels(NamedTuple):
    sum_level: Callable[..., None]
    split_level: Callable[..., None]
    add_up: Callable[..., None]


@cache
def kernels() -> Kernels:
    return Kernels(*(compile_cached(*each) for each in _SIGNATURES.items()))
