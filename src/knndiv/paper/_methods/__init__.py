"""The paper's ensemble and its rivals as `method=`s: any two samples in, `Estimate`s out."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from knndiv._estimate import Estimate
from knndiv._inference.linking import make_estimate
from knndiv.functionals import NAMED, Functional
from knndiv.paper._methods import ensemble, limits, rivals
from knndiv.paper._methods.mean import Mean
from knndiv.paper._methods.rivals import OF_THE_PLUGIN, OF_THE_TREE


@dataclass(frozen=True)
class Method:
    """A `method=` other than "auto". It takes two finite float matrices of independent rows.

    Attributes:
        name: What the user passes as `method=`.
        means: Gives E[g(η)] and its standard error for each functional.
        check: Raises ValueError for samples that the method cannot take.
        default_functionals: What `compare` gives unless told otherwise.
        gives_others: Whether other functionals may be asked for.
    """

    name: str
    means: Callable[[np.ndarray, np.ndarray, list[Functional], np.random.Generator], list[Mean]]
    check: Callable[[str, np.ndarray, np.ndarray], None]
    default_functionals: tuple[str, ...] = tuple(NAMED)
    gives_others: bool = True

    def estimates(
        self,
        x0: np.ndarray,
        x1: np.ndarray,
        wanted: list[Functional],
        rng: np.random.Generator | None = None,
    ) -> list[Estimate]:
        """Check the request, and give an `Estimate` for each functional wanted."""
        if not self.gives_others:
            limits.check_functionals(self.name, wanted, self.default_functionals)
        self.check(self.name, x0, x1)
        means = self.means(x0, x1, wanted, np.random.default_rng(rng))
        return [make_estimate(each, *mean) for each, mean in zip(wanted, means, strict=True)]


# The paper's own basis cannot give KL, so `compare` adds it only if asked.
SYMMETRIC = tuple(name for name in NAMED if name != "kl")
METHODS = {
    method.name: method
    for method in (
        Method("paper", ensemble.paper_means, limits.check_paper, SYMMETRIC),
        Method(
            "plugin", rivals.plugin_means, limits.check_density, OF_THE_PLUGIN, gives_others=False
        ),
        Method("bernstein", rivals.bernstein_means, limits.check_graph),
        Method("mst", rivals.mst_means, limits.check_graph, OF_THE_TREE, gives_others=False),
        Method("ensemble_plugin", rivals.ensemble_plugin_means, limits.check_graph_and_density),
        Method("gaussian", rivals.gaussian_means, limits.check_gaussian),
        Method("kde", rivals.kde_means, limits.check_kde),
    )
}
