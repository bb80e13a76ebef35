"""The columns that differ most, each taken on its own.

Numbers are cut into bins of equal probability, and categories are their own bins, so that one
measure serves both: the squared Hellinger distance between two histograms, less what chance gives.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln
from scipy.stats import chi2_contingency, fisher_exact

from knndiv.cli.preparing.model import Variable

SIGNIFICANCE = 0.05
_MOST_BINS = 32
_FEWEST_EXPECTED = 5


@dataclass(frozen=True)
class Difference:
    variable: Variable
    hellinger2: float
    p_value: float  # already multiplied by the number of columns

    @property
    def beyond_chance(self) -> bool:
        return self.p_value < SIGNIFICANCE


def rank_columns(variables: list[Variable]) -> list[Difference]:
    """Return every column, the most different first."""
    rows = sum(map(len, variables[0].values))
    log_factorial = gammaln(np.arange(rows + 1) + 1)
    differences = []
    for variable in variables:
        counts = _histograms(variable)
        distance = _adjusted_hellinger2(counts, log_factorial)
        p_value = min(1.0, _p_value(counts) * len(variables))
        differences.append(Difference(variable, distance, p_value))
    return sorted(differences, key=lambda difference: -difference.hellinger2)


def _histograms(variable: Variable) -> np.ndarray:
    """Return the count of each sample (rows) in each occupied bin (columns)."""
    sizes = np.array([len(values) for values in variable.values])
    distinct, codes = np.unique(np.concatenate(variable.values), return_inverse=True)
    counts = np.array(
        [np.bincount(part, minlength=len(distinct)) for part in np.split(codes, sizes[:1])]
    )
    # An even number, so that the median, where disjoint samples part, is an edge.
    bins = min(2 * round(sizes.min() ** (1 / 3)), _MOST_BINS)
    if variable.kind == "category" or len(distinct) <= bins:
        return counts
    mixture = (counts / sizes[:, None]).mean(axis=0)
    bin_of_value = np.floor(bins * (np.cumsum(mixture) - mixture / 2))
    return np.add.reduceat(counts, np.unique(bin_of_value, return_index=True)[1], axis=1)


def _adjusted_hellinger2(counts: np.ndarray, log_factorial: np.ndarray) -> float:
    """Return 1 − overlap / (its mean under shuffled labels): 0 by chance, 1 if disjoint."""
    n0, n1 = counts.sum(axis=1)

    def log_choose(n: int, k: np.ndarray) -> np.ndarray:
        return log_factorial[n] - log_factorial[k] - log_factorial[n - k]

    expected = 0.0
    for size in counts.sum(axis=0):
        # Under shuffling, sample 0's count in a bin is hypergeometric.
        own = np.arange(max(0, size - n1), min(size, n0) + 1)
        log_chance = log_choose(n0, own) + log_choose(n1, size - own) - log_choose(n0 + n1, size)
        expected += np.exp(log_chance) @ np.sqrt(own * (size - own))
    overlap = np.sqrt(counts[0] * counts[1]).sum()
    return max(0.0, float(1 - overlap / expected)) if expected else 0.0


def _p_value(counts: np.ndarray) -> float:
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
