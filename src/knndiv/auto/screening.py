"""Narrow a wide task to the columns on which its training rows differ most."""

from dataclasses import replace

import numpy as np

from knndiv.auto.task import Task


def keep_telling_columns(task: Task, most: int) -> Task:
    """Rank standardised columns by differences in level, in shape, and in products of pairs."""
    d = task.x.shape[1]
    if d <= most:
        return task
    contrast = task.contrast / np.linalg.norm(task.contrast)
    bounded = np.tanh(task.x)
    marginal = np.zeros(d)
    for feature in (task.x, bounded**2, np.sin(2.5 * task.x), np.cos(3.5 * task.x)):
        marginal += (contrast @ feature / (feature.std(axis=0) + 1e-6)) ** 2
    bounded = (bounded - bounded.mean(axis=0)) / (bounded.std(axis=0) + 1e-6)
    products = (bounded.T * contrast) @ bounded
    np.fill_diagonal(products, 0)
    # The largest of d squared normal scores is about 2·log d by chance.
    score = marginal + np.maximum((products**2).max(axis=0) - 2 * np.log(d), 0)
    kept = np.sort(np.argsort(-score)[:most])
    return replace(task, x=task.x[:, kept], queries=task.queries[:, kept])
