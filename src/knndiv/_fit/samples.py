"""The task of two samples: predict each row's log density ratio from rows of the other folds.

The cheap learners are fitted first. The others follow only if the columns are continuous, or the
cheap ones leave structure in their residuals.
"""

import threading
from collections.abc import Collection
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from knndiv._data.folds import deal_folds
from knndiv._data.pool import Pool
from knndiv._fit import library
from knndiv._fit.driver import FOLDS, Advance, Fitted, fit_learners, for_half, held_out_scores
from knndiv._fit.library import Classifier
from knndiv._fit.maps import Chain, Columns, Model
from knndiv._fit.probe import has_structure_left, is_continuous
from knndiv._fit.ratio import FittedLearner, Variant, clipped_ratios
from knndiv._fit.splits import make_splits
from knndiv._fit.stack import Stack, logistic_stack
from knndiv._fit.training import TrainingSet
from knndiv._fit.transforms.coordinates import Transform
from knndiv._threads import map_in_threads

# Structure that the probe can see in its 3000 rows can also be learned from so many.
PILOT_ROWS = 4000


@dataclass(frozen=True)
class CrossFit:
    """Log ratios of label 1 to label 0, with a column for each variant of each kept learner."""

    pool: Pool
    folds: np.ndarray
    sources: tuple[tuple[str, ...], ...]  # each column's models and transform
    held_out: np.ndarray  # for every row, from fits that did not see it
    in_sample_rows: np.ndarray  # some rows, or all of them in a small pool
    in_sample: np.ndarray  # for those rows, from fits that were trained on them
    in_sample_again: np.ndarray  # the same from other fits, which held out another fold
    variants: tuple[Variant, ...] = ()  # the models behind each column, which can score any rows

    @property
    def untried(self) -> int:
        """How many more columns there might have been."""
        return max(library.MOST_VARIANTS - len(self.sources), 0)

    def select(self, columns: np.ndarray) -> "CrossFit":
        return replace(
            self,
            sources=tuple(self.sources[column] for column in columns),
            held_out=self.held_out[:, columns],
            in_sample=self.in_sample[:, columns],
            in_sample_again=self.in_sample_again[:, columns],
            variants=tuple(self.variants[column] for column in columns) if self.variants else (),
        )


def cross_fit(
    pool: Pool,
    rng: np.random.Generator,
    n_jobs: int,
    quick: bool = False,
    early_look: bool = True,
    advance: Advance = None,
    only: Collection[str] | None = None,
) -> CrossFit:
    """Return the held-out log ratios of the learners that are worth their time.

    If `quick`, only the learners for columns of indicators are tried. The other arguments are those
    of `fit_learners`.
    """
    count = min(FOLDS, pool.units.max() + 1)
    folds = deal_folds(pool, count, rng)
    spread_out = all(len(np.unique(folds[pool.labels == label])) > 1 for label in (0, 1))
    if pool.values.shape[1] == 0 or not spread_out:
        nothing = np.zeros((len(folds), 1))
        return CrossFit(
            pool, folds, (("none", "none"),), nothing, np.arange(len(folds)), nothing, nothing
        )

    cheap = library.cheap_learners(pool)
    cheap_names = {each.name for each in cheap}
    if quick:
        learners = library.QUICK_LEARNERS
    elif early_look and not is_continuous(pool.values) and cheap_names.issuperset(only or ()):
        learners = cheap
    else:
        learners = library.every_learner(pool, rng)
    may_go_on = learners is cheap and only is None
    advance = for_half(advance) if may_go_on else advance
    task = TwoSamples(pool, folds, count, rng)
    kept = fit_learners(
        task, learners, rng, n_jobs, only=only, early_look=early_look, advance=advance
    )
    if may_go_on:
        is_due = has_structure_left(pool, task.held_out(kept), rng)
        others = library.every_learner(pool, rng) if is_due else []
        others = [each for each in others if each.name not in cheap_names]
        if len(folds) > 2 * PILOT_ROWS:
            others = _passing_a_pilot(task, others, kept, rng, n_jobs)
        kept += fit_learners(task, others, rng, n_jobs, beside=kept, advance=advance)

    sources, variants = [], []
    for each in kept:
        learner, columns = each.learner, range(each.scores[0].shape[1])
        fitted = FittedLearner(learner.coordinates, tuple(each.models), learner.name)
        sources += [learner.source(column) for column in columns]
        variants += [Variant(fitted, column) for column in columns]
    # Only now are the training rows scored, which a dropped learner is spared.
    in_sample, again = zip(*map_in_threads(task.score_training_rows, kept, n_jobs), strict=True)
    return CrossFit(
        pool,
        folds,
        sources=tuple(sources),
        held_out=task.held_out(kept),
        in_sample_rows=np.concatenate([split.in_sample for split in task.splits]),
        in_sample=np.hstack(in_sample),
        in_sample_again=np.hstack(again),
        variants=tuple(variants),
    )


