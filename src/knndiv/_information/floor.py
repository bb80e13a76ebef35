"""A floor under the mutual information, from what one column of each side plainly shows.

No function of the two sides has more information than they have. Two normal scores with the
correlation ρ have at least −½·log(1 − ρ²), and two sets of bins have what their table shows.
"""

import math
from dataclasses import replace

import numpy as np
from scipy.special import chdtrc, ndtr, ndtri, xlogy

from knndiv._estimate import Estimate
from knndiv._information.sides import Sides

SURE = 0.001  # for all pairs of columns together. A round default, far below the interval's 5%.
BINS = 4
MOST_ROWS, MOST_COLUMNS = 20_000, 64  # these bound the cost


def with_floor(estimate: Estimate, sides: Sides, rng: np.random.Generator) -> Estimate:
    """Raise the value, and the interval's lower end, to what is plain."""
    # The test takes one row of each unit, so that they are independent.
    shuffled = rng.permutation(len(sides.units))
    rows = rng.permutation(shuffled[np.unique(sides.units[shuffled], return_index=True)[1]])
    rows = rows[:MOST_ROWS]
    if len(rows) < 5 * BINS:
        return estimate
    tests = 2 * math.prod(min(side.scores.shape[1], MOST_COLUMNS) for side in (sides.x, sides.y))
    found = [each for each in _measure(sides, rows, rng) if each[0] * tests < SURE]
    if not found:
        return estimate
    p_value = max(min(each[0] for each in found) * tests, 1e-300)
    # The best of many pairs is too high by chance, by about as much as its p-value was too low.
    floor = max(each[1] for each in found) - math.log(tests) / len(rows)
    if len(rows) < min(len(shuffled), MOST_ROWS):
        # Those rows stand for the units, and large units count for more than that in the value.
        floor = min(floor, max(each[1] for each in _measure(sides, shuffled[:MOST_ROWS], rng)))
    floor = min(floor, estimate.bounds[1])
    raised = max(floor - estimate.value, 0)
    below, above = estimate.bias_allowance
    return replace(
        estimate,
        value=estimate.value + raised,
        bias_allowance=(below + raised, max(above - raised, raised)),
        _test=(p_value, 0.0, floor),
    )


def _measure(sides: Sides, rows: np.ndarray, rng: np.random.Generator) -> list[tuple[float, float]]:
    """The p-value and the information that these rows show, in each of two ways."""
    x, y = (_uniform_ranks(side.scores[rows], rng) for side in (sides.x, sides.y))
    return [_by_correlation(x, y), _by_bins(x, y)]


def _uniform_ranks(scores: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Between 0 and 1. Each side breaks its ties at random, or they would make the two agree."""
    scores = scores[:, :MOST_COLUMNS]
    order = np.lexsort((rng.random(scores.shape), scores), axis=0)
    return (np.argsort(order, axis=0) + 0.5) / len(scores)


def _by_correlation(x: np.ndarray, y: np.ndarray) -> tuple[float, float]:
    """The p-value of the most correlated pair, by Fisher's z, and its information."""
    x, y = ndtri(x), ndtri(y)
    rho = min(abs(x.T @ y).max() / (x[:, 0] @ x[:, 0]), 1 - 1 / len(x))
    return 2 * ndtr(-math.atanh(rho) * math.sqrt(len(x) - 3)), -math.log1p(-(rho**2)) / 2


def _by_bins(x: np.ndarray, y: np.ndarray) -> tuple[float, float]:
    """The same for the most dependent table of bins, by the G-test."""
    rows, degrees = len(x), (BINS - 1) ** 2
    left, right = (np.eye(BINS, dtype="f4")[(each * BINS).astype(int)] for each in (x, y))
    shares = np.tensordot(left, right, (0, 0)).astype(float) / rows  # by (x, bin, y, bin)
    expected = shares.sum(axis=1, keepdims=True) * shares.sum(axis=3, keepdims=True)
    information = xlogy(shares, shares / expected).sum(axis=(1, 3)).max()
    return chdtrc(degrees, 2 * rows * information), information - degrees / (2 * rows)
