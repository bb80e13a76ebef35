"""A trial of the accuracy study: one peer on one draw from a family.

It is a kind of its own so that a change to the default estimator does not rerun the peers.
"""

import numpy as np

from knndiv.experiments.accuracy.families import FAMILIES
from knndiv.experiments.accuracy.peers import PEERS, Contender


def run_trial(n: int, rng: np.random.Generator, *, family: str, contender: str) -> dict[str, float]:
    """The family sets the sample sizes, so `n` is only a label."""
    return run_contender(PEERS[contender], family, rng)


def run_contender(contender: Contender, family: str, rng: np.random.Generator) -> dict[str, float]:
    return {
        f"{estimator}/{quantity}/{column}": value
        for estimator, quantities in contender(*FAMILIES[family].draw(rng), rng).items()
        for quantity, columns in quantities.items()
        for column, value in columns.items()
    }