def _passing_a_pilot(
    task: "TwoSamples",
    learners: list[Classifier],
    kept: list[Fitted[Classifier]],
    rng: np.random.Generator,
    n_jobs: int,
) -> list[Classifier]:
    """Those that add to the kept ones on the first fold, when trained on few rows."""
    first_fold = copy(task)
    first_fold.tests = task.tests[:1]
    pilots = [replace(each, max_rows=PILOT_ROWS) for each in learners]
    passed = [each.learner for each in fit_learners(first_fold, pilots, rng, n_jobs, beside=kept)]
    names = {name for each in passed for name in (each.name, each.follows)}
    return [each for each in learners if each.name in names]


def stack_of_samples(pool: Pool, scores: np.ndarray, rows: np.ndarray, ridge: float = 1.0) -> Stack:
    return logistic_stack(scores, pool.labels[rows], pool.weights[rows], ridge)


class TwoSamples:
    """The driver's `Task` for a pool whose rows have been dealt into `count` folds."""

    def __init__(self, pool: Pool, folds: np.ndarray, count: int, rng: np.random.Generator) -> None:
        self.pool, self.splits = pool, make_splits(pool, folds, count, rng)
        self.tests = [split.test for split in self.splits]
        first = self.tests[0]
        self.rows_to_look_at = np.bincount(pool.labels[first], pool.weights[first], 2).min()
        self._coordinates: dict[Transform, np.ndarray] = {}
        self._lock = threading.Lock()

    def fit(
        self, learner: Classifier, fold: int, rng: np.random.Generator
    ) -> tuple[Model, np.ndarray]:
        pool, leading = self.pool, Columns(slice(learner.max_columns))
        rows = self.splits[fold].training_rows(pool.labels, learner.max_rows, rng)
        x = leading(self._in(learner.coordinates))
        model = learner.fit(TrainingSet(x[rows], pool.labels[rows], pool.weights[rows], rng))
        return Chain(leading, model), clipped_ratios(model, x[self.tests[fold]])

    def stack(self, scores: np.ndarray, rows: np.ndarray) -> Stack:
        return stack_of_samples(self.pool, scores, rows)

    def held_out(self, fitted: list[Fitted[Classifier]]) -> np.ndarray:
        """By (row of the pool, variant)."""
        return held_out_scores(fitted)[np.argsort(np.concatenate(self.tests))]

    def score_training_rows(self, fitted: Fitted[Classifier]) -> tuple[np.ndarray, np.ndarray]:
        """One learner's `in_sample` and `in_sample_again`."""
        x, in_sample, again = self._in(fitted.learner.coordinates), [], []
        for split, model in zip(self.splits, fitted.models, strict=True):
            ratios = clipped_ratios(model, x[np.concatenate([split.in_sample, split.again])])
            in_sample.append(ratios[: len(split.in_sample)])
            again.append(ratios[len(split.in_sample) :])
        # A split's rows are scored again by the fit before it.
        return np.vstack(in_sample), np.vstack(again[-1:] + again[:-1])

    def _in(self, coordinates: Transform) -> np.ndarray:
        """The pool's rows in these coordinates, which are computed once."""
        with self._lock:
            if coordinates not in self._coordinates:
                self._coordinates[coordinates] = coordinates(self.pool.values, self.pool.scores)
        return self._coordinates[coordinates]
