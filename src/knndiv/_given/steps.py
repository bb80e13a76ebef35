"""The steps of a regression on the given columns. Each is prepared once, and fits any targets."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Protocol

import numpy as np

from knndiv._data.encoder import EncodedRows
from knndiv._data.encoding import one_hot
from knndiv._data.level_table import LevelTable
from knndiv._fit.learners.kernel import MATCHED_ROWS, KernelFit, nystroem
from knndiv._fit.logistic import ridge_by_evidence
from knndiv._fit.maps import Chain, Columns, InBlocks, Linear, RowMap
from knndiv._given.terms import Terms, select_forward
from knndiv._storing import storable

RIDGES = np.logspace(-4, 5, 28)
LEAST_EVIDENCE = 4.0  # in deviance; a step that adds less is left out
LANDMARKS = 200  # bounds the cost
KERNEL_LENGTH = 0.5  # as a share of the median distance between landmarks

_shrink = partial(ridge_by_evidence, ridges=RIDGES, least_evidence=LEAST_EVIDENCE)

Part = Callable[[EncodedRows], np.ndarray]  # a fitted step: by (row, target)


class Smoothing(Protocol):
    def fit(self, residuals: np.ndarray) -> Part | None:
        """Fit centred targets, by (row, target). None if it explains nothing of any."""


@storable("regression_on_features")
@dataclass(frozen=True)
class OfFeatures:
    """A map of the given columns' values and normal scores, side by side."""

    step: RowMap

    def __call__(self, rows: EncodedRows) -> np.ndarray:
        return InBlocks(self.step)(side_by_side(rows))


@storable("regression_on_levels")
@dataclass(frozen=True)
class OfLevels:
    category: int
    effects: LevelTable  # by target

    def __call__(self, rows: EncodedRows) -> np.ndarray:
        return self.effects(rows.levels[:, self.category])


def side_by_side(rows: EncodedRows) -> np.ndarray:
    return np.hstack([rows.values, rows.scores])


def spread_out(count: int, most: int) -> np.ndarray:
    """At most `most` positions, evenly spaced."""
    taken = min(count, most)
    return np.arange(taken) * count // taken


class _Design:
    """Features of the rows, centred and scaled by the roots of the weights."""

    def __init__(self, features: RowMap, rows: EncodedRows, weights: np.ndarray) -> None:
        self.rows = float(weights.sum())
        self.roots = np.sqrt(weights).astype(np.float32)[:, None]
        self.matrix = features(side_by_side(rows)).astype(np.float32)
        self.centre = (weights / self.rows).astype(np.float32) @ self.matrix
        self.matrix -= self.centre
        self.matrix *= self.roots
        self.gram = self.matrix.T @ self.matrix

    def products(self, residuals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The inner products by (feature, target), and each target's with itself."""
        scaled = residuals * self.roots
        return self.matrix.T @ scaled, np.einsum("ij,ij->j", scaled, scaled)


class Ridge:
    """Ridge regression on some features, with each target's ridge set by the evidence."""

    def __init__(self, features: RowMap, rows: EncodedRows, weights: np.ndarray) -> None:
        self._features = features
        self._design = _Design(features, rows, weights)
        variances, self._axes = np.linalg.eigh(self._design.gram)
        # The floor covers the rounding of single precision.
        self._variances = np.maximum(variances, 1e-6 * variances.max(initial=0))

    def fit(self, residuals: np.ndarray) -> Part | None:
        products, totals = self._design.products(residuals)
        shrunken = _shrink(self._axes.T @ products, self._variances, totals, self._design.rows)
        if not shrunken.any():
            return None
        coefficients = self._axes @ shrunken
        linear = Linear(coefficients, -self._design.centre @ coefficients)
        return OfFeatures(self._model(linear))

    def _model(self, linear: Linear) -> RowMap:
        return Chain(self._features, linear)


class GaussianProcess(Ridge):
    """Ridge regression on a kernel of the normal scores of some columns."""

    def __init__(self, columns: np.ndarray, rows: EncodedRows, weights: np.ndarray) -> None:
        scores = rows.scores[:, columns]
        landmarks = np.unique(scores[spread_out(len(scores), LANDMARKS)], axis=0)
        self._kernel, to_features = nystroem(landmarks, KERNEL_LENGTH)
        self._columns, self._to_features = (
            Columns(rows.values.shape[1] + columns),
            Linear(to_features),
        )
        self._matched = scores[spread_out(len(scores), MATCHED_ROWS)]
        super().__init__(Chain(self._columns, self._kernel, self._to_features), rows, weights)

    def _model(self, linear: Linear) -> RowMap:
        readout = Chain(self._to_features, linear)
        return Chain(self._columns, KernelFit(self._kernel, readout, self._matched))


def is_gaussian_process(part: Part) -> bool:
    """Whether this fitted step is one of a `GaussianProcess`."""
    if isinstance(part, OfFeatures) and isinstance(part.step, Chain):
        return isinstance(part.step.steps[-1], KernelFit)
    return False


class ForwardSelection:
    """Least squares on the few terms that each target calls for."""

    def __init__(
        self, inputs: RowMap, terms: Terms, rows: EncodedRows, weights: np.ndarray
    ) -> None:
        self._inputs, self.terms = inputs, terms
        self._design = _Design(Chain(inputs, terms), rows, weights)

    def coefficients(self, residuals: np.ndarray) -> np.ndarray:
        """By (term, target)."""
        design = self._design
        products, totals = design.products(residuals)
        return np.column_stack(
            [
                select_forward(design.gram, own, float(total), design.rows)
                for own, total in zip(products.T, totals, strict=True)
            ]
        )

    def sizes(self, residuals: np.ndarray) -> np.ndarray:
        """How much each term moves the targets."""
        return self._design.gram.diagonal() * np.sum(self.coefficients(residuals) ** 2, axis=1)

    def fit(self, residuals: np.ndarray) -> Part | None:
        coefficients = self.coefficients(residuals)
        used = np.count_nonzero(coefficients, axis=1) > 0
        if not used.any():
            return None
        linear = Linear(coefficients[used], -self._design.centre @ coefficients)
        return OfFeatures(Chain(self._inputs, self.terms.take(used), linear))


class Levels:
    """A random effect for each level of a category that has too many for indicators."""

    def __init__(self, category: int, rows: EncodedRows, weights: np.ndarray) -> None:
        self._category, self._weights = category, weights
        self._codes = rows.levels[:, category]
        self._add_up = one_hot(self._codes, weights)

    def fit(self, residuals: np.ndarray) -> Part | None:
        sums, counts = self._add_up @ residuals, self._add_up.sum(axis=1)
        effects = _shrink(sums, counts, self._weights @ residuals**2, self._weights.sum())
        if not effects.any():
            return None
        return OfLevels(self._category, LevelTable.of(self._codes, effects, other=0))
