"""Find the columns of one sample that follow from a few others, such as totals, ratios and roots.

A formula is g(target) = h(inputs), in one of two forms that are linear in their coefficients:

- polynomial: g is quadratic and h is cubic. That holds sums, products and square roots, and a ratio
  once its numerator is the target.
- logarithmic: g, and h for each input, is a sum of logarithms from several origins, and h has
  the cubic too. That holds powers and growth rates, nearly.

Neither needs to know where a column's zero is. Fitting both sides is the idea of alternating
conditional expectations (Breiman and Friedman, 1985).
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
from scipy.linalg.lapack import dtrtri
from scipy.special import ndtri
from scipy.stats import rankdata

from knndiv._fit.maps import InBlocks
from knndiv._storing import storable

# These bound the time.
MAX_ROWS, MAX_COLUMNS = 400, 256  # a wider table is not searched
MAX_INPUTS = 5
MAX_TARGETS = 16
REWEIGHTINGS = 4

LEAST_ROWS = 40
ROWS_FOR_A_TERM = 2
# On normal scores a linear regression must leave less than this share of a target's variance, and
# each input must take away at least this share of what is left.
MAX_UNEXPLAINED, LEAST_GAIN = 0.4, 0.05
# A formula is pursued while each step cuts its residuals to this share.
PROGRESS = 0.7
# The median residual, in interquartile ranges of g, of a formula that is kept, and of one that
# could be no better in single precision.
LOOSEST, EXACT = 0.05, 1e-6
# How far the origins of the logarithms lie beyond a column's ends, in units of the distance from
# that end to the median.
ORIGINS_BELOW = np.array([0.01, 0.05, 0.25, 1.25, 6])
ORIGINS_ABOVE = np.array([0.05, 1])


@storable("polynomial")
@dataclass(frozen=True)
class Polynomial:
    """Takes the target and then the inputs, and gives the terms of g and those of h."""

    def __call__(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return np.column_stack([x[:, 0], x[:, 0] ** 2]), _monomials(x[:, 1:])


@storable("logarithmic")
@dataclass(frozen=True)
class Logarithmic:
    """As `Polynomial`, for columns with these ends and medians."""

    low: np.ndarray
    median: np.ndarray
    high: np.ndarray

    def __call__(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        logs = []  # by (row, column, origin)
        for end, origins in (self.low, ORIGINS_BELOW), (self.high, ORIGINS_ABOVE):
            reach = np.where(self.median == end, 1, self.median - end)
            inside = ((x - end) / reach)[:, :, None]
            # A later row may lie beyond an origin.
            logs.append(np.log(np.maximum(inside + origins, origins / 4)))
        by_column = np.concatenate(logs, axis=2)
        of_target = np.column_stack([x[:, 0], by_column[:, 0]])
        return of_target, np.hstack([_monomials(x[:, 1:]), by_column[:, 1:].reshape(len(x), -1)])


@storable("formula")
@dataclass(frozen=True)
class Formula:
    """Gives each row's residual g − h, in units of the median size of those that were fitted."""

    columns: list[int]  # the target, then the inputs
    form: Polynomial | Logarithmic
    of_target: np.ndarray  # the coefficients of g
    of_inputs: np.ndarray  # and of h
    looseness: float  # the median residual over the interquartile range of g

    def __call__(self, x: np.ndarray) -> np.ndarray:
        target_terms, input_terms = self.form(x[:, self.columns].astype(float))
        return (target_terms @ self.of_target - input_terms @ self.of_inputs)[:, None]


Fit = tuple[Formula, np.ndarray]  # with each row's residual, had that row been left out


def find_formulas(x: np.ndarray, rows: np.ndarray) -> Iterator[Fit]:
    """The formulas that most of `rows` follow closely, each with its residuals at all of `x`.

    Only the first of many rows are used, so they should be in random order.
    """
    rows = rows[:MAX_ROWS]
    if len(rows) < LEAST_ROWS or not 1 < x.shape[1] <= MAX_COLUMNS:
        return
    searched = x[rows].astype(float)
    scores = _normal_scores(searched)
    for unexplained, columns in _candidates(searched, scores):
        # For normal residuals, the median size is half of their interquartile range.
        fit = _pursue(searched, scores, columns, to_beat=np.sqrt(unexplained) / 2)
        if fit is not None and fit[0].looseness < LOOSEST:
            formula, left_out = fit
            residuals = InBlocks(formula)(x)[:, 0]
            # A formula is too close to the rows that it was fitted on, which would give them away.
            residuals[rows] = left_out
            yield formula, residuals


def _monomials(x: np.ndarray) -> np.ndarray:
    """1, and every product of up to three columns."""
    factors = np.column_stack([np.ones(len(x)), x])
    triples = combinations_with_replacement(range(factors.shape[1]), 3)
    first, second, third = np.transpose(list(triples))
    return factors[:, first] * factors[:, second] * factors[:, third]


def _normal_scores(x: np.ndarray) -> np.ndarray:
    scores = ndtri((rankdata(x, axis=0) - 0.5) / len(x))
    return (scores - scores.mean(axis=0)) / (scores.std(axis=0) + 1e-9)


