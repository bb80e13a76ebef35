"""A pair of distributions, and its true divergences."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from knndiv import functionals
from knndiv.experiments.accuracy import warps
from knndiv.experiments.accuracy.distributions import Density

TRUTH_BATCHES = 20
TRUTH_BATCH_ROWS = 20_000


@dataclass(frozen=True)
class Family:
    """Samples of f0 and f1, passed through maps that leave every divergence as it is."""

    group: str
    f0: Density
    f1: Density
    maps: tuple[warps.Warp, ...] = ()
    sizes: tuple[int, int] = (2000, 2000)

    def draw(self, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        x = np.vstack([self.f0.sample(self.sizes[0], rng), self.f1.sample(self.sizes[1], rng)])
        for warp in self.maps:
            x = warp(x, rng)
        return x[: self.sizes[0]], x[self.sizes[0] :]

    def log_ratio(self, x: np.ndarray) -> np.ndarray:
        """log(f1 / f0) at points that have not been through the maps."""
        return self.f1.log_density(x) - self.f0.log_density(x)

    def truths(self) -> dict[str, float]:
        """By Monte Carlo, with a standard error under 0.0005, or about 0.3% for KL."""
        rng = np.random.default_rng(0)
        batches = [f.sample for f in (self.f0, self.f1)] * TRUTH_BATCHES
        eta = expit([self.log_ratio(sample(TRUTH_BATCH_ROWS, rng)) for sample in batches])
        names = ("hellinger2", "total_variation", "kl")
        return {name: float(functionals.NAMED[name].g(eta).mean()) for name in names}
