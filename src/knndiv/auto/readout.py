"""Read each functional off the stacked log ratio."""

import numpy as np
from scipy.special import expit

from knndiv.auto.crossfit import CrossFit
from knndiv.auto.stack import fit_stack
from knndiv.functionals import Functional
from knndiv.linking import make_estimate, stratified_mean
from knndiv.results import Estimate


def read_out(fit: CrossFit, wanted: list[Functional]) -> list[Estimate]:
    pool = fit.pool
    ratio = (fit.ratios @ fit_stack(fit.ratios, pool.labels, pool.weights)).clip(-8, 8)
    labels = 1 - pool.labels if pool.swapped else pool.labels
    ratio = -ratio if pool.swapped else ratio
    eta, above, below = expit(ratio), expit(ratio + 0.01), expit(ratio - 0.01)
    estimates = []
    for functional in wanted:
        slope = (functional.g(above) - functional.g(below)) / (above - below)
        terms = functional.g(eta) + slope * (labels - eta)
        mean, error = stratified_mean(terms, labels, pool.weights)
        estimates.append(make_estimate(functional, mean, error, pool.warnings))
    return estimates
