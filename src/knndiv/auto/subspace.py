"""Models within the few directions along which the two samples' spreads clearly differ."""

from dataclasses import replace

import numpy as np
from scipy.linalg import eigh

from knndiv.auto.elliptical import elliptical_ratios, fit_student
from knndiv.auto.mixtures import mixture_ratios
from knndiv.auto.task import Task

MAX_DIRECTIONS = 8


def subspace_ratios(task: Task) -> np.ndarray:
    """Elliptical and mixture ratios, or zeros if no direction stands out."""
    d = task.x.shape[1]
    first, second = (fit_student(*task.sample(label))[0] for label in (0, 1))
    spreads, directions = eigh(second.scatter, first.scatter)
    contrast = np.abs(np.log(spreads))
    # With equal covariances the log eigenvalues stay within this edge, by random matrix theory.
    edge = 2 * np.sqrt(d * np.sum(1 / np.bincount(task.labels, task.weights)))
    count = min(np.count_nonzero(contrast > 1.1 * edge), MAX_DIRECTIONS)
    if count in (0, d):
        return np.zeros((len(task.queries), 2))
    projection = directions[:, np.argsort(-contrast)[:count]].astype(np.float32)
    task = replace(task, x=task.x @ projection, queries=task.queries @ projection)
    return np.column_stack([elliptical_ratios(task)[:, -1], mixture_ratios(task, (1, 2, 4))[:, -1]])
