"""Everything that the benchmark runs. Each contender uses one thread."""

import numpy as np

import knndiv
from knndiv.experiments.accuracy.ablation import ablation
from knndiv.experiments.accuracy.peers import PEERS, QUANTITIES, Contender, Results


def auto(x0: np.ndarray, x1: np.ndarray, rng: np.random.Generator) -> Results:
    """The default estimator, called as a user calls it."""
    comparison = knndiv.compare(x0, x1, functionals=QUANTITIES, rng=rng, n_jobs=1)
    fields = {}
    for quantity, estimate in comparison.estimates.items():
        low, high = estimate.confidence_interval()
        fields[quantity] = {
            "estimate": estimate.value,
            "standard_error": estimate.standard_error,
            "ci_low": low,
            "ci_high": high,
            "p_value": comparison.p_value,
        }
    return {"auto": fields}


CONTENDERS: dict[str, Contender] = {"auto": auto, "ablation": ablation, **PEERS}
