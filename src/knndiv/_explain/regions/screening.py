"""Score tests that pick the columns, and the products of columns, that tell the samples apart."""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.special import ndtri

from knndiv._explain.rows import FOLDS, Rows
from knndiv._explain.slots import Slots

# These bound the cost: the scores that are tried in pairs and in threes, and what is kept.
PAIRED_SCORES, TRIPLED_SCORES = 1024, 64
MOST_COLUMNS, MOST_PRODUCTS = 40, 24
# Chance gives about so many picks for each kind of test; a false pick costs only a little noise.
FALSE_PICKS = 0.3

Score = tuple[int, int]  # a column, and one of its scores
Product = tuple[Score, ...]


@dataclass(frozen=True)
class Screen:
    ranked: list[int]  # every column, the most telling first
    products: list[Product]


def screen(table: list[Slots], rows: Rows, train: np.ndarray) -> Screen:
    labels, weights = rows.labels[train], rows.weights[train]
    rate = weights @ labels / weights.sum()
    residuals = (weights * (labels - rate)).astype(np.float32)
    # Halfway between the observed and the expected, as either alone misleads on rare values.
    variances = weights * np.maximum(weights, 1) * ((labels - rate) ** 2 + rate * (1 - rate)) / 2
    variances = variances.astype(np.float32)

    def z(x: np.ndarray) -> np.ndarray:
        x = x - (x @ weights / weights.sum()).astype(np.float32)[..., None]
        return x @ residuals / np.sqrt(x**2 @ variances + 1e-9)

    # Each strength is a z over its threshold.
    own = np.array([abs(z(each.scores[:, each.codes[train]])).max(initial=0) for each in table])
    own /= _threshold(sum(len(each.scores) for each in table))
    # Encoding from other folds doubles the variance.
    leaning = np.array([z(leanings(each, rows, train)[train]) for each in table])
    leaning /= math.sqrt(2) * _threshold(len(table))
    strengths = np.maximum(own, leaning)

    scores = [(j, k) for j in np.argsort(-strengths).tolist() for k in range(len(table[j].scores))]
    scores = sorted(scores, key=lambda score: score[1])[: min(PAIRED_SCORES, 8 * len(table))]
    if len(table) > TRIPLED_SCORES:
        scores = scores[: len(table)]
    products: list[tuple[float, Product]] = []
    if len(scores) > 1:
        x = np.array([table[j].scores[k][table[j].codes[train]] for j, k in scores])
        partial = _partial_z(x, residuals, variances) / _threshold(len(scores))
        np.maximum.at(strengths, [j for j, _ in scores], partial)
        # Within each sample, so that shifts do not pass for interactions.
        for own_rows in labels == [[0], [1]]:
            x[:, own_rows] -= np.average(x[:, own_rows], 1, weights[own_rows])[:, None]
        is_smooth = np.array([k == 0 and len(table[j].edges) > 8 for j, k in scores])
        pairs = np.maximum(
            _product_z(x, residuals, variances),
            _correlation_z(x, labels, weights) * np.outer(is_smooth, is_smooth),
        )
        few = x[:TRIPLED_SCORES]
        triples = np.array([_product_z(few, residuals * v, variances * v**2) for v in few])
        products = sorted(_best(pairs, scores) + _best(triples, scores), reverse=True)
    for strength, product in products:
        np.maximum.at(strengths, [j for j, _ in product], strength)

    ranked = np.argsort(-strengths, kind="stable").tolist()
    columns = [j for j in ranked[:MOST_COLUMNS] if strengths[j] > 1]
    kept = [p for _, p in products if all(j in columns for j, _ in p)][:MOST_PRODUCTS]
    return Screen(ranked, kept)


def leanings(slots: Slots, rows: Rows, train: np.ndarray) -> np.ndarray:
    """For every row, the log ratio of its bin among the training rows of the other folds.

    This is cross-fitted target encoding (Micci-Barreca 2001).
    """
    bins, size = slots.bins.astype(int), int(slots.bins.max()) + 1
    cells = (rows.labels[train] * FOLDS + rows.folds[train]) * size + bins[train]
    counts = np.bincount(cells, rows.weights[train], 2 * FOLDS * size).reshape(2, FOLDS, size)
    shares = counts.sum(axis=(1, 2), keepdims=True) / counts.sum()
    # As if each bin had one more row, split between the samples.
    others = np.log1p(np.maximum(counts.sum(axis=1, keepdims=True) - counts, 0) / shares)
    return (others[1] - others[0])[rows.folds, bins].astype(np.float32)


def _threshold(tests: int) -> float:
    return float(-ndtri(FALSE_PICKS / 2 / max(tests, 10)))


def _partial_z(x: np.ndarray, residuals: np.ndarray, variances: np.ndarray) -> np.ndarray:
    """Each score given all the others, which sees a shift across a strong correlation."""
    x = x - (x @ variances / variances.sum())[:, None]
    information = ((x * variances) @ x.T).astype(float)
    inverse = np.linalg.inv(information + 1e-3 * variances.sum() * np.eye(len(x)))
    return abs(inverse @ (x @ residuals)) / np.sqrt(inverse.diagonal())


def _product_z(x: np.ndarray, residuals: np.ndarray, variances: np.ndarray) -> np.ndarray:
    squares = x**2
    return abs((x * residuals) @ x.T) / np.sqrt((squares * variances) @ squares.T + 1e-9)


def _correlation_z(x: np.ndarray, labels: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Fisher's z, which sees a change in a strong correlation where the product does not."""
    transformed = []
    for own in labels == [[0], [1]]:
        scaled = x[:, own] * np.sqrt(weights[own]).astype(np.float32)
        scaled /= np.linalg.norm(scaled, axis=1, keepdims=True) + 1e-9
        transformed.append(np.arctanh(0.999 * scaled @ scaled.T))
    variance = np.sum(1 / np.maximum(np.bincount(labels, weights) - 3, 0.1))
    return abs(transformed[1] - transformed[0]) / np.sqrt(variance)


def _best(z: np.ndarray, scores: list[Score]) -> list[tuple[float, Product]]:
    """The products of distinct columns that stand clear of chance, with their strengths."""
    strengths = z / _threshold(math.comb(len(z), z.ndim))
    found = np.argwhere(strengths > 1)
    owners = np.array([j for j, _ in scores])[found]
    is_new = (np.diff(found) > 0).all(axis=1)
    for first, second in combinations(range(z.ndim), 2):
        is_new &= owners[:, first] != owners[:, second]
    found = found[is_new]
    found = found[np.argsort(-strengths[*found.T])[:MOST_PRODUCTS]]
    return [(float(strengths[*at]), tuple(scores[i] for i in at)) for at in found]
