"""Critics for any y: models of log p(x, y) / p(x)p(y), the pointwise mutual information."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import sparse
from scipy.spatial.distance import cdist
from sklearn.ensemble import ExtraTreesRegressor

from knndiv._classifier.learners.kernel import nystroem_features
from knndiv._classifier.learners.mixtures import Mixture, fit_mixtures, quadratic_features
from knndiv._classifier.learners.neural.network import fit_networks
from knndiv._classifier.maps import BLOCK_ROWS, InBlocks
from knndiv._classifier.training import TrainingSet
from knndiv._data.encoding import one_hot
from knndiv._data.scaling import soft_clip
from knndiv._information.sharp import atom_critic, curve_critic
from knndiv._information.sides import LIMIT, Side
from knndiv._information.smoothing import Smoother
from knndiv._information.task import (
    Critic,
    PairTask,
    broad,
    canonical_variates,
    narrow,
    rank_columns,
    standardised,
)
from knndiv.neighbours import nearest

# Tuned by simulation on the development seeds.
MIXTURE_COLUMNS = 5  # of each side
COMPONENT_COUNTS = (1, 2, 4, 9, 20)
MAX_CORRELATION = 1 - 1e-7
PAIR_PENALTIES = (0.05, 0.3)  # on the rank of a first layer; one network for each
SHUFFLES = 2  # of the training rows, for a network
TARGETS, TREES, LEAF_ROWS = 3, 20, 5  # of the regression
FOREST_COLUMNS = 16
LANDMARKS = 200  # rows that set the distances to be expected by chance
SCALES = ((2, 0.03), (4, 0.12), (16, 0.25))  # neighbours of x, and the share of rows near y
KERNEL_PAIRS, KERNEL_RIDGE = 3, 0.05
KERNEL_LANDMARKS, MOST_KERNEL_LANDMARKS = 6, 300  # the first is times √rows
KERNEL_LENGTH = 1.2  # as a share of the median distance between landmarks
PRIOR_ROWS = (0.5, 8.0)  # how many rows the hypothesis of independence counts for in a level

Reduction = Callable[[PairTask], tuple[np.ndarray, np.ndarray]]


def choose_critics(x: Side, y: Side, is_brief: bool = False) -> list[Critic]:
    """For a y that is not discrete. If `is_brief`, three that overlap the others are left out."""
    is_wide = x.values.shape[1] > 2
    critics: list[Critic] = [
        partial(network_critic, reduce=all_scores if is_wide else _informative),
        partial(mixture_critic, reduce=_informative),
        kernel_critic,
        curve_critic,
        partial(gaussian_critic, view="scores"),
        partial(gaussian_critic, view="values"),
    ]
    if not is_brief:
        critics += [partial(mixture_critic, reduce=_canonical), neighbour_critic]
    if is_wide and not is_brief:
        critics.append(partial(network_critic, reduce=_informative))
    if is_wide:
        critics.append(partial(mixture_critic, reduce=whole_sides))
    if x.values.shape[1] > 1 and y.values.shape[1] <= TARGETS:
        critics.append(partial(mixture_critic, reduce=_regression))
        critics.append(partial(mixture_critic, reduce=_smooth_regression))
    critics.append(atom_critic)
    if x.levels.size or y.levels.size:
        critics += [table_critic, level_critic]
    elif 2 * len(x.counts) < len(x.codes) and 2 * len(y.counts) < len(y.codes):
        critics.append(table_critic)
    return critics


def gaussian_critic(task: PairTask, view: str) -> np.ndarray:
    """Jointly normal canonical variates: those beyond chance, and all of them."""
    u, v, correlations, count = canonical_variates(task, view)
    variants = [
        _normal_ratios(task, u[:, :rank], v[:, :rank], correlations[:rank])
        for rank in (count, len(correlations))
    ]
    return np.stack(variants, axis=2)


def kernel_critic(task: PairTask) -> np.ndarray:
    """Jointly normal kernel canonical variates, a variant for each pair. They undo a warp."""
    u, v = _kernel_variates(task)
    correlations = np.mean(u[task.train] * v[task.train], axis=0)
    variants = np.zeros((*task.right.shape, KERNEL_PAIRS))
    for k in range(len(correlations)):
        variants[:, :, k] = _normal_ratios(task, u[:, [k]], v[:, [k]], correlations[[k]])
    return variants


def _kernel_variates(task: PairTask) -> tuple[np.ndarray, np.ndarray]:
    """The smooth functions of x and of y that are most correlated (Bach and Jordan 2002)."""
    train, white = task.train, []
    for points in _informative(task):
        points = standardised(soft_clip(points, LIMIT), train)
        count = min(int(KERNEL_LANDMARKS * np.sqrt(len(train))), MOST_KERNEL_LANDMARKS)
        kernel = InBlocks(nystroem_features(points[train[:count]], KERNEL_LENGTH))
        features = np.hstack([points, kernel(points)])
        features -= features[train].mean(axis=0)
        trained = features[train].astype(float)
        variances, axes = np.linalg.eigh(trained.T @ trained)
        axes /= np.sqrt(np.maximum(variances, 0) + KERNEL_RIDGE)
        white.append(features @ axes.astype(np.float32))
    left, _, right = np.linalg.svd(white[0][train].T @ white[1][train], full_matrices=False)
    u = standardised(white[0] @ left[:, :KERNEL_PAIRS], train)
    v = standardised(white[1] @ right[:KERNEL_PAIRS].T, train)
    return u, v


def _normal_ratios(
    task: PairTask, u: np.ndarray, v: np.ndarray, correlations: np.ndarray
) -> np.ndarray:
    """If each column of u is standard normal, and tied to the same column of v alone."""
    r = np.minimum(correlations, MAX_CORRELATION)
    u, spare = u[task.left], 1 - r**2
    of_x, of_y = (z**2 @ (r**2 / spare) for z in (u, v))
    products = np.einsum("ik,ijk->ij", u * (r / spare), v[task.right])
    return products - (of_x[:, None] + of_y[task.right] + np.log(spare).sum()) / 2


def mixture_critic(task: PairTask, reduce: Reduction) -> np.ndarray:
    """A Student-t mixture for the joint density, whose margins are then known exactly."""
    x, y = reduce(task)
    rows = np.hstack([x, y])[task.train]
    joint = fit_mixtures(rows, np.ones(len(rows)), task.rng, COMPONENT_COUNTS)[0]

    def log_density(z: np.ndarray, part: slice) -> np.ndarray:
        scatters = joint.scatters[:, part, part]
        margin = Mixture(joint.shares, joint.means[:, part], scatters, joint.degrees)
        blocks = np.array_split(z, len(z) // BLOCK_ROWS + 1)
        return np.concatenate([margin.log_density(quadratic_features(b)) for b in blocks])

    ratios = log_density(task.at_pairs(x, y), np.s_[:]).reshape(task.right.shape)
    ratios -= log_density(x[task.left], np.s_[: x.shape[1]])[:, None]
    return (ratios - log_density(y, np.s_[x.shape[1] :])[task.right])[:, :, None]


def network_critic(
    task: PairTask, reduce: Reduction, penalties: tuple[float, ...] = PAIR_PENALTIES
) -> np.ndarray:
    """The networks of `compare`, which here tell the real pairs from shuffled ones."""
    x, y = (standardised(soft_clip(z, LIMIT), task.train) for z in reduce(task))
    shuffled = [task.rng.permutation(task.train) for _ in range(SHUFFLES)]
    rows = np.hstack([x[np.tile(task.train, SHUFFLES + 1)], y[np.hstack([task.train, *shuffled])]])
    order = task.rng.permutation(len(rows))
    is_real = (order < len(task.train)).astype(int)
    told = TrainingSet(rows[order], is_real, np.ones(len(rows)), task.rng)
    return fit_networks(told, penalties)(task.at_pairs(x, y)).reshape(*task.right.shape, -1)


def neighbour_critic(task: PairTask) -> np.ndarray:
    """How many neighbours of x are near y too, over how many would be by chance; and the reverse.

    This sees patterns that are too fine for a model. The counts are those of Kraskov, Stögbauer
    and Grassberger (2004), with the joint count taken from balls in the margins.
    """
    x, y, train = *_informative(task), task.train
    left, variants = np.broadcast_to(task.left[:, None], task.right.shape), []
    for own, other, at, to in (x, y, left, task.right), (y, x, task.right, left):
        asked, places = np.unique(at, return_inverse=True)
        index = train[nearest(own[train], own[asked], min(SCALES[-1][0], len(train)))]
        steps = (other[column[places.reshape(at.shape)]] - other[to] for column in index.T)
        distances = np.array([np.linalg.norm(step, axis=2) for step in steps])
        asked, places = np.unique(to, return_inverse=True)
        by_chance = np.sort(cdist(other[asked], other[train[:LANDMARKS]]), axis=1)
        for k, share in SCALES:
            radii = by_chance[:, [int(share * by_chance.shape[1])]] * (1 + 1e-5)
            shares, radii = np.mean(by_chance <= radii, axis=1), radii[:, 0]
            near = np.sum(distances[:k] <= radii[places.reshape(to.shape)], axis=0)
            ratios = (near / shares[places.reshape(to.shape)] + 0.5) / (len(distances[:k]) + 0.5)
            variants.append(np.log(ratios))
    return np.stack(variants, axis=2)


def table_critic(task: PairTask) -> np.ndarray:
    """Contingency tables, shrunk to independence: of the distinct rows, and of many levels."""
    variants, left = np.zeros((2, len(PRIOR_ROWS), *task.right.shape)), task.left[:, None]
    of_y = [task.y.codes] if task.y.is_discrete else list(task.y.levels.T)
    tables = [(0, task.x.codes, task.y.codes)] + [(1, a, b) for a in task.x.levels.T for b in of_y]
    for variant, a, b in tables:
        train, shape = task.train, (a.max() + 1, b.max() + 1)
        counts = sparse.csr_array((np.ones(len(train)), (a[train], b[train])), shape)
        seen = counts[a[left].repeat(task.right.shape[1]), b[task.right].ravel()]
        shares = (counts.sum(axis=0) + 1)[b[task.right]] / (len(train) + shape[1])
        for index, prior in enumerate(PRIOR_ROWS):
            ratios = seen.reshape(shares.shape) / shares + prior
            variants[variant, index] += np.log(ratios / (counts.sum(axis=1)[a[left]] + prior))
    return np.moveaxis(variants.reshape(-1, *task.right.shape), 0, 2)


def level_critic(task: PairTask) -> np.ndarray:
    """For each category of many levels, normal random effects on the other side's columns."""
    ratios, left = np.zeros(task.right.shape), task.left[:, None]
    for own, other, at, to in (
        (task.x, task.y, left, task.right),
        (task.y, task.x, task.right, left),
    ):
        z = standardised(other.scores, task.train)
        for codes in own.levels.T:
            counts = np.bincount(codes[task.train], minlength=codes.max() + 1)[:, None]
            sums = one_hot(codes, np.isin(np.arange(len(z)), task.train).astype(float)) @ z
            between = np.sum(sums**2 / np.maximum(counts, 1), axis=0)
            spare = len(task.train) - np.count_nonzero(counts)
            within = np.clip((len(task.train) - between) / max(spare, 1), 1e-4, 1)
            pull = (1 - within) / (within + counts * (1 - within))
            for j in np.argsort(within)[:MIXTURE_COLUMNS]:
                mean, variance = (sums * pull)[codes[at], j], within[j] * (1 + pull[codes[at], j])
                ratios += (z[to, j] ** 2 - (z[to, j] - mean) ** 2 / variance - np.log(variance)) / 2
    return ratios[:, :, None]


