"""Other coordinates for the pooled rows, in which some learner may find the ratio simple.

No view uses the labels, so each is computed once and needs no cross-fitting. A divergence is the
same in any of them, or smaller where a wide table is cut down to its leading components.
"""

import numpy as np

from knndiv.auto.columns import squeeze
from knndiv.auto.pool import Pool
from knndiv.auto.straighten import straighten
from knndiv.auto.unmix import gaussianise, independent_axes
from knndiv.auto.whiten import principal_components, whiten

COMPACT_COLUMNS = 20
BROAD_COLUMNS = 50
FITTING_ROWS = 4000
ROWS_FOR_A_COLUMN = 20
LINEAR_LIMIT = 12.0  # in robust standard deviations


def make_views(pool: Pool, rng: np.random.Generator) -> dict[str, np.ndarray]:
    """The views by name. One that the rows are too few for, or that changes nothing, is absent."""
    n, d = pool.values.shape
    linear = squeeze(pool.values, LINEAR_LIMIT)
    # In a wide table the faint components are mostly noise, so they are raised less.
    white = whiten(pool.scores, floor=0.05 if d <= 100 else 1.0)
    broad = principal_components(linear, BROAD_COLUMNS)
    compact = linear if d <= COMPACT_COLUMNS else broad[:, :COMPACT_COLUMNS]
    views = {"linear": linear, "scores": pool.scores, "white": white}
    views |= {"broad": whiten(broad), "compact": compact}
    if d == 1 or n < ROWS_FOR_A_COLUMN * compact.shape[1]:
        return views

    rows = rng.permutation(n)[:FITTING_ROWS]
    if d <= BROAD_COLUMNS:
        views["unmixed"] = views["broad"] @ independent_axes([views["broad"][rows]], rng)
    views["gaussianised"] = gaussianise(pool.values if d <= COMPACT_COLUMNS else compact, rows, rng)
    if (straightened := straighten(compact, rows, rng)) is not None:
        views["straightened"] = straightened
    return views
