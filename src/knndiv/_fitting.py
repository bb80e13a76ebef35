"""From pooled rows to the stacked fit and its p-value, for `compare` and `DensityRatio` alike."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from numbers import Integral
from typing import NamedTuple

import numpy as np

from knndiv._classifier.crossfit import CrossFit, cross_fit
from knndiv._classifier.levels import add_level_effects
from knndiv._classifier.stacking import Stacked, stack
from knndiv._data.dataset import Dataset
from knndiv._data.pool import Pool, pool_rows
from knndiv._inference.accord import detection
from knndiv._seeds import Seed, entropy_of
from knndiv._two_sample.significance import two_sample_p_value


class Streams(NamedTuple):
    """A generator for each use, so that none changes another."""

    fit: np.random.Generator
    test: np.random.Generator
    gaps: np.random.Generator
    entropy: int  # from which they can be made again

    @classmethod
    def of(cls, entropy: int) -> "Streams":
        fit, test, gaps = np.random.default_rng(entropy).spawn(3)
        return cls(fit, test, gaps, entropy)


def make_streams(seed: Seed, argument: str = "rng") -> Streams:
    """The streams for a user's seed. `argument` is what the error calls a bad one."""
    return Streams.of(entropy_of(seed, argument))


def check_jobs(n_jobs: int | None) -> None:
    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise ValueError(f"n_jobs must be a number of threads, or -1 for all, not {n_jobs!r}.")


def fit_and_test(
    pool: Pool, streams: Streams, n_jobs: int, advance: Callable[[float], None] | None = None
) -> tuple[Stacked, float]:
    """The stacked log ratio, shrunk as far as chance could explain it, and the p-value."""
    fit = cross_fit(pool, streams.fit, n_jobs, advance=advance)
    p_value = two_sample_p_value(pool, fit, streams.test)
    return _stack_all(fit, p_value), p_value


@dataclass(frozen=True)
class Fit:
    """The log ratio of a dataset's two samples, and the test of whether they differ."""

    dataset: Dataset
    pool: Pool
    stacked: Stacked
    folds: np.ndarray  # with these, `stacked.ratio` scores the pool's rows as held out
    p_value: float


def fit_dataset(
    dataset: Dataset,
    streams: Streams,
    n_jobs: int,
    advance: Callable[[float], None] | None = None,
    *,
    p_value: float | None = None,
    only: Collection[str] | None = None,
) -> Fit:
    """Pool the rows, and fit and test them. With a `p_value`, the test is skipped.

    `only` names the costly learners to try, if not all.
    """
    pool = pool_rows(dataset)
    learners = cross_fit(pool, streams.fit, n_jobs, advance=advance, only=only)
    if p_value is None:
        p_value = two_sample_p_value(pool, learners, streams.test)
    return Fit(dataset, pool, _stack_all(learners, p_value), learners.folds, p_value)


def _stack_all(learners: CrossFit, p_value: float) -> Stacked:
    """The stacked log ratio, shrunk as far as chance could explain it."""
    detected = detection(p_value)
    return add_level_effects(stack(learners, detected), learners.pool, detected)
