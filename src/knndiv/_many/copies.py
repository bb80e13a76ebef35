"""The share of a sample's rows that are near copies of the reference's.

A row is suspect if it lies much nearer to a row of the reference than any other row of the
reference does (after the authenticity of Alaa, van Breugel, Saveliev and van der Schaar 2022).
Fresh rows do that by chance too, often so in few or discrete columns. The reference's own rows,
each left out in turn, show how often, and that share is taken off.

The guard in _data/guards/ only warns, and leaves discrete columns and exact copies aside.
"""

import numpy as np

from knndiv._data.pool import Pool
from knndiv.neighbours._few import nearest_in_any_tie_order as nearest

# A suspect row is within one of these shares of its neighbour's own nearest distance. Chance meets
# the first often, so a few close copies show only under the second.
NEARER = np.array([0.5, 0.02])
LEAST_Z = 3.5  # an excess of suspect rows that chance could explain counts as none
NOTABLE_SHARE = 0.05  # a sample with so many near copies gets no rank
MOST_QUERIES = 1000  # of each sample; bounds the cost
_LEAST_POINTS = 4


def share_of_near_copies(pool: Pool, labels: np.ndarray, rng: np.random.Generator) -> float:
    """`labels` has 0 for each row of the dataset that is the reference's, and 1 for the others."""
    if not pool.values.shape[1]:
        return 0.0
    reference, sample = (pool.values[pool.places[labels == label]] for label in (0, 1))
    points, counts = np.unique(reference.astype(float), axis=0, return_counts=True)
    if len(points) < _LEAST_POINTS:
        return 0.0

    queries = sample[rng.permutation(len(sample))[:MOST_QUERIES]].astype(float)
    suspects = _are_suspect(points, queries, nearest(points, queries, 1)[:, 0])

    own = rng.permutation(np.repeat(np.arange(len(points)), counts))[:MOST_QUERIES]
    neighbours = nearest(points, points[own], 2)
    others = np.where(neighbours[:, 0] == own, neighbours[:, 1], neighbours[:, 0])
    by_chance = (counts[own] > 1)[:, None] | _are_suspect(points, points[own], others, left_out=own)

    excess = suspects.mean(axis=0) - by_chance.mean(axis=0)
    pooled = np.vstack([suspects, by_chance]).mean(axis=0)
    is_clear = excess > LEAST_Z * np.sqrt(
        pooled * (1 - pooled) * (1 / len(suspects) + 1 / len(own))
    )
    return float(max(excess[is_clear] / (1 - by_chance.mean(axis=0)[is_clear]), default=0))


def _are_suspect(
    points: np.ndarray, queries: np.ndarray, matches: np.ndarray, left_out: np.ndarray | int = -1
) -> np.ndarray:
    """By (query, share): whether it is much nearer its match than that is to any other point."""
    around = nearest(points, points[matches], 3)
    distances = np.linalg.norm(points[around] - points[matches, None], axis=2)
    is_other = (around != matches[:, None]) & (around != np.reshape(left_out, (-1, 1)))
    spacing = np.where(is_other, distances, np.inf).min(axis=1)
    return np.linalg.norm(queries - points[matches], axis=1)[:, None] < NEARER * spacing[:, None]
