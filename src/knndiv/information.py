"""`mutual_information` and `bayes_error`: how much one set of columns says about another.

1. Pair and encode the rows.
2. Cross-fit and stack critics of the pointwise information.
3. Read off the bound that they reach on held-out rows, and add the last step of its learning curve.
"""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from knndiv._comparing import Options, answer_as_read
from knndiv._data.paired import Paired, to_paired
from knndiv._fitting import Streams, check_jobs, make_streams
from knndiv._inference.readings import compare_readings, spanning
from knndiv._information import inference, two_samples
from knndiv._information.doubts import find_giveaways, find_groups
from knndiv._information.floor import with_floor
from knndiv._information.given import cross_fit_given
from knndiv._information.sides import Sides, to_sides
from knndiv._information.tasks import cross_fit
from knndiv._messages import Remark
from knndiv._seeds import Seed
from knndiv._threads import one_thread
from knndiv.results import Estimate

__all__ = ["bayes_error", "mutual_information"]


def mutual_information(
    x: Any,
    y: Any,
    *,
    given: Any = None,
    groups: Hashable | ArrayLike = None,
    independent: bool = False,
    categories: Iterable[Hashable] | None = None,
    columns: Iterable[Hashable] | None = None,
    rng: Seed = None,
    n_jobs: int | None = None,
) -> Estimate:
    """Estimate the mutual information, in nats, between the columns of `x` and those of `y`.

    A value that the rows are too few to cap, as when y is a continuous function of x, is a lower
    bound: it has a warning, and an interval without an upper end.

    Args:
        x, y: Arrays or tables of any kind that `compare` takes, whose rows are paired by position,
            or by their index if both are pandas objects. Missing values are part of the
            distribution.
        given: A third array or table, paired with them in the same way. The result is then the
            conditional information I(x; y | given): what x still tells about y once these columns
            are known. It is 0 if x and y are independent among rows with the same given values.
        groups: The subject, site or batch of each row: a column's name, or an array.
        independent: Whether the rows are known to be independent. Without this or `groups`, an id
            that repeats becomes the groups, and if the rows show another sign of dependence, the
            interval holds either way.
        categories: Columns whose numbers are codes.
        columns: Of a table that has any of these, use just these, even identifiers.
        rng: A seed or a generator. The same seed gives the same answer for any `n_jobs`.
        n_jobs: The number of threads. None and -1 use every core.

    Raises:
        ValueError: For bad input, with its cause and cure.

    Examples:
        >>> suit, colour = ["♠", "♥", "♦", "♣"] * 50, ["black", "red", "red", "black"] * 50
        >>> round(mutual_information(suit, colour, rng=0).value, 1)  # log 2
        0.7
        >>> round(mutual_information(suit, colour, given=colour, rng=0).value, 1)
        0.0
    """
    check_jobs(n_jobs)
    paired = to_paired(
        x, y, groups, categories, columns, labelled=False, given=given, independent=independent
    )
    return _estimate("mutual_information", paired, rng, n_jobs)


def bayes_error(
    x: Any,
    y: Any,
    *,
    groups: Hashable | ArrayLike = None,
    independent: bool = False,
    categories: Iterable[Hashable] | None = None,
    columns: Iterable[Hashable] | None = None,
    rng: Seed = None,
    n_jobs: int | None = None,
) -> Estimate:
    """Estimate the least error with which any classifier could predict the labels `y` from `x`.

    The priors are the shares of the classes in `y`, of which there may be 2 to 200. The interval
    ends at an error that was reached on held-out rows, plus its sampling error. Rows without a
    label are left out. The other arguments are those of `mutual_information`.

    Examples:
        >>> colour, suit = ["black", "red", "red", "black"] * 50, ["♠", "♥", "♦", "♣"] * 50
        >>> round(bayes_error(colour, suit, rng=0).value, 1)
        0.5
    """
    check_jobs(n_jobs)
    paired = to_paired(x, y, groups, categories, columns, labelled=True, independent=independent)
    return _estimate("bayes_error", paired, rng, n_jobs)


_QUANTITIES = {
    "mutual_information": (two_samples.information_functional, inference.information_estimate),
    "bayes_error": (two_samples.error_functional, inference.error_estimate),
}


def _estimate(name: str, paired: Paired, rng: Seed, n_jobs: int | None) -> Estimate:
    """If the rows may depend on each other, the reading that finds least leads."""
    entropy, is_information = make_streams(rng).entropy, name == "mutual_information"
    with one_thread():
        sides = to_sides(paired, symmetric=is_information)
        if len(sides.y.counts) == 1:
            reason = "nothing_beyond_given" if paired.given else "constant_side"
            warnings = (*paired.warnings, Remark(reason))
            return Estimate(name, 0.0, 0.0, warnings, bounds=(0.0, np.inf))
        estimate = plain = _estimate_as_read(name, sides, paired.groups, entropy, n_jobs or -1)
        doubts, others = find_giveaways(sides), {}
        for sign, groups in (
            find_groups(sides) if paired.groups is None and not paired.independent else ()
        ):
            grouped = to_sides(replace(paired, groups=groups), symmetric=is_information)
            others[sign] = _estimate_as_read(name, grouped, groups, entropy, n_jobs or -1)
    if others:
        null = 0.0 if is_information else plain.bounds[1]
        sign = min(others, key=lambda each: abs(others[each].value - null))
        remark = compare_readings(sign, plain, others[sign], null, is_series=False)
        estimate = spanning(others[sign], [plain, *others.values()])
        # That another reading would be worth few rows is nothing that the user can act on.
        if remark.code == "readings_agree":
            estimate = replace(estimate, warnings=plain.warnings)
        else:
            estimate, doubts = replace(estimate, warnings=()), (*doubts, remark)
    return replace(estimate, warnings=doubts + paired.warnings + sides.warnings + estimate.warnings)


def _estimate_as_read(
    name: str, sides: Sides, groups: np.ndarray | None, entropy: int, n_jobs: int
) -> Estimate:
    streams, (functional, infer) = Streams.of(entropy), _QUANTITIES[name]
    if sides.given is not None:
        return inference.conditional_estimate(cross_fit_given(sides, streams.fit, n_jobs), sides)
    if two_samples.has_two_samples(sides):
        # Two classes are two samples, for which `compare` has more learners.
        parts, shares = [np.flatnonzero(sides.y.codes == k) for k in (0, 1)], sides.y.shares
        dataset = two_samples.split(sides.x.columns, [sides.source[part] for part in parts], groups)
        options = Options([functional(shares)], "auto", n_jobs, in_full=False)
        result = answer_as_read(dataset, options, streams)
        fit = two_samples.held_out(np.hstack(parts), np.hstack(result.log_ratios()), shares)
        estimate = infer(fit, sides, result.estimates[name].value)
    else:
        estimate = infer(cross_fit(sides, streams.fit, n_jobs), sides)
    return with_floor(estimate, sides, streams.gaps) if name == "mutual_information" else estimate