def all_scores(task: PairTask) -> tuple[np.ndarray, np.ndarray]:
    y = task.indicators() if task.y.is_discrete else broad(task.swapped(), "scores")
    return broad(task, "scores"), y


def _informative(task: PairTask) -> tuple[np.ndarray, np.ndarray]:
    return narrow(task, MIXTURE_COLUMNS), narrow(task.swapped(), MIXTURE_COLUMNS)


def whole_sides(task: PairTask) -> tuple[np.ndarray, np.ndarray]:
    """The columns as they are, or if they are many, their leading canonical variates."""
    if max(task.x.values.shape[1], task.y.values.shape[1]) <= 2 * MIXTURE_COLUMNS:
        return task.x.values, task.y.values
    return _canonical(task, "values")


def _canonical(task: PairTask, view: str = "scores") -> tuple[np.ndarray, np.ndarray]:
    """The canonical variates that are beyond chance, and the size of each side."""
    u, v, _, count = canonical_variates(task, view)
    sides = []
    for variates, side in (u, task.x), (v, task.y):
        kept = variates[:, : min(count, MIXTURE_COLUMNS)]
        radius = np.linalg.norm(side.scores, axis=1, keepdims=True)
        is_whole = side.scores.shape[1] <= kept.shape[1]
        sides.append(kept if is_whole else np.hstack([kept, standardised(radius, task.train)]))
    return sides[0], sides[1]


