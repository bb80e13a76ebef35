"""`estimate` and `compare`: the way from two samples to an answer, stage by stage."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from knndiv._classifier.crossfit import cross_fit
from knndiv._classifier.stacking import stack
from knndiv._data.dataset import Dataset
from knndiv._data.diagnostics import Diagnosis, diagnose
from knndiv._data.encoding import naming_gaps, plain_matrices
from knndiv._data.inputs import to_dataset
from knndiv._data.pool import Pool, pool_gaps, pool_rows
from knndiv._errors import OptionError
from knndiv._fitting import GivenFit, Streams, check_jobs, fit_dataset, fit_given, make_streams
from knndiv._inference.readings import compare_readings, spanning
from knndiv._inference.uncertainty import make_estimates
from knndiv._messages import DOUBTS, Remark, code_of
from knndiv._report.progress import progress_bar
from knndiv._seeds import Seed
from knndiv._threads import one_thread
from knndiv._two_sample.significance import two_sample_p_value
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
    given: Iterable[Hashable] | None = None,
    groups: ByRow = None,
    ordered: bool = False,
    independent: bool = False,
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
        given: Columns to allow for. The divergence is then that of the other columns among rows
            that are alike in these, averaged over where both samples have such rows.
        groups: The subject, site or batch of each row: a column's name, or a pair of arrays.
        ordered: Whether the rows are in time order, and may depend on those before them.
        independent: Whether the rows are known to be independent. Without this, `groups` or
            `ordered`, an id that repeats becomes the groups, and if the rows show another sign of
            dependence, the answer holds either way.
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
            given=given,
            groups=groups,
            ordered=ordered,
            independent=independent,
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
    given: Iterable[Hashable] | None = None,
    groups: ByRow = None,
    ordered: bool = False,
    independent: bool = False,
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
    those of `estimate`, which returns the same values for the same seed. With `given`, the test is
    of whether the other columns are the same given those, and `Comparison.given` says how far the
    given columns themselves differ.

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
            given=given,
            groups=groups,
            ordered=ordered,
            independent=independent,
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
    if options.method in METHODS:
        return _compare_by_method(dataset, options, streams)
    dataset = dataset.in_time_order() if dataset.ordered else dataset
    plain, diagnosis = _compare_as_read(dataset, options, streams, advance)
    if not diagnosis.readings:
        return plain

    # The rows may depend on each other. The reading that finds least leads.
    others = [
        (_compare_as_read(each.dataset, options, Streams.of(streams.entropy))[0], each)
        for each in diagnosis.readings
    ]
    main, reading = max(others, key=lambda each: each[0].p_value)
    results = [plain, *(result for result, _ in others)]
    p_value, shown = max(each.p_value for each in results), options.functionals[0]
    remark = compare_readings(
        reading.sign,
        plain.estimates[shown.name],
        main.estimates[shown.name],
        null=shown.link(shown.null_mean),
        is_series=reading.dataset.ordered,
    )
    agree = remark.code == "readings_agree"
    warnings = diagnosis.warnings if agree else (remark, *diagnosis.warnings)
    # That another reading would be worth few rows is nothing that the user can act on.
    estimates = {
        name: replace(
            spanning(own, [each.estimates[name] for each in results]),
            warnings=_doubts_first(warnings + plain.estimates[name].warnings),
        )
        for name, own in main.estimates.items()
    }
    assert main._fit is not None
    either = replace(
        main,
        estimates=estimates,
        p_value=p_value,
        warnings=_doubts_first(warnings + plain.warnings),
        notes=main.notes + (remark,) * agree,
    )
    kept = replace(main._fit, readings=tuple(each.estimates for each in results))
    vars(either).update(_fit=kept, _log_ratios=main._log_ratios)
    return either


def _compare_as_read(
    dataset: Dataset,
    options: _Options,
    streams: Streams,
    advance: Callable[[float], None] | None = None,
) -> tuple[Comparison, Diagnosis]:
    """Fit, test and estimate with the groups or order that the dataset has, and run the guards."""
    given = fit_given(dataset, streams, options.n_jobs, advance) if dataset.has_given else None
    fit = given.fit if given else fit_dataset(dataset, streams, options.n_jobs, advance)
    pool, stacked, p_value = fit.pool, fit.stacked, fit.p_value
    is_sparse = given is not None and given.overlap.is_sparse
    estimates = make_estimates(stacked, pool, options.functionals, p_value, is_sparse=is_sparse)
    diagnosis = diagnose(dataset, given.mix.pool if given else pool)
    warnings = dataset.warnings + diagnosis.warnings
    if given:
        warnings += given.overlap.warnings
        estimates = [
            replace(each, standard_error=given.widening * each.standard_error) for each in estimates
        ]
    comparison = _assemble(dataset, pool, estimates, p_value, warnings)

    if options.in_full and (gap_pool := pool_gaps(dataset.without(dataset.given), pool)):
        (total,) = make_estimates(stacked, pool, [NAMED["hellinger2"]], p_value)
        gaps = _gap_pattern(gap_pool, total, streams.gaps, options.n_jobs)
        note = Remark("gap_pattern", gaps=gaps.value, total=total.value)
        comparison = replace(comparison, gaps=gaps, notes=(*comparison.notes, note))
    if dataset.given:
        comparison = _with_given(comparison, dataset.given, given)
    comparison._keep(
        fit.dataset,
        pool,
        stacked.held_out,
        seed=int(streams.gaps.integers(2**63)),
        fit=fit,
        entropy=streams.entropy,
        n_jobs=options.n_jobs,
    )
    return comparison, diagnosis


def _with_given(
    comparison: Comparison, names: tuple[str, ...], given: GivenFit | None
) -> Comparison:
    """Add what is known of the given columns. They have no fit if all of them are constant."""
    comparison = replace(comparison, given_columns=names)
    if given is None:
        same = Estimate("hellinger2", 0.0, 0.0, bounds=(0.0, 1.0))
        return replace(comparison, given=same, overlap=(1.0, 1.0))
    return replace(comparison, given=given.mix.hellinger2, overlap=given.overlap.shares)


def _compare_by_method(dataset: Dataset, options: _Options, streams: Streams) -> Comparison:
    """By the paper's method or a rival, which have no log ratio."""
    if dataset.given:
        raise OptionError("Only `method=auto` takes `given`. Leave out one of the two.")
    signs = [
        Remark("few_ids", column=n.details["column"])
        for n in dataset.notes
        if n.code == "id_as_groups"
    ]
    if signs:
        # These methods take no groups, and the user gave none.
        notes = tuple(each for each in dataset.notes if each.code != "id_as_groups")
        dataset = replace(dataset, groups=None, notes=notes)
    pool = pool_rows(dataset)
    x0, x1 = plain_matrices(dataset, options.method)
    with naming_gaps(dataset):
        estimates = METHODS[options.method].estimates(x0, x1, options.functionals, streams.fit)
    p_value = two_sample_p_value(pool, None, streams.test) if options.in_full else np.nan
    diagnosis = diagnose(dataset, pool)
    signs += [reading.sign for reading in diagnosis.readings]
    doubts = tuple(Remark("method_needs_independence", sign=sign) for sign in signs[:1])
    warnings = dataset.warnings + doubts + diagnosis.warnings
    comparison = _assemble(dataset, pool, estimates, p_value, warnings)
    seed = int(streams.gaps.integers(2**63))
    comparison._keep(dataset, pool, None, seed, entropy=streams.entropy, n_jobs=options.n_jobs)
    return comparison