def _candidates(x: np.ndarray, scores: np.ndarray) -> list[tuple[float, list[int]]]:
    """Targets with their likely inputs, the best first, and the share that those leave unexplained.

    Most formulas are nearly linear in the normal scores of the columns. For columns that take both
    signs it may be in the scores of their sizes, so each column has these two views.
    """
    d = x.shape[1]
    sizes = np.abs(x - np.median(x, axis=0))
    views = np.hstack([scores, _normal_scores(sizes)])
    correlations = views.T @ views / len(x)
    found = []
    # A column that is mostly one value would fit any formula that gives that value.
    for target in np.flatnonzero(np.median(sizes, axis=0) > 0).tolist():
        found.append(min(_select_inputs(correlations, view) for view in (target, target + d)))
    return sorted(each for each in found if each[0] < MAX_UNEXPLAINED)[:MAX_TARGETS]


def _select_inputs(correlations: np.ndarray, target: int) -> tuple[float, list[int]]:
    """Forward selection of views. Returns the unexplained share, and the target and its inputs."""
    d = len(correlations) // 2
    columns = [int(target % d)]
    # What the inputs so far leave of each view's variance, and of its covariance with the target.
    variances, covariances = correlations.diagonal().copy(), correlations[target].copy()
    directions: list[np.ndarray] = []
    while len(columns) <= MAX_INPUTS:
        gains = covariances**2 / np.maximum(variances, 1e-6)
        gains[[columns[0], columns[0] + d]] = 0
        best = int(gains.argmax())
        if gains[best] <= LEAST_GAIN * max(variances[target], 1e-6):
            break
        direction = correlations[best] - sum(each * each[best] for each in directions)
        direction /= np.sqrt(max(variances[best], 1e-6))
        variances -= direction**2
        covariances -= direction * direction[target]
        directions.append(direction)
        if best % d not in columns:
            columns.append(best % d)
    return (max(float(variances[target]), 0.0) if directions else 1.0), columns


def _pursue(x: np.ndarray, scores: np.ndarray, columns: list[int], to_beat: float) -> Fit | None:
    """Fit these columns, and add the input that the residuals point to for as long as that pays."""
    best = None
    while True:
        low, median, high = np.quantile(x[:, columns], [0, 0.5, 1], axis=0)
        forms = Polynomial(), Logarithmic(low, median, high)
        # The ranks are too coarse to show how close a close formula is.
        limit = PROGRESS * to_beat if best else max(PROGRESS * to_beat, LOOSEST)
        tried = (_fit(x, scores[:, columns[0]], columns, form, limit) for form in forms)
        fits = [fit for fit in tried if fit is not None]
        if not fits:
            return best
        best = formula, left_out = min(fits, key=lambda fit: fit[0].looseness)
        if len(columns) > min(MAX_INPUTS, x.shape[1] - 1) or formula.looseness < EXACT:
            return best
        pointers = np.abs(np.tanh(left_out) @ scores)
        pointers[columns] = -1
        columns, to_beat = [*columns, int(pointers.argmax())], formula.looseness


def _fit(
    x: np.ndarray,
    target_scores: np.ndarray,
    columns: list[int],
    form: Polynomial | Logarithmic,
    limit: float,
) -> Fit | None:
    """Least squares with Cauchy weights, so that exceptions to a formula do not spoil it.

    None if the terms are too many for the rows, or the formula is looser than `limit`.
    """
    target_terms, input_terms = form(x[:, columns])
    if ROWS_FOR_A_TERM * (target_terms.shape[1] + input_terms.shape[1]) > len(x):
        return None
    weights, previous = np.ones(len(x)), np.inf
    for step in range(2 * REWEIGHTINGS):
        of_target, of_inputs, leverages = _solve(target_terms, input_terms, target_scores, weights)
        g = target_terms @ of_target
        left_out = (g - input_terms @ of_inputs) / np.maximum(1 - leverages, 1e-6)
        spread = np.ptp(np.sort(g)[[len(g) // 4, -len(g) // 4]]) + 1e-12
        size = max(float(np.median(np.abs(left_out))), EXACT * spread / 2)
        looseness = size / spread
        has_settled = looseness > (1 + PROGRESS) / 2 * previous
        if has_settled and (looseness > limit or step >= REWEIGHTINGS - 1):
            break
        weights, previous = 1 / (1 + (left_out / size / 2) ** 2), looseness
    if not looseness <= limit:
        return None
    return Formula(columns, form, of_target / size, of_inputs / size, looseness), left_out / size


def _solve(
    target_terms: np.ndarray, input_terms: np.ndarray, scores: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Minimise Σ w·(g − h)², given that g has a fixed covariance with the target's `scores`.

    Returns the coefficients of g and of h, and each row's leverage on h.
    """
    root_weights = np.sqrt(weights)[:, None]
    targets, inputs = target_terms * root_weights, input_terms * root_weights
    to_basis = _orthonormaliser(inputs)
    basis = inputs @ to_basis
    projections = basis.T @ targets
    to_white = _orthonormaliser(targets - basis @ projections)
    covariances = (weights * (scores - np.average(scores, weights=weights))) @ target_terms
    of_target = to_white @ (to_white.T @ covariances)
    of_target /= abs(covariances @ of_target) + 1e-300
    return of_target, to_basis @ (projections @ of_target), np.sum(basis**2, axis=1)


def _orthonormaliser(terms: np.ndarray) -> np.ndarray:
    """The matrix that makes the columns orthonormal. A tiny ridge silences redundant ones."""
    products = terms.T @ terms
    root = np.linalg.cholesky(products + np.diag(1e-12 * products.diagonal() + 1e-30))
    return dtrtri(root, lower=True)[0].T