def _smooth_regression(task: PairTask) -> tuple[np.ndarray, np.ndarray]:
    """What a smooth fit predicts for y, and y itself. This finds a sharp sum of many effects."""
    y = soft_clip(task.y.values, LIMIT)
    return Smoother(task).predict(y), y


def _regression(task: PairTask) -> tuple[np.ndarray, np.ndarray]:
    """What a forest predicts for y, and y itself. This finds a dependence that has steps."""
    x, y = soft_clip(broad(task, "values"), LIMIT), soft_clip(task.y.values, LIMIT)
    if x.shape[1] > FOREST_COLUMNS:
        x = soft_clip(task.x.values[:, rank_columns(task)[0][:FOREST_COLUMNS]], LIMIT)
    model = ExtraTreesRegressor(
        TREES, min_samples_leaf=LEAF_ROWS, random_state=task.rng.integers(2**31), n_jobs=1
    )
    halves, fitted = np.array_split(task.train, 2), np.zeros(y.shape)
    # Each half is predicted from the other, so that it looks like the rows held out.
    for own, other in halves, halves[::-1]:
        predicted = model.fit(x[own], y[own] if y.shape[1] > 1 else y[own, 0]).predict(x)
        predicted = predicted.reshape(y.shape) / 2
        predicted[other], predicted[own] = 2 * predicted[other], 0
        fitted += predicted
    return standardised(fitted, task.train), y
