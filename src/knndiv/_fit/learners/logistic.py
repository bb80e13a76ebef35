"""Logistic regression with a penalty for each column: sparse Bayesian learning (Tipping 2001)."""

import numpy as np

from knndiv._fit.logistic import fit_logistic
from knndiv._fit.maps import Chain, Linear, Model, projection
from knndiv._fit.training import TrainingSet
from knndiv._fit.transforms.screening import screen_columns

MIN_COLUMNS, MAX_COLUMNS = 8, 96  # these bound the time


def fit_sparse_logistic(train: TrainingSet) -> Model:
    """Unlike the elliptical model, this does not mind skewed or discrete columns."""
    screen = screen_columns(train, least=MIN_COLUMNS, most=MAX_COLUMNS)
    x = screen(train.x)
    d = x.shape[1]
    standardise = projection(x, np.eye(d))
    beta, intercept = fit_logistic(
        standardise(x), train.labels, train.weights, blocks=np.zeros(d, int), groups=np.arange(d)
    )
    return Chain(screen, standardise, Linear(beta[:, None], intercept))
