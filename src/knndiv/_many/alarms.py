"""Hold the chance of any false alarm over many comparisons, and keep the power to raise one."""

from collections.abc import Sequence

import numpy as np

from knndiv._data.pool import Pool
from knndiv._many.model import LEVEL
from knndiv._two_sample.permutation import refine
from knndiv._two_sample.significance import combine_p_values, two_sample_p_value

_ROUNDING = 1 + 1e-9


def holm(p_values: Sequence[float]) -> np.ndarray:
    """Holm's (1979) adjusted p-values. They hold however the tests depend on each other.

    >>> holm([0.04, 0.01, 0.5]).round(2).tolist()
    [0.08, 0.03, 0.5]
    """
    order = np.argsort(p_values)
    stepped = np.asarray(p_values)[order] * np.arange(len(order), 0, -1)
    return np.minimum(np.maximum.accumulate(stepped), 1)[np.argsort(order)]


def finer_p_value(p_value: float, pool: Pool, comparisons: int, rng: np.random.Generator) -> float:
    """Take a p-value that is at the floor of the permutation test as far as the correction needs.

    B permutations give no p-value below 1/(B + 1), and with many rows B is 999. Holm's correction
    for 50 comparisons asks for less than that, so without this step no permutation test could
    raise an alarm. The test is run afresh for as long as no permutation reaches the observed
    statistic, as in Besag and Clifford (1991). For k runs in a row that has a chance of at most
    1/(kB + 1) if the distributions are the same.

    The result is never above `p_value`, and differs from it only below the floor. So at any level
    just one permutation test decides.
    """
    permutations = _most_permutations(pool)
    floor = 1 / (permutations + 1)
    if p_value > combine_p_values(floor, 1) * _ROUNDING:
        return p_value
    unreached = 0
    # Half of what an alarm takes, so that a plain difference does not look like a marginal one.
    while p_value * comparisons > LEVEL / 2:
        if two_sample_p_value(pool, None, rng) > floor * _ROUNDING:
            break
        unreached += permutations
        p_value = min(p_value, combine_p_values(1 / (unreached + 1), 1))
    return p_value


def _most_permutations(pool: Pool) -> int:
    """How many the test draws when none reaches the statistic. It relabels units in samples."""
    relabelled = len(np.unique(2 * pool.units + pool.labels))
    return round(1 / refine(lambda drawn: 1 / (drawn + 1), relabelled)) - 1
