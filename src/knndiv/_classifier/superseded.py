"""The learners and transforms as the first release offered them, in `knndiv.auto`.

They scored a fixed list of queries and kept no model. Nothing in the library uses these.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from knndiv._classifier.learners import reduction
from knndiv._classifier.learners.additive import fit_additive
from knndiv._classifier.learners.clusters import fit_clusters
from knndiv._classifier.learners.elliptical import fit_elliptical
from knndiv._classifier.learners.mixtures import fit_mixture_pair
from knndiv._classifier.learners.neural.flow import fit_flows
from knndiv._classifier.learners.neural.network import fit_networks
from knndiv._classifier.learners.subspace import fit_subspace
from knndiv._classifier.learners.trees import fit_trees
from knndiv._classifier.learners.votes import fit_votes
from knndiv._classifier.maps import Model, RowMap
from knndiv._classifier.training import TrainingSet
from knndiv._classifier.transforms.coordinates import fit_transforms
from knndiv._classifier.transforms.ica import fit_gaussianising
from knndiv._classifier.transforms.screening import screen_columns
from knndiv._classifier.transforms.whiten import fit_whitening
from knndiv._data.pool import Pool


@dataclass(frozen=True)
class Task:
    x: np.ndarray
    labels: np.ndarray
    weights: np.ndarray
    queries: np.ndarray
    rng: np.random.Generator

    @property
    def train(self) -> TrainingSet:
        return TrainingSet(self.x, self.labels, self.weights, self.rng)

    def mapped(self, step: RowMap | None) -> "Task | None":
        return None if step is None else replace(self, x=step(self.x), queries=step(self.queries))


def _scoring_queries(fit: Callable[..., Model]) -> Callable[..., np.ndarray]:
    def ratios(task: Task, *arguments: Any, **options: Any) -> np.ndarray:
        return fit(task.train, *arguments, **options)(task.queries)

    return ratios


additive_ratios = _scoring_queries(fit_additive)
cluster_ratios = _scoring_queries(fit_clusters)
elliptical_ratios = _scoring_queries(fit_elliptical)
flow_ratios = _scoring_queries(fit_flows)
mixture_ratios = _scoring_queries(fit_mixture_pair)
network_ratios = _scoring_queries(fit_networks)
tree_ratios = _scoring_queries(fit_trees)
vote_ratios = _scoring_queries(fit_votes)


def subspace_ratios(task: Task, narrow: Callable[[Task], Task | None]) -> np.ndarray:
    reduced = narrow(task)
    if reduced is None:
        return fit_subspace(task.train, reduce=lambda _: None)(task.queries)
    return fit_subspace(reduced.train, reduce=lambda _: np.asarray)(reduced.queries)


def keep_telling_columns(task: Task, least: int, most: int) -> Task | None:
    return task.mapped(screen_columns(task.train, least, most))


def to_columns(task: Task) -> Task | None:
    return task.mapped(reduction.to_columns(task.train))


def to_directions(task: Task) -> Task | None:
    return task.mapped(reduction.to_directions(task.train))


def whiten(x: np.ndarray, floor: float = 1e-30) -> np.ndarray:
    return fit_whitening(x, floor)(x)


def gaussianise(x: np.ndarray, rows: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return fit_gaussianising(x, rows, rng)(x)


def make_views(pool: Pool, rng: np.random.Generator) -> dict[str, np.ndarray]:
    transforms = fit_transforms(pool, rng)
    return {name: each(pool.values, pool.scores) for name, each in transforms.items()}
