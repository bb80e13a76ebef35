"""The paper's trial with each error rate averaged over all subsamples of its size."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from knndiv.experiments.trials.data import draw_data
from knndiv.paper.averaging import averaged_error_rates
from knndiv.paper.error_rates import subsample_sizes


def run_trial(
    n: int,
    rng: np.random.Generator,
    *,
    definition: Mapping[str, Any],
    protocol: str,
    ks: Sequence[int],
    fractions: Sequence[float],
) -> dict[str, ArrayLike]:
    data = draw_data(n, rng, definition, protocol)
    sizes = subsample_sizes(fractions, n).tolist()
    return {"averaged_rates": averaged_error_rates(*data, sizes, ks)}
