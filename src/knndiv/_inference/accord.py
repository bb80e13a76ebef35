"""Make the value and the interval tell the same story as the p-value.

Near the null, no difference is easier to detect, for its divergence, than a shift between two
normals (Le Cam 1986). So the shift that would give the test's p-value is a floor.
"""

import math
from dataclasses import replace

import numpy as np
from scipy.special import expit, ndtri

from knndiv._data.encoding import one_hot
from knndiv._data.pool import Pool
from knndiv._estimate import Estimate
from knndiv._fit.ratio import MAX_RATIO
from knndiv.functionals import Functional

DOUBTFUL_P, CLEAR_P = 0.2, 0.02  # either side of the usual level
PAIRED_COLUMNS = 16  # bounds the cost of `_least_variance`


def detection(p_value: float) -> float:
    """How far the test has found a difference: from 0 to 1, without a step."""
    return float(np.interp(math.log(p_value), np.log([CLEAR_P, DOUBTFUL_P]), [1, 0]))


def effect_of_shift(functional: Functional, squared_shift: float) -> float:
    """How far E[g(η)] moves from its null value when two unit normals are this far apart."""
    log_ratio = squared_shift / 2 + math.sqrt(squared_shift) * ndtri((np.arange(200) + 0.5) / 200)
    eta = expit(np.clip(np.concatenate([log_ratio, -log_ratio]), -MAX_RATIO, MAX_RATIO))
    return float(functional.g(eta).mean()) - functional.null_mean


def least_mean(functional: Functional, p_value: float, pool: Pool) -> float:
    """E[g(η)] for the shift that a small p-value shows, less chance's share of its χ²."""
    chi_square = max(ndtri(p_value / 2) ** 2 - 1, 0) * detection(p_value)
    return functional.null_mean + effect_of_shift(functional, chi_square * _least_variance(pool))


def with_test(estimate: Estimate, functional: Functional, p_value: float, pool: Pool) -> Estimate:
    """Tell the estimate of the test, so that its interval can agree with it at any level."""
    effect = effect_of_shift(functional, ndtri(p_value / 2) ** 2 * _least_variance(pool))
    null, implied = (
        functional.link(float(np.clip(functional.null_mean + change, *functional.mean_range)))
        for change in (0, effect)
    )
    return replace(estimate, _test=(p_value, null, implied))


def _least_variance(pool: Pool) -> float:
    """Of a standardised difference in means. Pairing the samples can make it far less than 1/n."""
    shares = pool.weights / pool.sizes[pool.labels]
    variance = float(shares @ shares)
    if pool.exchangeable or not pool.scores.size:
        return variance
    scores = pool.scores[:, :PAIRED_COLUMNS]
    means = one_hot(pool.labels, shares) @ scores
    sums = one_hot(pool.units, shares * (2 * pool.labels - 1)) @ (scores - means[pool.labels])
    paired = np.min(np.sum(sums**2, axis=0) / scores.var(axis=0))
    return float(np.clip(paired, variance / 1000, variance))
