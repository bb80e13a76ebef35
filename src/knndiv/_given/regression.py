"""Regress any number of targets on the given columns.

A few chosen terms come first, and then what they leave is fitted by the levels of large categories,
by a ridge on all the columns, and by Gaussian processes. Nothing is random, and no label is seen.
"""

from dataclasses import dataclass

import numpy as np

from knndiv._data.encoder import EncodedRows
from knndiv._data.scaling import soft_clip
from knndiv._fit.maps import Chain, Columns, RowMap, standardiser
from knndiv._fit.transforms.coordinates import LINEAR_LIMIT
from knndiv._fit.transforms.whiten import principal_axes
from knndiv._given.steps import (
    ForwardSelection,
    GaussianProcess,
    Levels,
    Part,
    Ridge,
    Smoothing,
    side_by_side,
    spread_out,
)
from knndiv._given.terms import list_terms
from knndiv._storing import storable

# These bound the cost.
MAX_ROWS, MAX_COLUMNS, BENT_COLUMNS, GUIDES = 20_000, 500, 64, 16
INDICES = 2  # linear combinations of the columns that are bent too, beside their first component
KERNEL_COLUMNS = 4  # the most relevant ones get a Gaussian process of their own


@storable("regression")
@dataclass(frozen=True)
class Regression:
    """The fitted mean of each target, for any rows of the given columns."""

    centre: np.ndarray
    parts: tuple[Part, ...]

    def __call__(self, rows: EncodedRows) -> np.ndarray:
        """By (row, target)."""
        fitted = np.tile(self.centre, (len(rows.values), 1))
        for part in self.parts if len(fitted) else ():
            fitted += part(rows)
        return fitted


class Regressor:
    """Fits targets on one set of weighted rows of the given columns.

    Args:
        rows: The given columns.
        weights: Their sum is the effective number of rows.
        guides: By (row, target), the targets that matter most. They say which columns, products
            and directions are worth a closer look.
    """

    def __init__(self, rows: EncodedRows, weights: np.ndarray, guides: np.ndarray) -> None:
        self._used = spread_out(len(weights), MAX_ROWS)
        self._rows, self._weights = rows.take(self._used), weights[self._used]
        self._selection: list[Smoothing] = []
        self._smoothers: list[Smoothing] = [
            Levels(category, self._rows, self._weights) for category in range(rows.levels.shape[1])
        ]
        if rows.values.shape[1] and guides.shape[1]:
            guides = guides[self._used][:, spread_out(guides.shape[1], GUIDES)]
            self._prepare(standardiser(guides)(guides))

    def fit(self, targets: np.ndarray, *, select: bool = True) -> Regression:
        """Fit each column of `targets`. Unless `select`, only the steps that are quick for many."""
        centre, residuals = self._centred(targets[self._used])
        parts = []
        for step in self._selection * select + self._smoothers if targets.size else ():
            if part := step.fit(residuals):
                parts.append(part)
                shift, residuals = self._centred(residuals - part(self._rows))
                centre += shift
        return Regression(centre, tuple(parts))

    def _centred(self, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        centre = (self._weights / self._weights.sum()).astype(np.float32) @ targets
        return centre.astype(np.float32), (targets - centre).astype(np.float32)

    def _prepare(self, guides: np.ndarray) -> None:
        rows, weights, width = self._rows, self._weights, self._rows.values.shape[1]
        guides = self._centred(guides)[1]
        ranked = _rank_columns(rows.scores, guides * weights[:, None].astype(np.float32))
        kept = ranked[:MAX_COLUMNS]
        values = Chain(Columns(kept), _squeezed)
        values = Chain(values, standardiser(values(side_by_side(rows))))
        linear = Ridge(values, rows, weights)

        x = values(side_by_side(rows))
        part = linear.fit(guides)
        fitted = part(rows) if part else np.zeros_like(guides)
        inputs = _Inputs(values, _index_axes(x, fitted), Columns(width + kept[:BENT_COLUMNS]))
        u = inputs(side_by_side(rows))
        indices = len(kept) + np.arange(inputs.axes.shape[1])
        bent = np.concatenate([np.arange(min(len(kept), BENT_COLUMNS)), indices])
        strengths = _pair_strengths(u[:, bent], (guides - fitted) * weights[:, None])
        selection = ForwardSelection(inputs, list_terms(u, bent, strengths), rows, weights)

        kernels = [kept]
        if len(kept) > 1:
            sizes, terms = selection.sizes(guides), selection.terms
            relevance = sum(
                np.bincount(each, sizes, u.shape[1]) for each in (terms.columns, terms.partners)
            )
            relevance = inputs.by_column(np.asarray(relevance))
            relevant = np.argsort(-relevance, kind="stable")[:KERNEL_COLUMNS]
            relevant = relevant[relevance[relevant] > 0]
            if 0 < len(relevant) < len(kept):
                kernels.insert(0, kept[relevant])
        self._selection = [selection]
        self._smoothers.append(linear)
        self._smoothers += [GaussianProcess(columns, rows, weights) for columns in kernels]


@storable("regression_inputs")
@dataclass(frozen=True)
class _Inputs:
    """What the terms are made of: the columns' values, some indices of those, and their scores."""

    values: RowMap
    axes: np.ndarray  # by (column, index)
    scores: Columns

    def __call__(self, features: np.ndarray) -> np.ndarray:
        x = self.values(features)
        return np.hstack([x, x @ self.axes, self.scores(features)])

    def by_column(self, amounts: np.ndarray) -> np.ndarray:
        """Add up an amount for each input by the column behind it. Indices count for none."""
        width, indices = self.axes.shape
        totals, of_scores = amounts[:width].copy(), amounts[width + indices :]
        totals[: len(of_scores)] += of_scores
        return totals


@storable("squeezed")
def _squeezed(values: np.ndarray) -> np.ndarray:
    return soft_clip(values, LINEAR_LIMIT)


def _rank_columns(scores: np.ndarray, weighted_guides: np.ndarray) -> np.ndarray:
    """First those whose score, or its square, goes most closely with some guide."""
    strengths = [
        np.max((standardiser(each)(each).T @ weighted_guides) ** 2, axis=1)
        for each in (scores, scores**2)
    ]
    return np.argsort(-np.sum(strengths, axis=0), kind="stable")


def _pair_strengths(x: np.ndarray, weighted_guides: np.ndarray) -> np.ndarray:
    """By (column, column): how closely their product goes with some guide."""
    guides = weighted_guides.T.astype(np.float32)
    return np.max([np.abs((x.T * guide) @ x) for guide in guides], axis=0)


def _index_axes(x: np.ndarray, fitted: np.ndarray) -> np.ndarray:
    """The leading directions of the guides' linear fits, and the first principal axis of `x`."""
    if x.shape[1] <= 2:
        return np.zeros((x.shape[1], 0), np.float32)
    x = x.astype(float)
    axes = principal_axes(x)[1][:, :1]
    if fitted.any():
        fitted = fitted - fitted.mean(axis=0, dtype=float)
        indices = fitted @ principal_axes(fitted)[1][:, :INDICES]
        axes = np.hstack([np.linalg.lstsq(x.T @ x, x.T @ indices, rcond=1e-6)[0], axes])
    return (axes / ((x @ axes).std(axis=0) + 1e-9)).astype(np.float32)
