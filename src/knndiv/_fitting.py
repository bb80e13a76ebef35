"""From pooled rows to the stacked fit and its p-value, for `compare` and `DensityRatio` alike."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from numbers import Integral
from typing import NamedTuple

import numpy as np

from knndiv._data.dataset import Dataset
from knndiv._data.pool import Pool, pool_rows
from knndiv._estimate import Estimate
from knndiv._fit.blending import Stacked, stack
from knndiv._fit.driver import Advance, for_half
from knndiv._fit.levels import add_level_effects
from knndiv._fit.samples import CrossFit, cross_fit
from knndiv._given.control import may_be_misfit
from knndiv._given.corrections import centre, learners_p_value, retarget
from knndiv._given.overlap import Overlap, find_overlap
from knndiv._given.pooling import pool_with_residuals, split_pool
from knndiv._given.significance import conditional_p_value
from knndiv._inference.accord import DOUBTFUL_P, detection
from knndiv._inference.uncertainty import make_estimates
from knndiv._messages import Remark
from knndiv._seeds import Seed, entropy_of
from knndiv._two_sample.significance import combine_p_values, two_sample_p_value, with_bound
from knndiv.functionals import NAMED

# In rows: a round default, with which a plain difference passes the blend's threshold.
LEAST_WORTH = 100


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


@dataclass(frozen=True)
class Fit:
    """The log ratio of a dataset's two samples, and the test of whether they differ."""

    dataset: Dataset  # if it has given columns, it is weighted to their overlap
    pool: Pool
    stacked: Stacked
    p_value: float


@dataclass(frozen=True)
class Mix:
    """How the samples differ in the given columns alone. The pools have the same rows."""

    pool: Pool  # of all the columns, before they are weighted
    of_given: Pool
    of_compared: Pool
    stacked: Stacked  # the log ratio of the given columns
    p_value: float

    @property
    def hellinger2(self) -> Estimate:
        return make_estimates(self.stacked, self.of_given, [NAMED["hellinger2"]], self.p_value)[0]

    def test_the_rest(self, rng: np.random.Generator) -> float:
        """The p-value, by relabelling, for "the other columns are the same given these"."""
        return conditional_p_value(self.of_compared, self.of_given, self.stacked.held_out, rng)

    def could_explain(self, p_value: float) -> bool:
        """Whether what this fit has missed could give the other columns such a p-value."""
        held_out = self.stacked.held_out
        return p_value < DOUBTFUL_P and may_be_misfit(self.of_compared, self.of_given, held_out)


@dataclass(frozen=True)
class GivenFit:
    """The fit of what is left once the given columns are allowed for, and how it was reached."""

    fit: Fit
    mix: Mix
    overlap: Overlap
    widening: float  # of the standard errors, for the noise of the fitted weights


def fit_dataset(
    dataset: Dataset,
    streams: Streams,
    n_jobs: int,
    advance: Advance = None,
    *,
    p_value: float | None = None,
    only: Collection[str] | None = None,
) -> Fit:
    """Pool the rows, and fit and test them. With a `p_value`, the test is skipped.

    `only` names the learners to try, if not all.

    A dataset with given columns must be weighted already, as that of a `Fit` is. Only the learners'
    part of the test is then run: `fit_given` does the rest, and the weighting.
    """
    given = pool_with_residuals(dataset) if dataset.has_given else None
    pool = given.for_learners if given else pool_rows(dataset)
    learners = cross_fit(_for_learning(pool), streams.fit, n_jobs, advance=advance, only=only)
    if p_value is None and given:
        p_value = combine_p_values(1, learners_p_value(learners, given))
    elif p_value is None:
        p_value = two_sample_p_value(pool, learners, streams.test)
    stacked = replace(_stack_all(learners, p_value), weights=pool.weights)
    if given:
        pool, stacked = given.pool, centre(stacked, given)[0]
    return Fit(dataset, pool, stacked, p_value)


def fit_mix(dataset: Dataset, streams: Streams, n_jobs: int, advance: Advance = None) -> Mix:
    """Fit and test the given columns, with streams of their own."""
    pool = pool_rows(dataset)
    of_compared, of_given = split_pool(dataset, pool)
    streams = Streams.of(streams.entropy + 1)
    learners = cross_fit(of_given, streams.fit, n_jobs, advance=advance)
    p_value = two_sample_p_value(of_given, learners, streams.test)
    return Mix(pool, of_given, of_compared, _stack_all(learners, p_value), p_value)


def fit_given(dataset: Dataset, streams: Streams, n_jobs: int, advance: Advance = None) -> GivenFit:
    """Fit the given columns, weight the samples to their overlap, and fit and test what is left."""
    by_half = for_half(advance)
    mix = fit_mix(dataset, streams, n_jobs, by_half)
    log_ratio = mix.stacked.held_out[mix.pool.places]  # at the dataset's rows
    overlap = find_overlap(dataset, log_ratio)

    given = pool_with_residuals(overlap.dataset)
    learners = cross_fit(given.for_learners, streams.fit, n_jobs, advance=by_half)
    p_value = with_bound(learners_p_value(learners, given), lambda: mix.test_the_rest(streams.test))
    if mix.could_explain(p_value):
        p_value = 1.0
        overlap = replace(overlap, warnings=(*overlap.warnings, Remark("fine_pattern")))
    stacked, left = centre(_stack_all(learners, p_value), given)
    stacked, widening = retarget(stacked, given, log_ratio[given.pool.source], left)

    weighted = replace(given.pool, weights=stacked.weights)
    fit = Fit(overlap.dataset, weighted, stacked, p_value)
    return GivenFit(fit, mix, overlap, widening)


def _for_learning(pool: Pool) -> Pool:
    """The pool with weights that are worth enough rows for the learners to fit anything.

    A year of weather may be worth three independent days. That should widen the interval, and not
    shrink the fit to nothing. The folds still keep each unit whole.
    """
    if not pool.clustered:
        return pool
    rows = np.bincount(pool.labels).min()
    return replace(pool, weights=pool.weights * max(min(LEAST_WORTH, rows) / pool.sizes.min(), 1))


def _stack_all(learners: CrossFit, p_value: float) -> Stacked:
    """The stacked log ratio, shrunk as far as chance could explain it."""
    detected = detection(p_value)
    return add_level_effects(stack(learners, detected), learners.pool, detected)
