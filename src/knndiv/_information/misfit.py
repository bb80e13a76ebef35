"""What the regressions on the given columns z have missed, as neighbouring rows show it.

Noise is a row's own, but a misfit is a function of z, and so is partly shared by the nearest row.
"""

import numpy as np

from knndiv._data.scaling import column_scores
from knndiv._fit.neighbourhoods import MUTUAL_NEIGHBOURS
from knndiv._given.control import FEWEST_ROWS, MOST_OVER_CONTROL, MOST_ROWS, neighbours_in
from knndiv.neighbours._few import nearest_in_any_tie_order

# Set on the tasks of the study `information`, with other seeds than it reports.
SHOWN_BY_A_NEIGHBOUR = 0.5  # about so much of a smooth misfit is also in the nearest row
CLEAR_Z = 2.5


def smoothness(residuals: np.ndarray, z: np.ndarray) -> float:
    """How far a row's residual is its neighbour's. Noise gives 0, and a function of z about 1."""
    scores, near = column_scores(residuals), nearest_in_any_tie_order(z, z, 2)
    others = np.where(near[:, 0] == np.arange(len(near)), near[:, 1], near[:, 0])
    products, squares = np.sum(scores * scores[others], axis=0), np.sum(scores**2, axis=0)
    return float(np.max(products / (squares + 1e-7))) / SHOWN_BY_A_NEIGHBOUR


def shared_pattern(of_x: np.ndarray, of_y: np.ndarray, z: np.ndarray, units: np.ndarray) -> float:
    """The greatest correlation that a missed pattern could give the residuals of x and of y.

    This is the negative control of `compare`: a row's x goes with its neighbour's y only through
    such a pattern. It is 0 unless that is clear, for the two columns that are most correlated.
    """
    rows = np.unique(units, return_index=True)[1]
    rows = rows[:: len(rows) // MOST_ROWS + 1]
    if len(rows) < FEWEST_ROWS or not z.size:
        return 0.0
    x, y = column_scores(of_x[rows]), column_scores(of_y[rows])
    x, y = x - x.mean(axis=0), y - y.mean(axis=0)
    own = x.T @ y
    i, j = np.unravel_index(np.argmax(abs(own)), own.shape)
    x, y = x[:, i] * np.sign(own[i, j]), y[:, j]
    near = neighbours_in(z[rows], units[rows], count=1)[:, 0]
    products = (x * y[near] + x[near] * y) / 2
    if products.mean() <= CLEAR_Z * products.std() * np.sqrt(MUTUAL_NEIGHBOURS / len(rows)):
        return 0.0
    return float(min(MOST_OVER_CONTROL * products.mean() / (x.std() * y.std()), 1))
