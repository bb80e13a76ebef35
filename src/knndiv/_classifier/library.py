"""The library of the stack: which model is fitted after which transform."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from knndiv._classifier.learners.additive import fit_additive
from knndiv._classifier.learners.clusters import fit_clusters
from knndiv._classifier.learners.derived import fit_derived
from knndiv._classifier.learners.elliptical import fit_elliptical
from knndiv._classifier.learners.kernel import fit_kernel
from knndiv._classifier.learners.logistic import fit_sparse_logistic
from knndiv._classifier.learners.mixtures import fit_mixture_pair, fit_mixtures
from knndiv._classifier.learners.neural.flow import DEGREES, fit_flows, has_rows_for
from knndiv._classifier.learners.neural.network import fit_networks
from knndiv._classifier.learners.oblique import fit_oblique_trees
from knndiv._classifier.learners.reduction import to_columns, to_directions
from knndiv._classifier.learners.subspace import INNER_MODELS, WIDE, fit_subspace
from knndiv._classifier.learners.trees import STAGES, fit_trees
from knndiv._classifier.learners.votes import fit_votes
from knndiv._classifier.maps import Model
from knndiv._classifier.training import TrainingSet
from knndiv._classifier.transforms import formulas
from knndiv._classifier.transforms.coordinates import COMPACT_COLUMNS, FITTING_ROWS
from knndiv._jit import FEW_ROWS

FLOW_COMPONENTS = 10  # the leading ones, of a table that is too wide for a flow
CHEAP_KERNEL_ROWS = 3500
CHEAP_COEFFICIENTS = 200  # with more, the regressions within clusters take as long as the trees


@dataclass(frozen=True)
class Learner:
    model: str
    transform: str
    fit: Callable[[TrainingSet], Model]
    max_rows: int  # bounds the time of one fit
    max_columns: int | None = None  # the first ones: in "white" these are the leading components
    costly: bool = True  # so it must prove useful on the first fold
    inner_models: tuple[str, ...] = ()  # by column, if it runs other learners
    follows: str | None = None  # a model that must pass the early look before this one is tried
    variants: int = 0  # of one that follows, whose columns count even if it is never tried

    def source(self, column: int) -> tuple[str, ...]:
        """The names of all that a column of its ratios rests on."""
        return self.model, self.transform, *self.inner_models[column : column + 1]


# Enough for columns of indicators, such as the pattern of gaps.
QUICK_LEARNERS = [
    Learner("trees", "scores", fit_trees, 20_000),
    Learner("elliptical", "scores", fit_elliptical, 20_000, costly=False),
]


def choose_learners(
    transforms: dict[str, np.ndarray], rows: float, rng: np.random.Generator
) -> list[Learner]:
    """Those that the transforms allow, and `rows` in the smaller sample.

    The slowest come first, so that the threads finish together.
    """
    (n, d), learners = transforms["linear"].shape, []
    neural = n > FEW_ROWS
    flow_columns = (
        d if d <= COMPACT_COLUMNS else min(FLOW_COMPONENTS, transforms["compact"].shape[1])
    )
    if neural and has_rows_for(rows, flow_columns):
        for start in DEGREES:
            fit = partial(fit_flows, starts=[start])
            learners.append(Learner("flow", "compact", fit, 100_000, flow_columns))
    for reduce in [to_directions] + [to_columns] * (d >= WIDE):
        fit = partial(fit_subspace, reduce=reduce, neural=neural)
        learners.append(Learner("subspace", "linear", fit, 20_000, inner_models=INNER_MODELS))
    if neural:
        learners.append(Learner("network", "white", fit_networks, 400_000, 1024))
    if neural and d > 1:
        learners.append(
            Learner(
                "oblique",
                "compact",
                fit_oblique_trees,
                20_000,
                follows="network",
                variants=len(STAGES),
            )
        )
    if 1 < d <= formulas.MAX_COLUMNS:
        learners.append(Learner("derived", "values", fit_derived, 20_000))
    some = rng.permutation(transforms["compact"])[: 2 * FITTING_ROWS]
    pooled = fit_mixtures(some, np.ones(len(some)), rng)[0]
    clusters, many = partial(fit_clusters, pooled=pooled), pooled.means.size > CHEAP_COEFFICIENTS
    cheap = partial(Learner, costly=False)
    learners += [
        Learner("trees", "scores", fit_trees, 100_000),
        Learner("kernel", "scores", fit_kernel, 20_000, costly=n > CHEAP_KERNEL_ROWS),
        Learner("votes", "white", fit_votes, 20_000, 20),
        Learner("mixtures", "compact", fit_mixture_pair, 20_000),
        Learner("clusters", "compact", clusters, 30_000, costly=many),
        cheap("additive", "scores", fit_additive, 30_000),
        cheap("logistic", "linear", fit_sparse_logistic, 100_000),
    ]
    for transform in ("linear", "scores", "gaussianised"):
        learners.append(cheap("elliptical", transform, fit_elliptical, 200_000))
    return [learner for learner in learners if learner.transform in transforms]
