"""Critics for a sharp dependence in a few of the rows, which smooth models of all rows miss."""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import xlogy

from knndiv._fit.learners.mixtures import fit_mixtures, quadratic_features
from knndiv._information.fold import Fold, rank_columns

# Set on the tasks of the study `information`, with other seeds than it reports.
ATOM_ROWS, MOST_ATOMS = 3, 30  # the rows that share a value, and such values in a column
ATOM_PRIOR = 0.1  # the rows that the hypothesis of independence counts for in a cell
CLEAR_GAIN = 3.0  # in log-likelihood, beyond what the best of the search gains by chance
SEARCHED_COLUMNS = 8  # of each side
MOST_PAIRS = 3  # of columns, that one critic models
LINES, FEWEST_LINES = 3000, 400  # that are tried: in all, and for each pair of columns
SEARCHED_ROWS = 400  # for a line that runs through all of x
STRIPS, STRIP_ROWS = 8, 100  # of x, in each of which a curve is nearly a line
BAND_ROWS = np.array([10, 20, 40])  # in the bands that are tried round a line
SURROUNDING_ROWS = 120  # the band that holds so many sets the density to be expected
THINNEST = 1e-6  # the spread about a curve, in standard deviations; near the rounding of float32
BUMP_CENTRES, BUMP_WIDTH = np.linspace(-4.5, 4.5, 16), 0.7  # of which a curve is a sum
CURVE_STEPS = 60
CURVE_ROWS = 4000  # bounds the cost of those steps


def atom_critic(fold: Fold) -> np.ndarray:
    """Tables of the atoms of one column against those of another.

    An atom is a value that several rows share, such as a zero, a default or a gap. All other values
    of the column make one more class.
    """
    train, found = fold.train, []
    of_x, of_y = (_atom_codes(side.values, train) for side in (fold.x, fold.y))
    for (i, a), (j, b) in product(of_x.items(), of_y.items()):
        shape = a.max() + 1, b.max() + 1
        seen = sparse.coo_array((np.ones(len(train)), (a[train], b[train])), shape).toarray()
        expected = np.outer(seen.sum(axis=1), seen.sum(axis=0)) / len(train)
        ratios = (seen + ATOM_PRIOR) / (expected + ATOM_PRIOR)
        by_chance = (shape[0] - 1) * (shape[1] - 1) / 2 + np.log(len(of_x) * len(of_y))
        found.append((xlogy(seen, ratios).sum() - by_chance, i, j, np.log(ratios)))

    # Pairs of atoms that never meet would have any weight, so they are weighed apart from the rest.
    variants = np.zeros((*fold.right.shape, MOST_PAIRS, 2))
    found.sort(key=lambda each: -each[0])
    for index, (gain, i, j, table) in enumerate(found[:MOST_PAIRS]):
        if gain > CLEAR_GAIN:
            ratios = table[of_x[i][fold.left, None], of_y[j][fold.right]]
            variants[:, :, index] = np.dstack([np.maximum(ratios, 0), np.minimum(ratios, 0)])
    return variants.reshape(*fold.right.shape, -1)


def _atom_codes(values: np.ndarray, train: np.ndarray) -> dict[int, np.ndarray]:
    """For each column that has atoms, every row's atom, numbered from 1, or else 0."""
    found = {}
    for position, column in enumerate(values.T):
        distinct, counts = np.unique(column[train], return_counts=True)
        commonest = np.argsort(-counts, kind="stable")[:MOST_ATOMS]
        atoms = distinct[commonest[counts[commonest] >= ATOM_ROWS]]
        if atoms.size:
            found[position] = (column[:, None] == atoms) @ np.arange(1, len(atoms) + 1)
        if len(found) == 4 * SEARCHED_COLUMNS:
            break
    return found


@dataclass(frozen=True)
class _Margin:
    """At some values of y: its density, and the share of the training rows with just that value.

    The share keeps a thin curve from taking credit for running through an atom of y.
    """

    density: np.ndarray
    tied_share: np.ndarray

    def take(self, rows: np.ndarray) -> "_Margin":
        return _Margin(self.density[rows], self.tied_share[rows])


