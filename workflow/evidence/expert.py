"""The one-step estimator on other log ratios than ours: an expert's, and the true ones."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import logit
from sklearn.ensemble import HistGradientBoostingClassifier, RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import StratifiedKFold, cross_val_predict
from sklearn.neural_network import MLPClassifier
from sklearn.preprocessing import scale
from threadpoolctl import threadpool_limits

from knndiv._fit.blending import Stacked
from knndiv._fit.logistic import prior_log_odds
from knndiv._inference.one_step import one_step_estimate
from knndiv.experiments.protocols import one_fit
from knndiv.functionals import resolve
from workflow.evidence.peers import FOLDS, as_numbers, in_range

EDGE = 0.005  # a forest's vote can be 0 or 1


@one_fit
def expert_stack(
    x0: np.ndarray, x1: np.ndarray, functionals: Sequence[str], rng: np.random.Generator
) -> dict[str, float]:
    """A logistic regression on the held-out log-odds of four classifiers, itself cross-fitted."""
    x = scale(as_numbers(pd.concat(map(pd.DataFrame, (x0, x1)))))
    labels = np.repeat([0, 1], [len(x0), len(x1)])
    seed, weights = rng.integers(2**31), np.ones(len(x))
    folds = StratifiedKFold(FOLDS, shuffle=True, random_state=seed)
    models = [
        LogisticRegression(max_iter=500),
        RandomForestClassifier(50, min_samples_leaf=5),
        HistGradientBoostingClassifier(max_depth=3),
        MLPClassifier(64, learning_rate_init=0.01, early_stopping=True),
    ]
    with threadpool_limits(1):
        for model in models:
            model.set_params(random_state=seed)
        votes = [cross_val_predict(m, x, labels, cv=folds, method="predict_proba") for m in models]
        features = logit(np.clip(np.array(votes)[:, :, 1].T, EDGE, 1 - EDGE))
        blend = LogisticRegression()
        ratio = cross_val_predict(blend, features, labels, cv=folds, method="decision_function")
    ratio -= prior_log_odds(labels, weights)
    return {name: in_range(name, one_step(labels, ratio, name)) for name in functionals}


def oracle(
    x0: np.ndarray,
    x1: np.ndarray,
    functional: str,
    rng: np.random.Generator,
    log_ratios: tuple[np.ndarray, np.ndarray] | None = None,
) -> float | None:
    """From the true log ratios, if a problem gives them. Its variance is the efficiency limit."""
    if log_ratios is None:
        return None
    labels = np.repeat([0, 1], [len(x0), len(x1)])
    return one_step(labels, np.concatenate(log_ratios), functional)


def one_step(labels: np.ndarray, log_ratios: np.ndarray, name: str) -> float:
    """With no correction, as no row has been scored by a fit that saw it."""
    rows, functional = np.arange(len(labels)), resolve(name)
    stacked = Stacked(labels, np.ones(len(labels)), log_ratios, rows, log_ratios)
    return functional.link(one_step_estimate(stacked, functional).held_out)
