"""A trial of the accuracy study: the default estimator, or its ablation, on a family's draw."""

import numpy as np

from knndiv.experiments.accuracy.contenders import CONTENDERS
from knndiv.experiments.trials.peer import run_contender


def run_trial(n: int, rng: np.random.Generator, *, family: str, contender: str) -> dict[str, float]:
    return run_contender(CONTENDERS[contender], family, rng)
