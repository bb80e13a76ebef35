"""Critics for any y: models of log p(x, y) / p(x)p(y), the pointwise mutual information."""

from collections.abc import Callable
from functools import partial
from itertools import product

import numpy as np
from scipy import sparse
from scipy.spatial.distance import cdist
from scipy.special import ndtr

from knndiv._data.encoding import one_hot
from knndiv._data.scaling import soft_clip
from knndiv._fit.driver import Learner
from knndiv._fit.learners.kernel import nystroem_features
from knndiv._fit.learners.mixtures import Mixture, fit_mixtures, quadratic_features
from knndiv._fit.learners.neural.network import fit_networks
from knndiv._fit.learners.trees import boost
from knndiv._fit.maps import BLOCK_ROWS, InBlocks
from knndiv._fit.training import TrainingSet
from knndiv._information.fold import (
    Fold,
    Smoother,
    broad,
    canonical_variates,
    leading_scores,
    narrow,
    standardised,
)
from knndiv._information.sharp import atom_critic, curve_critic
from knndiv._information.sides import LIMIT, Side
from knndiv.neighbours._few import nearest_in_any_tie_order

# Set on the tasks of the study `information`, with other seeds than it reports.
MIXTURE_COLUMNS = 5  # of each side
MIXTURE_ROWS = 8000  # bounds the time
COMPONENT_COUNTS = (1, 2, 4, 9, 20)
MAX_CORRELATION = 1 - 1e-7
RANK_PENALTY, LIGHT_PENALTY = 0.1, 0.03  # on the first layer of a network
SHUFFLES = 2  # of the training rows, for a network
TARGETS = 3  # a y of so few columns is regressed on x
TREE_COLUMNS = 32
TREE_SHARE = 0.7  # of the trees that two samples get, for the regression on each half
LANDMARKS = 200  # rows that set the distances to be expected by chance
SCALES = ((2, 0.03), (4, 0.12), (16, 0.25))  # neighbours of x, and the share of rows near y
KERNEL_PAIRS, KERNEL_RIDGE = 3, 0.05
KERNEL_LANDMARKS, MOST_KERNEL_LANDMARKS = 6, 300  # the first is times √rows
KERNEL_LENGTH = 1.2  # as a share of the median distance between landmarks
PRIOR_ROWS = (0.5, 8.0)  # how many rows the hypothesis of independence counts for in a level

Reduction = Callable[[Fold], tuple[np.ndarray, np.ndarray]]


def choose_critics(x: Side, y: Side) -> list[Learner]:
    """For a y that is not discrete. The slowest come first."""
    width = x.values.shape[1]
    critics = [Learner("curve", curve_critic), Learner("kernel", kernel_critic)]
    reductions = [whole_sides, _informative] if width > 2 else [whole_sides]
    if width > 1 and y.values.shape[1] <= TARGETS:
        reductions += [_boosted_regression, _smooth_regression]
    critics += [Learner("mixture", partial(mixture_critic, reduce=each)) for each in reductions]
    critics += [
        Learner("neighbours", neighbour_critic),
        Learner("gaussian", partial(gaussian_critic, view="scores"), costly=False),
        Learner("gaussian", partial(gaussian_critic, view="values"), costly=False),
        Learner("atoms", atom_critic, costly=False),
    ]
    has_levels = x.levels.size or y.levels.size
    if has_levels:
        critics.append(Learner("levels", level_critic, costly=False))
    if has_levels or max(len(x.counts), len(y.counts)) < len(x.codes) / 2:
        critics.append(Learner("table", table_critic, costly=False))
    return critics


def choose_networks(x: Side, y: Side) -> list[Learner]:
    """One of them may use more directions, and is tried only if the first is of use."""
    critic = partial(network_critic, reduce=all_scores if y.is_discrete else _informative)
    networks = [
        Learner("network", partial(critic, penalty=RANK_PENALTY)),
        Learner("free network", partial(critic, penalty=LIGHT_PENALTY), follows="network"),
    ]
    if not y.is_discrete and x.values.shape[1] > 2:
        of_all = partial(network_critic, reduce=all_scores, penalty=RANK_PENALTY)
        networks.append(Learner("network of all columns", of_all))
    return networks


def gaussian_critic(fold: Fold, view: str) -> np.ndarray:
    """Jointly normal canonical variates: those beyond chance, and all of them."""
    u, v, correlations, count = canonical_variates(fold, view)
    variants = [
        _normal_ratios(fold, u[:, :rank], v[:, :rank], correlations[:rank])
        for rank in (count, len(correlations))
    ]
    return np.stack(variants, axis=2)


