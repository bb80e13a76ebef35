"""Standardised differences in means, before and after weighting (Austin and Stuart 2015).

Both have the same denominator, the root mean of the two unweighted variances (Stuart 2008), so
weights cannot improve the balance by widening the spread.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from knndiv._data.dataset import Column, Dataset
from knndiv._text import FEWEST_TO_NAME

COMMON_SHARE = 0.01  # of the rows, for a level to have a line


@dataclass(frozen=True)
class Balance:
    column: str
    mean0: float
    mean1: float
    standardised_difference: float
    unweighted_difference: float


def find_balance(dataset: Dataset) -> list[Balance]:
    """A line for each number, for each common level, and for the gaps of each column."""
    labels, lines = dataset.labels, []
    weights = np.ones(len(labels)) if dataset.weights is None else dataset.weights
    for column in dataset.columns:
        for name, values, offset in _features(column):
            sides = [np.flatnonzero(np.isfinite(values) & (labels == label)) for label in (0, 1)]
            if min(map(len, sides)) < FEWEST_TO_NAME:
                continue
            size = np.abs(values[np.isfinite(values)]).max() or 1.0  # so that no square overflows
            small = values / size
            weighted = [np.average(small[rows], weights=weights[rows]) for rows in sides]
            plain = [small[rows].mean() for rows in sides]
            spread = np.sqrt(np.mean([small[rows].var(ddof=1) for rows in sides]))
            with np.errstate(divide="ignore"):
                differences = [b - a and (b - a) / spread for a, b in (weighted, plain)]
            means = (offset + size * mean for mean in weighted)
            lines.append(Balance(name, *map(float, (*means, *differences))))
    return lines


def _features(column: Column) -> Iterator[tuple[str, np.ndarray, int]]:
    """Each one's name, its value in each row, and what must be added to those values."""
    is_gap = np.isnan(column.values)
    if column.kind == "category":
        counts = np.bincount(column.values[~is_gap].astype(int))
        for code in np.flatnonzero(counts >= max(COMMON_SHARE * len(is_gap), FEWEST_TO_NAME)):
            yield f"{column.name} = {column.levels[code]}", 1.0 * (column.values == code), 0
    else:
        yield column.name, column.values, column.offset
    if is_gap.any():
        yield f"{column.name} is missing", 1.0 * is_gap, 0
