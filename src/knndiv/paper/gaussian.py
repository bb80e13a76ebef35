"""The parametric plug-in: the divergence between Gaussians fitted to the two samples.

It is the first of the families in the introduction of Wisler, Moon and Berisha (2018).
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from knndiv.functionals import PosteriorFunction
from knndiv.paper._whitening import regular_axes, whiten_together
from knndiv.paper.basis import open_posterior

SOBOL_POINTS = 2**12


@dataclass(frozen=True)
class GaussianPair:
    """f0 = N(0, I) and f1 = N(shift, diag(variances)). A linear map takes any pair to this form."""

    shift: NDArray[np.float64]
    variances: NDArray[np.float64]

    def chernoff_gap(self, order: float) -> float:
        """1 − ∫f0^order · f1^(1 − order), which is H² at order ½."""
        mixed = order * self.variances + 1 - order
        means = order * (1 - order) * self.shift**2 / mixed
        return float(-np.expm1(-(means + np.log(mixed / self.variances**order)).sum() / 2))

    def kl(self) -> float:
        """KL(f0‖f1)."""
        return float(((1 + self.shift**2) / self.variances - 1 + np.log(self.variances)).sum() / 2)

    def mean_of(self, g: PosteriorFunction, rng: np.random.Generator) -> float:
        """E[g(η)] for a g with no closed form, by scrambled Sobol points in each class."""
        from scipy.stats import qmc

        u = qmc.Sobol(len(self.shift), rng=rng).random(SOBOL_POINTS)
        z = ndtri(u + 2.0**-31)  # half a grid step keeps u off 0
        x = np.vstack([z, self.shift + z * np.sqrt(self.variances)])
        terms = x**2 - (x - self.shift) ** 2 / self.variances - np.log(self.variances)
        return float(np.mean(g(open_posterior(terms.sum(axis=1) / 2))))


def fit_gaussians(x0: NDArray[np.float64], x1: NDArray[np.float64]) -> GaussianPair:
    """The Gaussians with each sample's mean and unbiased covariance.

    Directions in which the pooled rows do not vary are dropped, as they change no divergence.

    >>> fit_gaussians(np.array([[-1.0], [0], [1]]), np.array([[1.0], [2], [3]])).kl()
    2.0
    """
    z0, z1 = whiten_together(x0, x1)
    # Whitening x0 makes f0 = N(0, I). Turning to the axes of x1 then leaves that as it is.
    variances0, axes0 = regular_axes(z0)
    z1 = (z1 - z0.mean(axis=0)) @ (axes0 / np.sqrt(variances0))
    variances1, axes1 = regular_axes(z1)
    return GaussianPair(z1.mean(axis=0) @ axes1, variances1)
