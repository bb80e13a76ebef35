"""The one driver of cross-fitting (Chernozhukov et al. 2018), for every question.

A task says what each fold trains on, which queries it scores, and by which loss. The tasks are two
samples (samples.py), and pairs or classes (_information/tasks.py).

1. Fit the learners to the first fold.
2. Look at their stack there, and drop the costly ones that add little.
3. Fit the rest to the other folds.

What a learner predicts for a fold never depends on which others were tried. So a test stays valid
however they are chosen, as long as it counts all that might have been.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from knndiv._fit.stack import Stack
from knndiv._threads import map_in_threads

FOLDS = 5
# The look needs so many rows, and keeps a learner that has this share of the stack. On the
# development problems that halves the time, and adds 1% to what the held-out H² falls short.
LEAST_ROWS, LEAST_SHARE = 50, 0.1
# From so many on, the log-likelihood G is precise enough to choose by. A loss of CHANCE is noise,
# and one of NEGLIGIBLE·√G lowers the estimate by about a third of its standard error.
MANY_ROWS, CHANCE, NEGLIGIBLE = 1000, 3.0, 0.2

Advance = Callable[[float], None] | None  # is told each share of the work that gets done


@dataclass(frozen=True)
class Learner:
    name: str
    fit: Callable[[Any], Any]  # takes what its task makes of a fold
    costly: bool = True  # so it must prove useful on the first fold
    follows: str | None = None  # a learner that must pass the look before this one is tried


L = TypeVar("L", bound=Learner, contravariant=True)
Kind = TypeVar("Kind", bound=Learner)


class Task(Protocol[L]):
    @property
    def tests(self) -> list[np.ndarray]:
        """The held-out rows of each fold."""

    @property
    def rows_to_look_at(self) -> float:
        """What the first fold is worth, in rows of the smaller of two samples."""

    def fit(self, learner: L, fold: int, rng: np.random.Generator) -> tuple[Any, np.ndarray]:
        """A model that did not see the fold, and its scores there, by (row, ..., variant)."""

    def stack(self, scores: np.ndarray, rows: np.ndarray) -> Stack:
        """The weights of the variants that give these rows the least loss."""


@dataclass(eq=False)
class Fitted(Generic[Kind]):
    """One learner's models and held-out scores, by fold."""

    learner: Kind
    streams: list[np.random.Generator]
    models: list[Any] = field(default_factory=list)
    scores: list[np.ndarray] = field(default_factory=list)


def fit_learners(
    task: Task[Kind],
    learners: Sequence[Kind],
    rng: np.random.Generator,
    n_jobs: int,
    *,
    beside: Sequence[Fitted[Kind]] = (),
    only: Collection[str] | None = None,
    early_look: bool = True,
    advance: Advance = None,
) -> list[Fitted[Kind]]:
    """Return the learners that are worth their time, fitted to every fold.

    Args:
        task: The folds and the loss.
        learners: The slowest first, which are the first to be dropped.
        rng: The source of all chance.
        n_jobs: The number of threads, which does not change the result.
        beside: Learners that are kept already, to which these must add something.
        only: The names of the learners to try, if not all.
        early_look: If False, none is dropped.
        advance: Is told each share of the work that gets done.
    """
    count = len(task.tests)
    tried = [
        Fitted(learner, stream.spawn(count))
        for learner, stream in zip(learners, rng.spawn(len(learners)), strict=True)
        if only is None or learner.name in only
    ]

    def fit(chosen: list[Fitted[Kind]], folds: range, share: float) -> None:
        jobs = [(each, fold) for each in chosen for fold in folds]

        def fit_fold(job: tuple[Fitted[Kind], int]) -> tuple[Any, np.ndarray]:
            each, fold = job
            done = task.fit(each.learner, fold, each.streams[fold])
            if advance:
                advance(share / len(jobs))
            return done

        done = map_in_threads(fit_fold, jobs, n_jobs)
        for (each, _), (model, scores) in zip(jobs, done, strict=True):
            each.models.append(model)
            each.scores.append(scores)
        if advance and not jobs:
            advance(share)

    def look() -> list[Fitted[Kind]]:
        seen = [each for each in tried if each.scores]
        if not early_look or not seen:
            return seen
        costly = np.array([each.learner.costly for each in seen] + [False] * len(beside))
        kept = worth_fitting(task, [each.scores[0] for each in [*seen, *beside]], costly)
        return [each for each, is_kept in zip(seen, kept, strict=False) if is_kept]

    fit([each for each in tried if each.learner.follows is None], range(1), 1 / count)
    passed = look()
    names = {each.learner.name for each in passed}
    if followers := [each for each in tried if each.learner.follows in names]:
        fit(followers, range(1), share=0)
        passed = look()
    fit(passed, range(1, count), 1 - 1 / count)
    return passed


def worth_fitting(task: Task[Any], scores: list[np.ndarray], costly: np.ndarray) -> np.ndarray:
    """Which learners to keep, given each one's scores on the first fold."""
    if task.rows_to_look_at < LEAST_ROWS or not costly.any():
        # A learner that searched and found nothing gives zeros, and it takes no rows to see that.
        return ~costly | [each.any() for each in scores]
    variants, rows = np.concatenate(scores, axis=-1), task.tests[0]
    owners = np.repeat(np.arange(len(scores)), [each.shape[-1] for each in scores])
    whole = task.stack(variants, rows)
    parts = np.bincount(owners, whole.weights * variants.reshape(-1, len(owners)).std(axis=0))
    if task.rows_to_look_at < MANY_ROWS:
        return ~costly | (parts > LEAST_SHARE * parts.sum())
    enough = whole.gain - CHANCE - NEGLIGIBLE * np.sqrt(max(whole.gain, 0))
    kept = ~costly | (parts > 0)
    for learner in np.flatnonzero(costly & kept):
        kept[learner] = False
        kept[learner] = task.stack(variants[..., kept[owners]], rows).gain < enough
    return kept


def held_out_scores(fitted: Sequence[Fitted[Any]]) -> np.ndarray:
    """By (row, ..., variant), with the rows of one fold after another."""
    return np.concatenate([np.concatenate(each.scores) for each in fitted], axis=-1)


def for_half(advance: Advance) -> Advance:
    """For a step that is half of the work."""
    return None if advance is None else lambda share: advance(share / 2)
