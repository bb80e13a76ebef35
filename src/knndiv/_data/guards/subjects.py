"""A column that marks the subject, as a height does that is repeated on each of a person's rows.

A learner recognises the subject by it, and so predicts labels that it could not for new subjects.
The sign is that rows with one value share their label, while rows with the next value do not.
"""

import numpy as np
from scipy.special import chdtrc

from knndiv._data.dataset import Column
from knndiv._data.schema.recording import has_ties

# Set on simulated subjects of 2 to 30 rows; the study `guards` has the rates.
LEVEL = 0.001  # for all columns together
FEWEST_VALUES = 12  # that repeat; fewer are the levels of a trait
LEAST_SHARE = 0.25  # of the rows that hold such values
# How far rows of one value agree, from 0 for no more than other rows to 1 for always.
LEAST_AGREEMENT_OF_NUMBERS, LEAST_AGREEMENT_OF_LEVELS = 0.5, 0.9
FEWEST_JUMPS = 4  # from one label to another; a true threshold or range makes one or two
MOST_OF_ONE_SUBJECT = 0.15  # of the rows
MOST_LABELS = 16  # bounds the cost; further labels are merged with these


def subject_markers(columns: list[Column], labels: np.ndarray) -> list[Column]:
    """The columns whose repeated values each go with one label, for no reason that is seen.

    The plainest comes first.
    """
    labels = labels % MOST_LABELS
    tested = [c for c in columns if not c.is_trait and has_ties(c.values)]
    p_values = np.array([_p_value(column, labels) * len(tested) for column in tested])
    return [tested[j] for j in np.argsort(p_values, kind="stable") if p_values[j] < LEVEL]


def subject_numbers(marker: Column) -> np.ndarray:
    """A group for each value. A gap, or a value that very many rows have, marks no one."""
    _, codes, sizes = np.unique(marker.values, return_inverse=True, return_counts=True)
    stands_alone = np.isnan(marker.values) | (sizes[codes] > MOST_OF_ONE_SUBJECT * len(codes))
    codes[stands_alone] = len(sizes) + np.arange(stands_alone.sum())
    return np.unique(codes, return_inverse=True)[1]


def _p_value(column: Column, labels: np.ndarray) -> float:
    """For the hypothesis that the column marks no subjects; 1 if the effect is too weak to harm."""
    is_filled = np.isfinite(column.values)
    _, values, sizes = np.unique(column.values[is_filled], return_inverse=True, return_counts=True)
    is_repeated = sizes > 1
    if is_repeated.sum() < FEWEST_VALUES or sizes[is_repeated].sum() < LEAST_SHARE * len(labels):
        return 1.0
    width = labels.max() + 1
    counts = np.bincount(values * width + labels[is_filled], minlength=len(sizes) * width)
    counts, sizes = counts.reshape(-1, width)[is_repeated], sizes[is_repeated]
    shares = counts / sizes[:, None]

    # The chance that two rows have one label: if they have one value, and if they do not.
    within = np.mean(np.sum(counts * (counts - 1.0), axis=1) / (sizes * (sizes - 1.0)))
    if column.kind == "category":
        between, least = np.sum(shares.mean(axis=0) ** 2), LEAST_AGREEMENT_OF_LEVELS
        tables = [counts[None]]
    else:
        # A label may well change smoothly with a number, so only neighbours are compared.
        neighbours = np.sum(shares[1:] * shares[:-1], axis=1)
        if np.sum(neighbours < 0.25) < FEWEST_JUMPS:
            return 1.0
        between, least = neighbours.mean(), LEAST_AGREEMENT_OF_NUMBERS
        pairs = np.stack([counts[:-1], counts[1:]], axis=1)
        tables = [pairs[0::2], pairs[1::2]]  # within each set, no two pairs share a row
    if within - between <= least * (1 - between):
        return 1.0
    return min(map(_pearson, tables)) * len(tables)


def _pearson(tables: np.ndarray) -> float:
    """The p-value of Pearson's statistic, summed over independent tables of (value, label)."""
    by_value, by_label = tables.sum(axis=2, keepdims=True), tables.sum(axis=1, keepdims=True)
    sizes = tables.sum(axis=(1, 2), keepdims=True)
    expected = by_value * by_label / sizes
    terms = (tables - expected) ** 2 / np.where(expected > 0, expected, 1)
    # With the factor (n − 1)/n its mean is the degrees of freedom, however small the table.
    statistic = np.sum(terms * (sizes - 1) / sizes)
    degrees = (tables.shape[1] - 1) * np.sum(np.count_nonzero(by_label, axis=2) - 1)
    return float(chdtrc(degrees, statistic)) if degrees else 1.0
