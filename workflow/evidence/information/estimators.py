"""Estimators of mutual information and of the Bayes error: ours, and peers on scaled columns."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import digamma, ndtri
from scipy.stats import rankdata
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis, QuadraticDiscriminantAnalysis
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import StratifiedKFold, cross_val_score
from sklearn.neighbors import KNeighborsClassifier
from sklearn.preprocessing import scale
from sklearn.svm import SVC

from knndiv import bayes_error, mutual_information
from knndiv.experiments.protocols import Answers, one_fit
from knndiv.experiments.running.builtin import answer_of
from knndiv.neighbours import nearest
from knndiv.paper._spanning_tree import spanning_tree
from workflow.evidence.peers import as_numbers

KSG_NEIGHBOURS = 10
BLOCK_ROWS = 8  # sets only the time: their distances stay in the cache
FOLDS = 5


@one_fit
def ours(
    x: Any, y: Any, functionals: Sequence[str], rng: np.random.Generator, given: Any = None
) -> Answers:
    (quantity,) = functionals
    if quantity == "mutual_information":
        estimate = mutual_information(x, y, given=given, rng=rng, n_jobs=1)
    else:
        estimate = bayes_error(x, y, rng=rng, n_jobs=1)
    return {("auto", quantity): answer_of(estimate)}


@one_fit
def peers(
    x: Any, y: Any, functionals: Sequence[str], rng: np.random.Generator, given: Any = None
) -> Answers:
    (quantity,) = functionals
    if given is not None:
        value = conditional_knn(*(scale(as_numbers(side)) for side in (x, y, given)))
        return {("knn", quantity): max(value, 0)}
    estimates = information_peers if quantity == "mutual_information" else error_peers
    return {(name, quantity): value for name, value in estimates(x, y, rng).items()}


def information_peers(x: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> dict[str, float]:
    x, y = scale(as_numbers(x)), scale(as_numbers(y))
    scores = (ndtri(rankdata(z, axis=0) / (len(z) + 1)) for z in (x, y))
    return {"ksg": max(ksg(x, y), 0), "cca": cca(x, y), "cca_of_ranks": cca(*scores)}


def ksg(x: np.ndarray, y: np.ndarray, k: int = KSG_NEIGHBOURS) -> float:
    """The first estimator of Kraskov, Stögbauer and Grassberger (2004)."""
    columns, counts = [z.T.astype(np.float32, order="C") for z in (x, y)], []
    # By brute force, as in 50 columns a tree is several times slower.
    for start in range(0, len(x), BLOCK_ROWS):
        sides = np.array([_greatest_gaps(z[:, start : start + BLOCK_ROWS], z) for z in columns])
        radii = np.partition(sides.max(axis=0), k)[:, [k]]
        counts.append(np.count_nonzero(sides < radii, axis=2))  # with the row itself
    return float(digamma(k) + digamma(len(x)) - digamma(np.hstack(counts)).sum(axis=0).mean())


def conditional_knn(x: np.ndarray, y: np.ndarray, z: np.ndarray, k: int = KSG_NEIGHBOURS) -> float:
    """That of Frenzel and Pompe (2007), with ties counted as Mesner and Shalizi (2021) do."""
    columns, terms = [side.T.astype(np.float32, order="C") for side in (x, y, z)], []
    for start in range(0, len(x), BLOCK_ROWS):
        in_x, in_y, in_z = (_greatest_gaps(c[:, start : start + BLOCK_ROWS], c) for c in columns)
        in_xz, in_yz = np.maximum(in_x, in_z), np.maximum(in_y, in_z)
        in_all = np.maximum(in_xz, in_yz)
        radii = np.partition(in_all, k)[:, [k]]
        of_all, of_xz, of_yz, of_z = (
            digamma(np.count_nonzero(gaps <= radii, axis=1) - 1)
            for gaps in (in_all, in_xz, in_yz, in_z)
        )
        terms.append(of_all - of_xz - of_yz + of_z)
    return float(np.mean(np.concatenate(terms)))


def _greatest_gaps(some: np.ndarray, columns: np.ndarray) -> np.ndarray:
    gaps, step = np.zeros((2, some.shape[1], columns.shape[1]), np.float32)
    for own, column in zip(some, columns, strict=True):
        np.maximum(gaps, np.abs(np.subtract(own[:, None], column, out=step), out=step), out=gaps)
    return gaps


def cca(x: np.ndarray, y: np.ndarray) -> float:
    """The information of jointly normal columns with these canonical correlations."""
    u, v = (np.linalg.qr(z - z.mean(axis=0))[0] for z in (x, y))
    return float(-np.log1p(-(np.linalg.svd(u.T @ v, compute_uv=False) ** 2)).sum() / 2)


def error_peers(x: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> dict[str, float]:
    x, classes = scale(x), len(np.unique(y))
    two = nearest(x, x, 2)
    other = np.where(two[:, 0] == np.arange(len(x)), two[:, 1], two[:, 0])
    start, end = y[spanning_tree(x)]
    found = {"best_classifier": best_classifier(x, y, rng)}
    for name, rate in ("nn", np.mean(y[other] != y)), ("tree", np.sum(start != end) / len(x)):
        low, high = error_bounds(float(rate), classes)
        found |= {f"{name}_lower": low, f"{name}_middle": (low + high) / 2, f"{name}_upper": high}
    return found


def error_bounds(rate: float, classes: int) -> tuple[float, float]:
    """From the 1-NN error (Cover and Hart 1967), or from the share of a spanning tree's edges that
    join two classes (Sekeh, Oselio and Hero 2020). The two rates have one limit.

    >>> error_bounds(0.375, 2)
    (0.25, 0.375)
    """
    most = 1 - 1 / classes
    rate = min(rate, most)
    return most * (1 - math.sqrt(1 - rate / most)), rate


def best_classifier(x: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> float:
    """The least cross-validated error of six classifiers."""
    seed = rng.integers(2**31)
    models = [
        LogisticRegression(max_iter=1000),
        LinearDiscriminantAnalysis(),
        QuadraticDiscriminantAnalysis(reg_param=0.01),
        KNeighborsClassifier(15),
        SVC(),
        ExtraTreesClassifier(min_samples_leaf=3, random_state=seed),
    ]
    folds = StratifiedKFold(FOLDS, shuffle=True, random_state=seed)
    return 1 - max(cross_val_score(m, x, y, cv=folds, error_score="raise").mean() for m in models)