def kernel_critic(fold: Fold) -> np.ndarray:
    """Jointly normal kernel canonical variates, a variant for each pair. They undo a warp."""
    u, v = _kernel_variates(fold)
    correlations = np.mean(u[fold.train] * v[fold.train], axis=0)
    variants = np.zeros((*fold.right.shape, KERNEL_PAIRS))
    for k in range(len(correlations)):
        variants[:, :, k] = _normal_ratios(fold, u[:, [k]], v[:, [k]], correlations[[k]])
    return variants


def _kernel_variates(fold: Fold) -> tuple[np.ndarray, np.ndarray]:
    """The smooth functions of x and of y that are most correlated (Bach and Jordan 2002)."""
    train, white = fold.train, []
    for points in _informative(fold):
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
    fold: Fold, u: np.ndarray, v: np.ndarray, correlations: np.ndarray
) -> np.ndarray:
    """If each column of u is standard normal, and tied to the same column of v alone."""
    r = np.minimum(correlations, MAX_CORRELATION)
    u, spare = u[fold.left], 1 - r**2
    of_x, of_y = (z**2 @ (r**2 / spare) for z in (u, v))
    products = np.einsum("ik,ijk->ij", u * (r / spare), v[fold.right])
    return products - (of_x[:, None] + of_y[fold.right] + np.log(spare).sum()) / 2


