"""A p-value for "same distribution".

Two tests share the level. A permutation test of statistics that never saw the labels has the power
against faint differences. A bound on the learners' held-out rank sums finds whatever they can
learn, and can give far smaller p-values than any number of permutations.
"""

import math
from collections.abc import Callable

import numpy as np

from knndiv._data.pool import Pool
from knndiv._fit.levels import target_encoding
from knndiv._fit.samples import CrossFit
from knndiv._two_sample.permutation import (
    MOST_PERMUTATIONS,
    exact_p_value,
    permutation_p_value,
)
from knndiv._two_sample.plain import plain_p_value
from knndiv._two_sample.rank_bound import clustered_p_value, held_out_p_value
from knndiv._two_sample.resampling import resampling_p_value

EXACT_LABELLINGS = 2000
PERMUTATION_SHARE = 0.95  # of the level; the bound loses little by having only the rest
LEARNERS_SHARE = 0.2  # of that rest. Their bound is far smaller whenever it counts at all.


def two_sample_p_value(pool: Pool, fit: CrossFit | None, rng: np.random.Generator) -> float:
    """Exact at any sample size for exchangeable rows; otherwise valid as the units grow many."""
    rows = len(pool.labels)
    if pool.exchangeable and rows < 20 and math.comb(rows, pool.labels.sum()) <= EXACT_LABELLINGS:
        return exact_p_value(pool)
    if fit is None:
        return _label_free_p_value(pool, rng)
    ratios = np.hstack([fit.held_out, target_encoding(pool, fit.folds)])
    if pool.exchangeable:
        bound = held_out_p_value(ratios, pool.labels, fit.folds, fit.untried)
    else:
        bound = clustered_p_value(ratios, pool, fit.folds, fit.untried)
    bound = min(bound / LEARNERS_SHARE, plain_p_value(pool) / (1 - LEARNERS_SHARE))
    return with_bound(bound, lambda: _label_free_p_value(pool, rng))


def with_bound(bound: float, label_free_p_value: Callable[[], float]) -> float:
    """Combine the learners' bound with a test by relabelling, which is run only if it may count."""
    # No permutation could improve on a bound this small.
    if (p_value := combine_p_values(1, bound)) <= combine_p_values(1 / (MOST_PERMUTATIONS + 1), 1):
        return p_value
    return combine_p_values(label_free_p_value(), bound)


def combine_p_values(permutation: float, held_out: float) -> float:
    """A weighted Bonferroni combination, which allows any dependence."""
    return min(1.0, permutation / PERMUTATION_SHARE, held_out / (1 - PERMUTATION_SHARE))


def _label_free_p_value(pool: Pool, rng: np.random.Generator) -> float:
    if pool.exchangeable:
        return permutation_p_value(pool.scores, pool.labels, rng, pool.levels, pool.values)
    return resampling_p_value(pool, rng)
