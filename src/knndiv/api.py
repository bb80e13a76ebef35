"""`estimate` and `compare`: the way from two samples to an answer, stage by stage."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from knndiv._classifier.crossfit import cross_fit
from knndiv._classifier.stacking import stack
from knndiv._data.dataset import Dataset
from knndiv._data.diagnostics import doubt_independence
from knndiv._data.encoding import naming_gaps, plain_matrices
from knndiv._data.inputs import to_dataset
from knndiv._data.pool import Pool, pool_gaps, pool_rows
from knndiv._fitting import Streams, check_jobs, fit_dataset, make_streams
from knndiv._inference.uncertainty import make_estimates
from knndiv._messages import DOUBTS, Remark
from knndiv._report.progress import progress_bar
from knndiv._seeds import Seed
from knndiv._threads import one_thread
from knndiv._two_sample.significance import two_sample_p_value
from knndiv.density_ratio import DensityRatio
from knndiv.functionals import NAMED, Functional, PosteriorFunction, resolve_all
from knndiv.paper._methods import METHODS
from knndiv.results import Comparison, Estimate

ByRow = Hashable | tuple[ArrayLike, ArrayLike] | list[ArrayLike]  # a column, or a pair of arrays

DEFAULT_FUNCTIONALS = {"auto": tuple(NAMED)} | {
    name: method.default_functionals for name, method in METHODS.items()
}


def estimate(
    x0: Any,
    x1: Any,
    functional: str | PosteriorFunction = "hellinger2",
    *,
    groups: ByRow = None,
    ordered: bool = False,
    weights: ByRow = None,
    categories: Iterable[Hashable] | None = None,
    columns: Iterable[Hashable] | None = None,
    complete_rows: bool = False,
    names: Iterable[object] | None = None,
    method: str = "auto",
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: bool = False,
) -> Estimate:
    """Estimate one divergence between the distributions f0 of `x0` and f1 of `x1`.

    Args:
        x0, x1: Arrays or tables with a row for each observation. Tables are matched by column
            name. Missing values are part of the distribution.
        functional: "hellinger2", "total_variation", "jensen_shannon", "kl" for KL(f0‖f1),
            "bhattacharyya", "henze_penrose", "bayes_error" (with equal priors), a Rényi divergence
            such as "renyi_0.5", or a function g of an array of η = f1 / (f0 + f1), whose mean
            under (f0 + f1) / 2 is wanted.
        groups: The subject, site or batch of each row: a column's name, or a pair of arrays.
        ordered: Whether the rows are in time order, and may depend on those before them.
        weights: Sampling or importance weights, on any scale: a column's name, or a pair of arrays.
        categories: Columns whose numbers are codes.
        columns: Compare just these, even identifiers, dates or text.
        complete_rows: Leave out rows with gaps, and columns that would cost most of the rows.
        names: What reports and warnings call the two samples, such as ("January", "July").
        method: "auto" is the accurate one. "paper" is the k-NN ensemble of Wisler, Moon and
            Berisha; "plugin", "bernstein", "mst", "ensemble_plugin", "gaussian" and "kde" are its
            rivals.
        rng: A seed or a generator. The same seed gives the same answer for any `n_jobs`.
        n_jobs: The number of threads. None and -1 use every core.
        progress: Show a progress bar on standard error.

    Raises:
        ValueError: For bad input, with its cause and cure.

    Examples:
        >>> before, after = ["a"] * 100 + ["b"] * 100, ["b"] * 100 + [None] * 100
        >>> round(estimate(before, after, rng=0).value, 1)
        0.5
    """
    options = _Options.checked([functional], method=method, n_jobs=n_jobs, in_full=False)
    streams = make_streams(rng)
    with one_thread(), progress_bar(progress) as advance:
        dataset = to_dataset(
            x0,
            x1,
            groups=groups,
            ordered=ordered,
            weights=weights,
            categories=categories,
            columns=columns,
            complete_rows=complete_rows,
            names=names,
        )
        comparison = _compare_dataset(dataset, options, streams, advance)
    (only,) = comparison.estimates.values()
    return only


def compare(
    x0: Any,
    x1: Any,
    *,
    functionals: Iterable[str | PosteriorFunction] | None = None,
    groups: ByRow = None,
    ordered: bool = False,
    weights: ByRow = None,
    categories: Iterable[Hashable] | None = None,
    columns: Iterable[Hashable] | None = None,
    complete_rows: bool = False,
    names: Iterable[object] | None = None,
    method: str = "auto",
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: bool = False,
) -> Comparison:
    """Estimate several divergences from one fit, and test whether the distributions are the same.

    `functionals` defaults to every named one that the method can give. The other arguments are
    those of `estimate`, which returns the same values for the same seed.

    Examples:
        >>> result = compare([1, 2, 3, 4, 5], [101, 102, 103, 104, 105], rng=0)
        >>> result.p_value == 2 / 252, result.estimates["hellinger2"].value > 0.8
        (True, True)
    """
    options = _Options.checked(functionals, method=method, n_jobs=n_jobs)
    streams = make_streams(rng)
    with one_thread(), progress_bar(progress) as advance:
        dataset = to_dataset(
            x0,
            x1,
            groups=groups,
            ordered=ordered,
            weights=weights,
            categories=categories,
            columns=columns,
            complete_rows=complete_rows,
            names=names,
        )
        return _compare_dataset(dataset, options, streams, advance)


@dataclass(frozen=True)
class _Options:
    """What to estimate, and how. The options that say how to read the tables are in a `Dataset`."""

    functionals: list[Functional]
    method: str
    n_jobs: int
    in_full: bool  # if not, what the estimates do not depend on is skipped

    @classmethod
    def checked(
        cls,
        functionals: Iterable[str | PosteriorFunction] | None = None,
        *,
        method: str = "auto",
        n_jobs: int | None = None,
        in_full: bool = True,
    ) -> Self:
        """From the arguments of `compare`. A bad one raises a ValueError."""
        if method not in tuple(DEFAULT_FUNCTIONALS):
            choices = ", ".join(map(repr, DEFAULT_FUNCTIONALS))
            raise ValueError(f"Unknown method {method!r}. Choose {choices}.")
        check_jobs(n_jobs)
        wanted = resolve_all(DEFAULT_FUNCTIONALS[method] if functionals is None else functionals)
        return cls(wanted, method, n_jobs or -1, in_full)


def _compare_dataset(
    dataset: Dataset,
    options: _Options,
    streams: Streams,
    advance: Callable[[float], None] | None = None,
) -> Comparison:
    """The one way from a dataset of two samples to its `Comparison`. Call it in `one_thread`."""
    wanted, method, n_jobs = options.functionals, options.method, options.n_jobs
    in_full = options.in_full
    notes = dataset.notes
    gaps = log_ratios = ratio = fit = None
    if method in METHODS:
        pool = pool_rows(dataset)
        x0, x1 = plain_matrices(dataset, method)
        with naming_gaps(dataset):
            estimates = METHODS[method].estimates(x0, x1, wanted, streams.fit)
        p_value = two_sample_p_value(pool, None, streams.test) if in_full else np.nan
    else:
        fit = fit_dataset(dataset, streams, n_jobs, advance)
        pool, stacked, p_value = fit.pool, fit.stacked, fit.p_value
        ratio = DensityRatio()._adopt(dataset, pool, stacked.ratio, streams.entropy, np.arange(2))
        estimates, log_ratios = make_estimates(stacked, pool, wanted, p_value), stacked.held_out
        if in_full and (gap_pool := pool_gaps(dataset, pool)):
            (total,) = make_estimates(stacked, pool, [NAMED["hellinger2"]], p_value)
            gaps = _gap_pattern(gap_pool, total, streams.gaps, n_jobs)
            notes += (Remark("gap_pattern", gaps=gaps.value, total=total.value),)

    shared = dataset.warnings + doubt_independence(dataset, pool)
    estimates = [
        replace(each, warnings=_doubts_first(shared + each.warnings)) for each in estimates
    ]
    sizes = pool.sizes[:: -1 if pool.swapped else 1].round(6)
    comparison = Comparison(
        {each.functional: each for each in estimates},
        p_value,
        _doubts_first(warning for each in estimates for warning in each.warnings),
        notes,
        dataset.columns_left_out,
        (float(sizes[0]), float(sizes[1])),
        gaps,
    )
    seed = int(streams.gaps.integers(2**63))
    comparison._keep(
        dataset, pool, log_ratios, seed, ratio, fit=fit, entropy=streams.entropy, n_jobs=n_jobs
    )
    return comparison


def _gap_pattern(pool: Pool, total: Estimate, rng: np.random.Generator, n_jobs: int) -> Estimate:
    """The hellinger2 of which cells are missing. A part of a table cannot differ more than all."""
    stacked = stack(cross_fit(pool, rng, n_jobs, quick=True))
    (gaps,) = make_estimates(stacked, pool, [NAMED["hellinger2"]])
    return replace(gaps, value=min(gaps.value, total.value), warnings=())


def _doubts_first(warnings: Iterable[str]) -> tuple[str, ...]:
    once = dict.fromkeys(warnings)
    return tuple(sorted(once, key=lambda each: getattr(each, "code", None) not in DOUBTS))
