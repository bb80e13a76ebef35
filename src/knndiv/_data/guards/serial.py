"""Rows that resemble the rows next to them, as in a series or in runs from one batch."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri
from scipy.stats import rankdata

from knndiv._data.dataset import Column, Dataset
from knndiv._data.schema.left_out import differ
from knndiv._messages import Remark

# Set to fire in well under 1% of independent tables, which the study `guards` checks.
LEVEL = 0.002  # for the numbers, and again for the categories
LEAST_CORRELATION = 0.1  # weaker than this, it hardly moves a p-value
FAR_LAG = 10
FEWEST_ROWS = 10
SORTED_SHARE = 0.95  # of a column's steps that go one way, if it sorts the table
# Many tables are laid out in runs by design. That misleads only if the category seems to differ.
SEEMS_TO_DIFFER = 0.1
# These bound the cost.
MOST_ROWS, MOST_COLUMNS, MOST_LEVELS = 5000, 100, 16


def serial_correlation(dataset: Dataset, places: np.ndarray) -> Remark | None:
    """Name the column in which neighbouring rows are most alike, beyond what sorting gives.

    `places` are those of the rows in their pool.
    """
    found: list[tuple[float, str]] = []
    labels = dataset.labels
    is_new = np.diff(places, prepend=-1) != 0  # a run of copies is already one row
    whole = {column.name: column for column in dataset.columns}
    for label in (0, 1):
        rows = np.flatnonzero(is_new & (labels == label))[:MOST_ROWS]
        if len(rows) < FEWEST_ROWS:
            continue
        runs, columns = _undo_sorting([column.take(rows) for column in dataset.columns])
        numbers = [column for column in columns if column.kind != "category"]
        categories = [column for column in columns if column.kind == "category"]
        found += _correlated(numbers, runs)
        for correlation, name in _correlated(categories, runs):
            if differ([whole[name]], labels, level=SEEMS_TO_DIFFER):
                found.append((correlation, name))
    if not found:
        return None
    correlation, name = max(found)
    return Remark(
        "serial_correlation",
        correlation=correlation,
        column=whole[name].title(not name.isdecimal()),
    )


def z_score(terms: np.ndarray) -> float:
    """The self-normalised sum of terms whose mean is 0 by chance."""
    return float(terms.sum() / (np.linalg.norm(terms) + 1e-9))


def _correlated(columns: list[Column], runs: np.ndarray | None) -> Iterator[tuple[float, str]]:
    """The autocorrelation and the name of each column in which it stands clear of chance."""
    # By name, so that the order of the columns does not decide which are looked at.
    columns = sorted(columns, key=lambda column: column.name)
    columns = columns[:: math.ceil(len(columns) / MOST_COLUMNS) or 1]
    for column in columns:
        # By Bonferroni's rule, for two samples and two scores of each column.
        least_z = -ndtri(LEVEL / 4 / len(columns))
        for scores in _scores(column):
            correlation, z = _autocorrelation(scores, runs)
            if correlation > LEAST_CORRELATION and z > least_z:
                yield correlation, column.name


def _scores(column: Column) -> list[np.ndarray]:
    """Each by (row, part). A number has its rank and the size of that; a category, indicators."""
    if column.kind == "category":
        _, first, codes = np.unique(column.values, return_index=True, return_inverse=True)
        # Numbered as they first occur, so that their names do not decide which share an indicator.
        codes = np.argsort(np.argsort(first))[codes] % MOST_LEVELS
        return [np.eye(codes.max() + 1)[codes]]
    ranks = rankdata(column.values, nan_policy="omit")
    ranks = np.nan_to_num(ranks - (np.count_nonzero(~np.isnan(ranks)) + 1) / 2)[:, None]
    return [ranks, np.abs(ranks)]


def _autocorrelation(scores: np.ndarray, runs: np.ndarray | None) -> tuple[float, float]:
    """At lag one, with its z score. In a sorted table, less that at a further lag.

    Whatever depends on the key is as alike ten rows away as one row away; a series is not.
    """
    strata = np.zeros(len(scores), int) if runs is None else runs
    means = np.array([np.bincount(strata, part) / np.bincount(strata) for part in scores.T]).T
    x = scores - means[strata]
    products = [np.sum(x[:-1] * x[1:], axis=1)]
    if runs is not None:
        lag = int(np.clip(len(x) // 100, 2, FAR_LAG))
        products.append(np.sum(x[:-lag] * (x[1 : 1 - lag] - x[lag:]), axis=1))
    variance = np.sum(x**2) / len(x) + 1e-9
    return min(each.mean() / variance for each in products), min(map(z_score, products))


def _undo_sorting(columns: list[Column]) -> tuple[np.ndarray | None, list[Column]]:
    """If the rows are sorted, the runs that share a key; and the columns that are left to test."""
    keys = [column for column in columns if _sorts(column)]
    others = [column for column in columns if not any(column is key for key in keys)]
    # An evenly spaced key is a clock, and what is sorted by a clock is a series.
    keys = [key for key in keys if not _is_clock(key.values, np.True_)]
    if not keys:
        return None, others
    same = np.all([_steps(key.values) == 0 for key in keys], axis=0)
    inner = [c for c in others if same.mean() > 0.2 and _sorts(c, same)]
    clocks = [column for column in inner if _is_clock(column.values, same)]
    others = [column for column in others if not any(column is clock for clock in clocks)]
    # A clock that starts again in each run makes a panel: a series for each subject.
    if clocks and same.mean() > 0.5:
        return None, others
    if len(inner) > len(clocks):
        return None, []
    return np.append(0, np.cumsum(~same)) * (same.mean() > 0.5), others


def _steps(values: np.ndarray) -> np.ndarray:
    """The signs of the steps from row to row. A gap counts as the greatest value."""
    values = np.where(np.isnan(values), np.inf, values)
    return (values[1:] > values[:-1]).astype(int) - (values[1:] < values[:-1])


def _sorts(column: Column, within: np.ndarray | np.bool_ = np.True_) -> bool:
    steps = _steps(column.values) * within
    changes = np.count_nonzero(steps)
    if column.kind == "category" and 0 < changes < len(np.unique(column.values)):
        return True
    return bool(changes and max(np.sum(steps > 0), np.sum(steps < 0)) >= SORTED_SHARE * changes)


def _is_clock(values: np.ndarray, within: np.ndarray | np.bool_) -> bool:
    with np.errstate(all="ignore"):
        steps = np.diff(values)[np.broadcast_to(within, len(values) - 1)]
        return bool(np.mean(np.abs(steps / np.median(steps) - 1) < 1e-3) > 0.9)
