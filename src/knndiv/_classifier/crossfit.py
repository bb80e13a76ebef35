"""Predict every row's log density ratio with learners that were trained without it.

This is cross-fitting, as in Chernozhukov et al. (2018).
"""

from collections.abc import Callable, Collection
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace

import numpy as np
from joblib import Parallel, delayed
from threadpoolctl import ThreadpoolController

from knndiv._classifier.early_look import worth_fitting
from knndiv._classifier.library import QUICK_LEARNERS, Learner, choose_learners
from knndiv._classifier.maps import Chain, Columns, Model
from knndiv._classifier.ratio import MAX_RATIO, FittedLearner, Variant, clipped_ratios
from knndiv._classifier.training import TrainingSet
from knndiv._classifier.transforms.coordinates import SCORES, fit_transforms
from knndiv._data.folds import deal_folds, may_train
from knndiv._data.pool import Pool

__all__ = ["FOLDS", "MAX_RATIO", "CrossFit", "cross_fit"]

FOLDS = 5
MAX_IN_SAMPLE_ROWS = 1000  # of each sample, in each fold


@dataclass(frozen=True)
class CrossFit:
    """Log ratios of label 1 to label 0, with a column for each variant of each learner."""

    pool: Pool
    folds: np.ndarray
    sources: tuple[tuple[str, ...], ...]  # each column's models and transform
    held_out: np.ndarray  # for every row, from fits that did not see it
    in_sample_rows: np.ndarray  # some rows, or all of them in a small pool
    in_sample: np.ndarray  # for those rows, from fits that were trained on them
    in_sample_again: np.ndarray  # the same from other fits, which held out another fold
    variants: tuple[Variant, ...] = ()  # the models behind each column, which can score any rows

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
    """Fit every learner, or the quick ones. `n_jobs` does not change the result.

    A learner that fails the early look keeps its columns, as zeros, since the test must count it.
    `advance` is told each share of the work that gets done. `only` names the costly models to
    try, and each is then fitted just as it would have been among all the others.
    """
    count = min(FOLDS, pool.units.max() + 1)
    folds = deal_folds(pool, count, rng)
    spread_out = all(len(np.unique(folds[pool.labels == label])) > 1 for label in (0, 1))
    if pool.values.shape[1] == 0 or not spread_out:
        nothing = np.zeros((len(folds), 1))
        return CrossFit(
            pool, folds, (("none", "none"),), nothing, np.arange(len(folds)), nothing, nothing
        )
    transforms = {"scores": SCORES} if quick else fit_transforms(pool, rng)
    coordinates = {name: each(pool.values, pool.scores) for name, each in transforms.items()}
    learners = QUICK_LEARNERS if quick else choose_learners(coordinates, pool.sizes.min(), rng)
    splits = _split(pool, folds, count, rng)
    streams = [each.spawn(count) for each in rng.spawn(len(learners))]
    tried = {
        index: each
        for index, each in enumerate(learners)
        if only is None or each.model in only or not each.costly
    }
    thread_pools = ThreadpoolController()

    def one_openmp_thread() -> AbstractContextManager[object]:
        # OpenMP keeps a limit for each thread, so the caller's does not reach the workers.
        return thread_pools.limit(limits=1, user_api="openmp")

    def fit_fold(index: int, fold: int, share: float) -> _FoldFit:
        learner = learners[index]
        with one_openmp_thread():
            x = coordinates[learner.transform]
            fitted = _fit_and_score(learner, x, pool, splits[fold], streams[index][fold])
        if advance:
            advance(share)
        return fitted

    def join_folds(index: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        with one_openmp_thread():
            return _join_folds(fits[index], splits, coordinates[learners[index].transform])

    fits: dict[int, list[_FoldFit]] = {}  # by learner, and then by fold

    def fit_all(indices: list[int], in_folds: range, share: float) -> None:
        jobs = [(index, fold) for index in indices for fold in in_folds]
        done = parallel(delayed(fit_fold)(*job, share / len(jobs)) for job in jobs)
        for (index, _), fitted in zip(jobs, done, strict=True):
            fits.setdefault(index, []).append(fitted)

    def look_at(indices: list[int]) -> list[int]:
        if not early_look:
            return indices
        rows = splits[0].test
        ratios = [fits[index][0].held_out for index in indices]
        costly = np.array([learners[index].costly for index in indices])
        chosen = worth_fitting(ratios, costly, pool.labels[rows], pool.weights[rows])
        return [indices[place] for place in chosen]

    with Parallel(n_jobs, require="sharedmem", batch_size=1) as parallel:
        leaders = [index for index, each in tried.items() if each.follows is None]
        fit_all(leaders, range(1), share=1 / count)
        kept = look_at(leaders)
        passed = {learners[index].model for index in kept}
        if followers := [index for index, each in tried.items() if each.follows in passed]:
            fit_all(followers, range(1), share=0)
            kept = look_at(sorted(leaders + followers))
        fit_all(kept, range(1, count), share=1 - 1 / count)
        # Only now are the training rows scored, which a dropped learner is spared.
        joined = dict(zip(kept, parallel(map(delayed(join_folds), kept)), strict=True))

    sources, variants, ratios = [], [], []
    for index, learner in enumerate(learners):
        by_fold = fits[index] if index in kept else []
        models = tuple(each.model for each in by_fold)
        fitted_learner = FittedLearner(transforms[learner.transform], models, learner.model)
        width = fits[index][0].held_out.shape[1] if index in fits else learner.variants
        sources += [learner.source(column) for column in range(width)]
        variants += [Variant(fitted_learner, column) for column in range(width)]
        ratios.append(joined[index] if index in kept else _no_ratios(splits, width))
    held_out, in_sample, in_sample_again = map(np.hstack, zip(*ratios, strict=True))
    in_sample_rows = np.concatenate([split.in_sample for split in splits])
    return CrossFit(
        pool,
        folds,
        tuple(sources),
        held_out,
        in_sample_rows,
        in_sample,
        in_sample_again,
        tuple(variants),
    )


@dataclass(frozen=True)
class _Split:
    """The rows of the pool, as the fits that hold out one fold use them."""

    test: np.ndarray
    in_sample: np.ndarray  # rows of the next fold, which the fits train on and score
    again: np.ndarray  # the `in_sample` rows of the next split, which these fits score too
    train_first: np.ndarray  # those of both that may be trained on
    train_rest: np.ndarray  # a learner takes as many of these as it can


@dataclass(frozen=True)
class _FoldFit:
    model: Model
    held_out: np.ndarray


def _split(pool: Pool, folds: np.ndarray, count: int, rng: np.random.Generator) -> list[_Split]:
    shuffled = rng.permutation(len(folds))
    allowed = [may_train(pool, folds == fold) for fold in range(count)]
    in_sample = []
    for fold in range(count):
        in_next = allowed[fold] & (folds == (fold + 1) % count)
        in_sample.append(_limit(shuffled[in_next[shuffled]], pool.labels, 2 * MAX_IN_SAMPLE_ROWS))
    splits = []
    for fold in range(count):
        again = in_sample[(fold + 1) % count]
        first = np.concatenate([in_sample[fold], again[allowed[fold][again]]])
        rest = np.setdiff1d(np.flatnonzero(allowed[fold]), first, assume_unique=True)
        splits.append(_Split(np.flatnonzero(folds == fold), in_sample[fold], again, first, rest))
    return splits


def _fit_and_score(
    learner: Learner, x: np.ndarray, pool: Pool, split: _Split, rng: np.random.Generator
) -> _FoldFit:
    candidates = np.concatenate([split.train_first, rng.permutation(split.train_rest)])
    rows = rng.permutation(_limit(candidates, pool.labels, learner.max_rows))
    leading = Columns(slice(learner.max_columns))
    x = leading(x)
    model = learner.fit(TrainingSet(x[rows], pool.labels[rows], pool.weights[rows], rng))
    return _FoldFit(Chain(leading, model), clipped_ratios(model, x[split.test]))


def _join_folds(
    by_fold: list[_FoldFit], splits: list[_Split], x: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """One learner's `held_out`, `in_sample` and `in_sample_again`."""
    held_out = np.empty((len(x), by_fold[0].held_out.shape[1]), np.float32)
    in_sample, again = [], []
    for split, each in zip(splits, by_fold, strict=True):
        held_out[split.test] = each.held_out
        ratios = clipped_ratios(each.model, x[np.concatenate([split.in_sample, split.again])])
        in_sample.append(ratios[: len(split.in_sample)])
        again.append(ratios[len(split.in_sample) :])
    # A split's rows are scored again by the fit before it.
    return held_out, np.vstack(in_sample), np.vstack(again[-1:] + again[:-1])


def _no_ratios(splits: list[_Split], width: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The same for a learner that was dropped: zeros."""
    held_out = np.zeros((sum(len(split.test) for split in splits), width), np.float32)
    in_sample = np.zeros((sum(len(split.in_sample) for split in splits), width), np.float32)
    return held_out, in_sample, in_sample


def _limit(rows: np.ndarray, labels: np.ndarray, most: int) -> np.ndarray:
    """At most `most` of the rows: the first of each sample, the larger one being thinned first."""
    smaller, larger = sorted((rows[labels[rows] == label] for label in (0, 1)), key=len)
    smaller = smaller[: most // 2]
    return np.concatenate([smaller, larger[: most - len(smaller)]])
