"""The true values that estimates are judged against."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import expit
from scipy.stats import qmc

from knndiv.experiments.runs import Run
from knndiv.experiments.scenarios import Scenario
from knndiv.paper.basis import limit_error

SOBOL_BITS = 30
SOBOL_BLOCK = 2**13
SOBOL_BLOCKS = 2**7


def true_hellinger2(scenario: Scenario) -> float:
    return 1 - scenario.f0.bhattacharyya_coefficient(scenario.f1)


def true_error_rates(scenario: Scenario, ks: Sequence[int]) -> NDArray[np.float64]:
    """R_k = E[r_k(η)], by 2^20 scrambled Sobol points in each class: good to about 5e-5."""
    sobol = qmc.Sobol(scenario.f0.d, bits=SOBOL_BITS, rng=np.random.default_rng(0))
    means = []
    for _ in range(SOBOL_BLOCKS):
        # Half a grid step keeps a point off the cube's face, where a quantile is infinite.
        u = sobol.random(SOBOL_BLOCK) + 2.0 ** -(SOBOL_BITS + 1)
        x = np.vstack([scenario.f0.from_uniform(u), scenario.f1.from_uniform(u)])
        eta = expit(scenario.f1.log_density(x) - scenario.f0.log_density(x))
        means.append([limit_error(eta, k).mean() for k in ks])
    return np.mean(means, axis=0)


def scenario_truths(scenario: Scenario, ks: Sequence[int]) -> dict[str, float]:
    """The truth of each quantity in the summary."""
    rates = {f"r{k}": float(r) for k, r in zip(ks, true_error_rates(scenario, ks), strict=True)}
    return rates | {"hellinger2": true_hellinger2(scenario)}


def run_truths(run: Run) -> dict[str, dict[str, float]]:
    """The truths of a run, by scenario and then by quantity."""
    settings = run.settings
    if run.study == "accuracy":
        from knndiv.experiments.accuracy.families import FAMILIES

        return {name: FAMILIES[name].truths() for name in settings["families"]}
    scenario = Scenario.from_definition(settings["definition"])
    return {settings["scenario"]: scenario_truths(scenario, settings["ks"])}


def efficiency_limit(hellinger2: float, points: ArrayLike) -> NDArray[np.float64]:
    """The least variance of a regular estimator of H², from `points` split evenly in two.

    This is (1 − BC²)(1/n0 + 1/n1)/4, with n0 = n1.
    """
    return (1 - (1 - hellinger2) ** 2) / np.asarray(points, dtype=float)
