"""The columns that differ most, each taken on its own.

Numbers are cut into bins of equal probability, and categories are their own bins, as are gaps and
infinities. So one measure serves all: the squared Hellinger distance between two histograms, less
what chance gives. Finer bins are used where they show more, as for a narrow peak or rounding.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import sparse
from scipy.special import gammaln
from scipy.stats import chi2, chi2_contingency, fisher_exact

from knndiv._data.dataset import Column
from knndiv._estimate import Estimate
from knndiv._explain.rows import Rows
from knndiv._inference.uncertainty import UNSEEN_ROWS

SIGNIFICANCE = 0.05
_MOST_BINS = 32
_FEWEST_EXPECTED = 5
_FINER, _COMMON_REPEATS = 4, 5
_FINER_P_VALUE = 1e-4  # so small that trying finer bins adds next to nothing to the false alarms


@dataclass(frozen=True)
class Difference:
    column: Column
    hellinger2: float
    low: float
    high: float
    p_value: float  # already multiplied by the number of columns

    @property
    def beyond_chance(self) -> bool:
        return self.p_value < SIGNIFICANCE or self.low > 0

    def measured(self, estimate: Estimate, p_value: float | None = None) -> Self:
        """With the `estimate` of a fit to this column alone, and that fit's `p_value`, if tested.

        A fit without a test may miss a faint difference, and then the histograms stand.
        """
        low, high = estimate.confidence_interval()
        if p_value is not None:
            return replace(self, hellinger2=estimate.value, low=low, high=high, p_value=p_value)
        if low == 0:
            return self
        return replace(self, hellinger2=estimate.value, low=low, high=high)


def rank_columns(columns: list[Column], rows: Rows, joint_p_value: float = 0.0) -> list[Difference]:
    """Return every column, the most different first.

    The test of dependent or weighted rows is approximate, so it may not claim more than the test
    of all columns together, whose result is `joint_p_value`.
    """
    log_factorial = gammaln(np.arange(len(rows.labels) + 1) + 1)
    least_p_value = 0.0 if rows.units is None else joint_p_value
    differences = []
    for column in columns:
        coarse, *finer = _binnings(column.values[rows.source], column.kind, rows)
        best = first = _compare_histograms(coarse, rows, log_factorial)
        for bins in finer:
            if _shows_more(bins, coarse, rows, first.design_effect):
                found = _compare_histograms(bins, rows, log_factorial)
                best = max(best, found, key=lambda each: each.distance)
        p_value = min(1.0, max(best.p_value * len(columns), least_p_value))
        # By the rule of three, an overlap of a few rows may have gone unseen.
        low = min(best.distance - best.margin, 1 - UNSEEN_ROWS * np.sum(1 / rows.sizes))
        low = max(float(low), 0.0) if p_value < SIGNIFICANCE else 0.0
        high = min(best.distance + best.margin, 1.0)
        differences.append(Difference(column, best.distance, low, high, p_value))
    return sorted(differences, key=lambda difference: -difference.hellinger2)


@dataclass(frozen=True)
class _Histograms:
    """How far apart the samples are in one set of bins."""

    distance: float  # 0 by chance, and 1 if disjoint
    margin: float
    p_value: float
    design_effect: float


def _compare_histograms(bins: np.ndarray, rows: Rows, log_factorial: np.ndarray) -> _Histograms:
    labels = rows.labels
    counts, histograms = _histograms(bins, labels), _histograms(bins, labels, rows.shares)
    if rows.units is None:
        p_value, design_effect = _pearson(counts), 1.0
    else:
        p_value, design_effect = _rao_scott(bins, rows)
    overlap, error = rows.mean(np.sqrt(histograms[1 - labels, bins] / histograms[labels, bins]))
    by_chance = max(_shuffled_overlap(counts, log_factorial) ** design_effect, 1e-9)
    distance = max(0.0, round(1 - overlap / by_chance, 12))
    # Thin bins hide some of the error, which in theory is this, fading as the samples part.
    least_error = np.sqrt(2 * rows.chance * distance * (2 - distance) * (1 - distance))
    margin = rows.margin(max(error / by_chance, float(least_error)))
    return _Histograms(distance, margin, p_value, design_effect)


def _shows_more(fine: np.ndarray, coarse: np.ndarray, rows: Rows, design_effect: float) -> bool:
    """Whether the samples differ within the coarse bins, by Pearson's χ² of the fine ones."""
    if (freedom := fine.max() - coarse.max()) == 0:
        return False
    counts, outer = (_histograms(bins, rows.labels, rows.weights) for bins in (fine, coarse))
    parents = np.empty(fine.max() + 1, int)
    parents[fine] = coarse
    expected = (outer / outer.sum(axis=0))[:, parents] * counts.sum(axis=0)
    statistic = np.sum((counts - expected) ** 2 / np.maximum(expected, 0.5))
    return bool(chi2.sf(statistic / design_effect, freedom) < _FINER_P_VALUE)


