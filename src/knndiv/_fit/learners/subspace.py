"""Other learners again, after dimension reduction to the few columns or directions that differ."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from knndiv._fit.learners.elliptical import fit_elliptical
from knndiv._fit.learners.mixtures import fit_mixture_pair
from knndiv._fit.learners.neural import flow
from knndiv._fit.learners.neural.network import fit_networks
from knndiv._fit.maps import Chain, Model, RowMap, projection
from knndiv._fit.training import TrainingSet
from knndiv._fit.transforms.whiten import whitening_axes
from knndiv._storing import storable

INNER_MODELS = ("elliptical", "mixtures", "network", "flow")
# Set on the development families of the study `accuracy`.
WHITENING_FLOOR = 0.05
WIDE = 13  # with fewer columns, the network and the flows do well enough on all of them


@storable("subspace")
@dataclass(frozen=True)
class InnerModels:
    """A ratio for each of `INNER_MODELS`, which is zero if that model was not fitted."""

    elliptical: Model | None = None
    mixtures: Model | None = None
    network: Model | None = None
    flow: Model | None = None

    def __call__(self, x: np.ndarray) -> np.ndarray:
        ratios = np.zeros((len(x), len(INNER_MODELS)))
        if self.elliptical and self.mixtures:
            # The last variant of each is the most flexible.
            ratios[:, 0] = self.elliptical(x)[:, -1]
            ratios[:, 1] = self.mixtures(x)[:, -1]
        if self.network and self.flow:
            ratios[:, 2] = self.network(x).mean(axis=1)
            ratios[:, 3] = self.flow(x).mean(axis=1)
        return ratios


def fit_subspace(
    train: TrainingSet, reduce: Callable[[TrainingSet], RowMap | None], neural: bool = True
) -> Model:
    """`reduce` finds the subspace, or returns None if there is none to gain by."""
    reduction = reduce(train)
    if reduction is None:
        return InnerModels()
    reduced = train.mapped(reduction)
    elliptical, mixtures = fit_elliptical(reduced), fit_mixture_pair(reduced)
    rows = np.bincount(train.labels, train.weights).min()
    if not (neural and train.x.shape[1] >= WIDE and flow.has_rows_for(rows, reduced.x.shape[1])):
        return Chain(reduction, InnerModels(elliptical, mixtures))
    whiten = projection(reduced.x, whitening_axes(reduced.x, floor=WHITENING_FLOOR))
    network = Chain(whiten, fit_networks(reduced.mapped(whiten)))
    return Chain(reduction, InnerModels(elliptical, mixtures, network, flow.fit_flows(reduced)))