def mixture_critic(fold: Fold, reduce: Reduction) -> np.ndarray:
    """A Student-t mixture for the joint density, whose margins are then known exactly."""
    x, y = reduce(fold)
    rows = np.hstack([x, y])[fold.train[:MIXTURE_ROWS]]
    joint = fit_mixtures(rows, np.ones(len(rows)), fold.rng, COMPONENT_COUNTS)[0]

    def log_density(z: np.ndarray, part: slice) -> np.ndarray:
        scatters = joint.scatters[:, part, part]
        margin = Mixture(joint.shares, joint.means[:, part], scatters, joint.degrees)
        blocks = np.array_split(z, len(z) // BLOCK_ROWS + 1)
        return np.concatenate([margin.log_density(quadratic_features(b)) for b in blocks])

    ratios = log_density(fold.at_pairs(x, y), np.s_[:]).reshape(fold.right.shape)
    ratios -= log_density(x[fold.left], np.s_[: x.shape[1]])[:, None]
    return (ratios - log_density(y, np.s_[x.shape[1] :])[fold.right])[:, :, None]


def network_critic(fold: Fold, reduce: Reduction, penalty: float) -> np.ndarray:
    """A network of `compare`, which here tells the real pairs from shuffled ones."""
    x, y = (standardised(soft_clip(z, LIMIT), fold.train) for z in reduce(fold))
    shuffled = [fold.rng.permutation(fold.train) for _ in range(SHUFFLES)]
    rows = np.hstack([x[np.tile(fold.train, SHUFFLES + 1)], y[np.hstack([fold.train, *shuffled])]])
    order = fold.rng.permutation(len(rows))
    is_real = (order < len(fold.train)).astype(int)
    told = TrainingSet(rows[order], is_real, np.ones(len(rows)), fold.rng)
    return fit_networks(told, (penalty,))(fold.at_pairs(x, y)).reshape(*fold.right.shape, -1)


def neighbour_critic(fold: Fold) -> np.ndarray:
    """How many neighbours of x are near y too, over how many would be by chance; and the reverse.

    This sees patterns that are too fine for a model. The counts are those of Kraskov, Stögbauer
    and Grassberger (2004), with the joint count taken from balls in the margins.
    """
    x, y, train = *_informative(fold), fold.train
    left, variants = np.broadcast_to(fold.left[:, None], fold.right.shape), []
    for own, other, at, to in (x, y, left, fold.right), (y, x, fold.right, left):
        asked, places = np.unique(at, return_inverse=True)
        index = train[
            nearest_in_any_tie_order(own[train], own[asked], min(SCALES[-1][0], len(train)))
        ]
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


def table_critic(fold: Fold) -> np.ndarray:
    """Contingency tables, shrunk to independence: of the distinct rows, and of many levels."""
    variants, left = np.zeros((2, len(PRIOR_ROWS), *fold.right.shape)), fold.left[:, None]
    of_y = [fold.y.codes] if fold.y.is_discrete else list(fold.y.levels.T)
    tables = [(0, fold.x.codes, fold.y.codes)] + [(1, a, b) for a in fold.x.levels.T for b in of_y]
    for variant, a, b in tables:
        train, shape = fold.train, (a.max() + 1, b.max() + 1)
        counts = sparse.csr_array((np.ones(len(train)), (a[train], b[train])), shape)
        seen = counts[a[left].repeat(fold.right.shape[1]), b[fold.right].ravel()]
        shares = (counts.sum(axis=0) + 1)[b[fold.right]] / (len(train) + shape[1])
        for index, prior in enumerate(PRIOR_ROWS):
            ratios = seen.reshape(shares.shape) / shares + prior
            variants[variant, index] += np.log(ratios / (counts.sum(axis=1)[a[left]] + prior))
    return np.moveaxis(variants.reshape(-1, *fold.right.shape), 0, 2)


def level_critic(fold: Fold) -> np.ndarray:
    """For each category of many levels, normal random effects on the other side's columns."""
    ratios, left = np.zeros(fold.right.shape), fold.left[:, None]
    for own, other, at, to in (
        (fold.x, fold.y, left, fold.right),
        (fold.y, fold.x, fold.right, left),
    ):
        z = standardised(other.scores, fold.train)
        for codes in own.levels.T:
            counts = np.bincount(codes[fold.train], minlength=codes.max() + 1)[:, None]
            sums = one_hot(codes, np.isin(np.arange(len(z)), fold.train).astype(float)) @ z
            between = np.sum(sums**2 / np.maximum(counts, 1), axis=0)
            spare = len(fold.train) - np.count_nonzero(counts)
            within = np.clip((len(fold.train) - between) / max(spare, 1), 1e-4, 1)
            pull = (1 - within) / (within + counts * (1 - within))
            for j in np.argsort(within)[:MIXTURE_COLUMNS]:
                mean, variance = (sums * pull)[codes[at], j], within[j] * (1 + pull[codes[at], j])
                ratios += (z[to, j] ** 2 - (z[to, j] - mean) ** 2 / variance - np.log(variance)) / 2
    return ratios[:, :, None]


def all_scores(fold: Fold) -> tuple[np.ndarray, np.ndarray]:
    y = fold.indicators() if fold.y.is_discrete else broad(fold.swapped(), "scores")
    return broad(fold, "scores"), y


def _informative(fold: Fold) -> tuple[np.ndarray, np.ndarray]:
    return narrow(fold, MIXTURE_COLUMNS), narrow(fold.swapped(), MIXTURE_COLUMNS)


def whole_sides(fold: Fold) -> tuple[np.ndarray, np.ndarray]:
    """The columns as they are, or of many, the leading canonical variates and each side's size."""
    if max(fold.x.values.shape[1], fold.y.values.shape[1]) <= 2 * MIXTURE_COLUMNS:
        return fold.x.values, fold.y.values
    u, v, _, count = canonical_variates(fold, "values")
    sides = []
    for variates, side in (u, fold.x), (v, fold.y):
        kept = variates[:, : min(count, MIXTURE_COLUMNS)]
        radius = np.linalg.norm(side.scores, axis=1, keepdims=True)
        is_whole = side.scores.shape[1] <= kept.shape[1]
        sides.append(kept if is_whole else np.hstack([kept, standardised(radius, fold.train)]))
    return sides[0], sides[1]


def _smooth_regression(fold: Fold) -> tuple[np.ndarray, np.ndarray]:
    """What a smooth fit predicts for y, and y itself. This finds a sharp sum of many effects."""
    y = soft_clip(fold.y.values, LIMIT)
    return Smoother(fold).predict(y), y


def _boosted_regression(fold: Fold) -> tuple[np.ndarray, np.ndarray]:
    """What trees predict for the ranks of y, and y itself. This finds a dependence with steps."""
    x, ranks = leading_scores(fold, TREE_COLUMNS), ndtr(fold.y.scores)
    halves, fitted = np.array_split(fold.train, 2), np.zeros(ranks.shape)
    # Each half is predicted from the other, so that it looks like the rows held out.
    for (own, other), column in product((halves, halves[::-1]), range(ranks.shape[1])):
        train = TrainingSet(x[own], ranks[own, column], np.ones(len(own)), fold.rng)
        predicted = boost(train, TREE_SHARE)(x)[:, -1] / 2
        predicted[other], predicted[own] = 2 * predicted[other], 0
        fitted[:, column] += predicted
    return standardised(fitted, fold.train), soft_clip(fold.y.values, LIMIT)
