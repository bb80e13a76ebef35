"""Monte Carlo errors of any statistic of a run, by resampling whole trials."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

REPLICATES = 1000

# Row 0 is the value on the trials as they are; each other row is a bootstrap replicate.
Replicated = NDArray[np.float64]


class Moments:
    """Bias, MSE and variance of one scenario's estimators, as (1 + REPLICATES, sizes) arrays.

    A trial is drawn with all of its estimates, so the errors of comparisons are paired.
    """

    def __init__(self, errors: pd.DataFrame) -> None:
        wide = errors.pivot(index=["n", "trial"], columns=["quantity", "estimator"], values="error")
        self.sizes = wide.index.unique("n").to_numpy()
        self.trials = int(wide.groupby("n").size().min())
        self._columns = list(wide.columns)
        self._means = np.stack([_resample(wide.loc[n].to_numpy(), n) for n in self.sizes], axis=-1)

    def estimators(self, quantity: str) -> list[str]:
        return [estimator for name, estimator in self._columns if name == quantity]

    def bias(self, quantity: str, estimator: str) -> Replicated:
        return self._means[:, 0, self._columns.index((quantity, estimator))]

    def mse(self, quantity: str, estimator: str) -> Replicated:
        return self._means[:, 1, self._columns.index((quantity, estimator))]

    def variance(self, quantity: str, estimator: str) -> Replicated:
        return self.mse(quantity, estimator) - self.bias(quantity, estimator) ** 2


def value_and_error(statistic: Replicated) -> tuple[float, float]:
    return float(statistic[0]), float(statistic[1:].std(ddof=1))


def value_and_interval(statistic: Replicated, method: Any = "linear") -> tuple[float, float, float]:
    """The value and its 95% percentile interval. `method` is that of `numpy.quantile`.

    >>> value_and_interval(np.array([5.0, 0, 40]))
    (5.0, 1.0, 39.0)
    """
    low, high = np.quantile(statistic[1:], [0.025, 0.975], method=method)
    return float(statistic[0]), float(low), float(high)


def log_log_slope(sizes: ArrayLike, values: Replicated) -> Replicated:
    """The least-squares slope of log value on log N, for each row. NaN if there is none."""
    x = np.log(sizes) - np.log(sizes).mean()
    with np.errstate(divide="ignore", invalid="ignore"):
        return (np.log(values) * x).sum(axis=1) / (x * x).sum()


def _resample(errors: NDArray[np.float64], n: int) -> NDArray[np.float64]:
    """Means of the finite errors and of their squares: (1 + REPLICATES, 2, columns)."""
    rng = np.random.default_rng(n)
    trials, finite = len(errors), np.nan_to_num(errors)
    powers = np.stack([np.isfinite(errors), finite, finite**2], axis=1)
    draws = (powers[rng.integers(trials, size=trials)].sum(axis=0) for _ in range(REPLICATES))
    sums = np.array([powers.sum(axis=0), *draws])
    with np.errstate(invalid="ignore"):
        return sums[:, 1:] / sums[:, :1]
