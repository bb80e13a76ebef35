"""Columns that say nearly the same. Each can stand in for the other, so neither has a loss."""

import numpy as np
from scipy.stats import rankdata

from knndiv._data.dataset import Column
from knndiv._explain.rows import Rows

_COPY_CORRELATION = 0.995
_COPY_ROWS, _MOST_WITH_COPIES = 500, 30  # these bound the cost


def find_copies(
    wanted: list[Column], columns: list[Column], rows: Rows
) -> dict[str, tuple[str, ...]]:
    """For the first few of `wanted`, the input columns that say nearly the same, by name.

    Numbers are copies if their ranks are, and categories if they part the rows in the same way.
    """
    some = rows.source[rows.some(_COPY_ROWS)]
    plain = [column for column in columns if not column.whole]
    ranks = np.array([_standard_ranks(column.values[some], column.kind) for column in plain])
    copies = {}
    for column in wanted[:_MOST_WITH_COPIES]:
        if not column.whole:
            correlations = ranks @ _standard_ranks(column.values[some], column.kind)
            alike = [plain[j].name for j in np.flatnonzero(abs(correlations) > _COPY_CORRELATION)]
            copies[column.name] = tuple(name for name in alike if name != column.name)
    return copies


def _standard_ranks(values: np.ndarray, kind: str) -> np.ndarray:
    """Centred, and of length 1. Levels are ranked by their first row, so names do not count."""
    if kind == "category":
        _, first_rows, codes = np.unique(values, return_index=True, return_inverse=True)
        values = first_rows[codes]
    ranks = rankdata(values, nan_policy="omit")
    centred = np.nan_to_num(ranks - (np.isfinite(ranks).sum() + 1) / 2)
    return centred / (np.linalg.norm(centred) or 1)