@dataclass(frozen=True)
class _Curve:
    """In a `share` of the rows, y is a regression on features of x, with normal noise."""

    coefficients: np.ndarray
    uncertainty: np.ndarray  # their covariance is this matrix times its transpose
    variance: float
    share: float

    def variances(self, features: np.ndarray) -> np.ndarray:
        """Of a new y about the curve."""
        return self.variance + np.sum((features @ self.uncertainty) ** 2, axis=-1)

    def ratios(self, features: np.ndarray, y: np.ndarray, margin: _Margin) -> np.ndarray:
        """p(y | x) / p(y), if the rows off the curve have y from its margin."""
        variances = self.variances(features)
        peaks = 1 / np.sqrt(2 * np.pi * variances)
        heights = peaks * np.exp(-((y - features @ self.coefficients) ** 2) / (2 * variances))
        return 1 - self.share + self.share * heights / (margin.density + margin.tied_share * peaks)


class _Band(NamedTuple):
    """The rows that lie close to a line, and how far their closeness is beyond chance."""

    gain: float
    rows: np.ndarray


def curve_critic(fold: Fold) -> np.ndarray:
    """In some of the rows a column of y closely follows one of x, as a copy does.

    Random pairs of rows propose lines (Fischler and Bolles 1981). The most crowded line starts a
    mixture of a thin curve and the margin of y. The variants are a straight line, y as a curve
    in x, and x as a curve in y.
    """
    pairs, train = _closest_pairs(fold), fold.train[:CURVE_ROWS]
    lines = max(LINES // len(pairs), FEWEST_LINES)
    variants, used_x, used_y = np.zeros((*fold.right.shape, 3)), set(), set()
    for i, j in pairs:
        if i in used_x or j in used_y:
            continue
        x, y = fold.x.values[:, i].astype(float), fold.y.values[:, j].astype(float)
        if (band := _most_crowded_band(x[train], y[train], lines, fold.rng)) is None:
            continue
        of_x, of_y, left = _fit_margin(x, fold), _fit_margin(y, fold), fold.left[:, None]
        models = [
            (_curve_features(x)[:, :2], left, y, of_y, fold.right),
            (_curve_features(x), left, y, of_y, fold.right),
            (_curve_features(y), fold.right, x, of_x, left),
        ]
        for variant, (features, at, target, margin, to) in enumerate(models):
            curve = _grow(band.rows, features[train], target[train], margin.take(train))
            variants[:, :, variant] += np.log(
                curve.ratios(features[at], target[to], margin.take(to))
            )
        used_x.add(i)
        used_y.add(j)
    return variants


def _curve_features(x: np.ndarray) -> np.ndarray:
    """The two of a straight line, and then the bumps."""
    bumps = np.exp(-(((x[:, None] - BUMP_CENTRES) / BUMP_WIDTH) ** 2) / 2)
    return np.column_stack([np.ones(len(x)), x, bumps])


def _closest_pairs(fold: Fold) -> list[tuple[int, int]]:
    """The pairs of columns in which most rows have nearly the same rank, or the opposite one."""
    of_x, of_y = (rank_columns(each)[0][:SEARCHED_COLUMNS] for each in (fold, fold.swapped()))
    pairs = list(product(of_x.tolist(), of_y.tolist()))
    x, y = fold.x.scores[fold.train], fold.y.scores[fold.train]

    def agreeing(pair: tuple[int, int]) -> int:
        a, b = x[:, pair[0]], y[:, pair[1]]
        return max(int(np.count_nonzero(np.abs(a - sign * b) < 0.15)) for sign in (1, -1))

    return sorted(pairs, key=agreeing, reverse=True)[: LINES // FEWEST_LINES]


def _most_crowded_band(
    x: np.ndarray, y: np.ndarray, lines: int, rng: np.random.Generator
) -> _Band | None:
    """Search all of x, and then strips of it. None if no band is clearly crowded."""
    # Rows that are equal in either column would crowd a level line, or any line through them.
    distinct = np.intersect1d(
        np.unique(x, return_index=True)[1], np.unique(y, return_index=True)[1]
    )
    if len(distinct) < 3 * BAND_ROWS[0]:
        return None
    bands = [_crowded_band(x, y, distinct[:SEARCHED_ROWS], lines, rng)]
    some = distinct[: STRIPS * STRIP_ROWS]
    if (count := round(len(some) / STRIP_ROWS)) > 1:
        strips = np.array_split(some[np.argsort(x[some])], count)
        bands += [_crowded_band(x, y, rows, lines // count, rng) for rows in strips]
    best = max(bands, key=lambda band: band.gain)
    return best if best.gain > np.log(2 * lines * len(BAND_ROWS)) + CLEAR_GAIN else None


def _crowded_band(
    x: np.ndarray, y: np.ndarray, rows: np.ndarray, lines: int, rng: np.random.Generator
) -> _Band:
    """Of so many lines through two of the `rows`, that whose band is most crowded."""
    x, y = x[rows], y[rows]
    first = rng.integers(len(rows), size=lines)
    second = (first + rng.integers(1, len(rows), size=lines)) % len(rows)
    slopes = (y[second] - y[first]) / (x[second] - x[first])
    misses = np.abs(y - y[first, None] - slopes[:, None] * (x - x[first, None])).astype(np.float32)
    # The two rows that define a line are no evidence for it.
    ordered = np.sort(misses, axis=1)[:, 2:] + THINNEST

    around = min(SURROUNDING_ROWS, 2 * len(rows) // 3)
    inside = BAND_ROWS[around >= 2 * BAND_ROWS]
    widths, share = ordered[:, inside - 1], inside / around
    chance = np.minimum(widths / ordered[:, [around - 1]], share)
    # The binomial log-likelihood ratio for so many of the surrounding rows to lie in the band.
    gains = inside * np.log(share / chance) + (around - inside) * np.log((1 - share) / (1 - chance))
    line, band = np.unravel_index(gains.argmax(), gains.shape)
    return _Band(float(gains[line, band]), rows[misses[line] <= widths[line, band]])


def _grow(first: np.ndarray, features: np.ndarray, y: np.ndarray, margin: _Margin) -> _Curve:
    """By EM, from the `first` rows, with a standard normal prior on the coefficients.

    A row counts for less where the curve is uncertain, or a stray one would lead it off. So it
    grows step by step from its ends.
    """
    line = np.linalg.lstsq(features[first, :2], y[first])[0]
    variance = max(np.mean((y[first] - features[first, :2] @ line) ** 2), THINNEST**2)
    members = np.zeros(len(y))
    members[first] = 1
    for _ in range(CURVE_STEPS):
        squares, axes = np.linalg.eigh((features.T * members) @ features)
        squares = np.maximum(squares, 0)
        uncertainty = axes / np.sqrt(squares / variance + 1)
        coefficients = uncertainty @ (uncertainty.T @ (features.T @ (members * y))) / variance
        curve = _Curve(coefficients, uncertainty, variance, members.sum() / (len(y) + 1))

        spare_rows = max(members.sum() - np.sum(squares / (squares + variance)), 1)
        variance = max(members @ (y - features @ coefficients) ** 2 / spare_rows, THINNEST**2)
        members = 1 - (1 - curve.share) / curve.ratios(features, y, margin)
        members *= (curve.variance / curve.variances(features)) ** 2
    return curve


def _fit_margin(y: np.ndarray, fold: Fold) -> _Margin:
    distinct, counts = np.unique(y[fold.train], return_counts=True)
    places = np.searchsorted(distinct, y).clip(max=len(distinct) - 1)
    is_tied = (distinct[places] == y) & (counts[places] > 1)
    mixture = fit_mixtures(y[fold.train, None], np.ones(len(fold.train)), fold.rng)[0]
    density = np.exp(mixture.log_density(quadratic_features(y[:, None])))
    return _Margin(density + 1e-12, is_tied * counts[places] / len(fold.train))
