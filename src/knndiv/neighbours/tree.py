"""Cut points into the leaves of a k-d tree (Bentley, 1975)."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from knndiv._jit import compile_cached
from knndiv.neighbours.kernel import helper
from knndiv.neighbours.layout import LANES


def tree_order(points: NDArray[np.float32]) -> NDArray[np.intp]:
    """An order of the rows in which each run of LANES is a leaf."""
    return _compiled_order()(points, LANES)


@helper
def _widest_axis(points: Any, rows: Any) -> int:
    """The axis of greatest variance, judged from a few of the rows."""
    sample = rows[:: max(1, len(rows) // 32)]
    widest, greatest = 0, 0.0
    for axis in range(points.shape[1]):
        total = squares = 0.0
        for row in sample:
            x = points[row, axis] - points[sample[0], axis]
            total += x
            squares += x * x
        spread = squares - total * total / len(sample)
        if spread > greatest:
            widest, greatest = axis, spread
    return widest


@helper
def _partition(values: Any, rows: Any, middle: int) -> None:
    """Quickselect (Hoare, 1961): move the `middle` least values, and their rows, to the front."""
    start, stop = 0, len(values)
    while stop - start > 1:
        # A scrambled pivot position keeps sorted input from being the worst case.
        pivot = values[start + (stop * 2654435761 + start) % 1000003 % (stop - start)]
        below = start
        for i in range(start, stop):
            value = values[i]
            values[i], values[below] = values[below], value
            rows[i], rows[below] = rows[below], rows[i]
            below += value < pivot
        if below > middle:
            stop = below
        elif below > start:
            start = below
        else:
            # The pivot is the least value: step over it and all that tie with it.
            for i in range(below, stop):
                if values[i] == pivot:
                    values[i], values[start] = values[start], pivot
                    rows[i], rows[start] = rows[start], rows[i]
                    start += 1
        if start >= middle:
            return


def _order(points: Any, leaf_size: int) -> Any:
    order = np.arange(len(points))
    values = np.empty(len(points), np.float32)
    pending = [(0, len(points))]
    while pending:
        start, stop = pending.pop()
        if stop - start > leaf_size:
            rows = order[start:stop]
            axis = _widest_axis(points, rows)
            for i in range(len(rows)):
                values[i] = points[rows[i], axis]
            half = -(-len(rows) // (2 * leaf_size)) * leaf_size
            _partition(values[: len(rows)], rows, half)
            pending.append((start, start + half))
            pending.append((start + half, stop))
    return order


@cache
def _compiled_order() -> Callable[..., NDArray[np.intp]]:
    return compile_cached(_order, "intp[::1](f4[:,::1], intp)")
