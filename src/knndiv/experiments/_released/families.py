"""The synthetic families of release 33114ac, which knew their group and drew with no size."""

from dataclasses import dataclass

import numpy as np

from knndiv.experiments._loading import load
from knndiv.experiments._problems import catalogue
from knndiv.experiments._problems.entry import DIVERGENCES
from knndiv.experiments._problems.families import family, warps
from knndiv.experiments._problems.families.distributions import Density


@dataclass(frozen=True)
class Family:
    group: str
    f0: Density
    f1: Density
    maps: tuple[warps.Warp, ...] = ()
    sizes: tuple[int, int] = (2000, 2000)

    def draw(self, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        return family.Family(self.f0, self.f1, self.maps, self.sizes).draw(sum(self.sizes), rng)

    def log_ratio(self, x: np.ndarray) -> np.ndarray:
        return self.f1.log_density(x) - self.f0.log_density(x)

    def truths(self) -> dict[str, float]:
        truths = family.Family(self.f0, self.f1).truths(DIVERGENCES)
        return {name: truth.value for name, truth in truths.items()}


FAMILIES = {
    name: Family(entry.group, **vars(load(entry.python)()))
    for name, entry in catalogue.FAMILIES.items()
}
HELD_OUT = {name: each for name, each in FAMILIES.items() if each.group == "held_out"}
FRESH = {name: each for name, each in FAMILIES.items() if each.group == "fresh"}
