"""Which model is fitted in which view."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from knndiv.auto.additive import additive_ratios
from knndiv.auto.clusters import cluster_ratios
from knndiv.auto.elliptical import elliptical_ratios
from knndiv.auto.kernel import kernel_ratios
from knndiv.auto.mixtures import fit_mixtures, mixture_ratios
from knndiv.auto.network import network_ratios
from knndiv.auto.subspace import subspace_ratios
from knndiv.auto.task import Task
from knndiv.auto.trees import tree_ratios
from knndiv.auto.views import FITTING_ROWS
from knndiv.auto.votes import vote_ratios


@dataclass(frozen=True)
class Learner:
    model: str
    view: str
    ratios: Callable[[Task], np.ndarray]
    max_rows: int  # bounds the time of one fit
    max_columns: int | None = None  # the first ones: in "white" these are the leading components


def choose_learners(views: dict[str, np.ndarray], rng: np.random.Generator) -> list[Learner]:
    """Those whose view exists, the slowest first so that threads finish together."""
    rows = rng.permutation(views["compact"])[: 2 * FITTING_ROWS]
    pooled = fit_mixtures(rows, np.ones(len(rows)), rng)[0]
    learners = [
        Learner("network", "white", network_ratios, 400_000, 1024),
        Learner("votes", "white", vote_ratios, 20_000, 20),
        Learner("kernel", "white", kernel_ratios, 20_000, 256),
        Learner("trees", "scores", tree_ratios, 100_000),
        Learner("subspace", "white", subspace_ratios, 20_000, 1024),
        Learner("clusters", "compact", partial(cluster_ratios, pooled=pooled), 30_000),
        Learner("mixtures", "compact", mixture_ratios, 20_000),
        Learner("mixtures", "straightened", partial(mixture_ratios, counts=(1, 2, 4, 8)), 20_000),
    ]
    for view in ("scores", "unmixed", "gaussianised", "straightened", "unchained"):
        learners.append(Learner("additive", view, additive_ratios, 30_000))
    for view in ("linear", "scores", "gaussianised", "straightened", "unchained"):
        learners.append(Learner("elliptical", view, elliptical_ratios, 200_000))
    return [learner for learner in learners if learner.view in views]
