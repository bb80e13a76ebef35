"""The families again, with further rows on which a fitted log ratio can be judged."""

from typing import NamedTuple

import numpy as np

from knndiv.experiments.protocols import Draw
from workflow.evidence.accuracy.families import core, fresh, further, held_out
from workflow.evidence.accuracy.families.family import Family
from workflow.evidence.simulation import Simulation

GROUPS = {"core": core, "further": further, "held_out": held_out, "fresh": fresh}


class KnownRows(NamedTuple):
    """Rows, each with its true log f1/f0."""

    rows: np.ndarray
    log_ratios: np.ndarray


def with_new_rows(group: str, name: str) -> Simulation:
    """Its extras are `fitted`, the rows of x0 and then x1, and `new`, as many again."""
    family: Family = getattr(GROUPS[group], name)()

    def sample(rng: np.random.Generator) -> Draw:
        n0, n1 = family.sizes
        parts = [(family.f0, n0), (family.f1, n1)] * 2
        x = np.vstack([density.sample(size, rng) for density, size in parts])
        log_ratios = family.log_ratio(x)
        # A map may be random, so it is applied to all the rows at once.
        for warp in family.maps:
            x = warp(x, rng)
        fitted, new = map(KnownRows, np.split(x, 2), np.split(log_ratios, 2))
        return Draw(fitted.rows[:n0], fitted.rows[n0:], {"fitted": fitted, "new": new})

    return Simulation(sample)
