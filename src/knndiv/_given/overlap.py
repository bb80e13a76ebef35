"""Weight both samples to where their given columns overlap (Li, Morgan and Zaslavsky 2018).

With e = f1/(f0 + f1) for the given columns, a row of x0 gets the weight e, and one of x1 1 − e.
Both samples then have the density ∝ f0·f1/(f0 + f1), and no weight is above 1.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from knndiv._data.dataset import Dataset
from knndiv._data.pool import LEAST_WEIGHT
from knndiv._errors import OptionError
from knndiv._messages import Remark
from knndiv._text import listing, percent, quote, sample_title

LITTLE_OVERLAP = 0.25  # of either sample, below which a warning is due
# With under half of a sample, and fewer rows than this, there is nothing to compare. The fit is
# never quite sure, so samples that are wholly apart still seem to share a few rows.
LEAST_ROWS = 10


@dataclass(frozen=True)
class Overlap:
    dataset: Dataset  # with the overlap weights, times any of the user's
    shares: tuple[float, float]  # of each sample, that the weighted rows are worth
    warnings: tuple[Remark, ...]
    is_sparse: bool  # most rows are in levels too rare to show a difference of their own


def find_overlap(dataset: Dataset, log_ratio: np.ndarray) -> Overlap:
    """From the held-out log ratio of the given columns at each row. With none, it refuses."""
    labels = dataset.labels
    own = np.ones(len(labels)) if dataset.weights is None else dataset.weights
    own = own / np.array([own[labels == label].max() for label in (0, 1)])[labels]
    weights = own * overlap_weights(log_ratio, labels)

    # Kish's (Σw)²/(n·Σw²) tends to ω/E[e] for x0 and to ω/E[1 − e] for x1, where ω is the mean
    # weight in either sample and E is under the overlap. Unlike his, this form also sees that
    # weights which are all equally small leave nothing.
    totals = np.bincount(labels, weights)
    mean_weight = np.mean(totals / np.bincount(labels, own))
    mean_e = np.mean(np.bincount(labels, weights * expit(log_ratio)) / totals)
    shares = np.minimum(mean_weight / np.array([mean_e + 1e-12, 1 - mean_e + 1e-12]), 1)

    columns = listing(map(quote, dataset.given), 3)
    counterparts = _counterparts(dataset)
    # No fit can learn this of levels that have a row or two each.
    shares = np.minimum(shares, np.bincount(labels, counterparts > 0) / np.bincount(labels))
    if np.any((shares < 0.5) & (shares * np.bincount(labels) < LEAST_ROWS)):
        raise OptionError(
            "The samples have next to no rows that are alike in {columns}, so the other columns "
            "cannot be compared given those. Take out of `given` any column that tells the samples "
            "apart on its own, such as a date, or bring rows that overlap.",
            columns=columns,
        )
    warnings: tuple[Remark, ...] = ()
    if shares.min() < LITTLE_OVERLAP:
        parts = zip(shares, dataset.names, strict=True)
        shown = " and ".join(f"{percent(share)} of {sample_title(name)}" for share, name in parts)
        warnings = (Remark("little_overlap", columns=columns, shares=shown),)
    return Overlap(
        replace(dataset, weights=weights),
        (float(shares[0]), float(shares[1])),
        warnings,
        is_sparse=bool(np.median(counterparts) < LEAST_ROWS),
    )


def _counterparts(dataset: Dataset) -> np.ndarray:
    """For each row, the other sample's rows with its level: the fewest, over given categories."""
    labels, fewest = dataset.labels, np.full(len(dataset.labels), np.inf)
    for column in dataset.columns:
        if column.kind == "category" and column.input_name in dataset.given:
            codes = np.unique(column.values, return_inverse=True)[1]
            counts = np.bincount(2 * codes + labels, minlength=2 * codes.max() + 2)
            fewest = np.minimum(fewest, counts[2 * codes + 1 - labels])
    return fewest


def overlap_weights(log_ratio: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Each row's chance of being in the other sample, were the samples equally large."""
    return np.maximum(expit(np.where(labels == 0, log_ratio, -log_ratio)), LEAST_WEIGHT)
