"""Which model is fitted in which view."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from knndiv.auto.additive import additive_ratios
from knndiv.auto.clusters import cluster_ratios
from knndiv.auto.components import component_ratios
from knndiv.auto.elliptical import elliptical_ratios
from knndiv.auto.flow import flow_ratios, has_rows_for
from knndiv.auto.mixtures import fit_mixtures, mixture_ratios
from knndiv.auto.narrowing import to_columns, to_directions
from knndiv.auto.network import network_ratios
from knndiv.auto.subspace import WIDE, subspace_ratios
from knndiv.auto.task import Task
from knndiv.auto.trees import tree_ratios
from knndiv.auto.views import COMPACT_COLUMNS, FITTING_ROWS
from knndiv.auto.votes import vote_ratios

FLOW_COMPONENTS = 10  # the leading ones, of a table that is too wide for a flow
ROWS_FOR_A_COMPONENT = 15


@dataclass(frozen=True)
class Learner:
    model: str
    view: str
    ratios: Callable[[Task], np.ndarray]
    max_rows: int  # bounds the time of one fit
    max_columns: int | None = None  # the first ones: in "white" these are the leading components


def choose_learners(
    views: dict[str, np.ndarray], rows: float, rng: np.random.Generator
) -> list[Learner]:
    """Those that the views allow, and `rows` in the smaller sample.

    The slowest come first, so that the threads finish together.
    """
    d, learners = views["linear"].shape[1], []
    flow_columns = d if d <= COMPACT_COLUMNS else min(FLOW_COMPONENTS, views["compact"].shape[1])
    if has_rows_for(rows, flow_columns):
        learners.append(Learner("flow", "compact", flow_ratios, 100_000, flow_columns))
        if d <= COMPACT_COLUMNS:
            one_flow = partial(flow_ratios, starts=["columns"])
            learners.append(Learner("flow", "scores", one_flow, 100_000))
    for narrow in [to_directions] + [to_columns] * (d >= WIDE):
        ratios = partial(subspace_ratios, narrow=narrow)
        learners.append(Learner("subspace", "linear", ratios, 20_000))
    if rows >= ROWS_FOR_A_COMPONENT * views["broad"].shape[1]:
        learners.append(Learner("components", "broad", component_ratios, 30_000))
    some = rng.permutation(views["compact"])[: 2 * FITTING_ROWS]
    pooled = fit_mixtures(some, np.ones(len(some)), rng)[0]
    learners += [
        Learner("network", "white", network_ratios, 400_000, 1024),
        Learner("network", "unmixed", network_ratios, 400_000),
        Learner("trees", "unmixed", tree_ratios, 100_000),
        Learner("votes", "white", vote_ratios, 20_000, 20),
        Learner("trees", "scores", tree_ratios, 100_000),
        Learner("clusters", "compact", partial(cluster_ratios, pooled=pooled), 30_000),
        Learner("mixtures", "compact", mixture_ratios, 20_000),
        Learner("additive", "scores", additive_ratios, 30_000),
    ]
    for view in ("linear", "scores", "gaussianised", "straightened"):
        learners.append(Learner("elliptical", view, elliptical_ratios, 200_000))
    return [learner for learner in learners if learner.view in views]
