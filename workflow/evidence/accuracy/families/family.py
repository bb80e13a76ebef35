"""A pair of distributions, and its true divergences."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from knndiv.experiments.protocols import Truth
from knndiv.experiments.truths import functional_truths, sampled_log_ratios
from workflow.evidence.accuracy.families import warps
from workflow.evidence.accuracy.families.distributions import Density

# Of each class: enough for a standard error under 0.0005, or about 0.3% for KL.
TRUTH_BLOCKS = 50


@dataclass(frozen=True)
class Family:
    """Samples of f0 and f1, passed through maps that leave every divergence as it is."""

    f0: Density
    f1: Density
    maps: tuple[warps.Warp, ...] = ()
    sizes: tuple[int, int] = (2000, 2000)

    def draw(self, n: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """The samples have the family's `sizes` when n is 4000, and are in proportion otherwise."""
        first, second = (max(round(size * n / 4000), 1) for size in self.sizes)
        x = np.vstack([self.f0.sample(first, rng), self.f1.sample(second, rng)])
        for warp in self.maps:
            x = warp(x, rng)
        return x[:first], x[first:]

    def log_ratio(self, x: np.ndarray) -> np.ndarray:
        """The true log f1/f0 at rows that have not been through the maps."""
        return self.f1.log_density(x) - self.f0.log_density(x)

    def truths(self, functionals: Sequence[str]) -> dict[str, Truth]:
        return functional_truths(sampled_log_ratios(self.f0, self.f1, TRUTH_BLOCKS), functionals)
