"""The stacked fit, kept so that it can score any rows."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from knndiv._fit.maps import Model
from knndiv._fit.stack import either_sign
from knndiv._fit.transforms.coordinates import Transform
from knndiv._storing import storable

MAX_RATIO = 30.0  # in logs; much further out, 1 − η rounds to 0
TAIL_START = 1.0  # in log ratio

# Takes the rows' log ratios and levels, and adds the effects of one category.
AddEffects = Callable[[np.ndarray, np.ndarray], np.ndarray]


@storable("learner")
@dataclass(frozen=True, eq=False)
class FittedLearner:
    """One learner's model from each fold."""

    transform: Transform
    models: tuple[Model, ...]
    name: str = ""  # its `Learner.name`

    def log_ratios(
        self, values: np.ndarray, scores: np.ndarray, folds: np.ndarray | None = None
    ) -> np.ndarray:
        """By (row, variant): the mean over the models, or that of the row's own fold."""
        x = self.transform(values, scores)
        if folds is None:
            return np.mean([clipped_ratios(model, x) for model in self.models], axis=0)
        by_fold = [clipped_ratios(self.models[fold], x[folds == fold]) for fold in np.unique(folds)]
        return np.vstack(by_fold)[np.argsort(np.argsort(folds, kind="stable"))]


@storable("variant")
@dataclass(frozen=True)
class Variant:
    """One column of a learner's log ratios."""

    learner: FittedLearner
    column: int


@storable("ratio")
@dataclass(frozen=True, eq=False)
class FittedRatio:
    """log(f1 / f0) as a function of a row, with the labels as the caller gave them.

    It is a weighted sum of the learners' log ratios, with its tails calibrated, and then the
    effects of levels. With no terms it is 0 everywhere.
    """

    terms: tuple[tuple[Variant, float], ...] = ()  # each with its weight
    intercept: float = 0.0
    tail_slopes: np.ndarray | None = None  # the coefficients of `tail_features`
    level_effects: tuple[AddEffects, ...] = ()

    def with_level_effects(self, effects: AddEffects) -> "FittedRatio":
        return replace(self, level_effects=(*self.level_effects, effects))

    def log_ratio(
        self,
        values: np.ndarray,
        scores: np.ndarray,
        levels: np.ndarray,
        folds: np.ndarray | None = None,
    ) -> np.ndarray:
        """The log ratio of each row.

        Args:
            values, scores, levels: The rows, encoded as those of the `Pool` that was fitted. A
                level that it did not have is −1.
            folds: For rows of that pool, or altered copies of them, `CrossFit.folds`. Each row is
                then scored by the learners' models that did not see it. Without it, the models
                of all folds are averaged, which is best for new rows.
        """
        ratio = np.full(len(values), self.intercept)
        if not len(ratio):
            return ratio
        learners = dict.fromkeys(variant.learner for variant, _ in self.terms)
        ratios = {learner: learner.log_ratios(values, scores, folds) for learner in learners}
        for variant, weight in self.terms:
            ratio += weight * ratios[variant.learner][:, variant.column]
        if self.tail_slopes is not None:
            ratio += tail_features(ratio) @ self.tail_slopes
        for add_effects in self.level_effects:
            ratio = add_effects(np.clip(ratio, -MAX_RATIO, MAX_RATIO), levels)
        return np.clip(ratio, -MAX_RATIO, MAX_RATIO)


def clipped_ratios(model: Model, x: np.ndarray) -> np.ndarray:
    """The model's log ratios, within ±`MAX_RATIO` and in single precision."""
    return np.clip(model(x), -MAX_RATIO, MAX_RATIO).astype(np.float32)


def tail_features(ratio: np.ndarray) -> np.ndarray:
    """1, the log ratio, and its excess beyond each of ±`TAIL_START`; each with either sign."""
    below, above = np.minimum(ratio + TAIL_START, 0), np.maximum(ratio - TAIL_START, 0)
    return either_sign(np.column_stack([np.ones(len(ratio)), ratio, below, above]))
