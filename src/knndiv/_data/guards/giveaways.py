"""Columns that tell the samples, or the classes, apart on their own."""

import numpy as np

from knndiv._data.dataset import Column
from knndiv._messages import Remarks
from knndiv._text import listing

_FILLED = 5  # rows; another sample may well have none of fewer, by chance
_FIRST_ROWS = 16  # nearly always enough to show an overlap


def warn_of_empty_columns(
    columns: list[Column], parts: list[slice], is_named: bool, remarks: Remarks
) -> None:
    """Name the columns that are empty in one sample and not in another. `parts` are the samples."""
    # A record is empty only if all of its fields are.
    filled: dict[str, np.ndarray] = {}
    for column in columns:
        own = np.array([np.count_nonzero(~np.isnan(column.values[part])) for part in parts])
        title = column.title(is_named)
        filled[title] = np.maximum(own, filled.get(title, 0))
    for side in range(len(parts)):
        if titles := [t for t, own in filled.items() if not own[side] and own.max() >= _FILLED]:
            remarks.warn("empty_column", columns=listing(titles), side=side)


def without_overlap(columns: list[Column], parts: list[slice] | list[np.ndarray]) -> list[Column]:
    """The columns in which no two of these parts of the rows overlap."""
    return [
        column
        for column in columns
        if _are_apart([column.values[part] for part in parts], column.kind)
    ]


def looks_like_record_number(column: Column) -> bool:
    """Whether a column holds whole numbers, none of them twice."""
    values = column.values
    if column.kind == "category" or not (np.floor(values) == values).all():
        return False
    return len(np.unique(values)) == len(values)


def _is_empty(values: np.ndarray) -> bool:
    return bool(np.isnan(values[0]) and np.isnan(values).all())


def _are_apart(samples: list[np.ndarray], kind: str) -> bool:
    if any(map(_is_empty, samples)):
        return False
    if kind != "category":
        return _ranges_are_apart([each[:_FIRST_ROWS] for each in samples]) and _ranges_are_apart(
            samples
        )
    levels = [np.unique(values) for values in samples]
    # Levels that seldom recur within a sample need not recur in another.
    recur = all(2 * len(own) <= len(values) for own, values in zip(levels, samples, strict=True))
    filled = np.concatenate(levels)
    filled = filled[~np.isnan(filled)]
    return recur and len(np.unique(filled)) == len(filled)


def _ranges_are_apart(samples: list[np.ndarray]) -> bool:
    lows = np.array([np.fmin.reduce(values) for values in samples])
    highs = np.array([np.fmax.reduce(values) for values in samples])
    order = np.argsort(lows)
    return not (highs[order][:-1] >= lows[order][1:]).any()
