"""Whether a difference could be due to a pattern in the given columns that both fits have missed.

If π is right, what is left of a row's label says nothing of the rows next to it in the given
columns, whether or not the samples differ. Their other columns are thus a negative control
(Lipsitch, Tchetgen Tchetgen and Cohen 2010): they go with the label only through such a pattern.
"""

from dataclasses import replace

import numpy as np
from scipy.special import expit, ndtri

from knndiv._data.encoding import one_hot
from knndiv._data.pool import Pool
from knndiv._fit.logistic import prior_log_odds
from knndiv._fit.neighbourhoods import nearest_in_other_units
from knndiv._given.residuals import fit_residuals
from knndiv._given.steps import is_gaussian_process

LEVEL = 0.02  # of the control, and so the most power that it costs
# On chequered boards, a row's own column had up to about four times its neighbours' z-score.
MOST_OVER_CONTROL = 4.0
NEIGHBOURS = 3
FEWEST_ROWS, MOST_ROWS = 50, 3000  # the second bounds the cost


def may_be_misfit(compared: Pool, given: Pool, log_ratio: np.ndarray) -> bool:
    """Both pools have the same rows, and `log_ratio` is the held-out log f1/f0 of `given`."""
    rows = np.arange(0, len(given.labels), len(given.labels) // MOST_ROWS + 1)
    units = np.unique(given.units[rows], return_inverse=True)[1]
    if not given.scores.size or len(rows) - np.bincount(units).max() < FEWEST_ROWS:
        return False
    prior = prior_log_odds(given.labels, given.weights)
    chances = expit((-1 if given.swapped else 1) * log_ratio + prior)
    of_labels = (given.weights * (given.labels - chances))[rows]
    x, z = compared.encoded.take(rows), given.encoded.take(rows)
    residuals = fit_residuals(x, z, given.weights[rows])[0]
    of_columns = residuals(x, z)
    if not of_columns.size:
        return False
    # A Gaussian process takes up just what neighbours share, and would leave the control blind.
    simple = tuple(part for part in residuals.means.parts if not is_gaussian_process(part))
    with_pattern = replace(residuals, means=replace(residuals.means, parts=simple))(x, z)

    def z_scores(features: np.ndarray) -> np.ndarray:
        sums = one_hot(units, of_labels) @ (features - features.mean(axis=0))
        return sums.sum(axis=0) / (np.linalg.norm(sums, axis=0) + 1e-12)

    near = neighbours_in(z.scores, units, NEIGHBOURS)
    own, control = z_scores(of_columns), z_scores(with_pattern[near].mean(axis=1))
    # Only the column that would raise the alarm matters, and only in that direction.
    leading = np.argmax(abs(own))
    evidence = np.sign(own[leading]) * control[leading]
    return bool(evidence > -ndtri(LEVEL) and abs(own[leading]) < MOST_OVER_CONTROL * evidence)


def neighbours_in(z: np.ndarray, units: np.ndarray, count: int) -> np.ndarray:
    """By (row, rank), the rows of other units that are nearest in the scores `z`."""
    # Rows that tie are in the order of their other columns, so noise must break the ties.
    noise = np.random.default_rng(0).normal(scale=1e-2, size=z.shape).astype(np.float32)
    return nearest_in_other_units(z + noise, units, count)
