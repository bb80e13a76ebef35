"""Features that never saw the labels, and the ways in which their means might differ.

Each kind of difference is one `Alternatives`. Its sizes were set for the study `power`.

- Location and spread: normal scores, as they are and whitened; their squares; the radius.
- Margins: the first 3, 6 or 12 cosines of a column's ranks.
- Pairs: products of columns and, up to 15 columns, of their cosines.
- Smooth joint structure: the first 6 to 100 eigenfunctions of a Gaussian kernel on the ranks.
- Clusters: the share, mean, radius and shape of each.
- Crowding, thickness and exceptions (local.py): a row's distance to its neighbours, from the flat
  through them, and from a formula that most rows follow.
- Levels: the indicators of a large category.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.special import ndtr

from knndiv._data.encoding import one_hot
from knndiv._data.scaling import soft_clip
from knndiv._fit.maps import cosines
from knndiv._fit.transforms.whiten import principal_axes
from knndiv._two_sample.local import formula_features, local_features
from knndiv.neighbours._few import squared_distances

LOCATION_PRIOR = 2  # a shift is the commonest difference
ORDERS = (3, 6, 12)  # of the smooth tests of one column
PAIR_ORDERS = (3, 6)
EIGENFUNCTIONS = (6, 12, 25, 50, 100)
KERNEL_QUANTILE = 0.1  # of the distances between rows, as the kernel's width
CELL_COUNTS = (6, 24)  # beside the number of clusters that the rows suggest
ROWS_FOR_A_CELL = 10
# These bound the cost.
SMOOTH_COLUMNS, PRODUCT_COLUMNS, PAIR_FEATURES, CELL_AXES = 64, 40, 1000, 3
LANDMARKS, TREE_ROWS, MOST_CLUSTERS = 160, 600, 32


@dataclass(frozen=True)
class Alternatives:
    """Under each alternative, the means of some of the features differ between the samples."""

    features: np.ndarray  # by (row, feature); may be sparse
    members: sparse.csr_array  # by (alternative, feature)
    shares: np.ndarray  # of the prior, by alternative
    prior: float  # beside those of other kinds

    @classmethod
    def of(cls, *sets: tuple[np.ndarray, list[np.ndarray]], prior: float = 1) -> "Alternatives":
        """Each set is features, and some numberings of them: equal numbers move together.

        The numberings are equally likely, and so are the numbers in each. −1 is never moved.
        """
        members, priors = [], []
        for _, numberings in sets:
            each = [one_hot(numbers + 1)[1:] for numbers in numberings]
            members.append(sparse.vstack(each))
            priors += [np.full(m.shape[0], 1 / m.shape[0]) for m in each]
        features = np.hstack([features for features, _ in sets], dtype=np.float32)
        shares = np.concatenate(priors) / len(priors)
        return cls(features, sparse.block_diag(members, "csr"), shares, prior)


def list_alternatives(
    values: np.ndarray, scores: np.ndarray, units: np.ndarray, rng: np.random.Generator
) -> list[Alternatives]:
    """For location, spread, margins, clusters, dependence, and smooth and local structure."""
    # Columns that look the same but for the labels are in the order of those.
    columns = rng.permutation(np.flatnonzero(np.ptp(scores, axis=0) > 0))
    if not len(columns):
        return []
    values, scores = values[:, columns], scores[:, columns]
    ranks, scores = ndtr(scores), _unit_variance(scores)
    variances, axes = (each.astype(np.float32) for each in principal_axes(scores.astype(float)))
    components = scores @ (axes / np.sqrt(variances + 0.01))
    # The whitening that changes the columns least, so that a sparse difference stays so.
    white, waves = components @ axes.T, cosines(ranks[:, :SMOOTH_COLUMNS], max(ORDERS))
    radii = np.sum(white**2, axis=1, keepdims=True)
    squeezed = soft_clip(_unit_variance(soft_clip(values, 4)), 4)
    kinds = [
        Alternatives.of(_any_or_all(scores), _any_or_all(white), prior=LOCATION_PRIOR),
        Alternatives.of(_any_or_all(scores**2), _any_or_all(radii)),
        _margins(waves),
        _cells(squeezed, rng),
    ]
    if len(columns) > PRODUCT_COLUMNS:
        white = components[:, : PRODUCT_COLUMNS // 2]
    if len(columns) > 1:
        kinds += [_pairs(waves, white), _eigenfunctions(ranks, rng)]
    for features in local_features(squeezed, units, rng), formula_features(values, rng):
        if features.size:
            kinds.append(Alternatives.of((features, [np.arange(features.shape[1])])))
    return kinds


def level_alternatives(
    levels: np.ndarray, add_up: sparse.sparray | None = None
) -> list[Alternatives]:
    """Pearson's χ² for each category of many levels, with features as from `standardise`."""
    tallies = []
    for codes in levels.T:
        tally = one_hot(codes) if add_up is None else one_hot(codes) @ add_up.T
        # A level of one row, or of one unit, is the same under every labelling.
        tally = tally[np.flatnonzero((tally != 0).sum(axis=1) > 1)]
        tallies.append(sparse.diags_array((tally**2).sum(axis=1) ** -0.5) @ tally)
    category = np.repeat(np.arange(len(tallies)), [tally.shape[0] for tally in tallies])
    if not len(category):
        return []
    members = one_hot(category)
    shares = np.full(members.shape[0], 1 / members.shape[0])
    return [Alternatives(sparse.vstack(tallies).T, members, shares, 1)]


