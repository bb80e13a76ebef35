"""Other estimators, each on standardised columns and clipped to the range of its quantity.

They go around `estimate`, so that a change to the default estimator reruns none of them.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import expit
from threadpoolctl import threadpool_limits

from knndiv.experiments.protocols import Answers, one_fit
from knndiv.functionals import resolve

Rng = np.random.Generator

FOLDS = 5
JITTER = 1e-6


@one_fit
def standardised_method(
    x0: np.ndarray, x1: np.ndarray, functionals: Sequence[str], rng: Rng, name: str
) -> dict[str, float]:
    """The paper's method at λ = 1, or one of the rivals that it names."""
    from knndiv.experiments.running.builtin import method

    values = method(*_standardise(x0, x1, rng), functionals, rng, name)
    return {functional: in_range(functional, value) for functional, value in values.items()}


@one_fit
def plugins(x0: np.ndarray, x1: np.ndarray, functionals: Sequence[str], rng: Rng) -> Answers:
    """The k-NN density plug-in in both orders, with the absolute value that ITE takes."""
    from knndiv.paper.plugin import signed_plugins

    forward, reverse = np.abs(signed_plugins(*_standardise(x0, x1, rng), k=3))
    return {
        ("plugin", "hellinger2"): in_range("hellinger2", forward),
        ("plugin_reversed", "hellinger2"): in_range("hellinger2", reverse),
    }


@one_fit
def boosted(
    x0: np.ndarray, x1: np.ndarray, functionals: Sequence[str], rng: Rng, n_threads: int = 1
) -> Answers:
    """Cross-fitted default boosted trees put into g, as they are and after Platt scaling."""
    from sklearn.ensemble import HistGradientBoostingClassifier
    from sklearn.linear_model import LogisticRegression
    from sklearn.model_selection import StratifiedKFold, cross_val_predict

    x, labels = np.vstack(_standardise(x0, x1, rng)), np.repeat([0, 1], [len(x0), len(x1)])
    model = HistGradientBoostingClassifier(random_state=rng.integers(2**31))
    folds = StratifiedKFold(FOLDS, shuffle=True, random_state=rng.integers(2**31))
    with threadpool_limits(n_threads):
        raw = cross_val_predict(model, x, labels, cv=folds, method="decision_function")
    calibrated = LogisticRegression().fit(raw[:, None], labels).decision_function(raw[:, None])

    answers = {}
    for name, log_odds in {"boosted": raw, "calibrated_boosted": calibrated}.items():
        # Both the odds and the average are brought back to equal priors.
        eta = expit(log_odds - np.log(len(x1) / len(x0)))
        weights = 1 / np.bincount(labels)[labels]
        for functional in map(resolve, functionals):
            value = functional.link(np.average(functional.g(eta), weights=weights))
            answers[name, functional.name] = in_range(functional.name, value)
    return answers


def divergence(x0: np.ndarray, x1: np.ndarray, functional: str, rng: Rng) -> float | None:
    """The package's k-NN KL. Its Hellinger and total variation take a single column only."""
    from divergence import knn_kl_divergence

    if functional != "kl":
        return None
    return in_range("kl", knn_kl_divergence(*_standardise(x0, x1, rng)))


def infomeasure(x0: np.ndarray, x1: np.ndarray, functional: str, rng: Rng) -> float | None:
    """The package's Kozachenko–Leonenko KL, in nats. It has no Hellinger or total variation."""
    from infomeasure import kld

    if functional != "kl":
        return None
    # Version 0.6.3 divides a sum over x0 by the size of x1, so it needs equal sizes to be right.
    samples = [rng.permutation(x)[: min(len(x0), len(x1))] for x in _standardise(x0, x1, rng)]
    # Its own jitter is not seeded, and ties are already broken.
    return in_range("kl", kld(*samples, approach="kl", base="e", noise_level=0))


def as_numbers(table: np.ndarray | pd.DataFrame) -> np.ndarray:
    """A level is an indicator, and a gap lies beyond the greatest value."""
    frame = pd.get_dummies(pd.DataFrame(table)).astype(float)
    return frame.fillna(frame.max() + frame.std()).fillna(0).to_numpy()


def in_range(functional: str, value: float) -> float:
    """The nearest value that the functional can take.

    >>> in_range("hellinger2", -0.2)
    0.0
    """
    return float(np.clip(value, *resolve(functional).bounds))


def _standardise(x0: np.ndarray, x1: np.ndarray, rng: Rng) -> tuple[np.ndarray, np.ndarray]:
    """Scale the pooled columns, and break any ties between rows, on which k-NN densities fail."""
    x = np.vstack([x0, x1])
    x = (x - x.mean(axis=0)) / x.std(axis=0)
    if len(np.unique(x, axis=0)) < len(x):
        x += rng.normal(0, JITTER, x.shape)
    return x[: len(x0)], x[len(x0) :]
