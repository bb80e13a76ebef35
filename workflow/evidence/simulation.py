"""A problem that is only a way to draw data, for studies of tests and explanations."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from knndiv.experiments.protocols import Draw


@dataclass(frozen=True)
class Simulation:
    """It sets its own sample sizes, and its divergences are not known."""

    sample: Callable[[np.random.Generator], Draw | tuple[Any, Any]]

    def draw(self, n: int, rng: np.random.Generator) -> Draw | tuple[Any, Any]:
        return self.sample(rng)

    def truths(self, functionals: Sequence[str]) -> dict[str, float]:
        return {}


def simulation(sample: Callable[..., Draw | tuple[Any, Any]]) -> Callable[..., Simulation]:
    """Turn `sample(rng, **options)` into a function from the options to a problem."""
    return lambda **options: Simulation(lambda rng: sample(rng, **options))
