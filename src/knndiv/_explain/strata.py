"""One column compared between the samples within strata of another: among rows that are alike."""

from dataclasses import dataclass

import numpy as np

from knndiv._data.dataset import Column
from knndiv._explain.ranking import equal_bins

ROWS_IN_A_STRATUM = 80
FEWEST_STRATA, MOST_STRATA = 3, 16
LEAST_ROWS = 4  # of each sample, for a stratum to count
OUTLIER = 3.0  # standard deviations, at which residuals are cut off


@dataclass(frozen=True)
class Contrast:
    """How much greater something is in the second sample than in the first, by stratum."""

    z: np.ndarray  # in standard errors
    sizes: np.ndarray  # n0·n1 / (n0 + n1), which is 0 for a stratum that does not count

    @property
    def excess(self) -> float:
        """The χ² of all strata, less what chance gives."""
        return float(self.z @ self.z - np.count_nonzero(self.sizes))

    def pooled_z(self, strata: slice) -> float:
        """The test of a common difference in these strata, as in Mantel and Haenszel (1959)."""
        sizes = self.sizes[strata]
        return float(self.z[strata] @ np.sqrt(sizes) / np.sqrt(sizes.sum() or 1))


def stratify(column: Column, weights: np.ndarray) -> np.ndarray:
    """Each row's stratum, or −1 for a gap: its level, or one of a few ranges of equal weight."""
    present = np.isfinite(column.values)
    distinct, codes = np.unique(column.values[present], return_inverse=True)
    count = int(np.clip(weights[present].sum() / ROWS_IN_A_STRATUM, FEWEST_STRATA, MOST_STRATA))
    if column.kind != "category" and len(distinct) > count:
        bins = equal_bins(np.bincount(codes, weights[present]), count)
        codes = np.unique(bins, return_inverse=True)[1][codes]
    strata = np.full(len(present), -1)
    strata[present] = codes
    return strata


class Stratified:
    """An outcome `y` against a predictor `x`, in rows that all have both and a stratum."""

    def __init__(
        self,
        y: np.ndarray,
        x: np.ndarray,
        strata: np.ndarray,
        labels: np.ndarray,
        weights: np.ndarray,
    ) -> None:
        self.strata, self.weights = strata, weights
        self._count = int(strata.max()) + 1
        self._cells = labels * self._count + strata
        self.counts = self._sums(np.ones(len(y)))  # by (sample, stratum)
        is_counted = self.counts.min(axis=0) >= LEAST_ROWS
        self.sizes = is_counted * self.counts.prod(axis=0) / np.maximum(self.counts.sum(axis=0), 1)

        # What is usual for x is a straight line within each stratum, through both samples.
        x, y = x - self._pooled_means(x)[strata], y - self._pooled_means(y)[strata]
        slopes = self._pooled_means(x * y) / np.maximum(self._pooled_means(x * x), 1e-30)
        self.residuals = y - slopes[strata] * x

        spreads = np.sqrt(self._pooled_means(self.residuals**2))
        # Below this floor, residuals are only the rounding error of an exact formula.
        scaled = np.clip(self.residuals / np.maximum(spreads, 1e-6)[strata], -OUTLIER, OUTLIER)
        self.level = self._contrast(scaled)
        # The test of Levene (1960).
        self.spread = self._contrast(abs(scaled - self.means(scaled).ravel()[self._cells]))

    def means(self, values: np.ndarray) -> np.ndarray:
        """By (sample, stratum)."""
        return self._sums(values) / np.maximum(self.counts, 1e-30)

    def shift(self, strata: slice) -> float:
        """How much higher y is in the second sample for the same x, on average in these strata."""
        first, second = self.means(self.residuals)[:, strata]
        return float(np.average(second - first, weights=self.sizes[strata]))

    def _sums(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self._cells, self.weights * values, 2 * self._count).reshape(2, -1)

    def _pooled_means(self, values: np.ndarray) -> np.ndarray:
        return self._sums(values).sum(axis=0) / np.maximum(self.counts.sum(axis=0), 1e-30)

    def _contrast(self, values: np.ndarray) -> Contrast:
        first, second = self.means(values)
        # The variance of both samples together, which a stratum without noise cannot bring to 0.
        variances = self._pooled_means(values**2) - self._pooled_means(values) ** 2
        z = (second - first) * np.sqrt(self.sizes / np.maximum(variances, 1e-6))
        return Contrast(z, self.sizes)
