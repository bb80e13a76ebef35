"""Folds for cross-fitting, which keep rows that depend on each other together."""

import numpy as np
from scipy.ndimage import maximum_filter1d

from knndiv._data.pool import Pool


def deal_folds(pool: Pool, count: int, rng: np.random.Generator) -> np.ndarray:
    """A random fold for each row, with each sample spread evenly and each unit kept whole."""
    in_first = np.bincount(pool.units, pool.labels == 0) > 0
    in_second = np.bincount(pool.units, pool.labels == 1) > 0
    kind = in_first + 2 * in_second  # a unit is in the first sample, the second, or both
    return deal_units(pool.units, kind, count, rng, by_size=pool.clustered and pool.series is None)


def deal_units(
    units: np.ndarray, kinds: np.ndarray, count: int, rng: np.random.Generator, by_size: bool = True
) -> np.ndarray:
    """A fold for each row, from its unit's number. Each kind of unit is spread evenly."""
    # Groups are dealt from the smallest up, so that the large ones do not meet in one fold.
    sizes = np.bincount(units) * by_size
    return (np.argsort(np.lexsort((rng.random(len(sizes)), sizes, kinds))) % count)[units]


def may_train(pool: Pool, is_test: np.ndarray) -> np.ndarray:
    """The rows outside a fold. In a series, not those next to it either (Racine 2000)."""
    if pool.series is None:
        return ~is_test
    in_time = np.zeros((2, pool.series.times.max() + 1), bool)
    in_time[pool.labels, pool.series.times] = is_test
    near = maximum_filter1d(in_time, 2 * pool.series.reach + 1, axis=1)
    return ~near[pool.labels, pool.series.times]