def _any_or_all(features: np.ndarray) -> tuple[np.ndarray, list[np.ndarray]]:
    count = features.shape[1]
    return features, [np.arange(count), np.zeros(count, int)]


def _leading(features: np.ndarray, counts: tuple[int, ...]) -> tuple[np.ndarray, list[np.ndarray]]:
    order = np.arange(min(features.shape[1], max(counts)))
    return features[:, order], [np.where(order < count, 0, -1) for count in counts]


def _margins(waves: np.ndarray) -> Alternatives:
    """The smooth test of Neyman (1937) for each column, of several orders."""
    column, order = np.indices(waves.shape[1:]).reshape(2, -1)
    numberings = [np.where(order < most, column, -1) for most in ORDERS]
    return Alternatives.of((waves.reshape(len(waves), -1), numberings))


def _pairs(waves: np.ndarray, white: np.ndarray) -> Alternatives:
    """Correlations, and the smooth test of each pair's copula (Kallenberg and Ledwina 1999)."""
    left, right = np.triu_indices(white.shape[1], 1)
    sets = [_any_or_all(white[:, left] * white[:, right])]
    left, right = np.triu_indices(waves.shape[1], 1)
    if orders := [order for order in PAIR_ORDERS if len(left) * order**2 <= PAIR_FEATURES]:
        waves = waves[:, :, : max(orders)]
        products = waves[:, left, :, None] * waves[:, right, None, :]
        pair, *order = np.indices(products.shape[1:]).reshape(3, -1)
        numberings = [np.where(np.maximum(*order) < most, pair, -1) for most in orders]
        sets.append((products.reshape(len(waves), -1), numberings))
    return Alternatives.of(*sets)


def _eigenfunctions(ranks: np.ndarray, rng: np.random.Generator) -> Alternatives:
    """The leading ones of a Gaussian kernel (Harchaoui, Bach and Moulines 2007), by Nyström."""
    landmarks = rng.permutation(len(ranks))[:LANDMARKS]
    squares = squared_distances(ranks, ranks[landmarks])
    between = squares[landmarks]
    kernel = np.exp(-squares / np.quantile(between[between > 1e-6], KERNEL_QUANTILE))
    kernel /= kernel.sum(axis=1, keepdims=True) + np.float32(1e-9)
    kernel -= kernel.mean(axis=0)
    variances, axes = np.linalg.eigh(kernel.T.astype(float) @ kernel)
    kept = np.flatnonzero(variances > 1e-9 * variances[-1])[::-1]
    return Alternatives.of(_leading(kernel @ axes[:, kept], EIGENFUNCTIONS))


def _cells(values: np.ndarray, rng: np.random.Generator) -> Alternatives:
    """The share, mean, radius and shape of each cell of Ward's (1963) tree, cut in a few places."""
    some = values[rng.permutation(len(values))[:TREE_ROWS]]
    tree = linkage(some, "ward")
    most = max(len(values) // ROWS_FOR_A_CELL, 2)
    heights = tree[::-1, 2][: min(most, MOST_CLUSTERS)] + 1e-9
    natural = 2 + np.argmax(heights[:-1] / heights[1:])
    axes = principal_axes(values.astype(float))[1][:, :CELL_AXES].astype(np.float32)
    sets = []
    for count in {natural, *(min(count, most) for count in CELL_COUNTS)}:
        members = one_hot(fcluster(tree, count, "maxclust") - 1)
        centres = members @ some / members.sum(axis=1)[:, None]
        squares = squared_distances(values, centres)
        cells = np.unique(squares.argmin(axis=1), return_inverse=True)[1]
        inside = one_hot(cells).toarray().T
        sets.append(_any_or_all(inside))
        local = _within(values @ axes, cells)
        left, right = np.triu_indices(local.shape[1])
        moments = [local, np.sqrt(squares.min(axis=1, keepdims=True))]
        if local.shape[1] > 1:
            moments.append(soft_clip(local[:, left] * local[:, right], 3))
        for moment in moments if count == natural else []:
            features = inside[:, :, None] * _within(moment, cells)[:, None]
            cell = np.repeat(np.arange(inside.shape[1]), moment.shape[1])
            sets.append((features.reshape(len(cells), -1), [cell, 0 * cell]))
    return Alternatives.of(*sets)


def _within(x: np.ndarray, cells: np.ndarray) -> np.ndarray:
    """Standardised within each cell."""
    average = one_hot(cells, 1 / np.bincount(cells)[cells].astype(np.float32))
    x = x - (average @ x)[cells]
    return x / (np.sqrt(average @ x**2)[cells] + np.float32(1e-3))


def _unit_variance(features: np.ndarray) -> np.ndarray:
    return (features - features.mean(axis=0)) / (features.std(axis=0) + np.float32(1e-3))
