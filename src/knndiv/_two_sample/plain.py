"""Bounds on the p-value from simple statistics, which the learners and the fused test can miss.

Each is a Bonferroni bound over its own statistics. A small one also sets a floor under the value:
see _inference/accord.py.
"""

import numpy as np
from scipy.special import stdtr

from knndiv._data.dependence import count_units
from knndiv._data.encoding import one_hot
from knndiv._data.pool import Pool

CUTS = (0.1, 0.25, 0.5, 0.75, 0.9)  # quantiles, below which a column's share is compared
LEAST_VARIANCE = 0.25  # of what it would be if the weights had nothing to do with the column
# These bound the cost.
MOST_ROWS, MOST_COLUMNS, PRODUCT_COLUMNS = 20_000, 200, 40


def plain_p_value(pool: Pool) -> float:
    return _products_p_value(pool) if pool.exchangeable else _columns_p_value(pool)


def _products_p_value(pool: Pool) -> float:
    """From the product of the signs of any three columns, which no two of them need show.

    Under random labels its sum over one sample is sub-Gaussian (Hoeffding 1963; Serfling 1974).
    """
    step = len(pool.labels) // MOST_ROWS + 1
    scores, labels = pool.scores[::step, :PRODUCT_COLUMNS], pool.labels[::step]
    rows, columns = scores.shape
    if columns < 3:
        return 1.0
    signs = np.where(scores > 0, 1, -1).astype(np.float32)
    weighted = signs * (labels - labels.mean()).astype(np.float32)[:, None]
    greatest = max(
        abs(
            np.triu((weighted[:, [first]] * signs[:, first + 1 :]).T @ signs[:, first + 1 :], 1)
        ).max()
        for first in range(columns - 2)
    )
    fewer = min(labels.sum(), rows - labels.sum())
    variance = max(fewer * (1 - (fewer - 1) / rows), 1)
    triples = columns * (columns - 1) * (columns - 2) / 6
    return float(np.clip(2 * triples * np.exp(-(float(greatest) ** 2) / variance / 2), 1e-300, 1))


def _columns_p_value(pool: Pool) -> float:
    """From each column's weighted mean, and its shares below some cuts, by sandwich variances."""
    scores, labels = pool.scores[:, :MOST_COLUMNS], pool.labels
    shares = pool.weights / pool.sizes[labels]
    means_of = one_hot(labels, shares)
    add_up = one_hot(pool.units, shares * (2 * labels - 1))
    degrees = count_units(pool.units, labels, pool.weights).min() - 1
    if degrees < 1 or not scores.size:
        return 1.0
    statistics = []
    for column in scores.T:
        cuts = np.unique(np.quantile(column, CUTS, method="lower"))
        features = np.column_stack([column[:, None] <= cuts[cuts < column.max()], column])
        # A column of two values has just one comparison.
        features = features[:, : -1 if len(np.unique(column)) == 2 else None].astype(float)
        means = means_of @ features
        variances = np.sum((add_up @ (features - means[labels])) ** 2, axis=0) / pool.captured
        # A sample that happens to have no heavy row in a tail looks too sure of itself.
        pooled = means_of @ (features - means.mean(axis=0)) ** 2
        least = pooled.mean(axis=0) * (shares @ shares) * LEAST_VARIANCE
        statistics += list(
            abs(means[1] - means[0]) / np.sqrt(np.maximum(variances, least) + 1e-300)
        )
    p_value = 2 * len(statistics) * stdtr(degrees, -max(statistics, default=0))
    return float(np.clip(p_value if statistics else 1, 1e-300, 1))
