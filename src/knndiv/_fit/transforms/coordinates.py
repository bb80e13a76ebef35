"""Other coordinates for the pooled rows, in which some learner may find the ratio simple.

No transform uses the labels, so each is computed once, without cross-fitting. A divergence is the
same in any of them, or smaller where a wide table is cut down to its leading components.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from knndiv._data.pool import Pool
from knndiv._data.scaling import soft_clip
from knndiv._fit.maps import Chain, RowMap
from knndiv._fit.transforms.ica import fit_gaussianising
from knndiv._fit.transforms.whiten import fit_components, fit_whitening
from knndiv._storing import storable

# Set on the development families of the study `accuracy`.
COMPACT_COLUMNS = 20
FITTING_ROWS = 4000
ROWS_FOR_A_COLUMN = 20
LINEAR_LIMIT = 12.0  # in robust standard deviations
# In a wide table the faint components are mostly noise, so whitening raises them less.
WHITENING_FLOOR, WIDE_FLOOR, WIDE_COLUMNS = 0.05, 1.0, 100


@storable("transform")
@dataclass(frozen=True, eq=False)
class Transform:
    """A map of the rows' standardised values, or of their normal scores."""

    step: RowMap
    of_scores: bool = False

    def __call__(self, values: np.ndarray, scores: np.ndarray) -> np.ndarray:
        return self.step(scores if self.of_scores else values)


# These need no fitting.
PLAIN = {
    "values": Transform(Chain()),
    "linear": Transform(partial(soft_clip, limit=LINEAR_LIMIT)),
    "scores": Transform(Chain(), of_scores=True),
}


def fit_transforms(pool: Pool, rng: np.random.Generator) -> dict[str, Transform]:
    """By name. One that the rows are too few for is absent."""
    n, d = pool.values.shape
    linear = PLAIN["linear"].step
    white = fit_whitening(pool.scores, floor=WHITENING_FLOOR if d <= WIDE_COLUMNS else WIDE_FLOOR)
    is_narrow = d <= COMPACT_COLUMNS
    compact: RowMap = linear
    if not is_narrow:
        compact = Chain(linear, fit_components(linear(pool.values), most=COMPACT_COLUMNS))
    transforms = PLAIN | {"white": Transform(white, of_scores=True), "compact": Transform(compact)}
    if d == 1 or n < ROWS_FOR_A_COLUMN * compact(pool.values[:1]).shape[1]:
        return transforms

    rows = rng.permutation(n)[:FITTING_ROWS]
    narrow = Chain() if is_narrow else compact
    gaussianise = fit_gaussianising(narrow(pool.values), rows, rng)
    transforms["gaussianised"] = Transform(Chain(narrow, gaussianise))
    return transforms