def _histograms(
    bins: np.ndarray, labels: np.ndarray, shares: np.ndarray | None = None
) -> np.ndarray:
    """By (sample, bin)."""
    return np.bincount(2 * bins + labels, shares, 2 * bins.max() + 2).reshape(-1, 2).T


def _binnings(values: np.ndarray, kind: str, rows: Rows) -> list[np.ndarray]:
    """Each row's bin, numbered from 0 with none empty: first coarse, and then in finer ways.

    The finer bins cut each coarse one in four, or give every common value a bin of its own.
    """
    distinct, codes, repeats = np.unique(values, return_inverse=True, return_counts=True)
    finite = np.isfinite(distinct)
    size = np.bincount(rows.labels, finite[codes]).min()
    # An even number, so that the median, where disjoint samples part, is an edge.
    count = int(np.clip(2 * round(size ** (1 / 3)), 2, _MOST_BINS))
    if kind == "category" or finite.sum() <= count:
        return [codes]
    masses = np.bincount(codes, rows.shares)[finite]
    coarse = equal_bins(masses, count)
    choices = [coarse, equal_bins(masses, _FINER * count)]
    if (is_common := repeats[finite] >= _COMMON_REPEATS).any():
        choices.append(np.where(is_common, count + np.arange(len(masses)), coarse))
    binnings = []
    for choice in choices:
        # Gaps and infinities have bins of their own, after all others.
        bins = choice.max() + 1 + np.arange(len(distinct))
        bins[finite] = choice
        binnings.append(np.unique(bins, return_inverse=True)[1][codes])
    return binnings


def equal_bins(masses: np.ndarray, count: int) -> np.ndarray:
    """Gather neighbours into so many bins of about equal mass."""
    return np.floor(count * (np.cumsum(masses) - masses / 2) / masses.sum() + 1e-9).astype(int)


def _shuffled_overlap(counts: np.ndarray, log_factorial: np.ndarray) -> float:
    """The mean Bhattacharyya coefficient of the histograms under shuffled labels."""
    n0, n1 = counts.sum(axis=1)

    def log_choose(n: int, k: np.ndarray) -> np.ndarray:
        return log_factorial[n] - log_factorial[k] - log_factorial[n - k]

    expected = 0.0
    for size, bins in zip(*np.unique(counts.sum(axis=0), return_counts=True), strict=True):
        # Under shuffling, the first sample's count in a bin is hypergeometric.
        own = np.arange(max(0, size - n1), min(size, n0) + 1)
        log_chance = log_choose(n0, own) + log_choose(n1, size - own) - log_choose(n0 + n1, size)
        expected += bins * np.exp(log_chance) @ np.sqrt(own * (size - own))
    return float(expected / np.sqrt(n0 * n1))


def _pearson(counts: np.ndarray) -> float:
    """Pearson's test, with the bins that are too thin for it merged into their neighbours."""
    sizes = counts.sum(axis=1)
    needed = min(_FEWEST_EXPECTED, sizes.min() / 2) * sizes.sum() / sizes.min()
    merged, pending = [], np.zeros(2, dtype=int)
    for column in counts.T:
        pending = pending + column
        if pending.sum() >= needed:
            merged.append(pending)
            pending = np.zeros(2, dtype=int)
    if len(merged) < 2:
        # One bin holds nearly every row, so test it against the rest, exactly.
        largest = counts[:, counts.sum(axis=0).argmax()]
        return float(fisher_exact([largest, sizes - largest]).pvalue)
    merged[-1] = merged[-1] + pending
    return float(chi2_contingency(merged).pvalue)


def _rao_scott(bins: np.ndarray, rows: Rows) -> tuple[float, float]:
    """Pearson's test with the second-order correction of Rao and Scott, and the design effect.

    The covariance of the difference of the histograms comes from its sum over each unit.
    """
    labels, shares, units = rows.labels, rows.shares, rows.pool.units
    if bins.max() >= _MOST_BINS:
        gathered = equal_bins(np.bincount(bins, shares), _MOST_BINS)
        bins = np.unique(gathered, return_inverse=True)[1][bins]
    pooled, signed = np.bincount(bins, shares) / 2, shares * (1 - 2 * labels)
    # A unit's term is its row of `sums`, less `totals` times the pooled histogram.
    sums, totals = sparse.csr_array((signed, (units, bins))), np.bincount(units, signed)
    cross = np.outer(sums.T @ totals, pooled)
    covariance = (sums.T @ sums).toarray() - cross - cross.T
    covariance += (totals @ totals) * np.outer(pooled, pooled)
    scale = np.sqrt(np.maximum(pooled, np.finfo(float).eps))
    covariance /= np.outer(scale, scale) * rows.pool.captured
    mean, variance = np.trace(covariance), 2 * np.sum(covariance**2)
    if mean < 1e-15:
        return 1.0, 1.0
    statistic = np.sum((np.bincount(bins, signed) / scale) ** 2)
    p_value = chi2.sf(statistic * 2 * mean / variance, 2 * mean**2 / variance)
    independent = bins.max() * np.sum(1 / np.bincount(labels))
    return float(p_value), max(1.0, float(mean / independent))
