"""The library's default estimator, given all the points of one of the paper's trials."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from knndiv.api import estimate
from knndiv.experiments.trials.data import draw_data


def run_trial(
    n: int, rng: np.random.Generator, *, definition: Mapping[str, Any], protocol: str
) -> dict[str, float]:
    points, labels = draw_data(n, rng, definition, protocol).pooled()
    result = estimate(points[~labels], points[labels], rng=rng, n_jobs=1)
    return {"auto/hellinger2/estimate": result.value}
