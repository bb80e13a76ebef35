"""Other learners again, within the few columns or directions that hold the difference."""

from collections.abc import Callable

import numpy as np

from knndiv.auto import flow
from knndiv.auto.elliptical import elliptical_ratios
from knndiv.auto.mixtures import mixture_ratios
from knndiv.auto.network import network_ratios
from knndiv.auto.task import Task
from knndiv.auto.whiten import whitening_axes

WIDE = 13  # with fewer columns, the network and the flows do well enough on all of them


def subspace_ratios(task: Task, narrow: Callable[[Task], Task | None]) -> np.ndarray:
    """Elliptical, mixture, network and flow ratios, each zero where it was not fitted."""
    ratios = np.zeros((len(task.queries), 4))
    narrowed = narrow(task)
    if narrowed is None:
        return ratios
    ratios[:, 0] = elliptical_ratios(narrowed)[:, -1]
    ratios[:, 1] = mixture_ratios(narrowed)[:, -1]
    rows = np.bincount(task.labels, task.weights).min()
    if task.x.shape[1] >= WIDE and flow.has_rows_for(rows, narrowed.x.shape[1]):
        white = narrowed.project(whitening_axes(narrowed.x, floor=0.05))
        ratios[:, 2] = network_ratios(white).mean(axis=1)
        ratios[:, 3] = flow.flow_ratios(narrowed).mean(axis=1)
    return ratios
