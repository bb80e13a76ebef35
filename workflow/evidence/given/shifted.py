"""A covariate shift of known size, and a change of the relation whose divergence is known.

The rows of a population go to the second sample with a chance that depends on their given columns
alone. A response is then made from each row and a normal noise, and rises with that noise. So the
conditional divergence is that of the noise, whatever the response looks like.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
from scipy.special import expit
from scipy.stats import norm

from knndiv.experiments.protocols import Draw
from knndiv.functionals import resolve
from workflow.evidence.given import populations
from workflow.evidence.given.populations import Population
from workflow.evidence.real_rows.problems import RealRows, _with_divergence

MIX = 0.3  # the H² of the given columns
_GRID = np.linspace(-12, 12, 961)  # of the noise
_QUANTILES = 400  # of the chance of the second sample, over which a truth is averaged


@dataclass(frozen=True)
class Shifted:
    """In the second sample the noise has the mean shift + slope·(2e − 1), and this spread.

    Here e is the row's chance of being in that sample. A slope is the hardest change for fitted
    weights, since the divergence then varies just as the weights do.
    """

    population: Population
    dealer: RealRows
    shift: float
    slope: float
    spread: float

    def draw(self, n: int, rng: np.random.Generator) -> Draw:
        """n rows in all."""
        drawn, labels = self.dealer.deal(n, rng)
        rows = self.population.rows.iloc[drawn].reset_index(drop=True)
        noise = rng.normal(size=n)
        changed = self._mean(expit(self.dealer.log_ratio[drawn])) + self.spread * noise
        rows = rows.assign(**self.population.respond(rows, np.where(labels, changed, noise), rng))
        return Draw(rows[labels == 0], rows[labels == 1], {"given": self.population.given})

    def truths(self, functionals: Sequence[str]) -> dict[str, float]:
        shares = (np.arange(_QUANTILES) + 0.5) / _QUANTILES
        chances = np.quantile(expit(self.dealer.log_ratio), shares)
        f0, f1 = norm.pdf(_GRID), norm.pdf(_GRID, self._mean(chances)[:, None], self.spread)
        truths = {}
        for each in map(resolve, functionals):
            by_row = np.trapezoid(each.g(f1 / (f0 + f1)) * (f0 + f1) / 2, _GRID)
            truths[each.name] = each.link(np.average(by_row, weights=chances * (1 - chances)))
        return truths

    def _mean(self, chances: np.ndarray) -> np.ndarray:
        return self.shift + self.slope * (2 * chances - 1)


def shifted(
    population: str, shift: float = 0, slope: float = 0, spread: float = 1, **options: float
) -> Shifted:
    """`population` names a function of `populations`, which is given the other options."""
    return Shifted(*_dealt(population, **options), shift, slope, spread)


@cache
def _dealt(name: str, **options: float) -> tuple[Population, RealRows]:
    make: Callable[..., Population] = getattr(populations, name)
    population = make(**options)
    scores = pd.Series(population.scores).to_numpy(float)
    return population, _with_divergence(np.arange(len(scores)), scores, MIX)
