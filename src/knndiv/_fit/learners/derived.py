"""For a column that follows from others in one sample, and less closely or otherwise in the other.

No general learner resolves a surface that thin. Here each sample is searched for formulas, and the
trees and the additive model are given the rows' residuals from them.
"""

from dataclasses import dataclass

import numpy as np

from knndiv._fit.learners.additive import fit_additive
from knndiv._fit.learners.trees import STAGES, fit_trees
from knndiv._fit.maps import Chain, InBlocks, Model, standardiser
from knndiv._fit.training import TrainingSet
from knndiv._fit.transforms.formulas import Formula, find_formulas
from knndiv._storing import storable

MAX_FORMULAS = 4
LEAST_Z = 2.5  # of the difference between the samples in the size of a formula's residuals
USUAL_RESIDUAL = 3  # times the median; beyond it a size grows as a logarithm


@storable("formula_residuals")
@dataclass(frozen=True)
class Residuals:
    """For each formula, a row's residual and its size, both on a scale that tames the largest."""

    formulas: list[Formula]

    def __call__(self, x: np.ndarray) -> np.ndarray:
        return np.hstack([_features(formula(x)) for formula in self.formulas])


@storable("side_by_side")
@dataclass(frozen=True)
class SideBySide:
    """The variants of several models."""

    models: tuple[Model, ...]

    def __call__(self, x: np.ndarray) -> np.ndarray:
        return np.hstack([model(x) for model in self.models])


def fit_derived(train: TrainingSet) -> Model:
    """Its log ratios are 0 unless some formula fits one sample better than the other."""
    broken = []
    for label in (0, 1):
        searched = np.flatnonzero(train.labels == label)
        for formula, residuals in find_formulas(train.x, searched):
            features = _features(residuals)
            sizes = features[:, 1]
            z = abs(train.contrast @ sizes) / (np.linalg.norm(train.contrast) * sizes.std() + 1e-9)
            if z > LEAST_Z:
                broken.append((z, formula, features))
    if not broken:
        return _no_difference
    broken = sorted(broken, key=lambda each: -each[0])[:MAX_FORMULAS]
    features = np.hstack([features for _, _, features in broken])
    standardise = standardiser(features)
    on_residuals = TrainingSet(standardise(features), train.labels, train.weights, train.rng)
    models = SideBySide((fit_trees(on_residuals), fit_additive(on_residuals)))
    return Chain(InBlocks(Residuals([formula for _, formula, _ in broken])), standardise, models)


def _features(residuals: np.ndarray) -> np.ndarray:
    signed = np.arcsinh(residuals / USUAL_RESIDUAL).astype(np.float32)
    return np.column_stack([signed, np.abs(signed)])


@storable("no_broken_formula")
def _no_difference(x: np.ndarray) -> np.ndarray:
    return np.zeros((len(x), len(STAGES) + 1))
