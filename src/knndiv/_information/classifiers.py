"""Critics for a discrete y: models of log p(class | x) / p(class), for all classes at once."""

from functools import partial

import numpy as np
from scipy.special import logsumexp
from sklearn.ensemble import ExtraTreesClassifier

from knndiv._classifier.learners.elliptical import Ellipse, fit_student
from knndiv._classifier.learners.mixtures import fit_mixtures, quadratic_features
from knndiv._classifier.learners.neural.network import RANK_PENALTIES
from knndiv._classifier.transforms.whiten import principal_components
from knndiv._data.scaling import soft_clip
from knndiv._information.critics import all_scores, network_critic, table_critic
from knndiv._information.sides import LIMIT, Side
from knndiv._information.task import Critic, PairTask, broad, rank_columns

# Tuned by simulation on the development seeds.
NARROW_COLUMNS = 16
SHARING = (1.0, 8.0)  # the weight of the common shape in a class's own, in rows for a column
MIXTURE_ROWS = 30  # that a class needs for a mixture of its own
TREES, LEAF_ROWS = 40, 3
FLOOR = 0.02  # of a class's prior share, that is added to its share of the votes


def choose_classifiers(x: Side) -> list[Critic]:
    critics: list[Critic] = [
        partial(network_critic, reduce=all_scores, penalties=RANK_PENALTIES),
        forest_critic,
        mixture_critic,
        partial(discriminant_critic, view="values"),
        partial(discriminant_critic, view="scores"),
    ]
    return critics + [table_critic] * (len(x.counts) < len(x.codes) or x.levels.size > 0)


def discriminant_critic(task: PairTask, view: str) -> np.ndarray:
    """A Student-t for each class, whose shape is shared in full or in part (Friedman 1989)."""
    z = soft_clip(broad(task, view), LIMIT)
    return np.stack(_elliptical(task, z), axis=1).transpose(2, 1, 0)


def mixture_critic(task: PairTask) -> np.ndarray:
    """A mixture for each class (Hastie and Tibshirani 1996), and one whose clusters they share."""
    z, labels = _informative(task), task.y.codes[task.train]
    rows, features = z[task.train], quadratic_features(z[task.left])
    own = np.array([each[-1] for each in _elliptical(task, z)])
    for label in np.flatnonzero(np.bincount(labels) >= MIXTURE_ROWS):
        members = rows[labels == label]
        mixtures = fit_mixtures(members, np.ones(len(members)), task.rng)[:2]
        each = [own[label], *(mixture.log_density(features) for mixture in mixtures)]
        own[label] = logsumexp(each, axis=0) - np.log(len(each))
    pooled = fit_mixtures(rows, np.ones(len(rows)), task.rng)[0]
    trained, asked = (
        pooled.posterior(pooled.distances(each))[0] for each in (quadratic_features(rows), features)
    )
    counts = trained @ task.indicators()[task.train] + task.y.shares
    shared = _log_ratio(asked.T @ (counts / counts.sum(axis=1, keepdims=True)), task)
    return np.stack([own.T, shared], axis=2)


def forest_critic(task: PairTask) -> np.ndarray:
    """Extremely randomised trees (Geurts, Ernst and Wehenkel 2006)."""
    z = broad(task, "scores")
    model = ExtraTreesClassifier(
        TREES,
        min_samples_leaf=LEAF_ROWS,
        max_features=min(z.shape[1], int(2 * np.sqrt(z.shape[1])) + 1),
        random_state=task.rng.integers(2**31),
        n_jobs=1,
    ).fit(z[task.train], task.y.codes[task.train])
    votes = np.zeros(task.right.shape)
    votes[:, model.classes_] = model.predict_proba(z[task.left])
    return np.stack([_log_ratio(votes, task), 5 * votes], axis=2)


def _elliptical(task: PairTask, z: np.ndarray) -> list[np.ndarray]:
    """For each class, log densities by (shape, row). A class with no rows lies at the centre."""
    rows, queries, labels = z[task.train], z[task.left], task.y.codes[task.train]
    indicators, d = task.indicators()[task.train], z.shape[1]
    counts = indicators.sum(axis=0)
    means = (indicators.T @ rows + rows.mean(axis=0) * FLOOR) / (counts[:, None] + FLOOR)
    common, degrees = fit_student(rows - means[labels], np.ones(len(rows)))
    # Rows far from their class, as are those with a wrong label, count for less.
    pull = (degrees + d) / (degrees + common.distances(rows - means[labels])[0])
    densities = []
    for label, mean in enumerate(means):
        members, weights = rows[labels == label], pull[labels == label].astype(np.float32)
        mean = mean + weights @ (members - mean) / (weights.sum() + 1)
        squares = ((members - mean).T * weights) @ (members - mean)
        shapes = [common.scatter] + [
            (squares + each * d * common.scatter) / (len(members) + each * d)
            + 1e-5 * np.diag(squares.diagonal()) / (len(members) + 1)
            for each in SHARING[::-1]
        ]
        densities.append(np.array([Ellipse(mean, s).log_density(queries, degrees) for s in shapes]))
    return densities


def _log_ratio(votes: np.ndarray, task: PairTask) -> np.ndarray:
    return np.log(votes / task.y.shares + FLOOR)


def _informative(task: PairTask) -> np.ndarray:
    """The columns that tell classes apart, or of too many, their leading principal components."""
    order, informative = rank_columns(task)
    # Where no column shows anything alone, several may together.
    z = soft_clip(task.x.values[:, order[: informative if informative > 1 else None]], LIMIT)
    if z.shape[1] <= NARROW_COLUMNS:
        return z
    return principal_components(z[:, : 8 * NARROW_COLUMNS], NARROW_COLUMNS)
