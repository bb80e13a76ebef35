"""Predict every row's log density ratio with learners that were trained without it.

This is cross-fitting, as in Chernozhukov et al. (2018).

1. Deal the rows into folds.
2. Fit some learners to the first fold, and drop the costly ones that add little there.
3. Fit the rest to the other folds.
4. If those were only the cheap learners, and their residuals show structure, do steps 2 and 3
   with the others too.

What a learner predicts for a fold never depends on which others were tried. So the test stays valid
however they are chosen, as long as it counts all that might have been.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace

import numpy as np

from knndiv._classifier import library
from knndiv._classifier.early_look import worth_fitting
from knndiv._classifier.library import Learner
from knndiv._classifier.maps import Chain, Columns, Model
from knndiv._classifier.probe import has_structure_left, is_continuous
from knndiv._classifier.ratio import MAX_RATIO, FittedLearner, Variant, clipped_ratios
from knndiv._classifier.splits import Split, make_splits
from knndiv._classifier.training import TrainingSet
from knndiv._classifier.transforms.coordinates import Transform
from knndiv._data.folds import deal_folds
from knndiv._data.pool import Pool
from knndiv._threads import map_in_threads

__all__ = ["FOLDS", "MAX_RATIO", "CrossFit", "cross_fit"]

FOLDS = 5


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
    advance: Callable[[float], None] | None = None,
    only: Collection[str] | None = None,
) -> CrossFit:
    """Return the held-out log ratios of the learners that are worth their time.

    Args:
        pool: The rows.
        rng: The source of all chance.
        n_jobs: The number of threads, which does not change the result.
        quick: Try only the learners for columns of indicators.
        early_look: If False, every learner is fitted to every fold.
        advance: Is told each share of the work that gets done.
        only: The names of the learners to try, in place of choosing them.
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
    elif early_look and not is_continuous(pool) and cheap_names.issuperset(only or ()):
        learners = cheap
    else:
        learners = library.every_learner(pool, rng)
    may_go_on = learners is cheap and only is None
    splits = make_splits(pool, folds, count, rng)
    fits = _Fits(pool, splits, n_jobs, early_look, only, advance or (lambda share: None))
    fits.add(learners, rng, share=0.5 if may_go_on else 1)
    if may_go_on:
        is_due = has_structure_left(pool, fits.held_out(), rng)
        others = library.every_learner(pool, rng) if is_due else []
        fits.add([each for each in others if each.name not in cheap_names], rng, share=0.5)
    return fits.joined(folds)


@dataclass(eq=False)
class _LearnerFits:
    """One learner's fits to the first folds."""

    learner: Learner
    streams: list[np.random.Generator]  # by fold
    models: list[Model] = field(default_factory=list)
    ratios: list[np.ndarray] = field(default_factory=list)  # each model's, at its held-out rows


@dataclass
class _Fits:
    """The learners that have been fitted to every fold. Its settings are those of `cross_fit`."""

    pool: Pool
    splits: list[Split]
    n_jobs: int
    early_look: bool
    only: Collection[str] | None
    advance: Callable[[float], None]
    kept: list[_LearnerFits] = field(default_factory=list)
    coordinates: dict[Transform, np.ndarray] = field(default_factory=dict)

    def add(self, learners: list[Learner], rng: np.random.Generator, share: float) -> None:
        """Try these learners, which is this share of the work, and keep those that pass."""
        count = len(self.splits)
        tried = [
            _LearnerFits(learner, stream.spawn(count))
            for learner, stream in zip(learners, rng.spawn(len(learners)), strict=True)
            if self.only is None or learner.name in self.only
        ]
        leaders = [each for each in tried if each.learner.follows is None]
        self._fit(leaders, range(1), share / count)
        passed = self._look_at(leaders)
        models = {each.learner.model for each in passed}
        if followers := [each for each in tried if each.learner.follows in models]:
            self._fit(followers, range(1), share=0)
            passed = self._look_at([each for each in tried if each.models])
        self._fit(passed, range(1, count), share - share / count)
        self.kept += passed

    def held_out(self) -> np.ndarray:
        """By (row, column)."""
        by_fold = np.hstack([np.vstack(each.ratios) for each in self.kept])
        return by_fold[np.argsort(np.concatenate([split.test for split in self.splits]))]

    def joined(self, folds: np.ndarray) -> CrossFit:
        """Only now are the training rows scored, which a dropped learner is spared."""
        sources, variants = [], []
        for each in self.kept:
            learner, columns = each.learner, range(each.ratios[0].shape[1])
            fitted = FittedLearner(learner.coordinates, tuple(each.models), learner.name)
            sources += [learner.source(column) for column in columns]
            variants += [Variant(fitted, column) for column in columns]
        scored = map_in_threads(self._score_training_rows, self.kept, self.n_jobs)
        in_sample, again = map(np.hstack, zip(*scored, strict=True))
        return CrossFit(
            self.pool,
            folds,
            sources=tuple(sources),
            held_out=self.held_out(),
            in_sample_rows=np.concatenate([split.in_sample for split in self.splits]),
            in_sample=in_sample,
            in_sample_again=again,
            variants=tuple(variants),
        )

    def _fit(self, learners: list[_LearnerFits], folds: range, share: float) -> None:
        pool, jobs = self.pool, [(each, fold) for each in learners for fold in folds]
        for transform in {each.learner.coordinates for each in learners} - self.coordinates.keys():
            self.coordinates[transform] = transform(pool.values, pool.scores)

        def fit_fold(job: tuple[_LearnerFits, int]) -> tuple[Model, np.ndarray]:
            each, fold = job
            learner, split, rng = each.learner, self.splits[fold], each.streams[fold]
            rows = split.training_rows(pool.labels, learner.max_rows, rng)
            leading = Columns(slice(learner.max_columns))
            x = leading(self.coordinates[learner.coordinates])
            model = learner.fit(TrainingSet(x[rows], pool.labels[rows], pool.weights[rows], rng))
            ratios = clipped_ratios(model, x[split.test])
            self.advance(share / len(jobs))
            return Chain(leading, model), ratios

        done = map_in_threads(fit_fold, jobs, self.n_jobs)
        for (each, _), (model, ratios) in zip(jobs, done, strict=True):
            each.models.append(model)
            each.ratios.append(ratios)
        if not jobs:
            self.advance(share)

    def _look_at(self, learners: list[_LearnerFits]) -> list[_LearnerFits]:
        """Those that are worth fitting beside each other and the kept ones, by the first fold."""
        if not self.early_look or not learners:
            return learners
        rows = self.splits[0].test
        ratios = [each.ratios[0] for each in learners + self.kept]
        costly = np.array([each.learner.costly for each in learners] + [False] * len(self.kept))
        chosen = worth_fitting(ratios, costly, self.pool.labels[rows], self.pool.weights[rows])
        return [learners[place] for place in chosen if place < len(learners)]

    def _score_training_rows(self, fits: _LearnerFits) -> tuple[np.ndarray, np.ndarray]:
        """One learner's `in_sample` and `in_sample_again`."""
        x, in_sample, again = self.coordinates[fits.learner.coordinates], [], []
        for split, model in zip(self.splits, fits.models, strict=True):
            ratios = clipped_ratios(model, x[np.concatenate([split.in_sample, split.again])])
            in_sample.append(ratios[: len(split.in_sample)])
            again.append(ratios[len(split.in_sample) :])
        # A split's rows are scored again by the fit before it.
        return np.vstack(in_sample), np.vstack(again[-1:] + again[:-1])
