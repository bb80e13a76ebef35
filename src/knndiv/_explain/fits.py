"""The fit that gave the estimate, and the same fit made again on fewer columns."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from typing import Self

import numpy as np

from knndiv._data.dataset import Dataset
from knndiv._estimate import Estimate
from knndiv._fitting import Fit, Streams, fit_dataset
from knndiv._inference.one_step import limited_terms
from knndiv._inference.uncertainty import make_estimates
from knndiv.functionals import NAMED

HELLINGER2 = NAMED["hellinger2"]
# A refit always tries these general learners, since a column's going may uncover a difference
# that the blend had no need to learn.
GENERAL_LEARNERS = frozenset({"trees", "elliptical"})
FAIR_SHARE = 0.05  # of the blend; the study `explanation` checks the losses that follow


@dataclass(frozen=True)
class FitSummary:
    """What is kept of one fit. Its `terms` are by the dataset's rows, which all fits share."""

    hellinger2: Estimate
    terms: np.ndarray  # their mean is the held-out part of the estimate
    learners: frozenset[str]  # those with a fair share of the blend

    @classmethod
    def of(cls, fit: Fit, is_tested: bool = True) -> Self:
        pool, stacked = fit.pool, fit.stacked
        (estimate,) = make_estimates(
            stacked, pool, [HELLINGER2], fit.p_value if is_tested else None
        )
        terms = hellinger2_terms(stacked.held_out, stacked.labels, stacked.weights)
        weights: dict[str, float] = defaultdict(float)
        for variant, weight in stacked.ratio.terms:
            weights[variant.learner.name] += abs(weight)
        least = FAIR_SHARE * sum(weights.values())
        learners = frozenset(name for name, weight in weights.items() if weight >= least)
        return cls(estimate, terms[pool.places], learners)


def refit(dataset: Dataset, entropy: int, n_jobs: int, learners: Collection[str]) -> FitSummary:
    """Fit `dataset` with no test, and no learners but these and the general ones."""
    only = GENERAL_LEARNERS.union(learners)
    # At a p-value of 1, the blend is believed on its own evidence alone.
    fit = fit_dataset(dataset, Streams.of(entropy), n_jobs, p_value=1.0, only=only)
    return FitSummary.of(fit, is_tested=False)


def hellinger2_terms(log_ratios: np.ndarray, labels: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Each row's term in the held-out hellinger2 of these log ratios."""
    return limited_terms(HELLINGER2, log_ratios, labels, sizes=np.bincount(labels, weights))
