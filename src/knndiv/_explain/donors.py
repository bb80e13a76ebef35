"""For each row, other rows whose value in one column could have been its own.

This is predictive mean matching (Little 1988): a donor is a row for which the other columns predict
the same. Neither a row's own value nor any row's sample has a say in its choice.
"""

import numpy as np
from scipy.spatial import KDTree

from knndiv._explain.slots import Slots

RIDGE = 1.0
JITTER = 1e-3  # of a standard deviation; it makes a random choice among equal predictions
SPARE_NEIGHBOURS = 8  # in case the nearest belong to the row's own unit


def matched_donors(
    own: Slots,
    others: list[Slots],
    scored: np.ndarray,
    units: np.ndarray,
    count: int,
    rng: np.random.Generator,
) -> list[np.ndarray]:
    """`count` arrays, each with a donor for every one of the pool's rows `scored`, by its place.

    `units` is by place too. A row of the same unit would give the row's own value away.
    """
    x = np.vstack([np.ones(len(scored)), *(s.scores[:, s.codes[scored]] for s in others)]).T
    y = own.scores[: None if own.is_category else 1, own.codes[scored]].T
    solver = np.linalg.solve(x.T @ x + RIDGE * np.eye(x.shape[1]), x.T)
    leverages = np.einsum("ij,ji->i", x, solver)[:, None]
    left_out = (x @ (solver @ y) - leverages * y) / (1 - leverages)
    left_out += JITTER * rng.normal(size=left_out.shape)

    wanted = min(1 + count + SPARE_NEIGHBOURS, len(scored))
    nearest = KDTree(left_out).query(left_out, wanted)[1]
    is_own_unit = units[nearest] == units[:, None]
    # A stranger at random takes the place of each row that may not give.
    strangers = rng.integers(len(scored), size=nearest.shape)
    order = np.argsort(is_own_unit, axis=1, kind="stable")[:, :count]
    return list(np.take_along_axis(np.where(is_own_unit, strangers, nearest), order, axis=1).T)
