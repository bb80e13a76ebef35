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
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from knndiv.functionals import resolve
from knndiv.paper.basis import fit_functional, with_class_gaps
from knndiv.paper.error_rates import draw_subsamples, error_rates, subsample_sizes
from knndiv.paper.plugin import signed_plugins
from knndiv.paper.scenarios import Points, Scenario
from knndiv.paper.settings import Settings, assumed_d, functionals_of, needs_class_rates, prior_of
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
    raw, extras = stored.get("raw_rates"), settings["extra_estimators"]
    fractions, d = settings["fractions"], assumed_d(settings)

    def relaxed(family: str, fractions: list[float], rates: Array) -> Iterator[tuple[str, Array]]:
        two_sided = settings["bias_constraint"] == "two_sided"
        for lam in settings["lambdas"]:
            weights = relaxed_weights(fractions, d, n, lam, two_sided=two_sided)
            yield relaxed_name(lam, family), combine(rates, weights)

    if raw is not None:
        yield "raw", raw
    for family, name in ENSEMBLES.items():
        if name in stored:
            yield from relaxed(family, fractions, stored[name])
            if "exact_weights" in extras:
                yield f"{family}_exact", combine(stored[name], exact_weights(fractions, d))
    if "whole_member" in extras and raw is not None:
        whole = 0.5 if settings["protocol"] == "split" else 1.0
        members = np.concatenate([stored["subsample_rates"], raw[..., None, :]], axis=-2)
        yield from relaxed("whole", [*fractions, whole], members)


def estimates(
    settings: Settings, n: int, stored: Mapping[str, Array]
) -> Iterator[tuple[str, str, Array]]:
    """Yield an estimator, a quantity and a value for each trial, for all that `stored` gives."""
    names, prior = functionals_of(settings), prior_of(settings)
    for estimator, rates in limiting_rates(settings, n, stored):
        for k, rate in zip(settings["ks"], rates.T, strict=True):
            yield estimator, f"r{k}", rate
        for name in names:
            if not needs_class_rates(settings, name):
                yield estimator, name, _functional_values(settings, name, rates)

    by_class = {key.removeprefix("class_"): stored[key] for key in stored if "class_" in key}
    for estimator, rates in limiting_rates(settings, n, by_class):
        rates = with_class_gaps((1 - prior) * rates[:, 0], prior * rates[:, 1])
        for name in names:
            if needs_class_rates(settings, name):
                yield estimator, name, _functional_values(settings, name, rates)

    if "signed_plugin" in stored and "hellinger2" in names:
        # The toolbox ITE, which the paper used, hides the sign.
        forward, reverse = np.abs(stored["signed_plugin"]).T
        yield "plugin", "hellinger2", forward
        yield "plugin_reversed", "hellinger2", reverse


def basis_limit(settings: Settings, name: str, truths: Mapping[str, float]) -> float:
    """What the estimates of a functional tend to, from the true "r1", "s1", "r3" and so on."""
    letters = "rs" if needs_class_rates(settings, name) else "r"
    rates = [truths[f"{letter}{k}"] for letter in letters for k in settings["ks"]]
    return _functional_values(settings, name, np.array([rates])).item()


def relaxed_name(lam: float, family: str = "ensemble") -> str:
    """The name that the tables give to an ensemble with relaxed weights.

    >>> relaxed_name(1.0), relaxed_name(0.1, "averaged")
    ('ensemble_1', 'averaged_0.1')
    """
    return f"{family}_{lam!r}".removesuffix(".0")


def _functional_values(settings: Settings, name: str, rates: Array) -> Array:
    functional = resolve(name)
    fit = fit_functional(functional, settings["ks"], settings["rho"], prior_of(settings))
    return np.array([np.nan if np.isnan(mean) else functional.link(mean) for mean in fit(rates)])
