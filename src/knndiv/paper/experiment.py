"""One trial of the experiment of Wisler, Moon and Berisha (2018).

1. `draw` N training points and N held-out points from a scenario.
2. `drawn_rates` trains k-NN classifiers on subsamples, and counts their errors on the held-out
   points. This is nearly all of the work, so the pipeline stores its result.
3. `limiting_rates` weights the subsamples, so that the slowest terms of their bias cancel.
4. `estimates` reads each functional off those rates.

Steps 3 and 4 take all the trials at one N together, and a new λ or ρ repeats them alone.
variants.py has other ways to take step 2.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from knndiv.functionals import resolve
from knndiv.paper.basis import fit_functional, with_class_gaps
from knndiv.paper.error_rates import draw_subsamples, error_rates, subsample_sizes
from knndiv.paper.plugin import signed_plugins
from knndiv.paper.scenarios import Points, Scenario
from knndiv.paper.settings import (
    LEAVE_ONE_OUT_FRACTIONS,
    LEAVE_ONE_OUT_LAMBDA,
    LEAVE_ONE_OUT_RIDGE,
    Settings,
    assumed_d,
    functionals_of,
    needs_class_rates,
    points_of,
    prior_of,
)
from knndiv.paper.weights import combine, exact_weights, relaxed_weights

Array = NDArray[np.float64]
# The results of step 2, by the names that a trial file gives them.
Rates = dict[str, Array]
# The stored rates that each family of ensembles combines.
ENSEMBLES = {
    "ensemble": "subsample_rates",
    "averaged": "averaged_rates",
    "whitened": "whitened_rates",
}


class TrialData(NamedTuple):
    """The points of one trial. A label is True for a point of f1."""

    train: Points
    train_labels: NDArray[np.bool_]
    test: Points
    test_labels: NDArray[np.bool_]

    def pooled(self) -> tuple[Points, NDArray[np.bool_]]:
        return np.vstack([self.train, self.test]), np.hstack([self.train_labels, self.test_labels])


def draw(scenario: Scenario, n: int, protocol: str, rng: np.random.Generator) -> TrialData:
    """N training and N held-out points or, under the protocol "split", N in all."""
    train_size, test_size = (n - n // 2, n // 2) if protocol == "split" else (n, n)
    return TrialData(*scenario.sample(train_size, rng), *scenario.sample(test_size, rng))


def drawn_rates(
    data: TrialData,
    n: int,
    rng: np.random.Generator,
    *,
    ks: Sequence[int],
    fractions: Sequence[float],
    plugin_k: int | None = None,
) -> Rates:
    """Count the errors on one subsample of each size, and on the whole training set.

    Returns:
        `subsample_rates` of shape (fraction, k), and `raw_rates` of shape (k,). With a `plugin_k`,
        also `signed_plugin`: the baseline's H², in the orders (f0, f1) and (f1, f0).
    """
    subsamples = draw_subsamples(len(data.train), subsample_sizes(fractions, n), rng)
    whole = np.ones(len(data.train), bool)
    rates = error_rates(*data, members=np.vstack([subsamples, whole]), ks=ks)
    results = {"subsample_rates": rates[:-1], "raw_rates": rates[-1]}
    if plugin_k is not None:
        # The plug-in holds nothing out, so it gets N points under either protocol.
        points, labels = data.pooled() if len(data.train) < n else (data.train, data.train_labels)
        results["signed_plugin"] = signed_plugins(points[~labels], points[labels], plugin_k)
    return results


def limiting_rates(
    settings: Settings, n: int, stored: Mapping[str, Array]
) -> Iterator[tuple[str, Array]]:
    """Yield the name of each estimator of the limiting error rates, and its values.

    `stored` has the results of step 2 behind a first axis for the trials. The values keep that
    axis, and their last one runs over k.
    """
    extras, d = settings["extra_estimators"], assumed_d(settings)
    weights = partial(relaxed_weights, d=d, two_sided=settings["bias_constraint"] == "two_sided")

    def for_each_lambda(
        family: str, rates: Array, fractions: list[float], size: int
    ) -> Iterator[tuple[str, Array]]:
        for lam in settings["lambdas"]:
            yield relaxed_name(lam, family), combine(rates, weights(fractions, n=size, lam=lam))

    # The paper's own estimators, and the same weights on the variants' rates.
    fractions = settings["fractions"]
    if "raw_rates" in stored:
        yield "raw", stored["raw_rates"]
    for family, name in ENSEMBLES.items():
        if name in stored:
            yield from for_each_lambda(family, stored[name], fractions, n)
            if "exact_weights" in extras:
                yield f"{family}_exact", combine(stored[name], exact_weights(fractions, d))
    if "whole_member" in extras and "raw_rates" in stored:
        members = np.concatenate([stored["subsample_rates"], stored["raw_rates"][..., None, :]], -2)
        whole = 0.5 if settings["protocol"] == "split" else 1.0
        yield from for_each_lambda("whole", members, [*fractions, whole], n)

    # The method at its best, and the two steps before it.
    fractions, points = LEAVE_ONE_OUT_FRACTIONS, points_of(settings, n)
    for family in "left_out", "whitened_left_out":
        if "leave_one_out_steps" in extras and f"{family}_rates" in stored:
            yield from for_each_lambda(family, stored[f"{family}_rates"], fractions, points)
    if "leave_one_out" in extras and "whitened_left_out_rates" in stored:
        best = weights(fractions, n=points, lam=LEAVE_ONE_OUT_LAMBDA)
        yield "leave_one_out", combine(stored["whitened_left_out_rates"], best)


def estimates(
    settings: Settings, n: int, stored: Mapping[str, Array]
) -> Iterator[tuple[str, str, Array]]:
    """Yield an estimator, a quantity and a value for each trial, for all that `stored` gives."""
    names, prior = functionals_of(settings), prior_of(settings)
    of_classes = [name for name in names if needs_class_rates(settings, name)]

    def functional(estimator: str, name: str, rates: Array) -> tuple[str, str, Array]:
        is_best = estimator == "leave_one_out"
        rho = LEAVE_ONE_OUT_RIDGE / points_of(settings, n) if is_best else settings["rho"]
        values = functional_values(name, rates, settings["ks"], rho, prior, anchored=is_best)
        return estimator, name, values

    for estimator, rates in limiting_rates(settings, n, stored):
        for k, rate in zip(settings["ks"], rates.T, strict=True):
            yield estimator, f"r{k}", rate
        yield from (functional(estimator, name, rates) for name in names if name not in of_classes)

    by_class = {key.removeprefix("class_"): stored[key] for key in stored if "class_" in key}
    for estimator, rates in limiting_rates(settings, n, by_class) if of_classes else ():
        rates = with_class_gaps((1 - prior) * rates[:, 0], prior * rates[:, 1])
        yield from (functional(estimator, name, rates) for name in of_classes)

    for key, suffix in ("signed_plugin", ""), ("signed_plugin_all", "_all"):
        if key in stored and "hellinger2" in names:
            # The toolbox ITE, which the paper used, hides the sign.
            forward, reverse = np.abs(stored[key]).T
            yield f"plugin{suffix}", "hellinger2", forward
            yield f"plugin_reversed{suffix}", "hellinger2", reverse


def functional_values(
    name: str,
    rates: Array,
    ks: Sequence[int],
    rho: float,
    prior: float = 0.5,
    anchored: bool = False,
) -> Array:
    """The functional of each row of limiting error rates."""
    functional = resolve(name)
    means = fit_functional(functional, ks, rho, prior, anchored)(rates)
    return np.array([np.nan if np.isnan(mean) else functional.link(mean) for mean in means])


def basis_limit(settings: Settings, name: str, truths: Mapping[str, float]) -> float:
    """What the estimates of a functional tend to, from the true "r1", "s1", "r3" and so on."""
    letters = "rs" if needs_class_rates(settings, name) else "r"
    rates = [truths[f"{letter}{k}"] for letter in letters for k in settings["ks"]]
    rows, prior = np.array([rates]), prior_of(settings)
    return functional_values(name, rows, settings["ks"], settings["rho"], prior).item()


def relaxed_name(lam: float, family: str = "ensemble") -> str:
    """The name that the tables give to an ensemble with relaxed weights.

    >>> relaxed_name(1.0), relaxed_name(0.1, "averaged")
    ('ensemble_1', 'averaged_0.1')
    """
    return f"{family}_{lam!r}".removesuffix(".0")