def _assemble(
    dataset: Dataset,
    pool: Pool,
    estimates: list[Estimate],
    p_value: float,
    warnings: tuple[Remark, ...],
) -> Comparison:
    """The result, in which each estimate also carries the `warnings` that hold for all."""
    estimates = [
        replace(each, warnings=_doubts_first(warnings + each.warnings)) for each in estimates
    ]
    sizes = pool.sizes[:: -1 if pool.swapped else 1].round(6)
    return Comparison(
        {each.functional: each for each in estimates},
        p_value,
        _doubts_first(warning for each in estimates for warning in each.warnings),
        dataset.notes,
        dataset.columns_left_out,
        effective_sizes=(float(sizes[0]), float(sizes[1])),
    )


def _gap_pattern(pool: Pool, total: Estimate, rng: np.random.Generator, n_jobs: int) -> Estimate:
    """The hellinger2 of which cells are missing. A part of a table cannot differ more than all."""
    stacked = stack(cross_fit(pool, rng, n_jobs, quick=True))
    (gaps,) = make_estimates(stacked, pool, [NAMED["hellinger2"]])
    return replace(gaps, value=min(gaps.value, total.value), warnings=())


def _doubts_first(warnings: Iterable[str]) -> tuple[str, ...]:
    once = list(dict.fromkeys(warnings))
    if "few_groups" in map(code_of, once):
        once = [each for each in once if code_of(each) != "few_rows"]
    return tuple(sorted(once, key=lambda each: code_of(each) not in DOUBTS))
