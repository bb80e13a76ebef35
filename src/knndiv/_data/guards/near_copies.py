"""Rows that are nearly copies of others: clumps within a sample, or a leak between the two."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from knndiv._data.guards.serial import z_score
from knndiv._data.pool import Pool
from knndiv._messages import Remark
from knndiv.neighbours._few import nearest_in_any_tie_order as nearest

# Set to fire in well under 1% of independent tables, which the study `guards` checks.
JUMP = 3.0  # the rows beyond a clump are so many times as far as those in it
LEAST_SHARE = 0.04  # of a sample's rows
LEAST_Z = 4.5
FINE_VALUES = 100  # distinct values that make a column fine enough to show near copies
# These bound the cost.
SAMPLED_ROWS, QUERIES, NEIGHBOURS, NEAR_COLUMNS = 5000, 400, 33, 10


def near_copies(pool: Pool) -> list[Remark]:
    """Rows far nearer to a few rows than to all others: of their own sample, or of the other.

    A clump shows in that its labels are purer, or more mixed, than those just outside it. A tight
    cluster that both samples draw from is neither.
    """
    points, kept, _ = _distinct_points(pool)
    if not points.size:
        return []
    labels = pool.labels[kept]
    samples = [np.flatnonzero(labels == y) for y in (0, 1)]
    queries = np.concatenate([rows[:: len(rows) // QUERIES + 1] for rows in samples])
    index, jumps = _neighbours(points, queries)
    same = labels[index] == labels[queries, None]
    tight = jumps.max(axis=1) > JUMP
    outside = same[np.arange(len(same)), jumps.argmax(axis=1) + 1]
    purity = tight * (same[:, 0].astype(int) - outside)
    # Among scattered points, in any dimension, the second jump squared is as large as the first.
    paired = ((jumps[:, 0] > JUMP) & ~same[:, 0]).astype(int) - (jumps[:, 1] ** 2 > JUMP)

    def share_of(rows: np.ndarray, signs: list[np.ndarray]) -> float:
        """The greatest share of these rows in a sample in which one of the signs is clear."""
        shares = [0.0]
        for own in labels[queries] == 0, labels[queries] == 1:
            if any(z_score(s[own]) > LEAST_Z and s[own].mean() > LEAST_SHARE for s in signs):
                shares.append(rows[own].mean())
        return max(shares)

    shares = {
        "clumps": share_of(tight & same[:, 0], signs=[purity]),
        "leak": share_of(tight & ~same[:, 0], signs=[-purity, paired]),
    }
    return [Remark(code, share=share) for code, share in shares.items() if share]


def clump_numbers(pool: Pool) -> np.ndarray:
    """For each row, its clump: the rows that are linked to it by neighbours before a jump."""
    points, _, of_row = _distinct_points(pool)
    index, jumps = _neighbours(points, np.arange(len(points)))
    is_inside = np.arange(index.shape[1]) <= jumps.argmax(axis=1)[:, None]
    rows, ranks = np.nonzero(is_inside & (jumps.max(axis=1) > JUMP)[:, None])
    links = coo_array((np.ones(len(rows)), (rows, index[rows, ranks])), (len(points),) * 2)
    return connected_components(links, directed=False)[1][of_row]


def _distinct_points(pool: Pool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The distinct rows of the fine columns, a row that has each, and which each row has.

    Exact ties are the business of repeats.py.
    """
    some = pool.values[:: len(pool.values) // SAMPLED_ROWS + 1].T
    enough = max(min(FINE_VALUES, len(pool.values) // 5), 10)
    fine = [j for j, column in enumerate(some) if len(np.unique(column)) >= enough][-NEAR_COLUMNS:]
    points = np.ascontiguousarray(pool.values[:, fine])
    if not fine:
        return points, np.empty(0, int), np.empty(0, int)
    as_bytes = points.view(f"V{points[0].nbytes}").ravel()
    _, first, of_row = np.unique(as_bytes, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return points[first[order]], first[order], np.argsort(order)[of_row]


def _neighbours(points: np.ndarray, queries: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The nearest other points, and how many times further each is than the one before it."""
    index = nearest(points, points[queries], min(NEIGHBOURS + 1, len(points) // 2))[:, 1:]
    distances = np.linalg.norm(points[index] - points[queries, None], axis=2) + 1e-15
    return index, distances[:, 1:] / distances[:, :-1]
