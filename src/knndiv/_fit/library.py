"""The library of the stack: which model is fitted after which transform."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from knndiv._data.pool import Pool
from knndiv._fit.driver import Learner
from knndiv._fit.learners.additive import fit_additive
from knndiv._fit.learners.clusters import fit_clusters
from knndiv._fit.learners.derived import fit_derived
from knndiv._fit.learners.elliptical import fit_elliptical
from knndiv._fit.learners.kernel import fit_kernel
from knndiv._fit.learners.logistic import fit_sparse_logistic
from knndiv._fit.learners.mixtures import fit_mixture_pair, fit_mixtures
from knndiv._fit.learners.neural.flow import DEGREES, fit_flows, has_rows_for
from knndiv._fit.learners.neural.network import fit_networks
from knndiv._fit.learners.oblique import fit_oblique_trees
from knndiv._fit.learners.reduction import to_columns, to_directions
from knndiv._fit.learners.subspace import INNER_MODELS, WIDE, fit_subspace
from knndiv._fit.learners.trees import fit_trees
from knndiv._fit.learners.votes import fit_votes
from knndiv._fit.maps import Model
from knndiv._fit.training import TrainingSet
from knndiv._fit.transforms import formulas
from knndiv._fit.transforms.coordinates import (
    COMPACT_COLUMNS,
    FITTING_ROWS,
    PLAIN,
    Transform,
    fit_transforms,
)
from knndiv._jit import FEW_ROWS

MOST_VARIANTS = 43  # the columns of every learner together; a test counts them
FLOW_COMPONENTS = 10  # the leading ones, of a table that is too wide for a flow
CHEAP_KERNEL_ROWS, CHEAP_CLUSTER_ROWS = 3500, 10_000
CHEAP_COEFFICIENTS = 200  # with more, the regressions within clusters take as long as the trees


@dataclass(frozen=True, kw_only=True)
class Classifier(Learner):
    """A learner of two samples. It fits a `Model` to a `TrainingSet`."""

    transform: str  # the name of its coordinates
    coordinates: Transform
    max_rows: int  # bounds the time of one fit
    max_columns: int | None = None  # the first ones: in "white" these are the leading components
    inner_models: tuple[str, ...] = ()  # by column, if it runs other learners

    def source(self, column: int) -> tuple[str, ...]:
        """The names of all that a column of its ratios rests on."""
        return self.name, self.transform, *self.inner_models[column : column + 1]


def _learner(
    transforms: dict[str, Transform],
    name: str,
    transform: str,
    fit: Callable[[TrainingSet], Model],
    max_rows: int,
    **details: Any,
) -> Classifier:
    return Classifier(
        name,
        fit,
        transform=transform,
        coordinates=transforms[transform],
        max_rows=max_rows,
        **details,
    )


_plain = partial(_learner, PLAIN)

# Enough for columns of indicators, such as the pattern of gaps.
QUICK_LEARNERS = [
    _plain("trees", "scores", fit_trees, 20_000),
    _plain("elliptical", "scores", fit_elliptical, 20_000, costly=False),
]


def cheap_learners(pool: Pool) -> list[Classifier]:
    """Those that do nearly all the work on tables of mixed columns, and compile little."""
    return _flexible_learners(pool) + _simple_learners()


def every_learner(pool: Pool, rng: np.random.Generator) -> list[Classifier]:
    """All that the pool has the rows and columns for, with their transforms fitted.

    The slowest come first, so that the threads finish together.
    """
    (n, d), transforms, learners = pool.values.shape, fit_transforms(pool, rng), []
    learner, compact = (
        partial(_learner, transforms),
        transforms["compact"](pool.values, pool.scores),
    )
    neural = n > FEW_ROWS
    flow_columns = d if d <= COMPACT_COLUMNS else min(FLOW_COMPONENTS, compact.shape[1])
    if neural and has_rows_for(pool.sizes.min(), flow_columns):
        for start in DEGREES:
            fit = partial(fit_flows, starts=[start])
            learners.append(learner("flow", "compact", fit, 100_000, max_columns=flow_columns))
    for reduce in [to_directions, to_columns] if d >= WIDE else [to_directions]:
        fit = partial(fit_subspace, reduce=reduce, neural=neural)
        learners.append(learner("subspace", "linear", fit, 20_000, inner_models=INNER_MODELS))
    if neural:
        learners.append(learner("network", "white", fit_networks, 400_000, max_columns=1024))
    if neural and d > 1:
        learners.append(learner("oblique", "compact", fit_oblique_trees, 20_000, follows="network"))
    some = rng.permutation(compact)[: 2 * FITTING_ROWS]
    pooled = fit_mixtures(some, np.ones(len(some)), rng)[0]
    clusters = partial(fit_clusters, pooled=pooled)
    many = pooled.means.size > CHEAP_COEFFICIENTS or n > CHEAP_CLUSTER_ROWS
    learners += [
        *_flexible_learners(pool),
        learner("votes", "white", fit_votes, 20_000, max_columns=20),
        learner("mixtures", "compact", fit_mixture_pair, 20_000),
        learner("clusters", "compact", clusters, 30_000, costly=many),
        *_simple_learners(),
    ]
    if "gaussianised" in transforms:
        learners.append(
            learner("gaussianised", "gaussianised", fit_elliptical, 200_000, costly=False)
        )
    return learners


def _flexible_learners(pool: Pool) -> list[Classifier]:
    n, d = pool.values.shape
    derived = [_plain("derived", "values", fit_derived, 20_000)]
    return derived * (1 < d <= formulas.MAX_COLUMNS) + [
        _plain("trees", "scores", fit_trees, 100_000),
        _plain("kernel", "scores", fit_kernel, 20_000, costly=n > CHEAP_KERNEL_ROWS),
    ]


def _simple_learners() -> list[Classifier]:
    return [
        _plain("additive", "scores", fit_additive, 30_000, costly=False),
        _plain("logistic", "linear", fit_sparse_logistic, 100_000, costly=False),
        _plain("elliptical", "linear", fit_elliptical, 200_000, costly=False),
        _plain("elliptical", "scores", fit_elliptical, 200_000, costly=False),
    ]
