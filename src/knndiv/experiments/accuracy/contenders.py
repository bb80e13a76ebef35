"""Everything that the benchmark runs. Each contender uses one thread."""

import numpy as np

import knndiv
from knndiv.experiments.accuracy.ablation import ablation, fields
from knndiv.experiments.accuracy.peers import PEERS, QUANTITIES, Contender, Results


def auto(x0: np.ndarray, x1: np.ndarray, rng: np.random.Generator) -> Results:
    """The default estimator, called as a user calls it."""
    comparison = knndiv.compare(x0, x1, functionals=QUANTITIES, rng=rng, n_jobs=1)
    test = {"p_value": comparison.p_value}
    return {"auto": {name: fields(each) | test for name, each in comparison.estimates.items()}}


CONTENDERS: dict[str, Contender] = {"auto": auto, "ablation": ablation, **PEERS}
