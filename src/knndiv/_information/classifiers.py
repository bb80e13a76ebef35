"""Critics for a discrete y: models of log p(class | x) / p(class), for all classes at once."""

from functools import partial

import numpy as np
from scipy.special import log_expit, logit, logsumexp

from knndiv._data.scaling import soft_clip
from knndiv._fit.driver import Learner
from knndiv._fit.learners.elliptical import Ellipse, fit_student
from knndiv._fit.learners.mixtures import fit_mixtures, quadratic_features
from knndiv._fit.learners.trees import STAGES, boost
from knndiv._fit.training import TrainingSet
from knndiv._fit.transforms.whiten import principal_components
from knndiv._information.critics import TREE_COLUMNS, table_critic
from knndiv._information.fold import Fold, Smoother, broad, leading_scores, rank_columns
from knndiv._information.sides import LIMIT, Side

# Set on the tasks of the study `information`, with other seeds than it reports.
NARROW_COLUMNS = 16
SHARING = (1.0, 8.0)  # the weight of the common shape in a class's own, in rows for a column
MIXTURE_ROWS, MOST_ROWS = 30, 2500  # that a class needs for a mixture of its own, and can use
TREES_IN_ALL, TREES_FOR_A_CLASS = 2.0, 0.5  # as shares of those of two samples
FLOOR = 0.02  # of a class's prior share, that is added to its share of the votes


def choose_classifiers(x: Side) -> list[Learner]:
    """The slowest come first."""
    critics = [
        Learner("mixture", mixture_critic),
        Learner("smooth", smooth_critic),
        Learner("trees", tree_critic),
        Learner("discriminant", partial(discriminant_critic, view="values"), costly=False),
        Learner("discriminant", partial(discriminant_critic, view="scores"), costly=False),
    ]
    if len(x.counts) < len(x.codes) or x.levels.size:
        critics.append(Learner("table", table_critic, costly=False))
    return critics


def discriminant_critic(fold: Fold, view: str) -> np.ndarray:
    """A Student-t for each class, whose shape is shared in full or in part (Friedman 1989)."""
    z = soft_clip(broad(fold, view), LIMIT)
    return np.stack(_elliptical(fold, z), axis=1).transpose(2, 1, 0)


def mixture_critic(fold: Fold) -> np.ndarray:
    """A mixture for each class (Hastie and Tibshirani 1996), and one whose clusters they share."""
    z, labels = _informative(fold), fold.y.codes[fold.train]
    rows, features = z[fold.train], quadratic_features(z[fold.left])
    own = np.array([each[-1] for each in _elliptical(fold, z)])
    for label in np.flatnonzero(np.bincount(labels) >= MIXTURE_ROWS):
        members = rows[labels == label][:MOST_ROWS]
        mixtures = fit_mixtures(members, np.ones(len(members)), fold.rng)[:2]
        each = [own[label], *(mixture.log_density(features) for mixture in mixtures)]
        own[label] = logsumexp(each, axis=0) - np.log(len(each))
    some = rows[: 2 * MOST_ROWS]
    pooled = fit_mixtures(some, np.ones(len(some)), fold.rng)[0]
    trained, asked = (
        pooled.posterior(pooled.distances(each))[0] for each in (quadratic_features(rows), features)
    )
    counts = trained @ fold.indicators()[fold.train] + fold.y.shares
    shared = _log_ratio(asked.T @ (counts / counts.sum(axis=1, keepdims=True)), fold)
    return np.stack([own.T, shared], axis=2)


def tree_critic(fold: Fold) -> np.ndarray:
    """Boosted trees for each class against the rest."""
    x, labels = leading_scores(fold, TREE_COLUMNS), fold.y.codes[fold.train]
    rows, queries, shares = x[fold.train], x[fold.left], fold.y.shares
    share = min(TREES_IN_ALL / len(shares), TREES_FOR_A_CLASS)
    ratios = np.zeros((*fold.right.shape, len(STAGES)))
    for label in np.unique(labels) if np.ptp(labels) else ():
        train = TrainingSet(rows, (labels == label).astype(int), np.ones(len(rows)), fold.rng)
        log_odds = boost(train, share)(queries) + logit(shares[label])
        ratios[:, label] = log_expit(log_odds) - np.log(shares[label])
    return ratios


def smooth_critic(fold: Fold) -> np.ndarray:
    """A smooth regression of the indicators of the classes, as probabilities and as log odds."""
    fitted = Smoother(fold).predict(fold.indicators().astype(np.float32))[fold.left]
    return np.stack([_log_ratio(np.maximum(fitted, 0), fold), 5 * fitted], axis=2)


def _elliptical(fold: Fold, z: np.ndarray) -> list[np.ndarray]:
    """For each class, log densities by (shape, row). A class with no rows lies at the centre."""
    rows, queries, labels = z[fold.train], z[fold.left], fold.y.codes[fold.train]
    indicators, d = fold.indicators()[fold.train], z.shape[1]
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


def _log_ratio(votes: np.ndarray, fold: Fold) -> np.ndarray:
    return np.log(votes / fold.y.shares + FLOOR)


def _informative(fold: Fold) -> np.ndarray:
    """The columns that tell classes apart, or of too many, their leading principal components."""
    order, informative = rank_columns(fold)
    # Where no column shows anything alone, several may together.
    z = soft_clip(fold.x.values[:, order[: informative if informative > 1 else None]], LIMIT)
    if z.shape[1] <= NARROW_COLUMNS:
        return z
    return principal_components(z[:, : 8 * NARROW_COLUMNS], NARROW_COLUMNS)
