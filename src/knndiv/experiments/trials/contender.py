"""A trial of the accuracy study: one contender on one draw from a family."""

import numpy as np

from knndiv.experiments.accuracy.contenders import CONTENDERS
from knndiv.experiments.accuracy.families import FAMILIES


def run_trial(n: int, rng: np.random.Generator, *, family: str, contender: str) -> dict[str, float]:
    """The family sets the sample sizes, so `n` is only a label."""
    x0, x1 = FAMILIES[family].draw(rng)
    return {
        f"{estimator}/{quantity}/{column}": value
        for estimator, quantities in CONTENDERS[contender](x0, x1, rng).items()
        for quantity, columns in quantities.items()
        for column, value in columns.items()
    }
