"""`estimate` and `compare`: read two samples, and hand them to the steps of _comparing.py."""

from collections.abc import Hashable, Iterable
from typing import Any

from numpy.typing import ArrayLike

from knndiv._comparing import Options, compare_dataset
from knndiv._data.inputs import to_dataset
from knndiv._fitting import make_streams
from knndiv._report.progress import progress_bar
from knndiv._seeds import Seed
from knndiv._threads import one_thread
from knndiv.functionals import PosteriorFunction
from knndiv.results import Comparison, Estimate

ByRow = Hashable | tuple[ArrayLike, ArrayLike] | list[ArrayLike]  # a column, or a pair of arrays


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
    options = Options.checked([functional], method=method, n_jobs=n_jobs, in_full=False)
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
        comparison = compare_dataset(dataset, options, streams, advance)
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
    options = Options.checked(functionals, method=method, n_jobs=n_jobs)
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
        return compare_dataset(dataset, options, streams, advance)
