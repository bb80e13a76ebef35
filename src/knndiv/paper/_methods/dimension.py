"""The intrinsic dimension: that of the surface on which the rows lie, whatever their columns.

Around a point of a d-dimensional surface, the number of rows within a distance T grows as T^d.
Levina and Bickel (2004) take those rows for a Poisson process. If T_k is the distance to the k-th
neighbour, their model gives

    E[log(T_k / T_j)] = (ψ(k) − ψ(j)) / d,    where ψ is the digamma function.

We average the left side over the rows and solve for d, as MacKay and Ghahramani (2005) advise.
Their estimate uses every j below k. Ours uses j = k/2 alone, as do Farahmand, Szepesvári and
Audibert (2007), since near copies and slight noise decide the first few neighbours.

So it measures the dimension at the scale of 10 to 20 neighbours. It is too low in many dimensions,
and far too low among clumps of 11 to 20 near copies. Noise and narrow columns count once they are
comparable to that distance, and surfaces of several dimensions give one value between theirs.
We worked from descriptions of these three sources.
"""

import numpy as np
from scipy.special import digamma

from knndiv.neighbours import nearest

# The k above. With k = 10, near copies made four dimensions look like fewer than three.
OUTER_RANK = 20
# In a small sample k is cut to this share of the rows, so that a neighbourhood stays local.
LARGEST_SHARE = 0.08
# Averaging over more rows than this would move the estimate by about 1%.
MOST_QUERIES = 1000


def intrinsic_dimension(points: np.ndarray) -> int:
    """The estimate as a whole number, from 1 to the number of columns. Equal rows count once.

    >>> angle = np.random.default_rng(0).uniform(0, 6, 500)
    >>> intrinsic_dimension(np.column_stack([np.cos(angle), np.sin(angle), angle]))
    1
    """
    points = np.unique(points, axis=0)
    rows, columns = points.shape
    if rows < 3:
        return 1
    outer = int(np.clip(LARGEST_SHARE * rows, 2, OUTER_RANK))
    inner = outer // 2
    queries = points[:: max(1, rows // MOST_QUERIES)]
    # A row is its own nearest point, so its k-th neighbour is in place k.
    neighbours = nearest(points, queries, outer + 1)
    near, far = (np.linalg.norm(points[neighbours[:, k]] - queries, axis=1) for k in (inner, outer))
    # Rows can differ by so little that their distance rounds to 0.
    apart = near > 0
    if not (far[apart] > near[apart]).any():
        return columns
    mean_log_ratio = np.log(far[apart] / near[apart]).mean()
    estimate = (digamma(outer) - digamma(inner)) / mean_log_ratio
    return int(np.clip(np.rint(estimate), 1, columns))
