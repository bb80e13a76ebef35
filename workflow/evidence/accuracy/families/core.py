"""The first families on which the default estimator was developed."""

from dataclasses import replace

import numpy as np
from scipy import stats

from knndiv.paper.scenarios import Gaussian
from workflow.evidence.accuracy.families import warps
from workflow.evidence.accuracy.families.distributions import (
    Independent,
    Mixture,
    normal,
    student_t,
    tilted_pair,
)
from workflow.evidence.accuracy.families.family import Family


def paper() -> Family:
    return Family(Gaussian(10, 0, 0.8), Gaussian(10, 1, 0.9))


def shift() -> Family:
    return Family(Gaussian(20, 0, 0), Gaussian(20, 0.4, 0))


def null() -> Family:
    return Family(paper().f0, paper().f0)


def scale() -> Family:
    return Family(Gaussian(10, 0, 0), normal(np.zeros(10), 1.4**2))


def lognormal() -> Family:
    return replace(paper(), maps=(warps.exponentiate,))


def banana() -> Family:
    return replace(paper(), maps=(warps.bend,))


def student() -> Family:
    return Family(
        student_t(np.zeros(8), Gaussian(8, 0, 0.5).covariance, degrees=4),
        student_t(np.full(8, 0.8), Gaussian(8, 0, 0.2).covariance, degrees=4),
    )


def mixture() -> Family:
    centres = np.random.default_rng(1).normal(0, 1.1, (2, 8, 6))
    f0, f1 = (Mixture([normal(centre) for centre in sample]) for sample in centres)
    return Family(f0, f1)


def checker() -> Family:
    return Family(*tilted_pair(Independent([stats.uniform()] * 6), _checker_eta))


def _checker_eta(x: np.ndarray) -> np.ndarray:
    return 0.5 + 0.49 * np.sin(2 * np.pi * x[:, 0]) * np.sin(2 * np.pi * x[:, 1])
