"""The estimators that the paper names as its rivals, on any two samples.

Each `*_means` takes two finite matrices of independent rows, and gives a `Mean` for each functional
wanted. With `with_errors=False`, a standard error that is costly to find is left as NaN.
"""

import math

import numpy as np

from knndiv import functionals
from knndiv._messages import Remark
from knndiv.functionals import Functional
from knndiv.paper import ensemble_plugin
from knndiv.paper._kde import kde_plugin
from knndiv.paper._methods import samples
from knndiv.paper._methods.limits import require_density
from knndiv.paper._methods.mean import (
    BIAS_WARNING,
    Mean,
    floor_warnings,
    thinning_warnings,
)
from knndiv.paper._methods.resampling import Statistic, jackknife_error, split_error
from knndiv.paper.basis import fit_edge
from knndiv.paper.bernstein import count_shares, fit_bernstein
from knndiv.paper.gaussian import GaussianPair, fit_gaussians
from knndiv.paper.mst import mst_divergence, total_variation_bounds
from knndiv.paper.plugin import plugin_terms

# These two methods give no other functionals.
OF_THE_PLUGIN = ("hellinger2", "bhattacharyya")
OF_THE_TREE = ("henze_penrose", "total_variation", "bayes_error")
# The default of the ITE toolbox, which the paper used.
PLUGIN_K = 3
# Independent Sobol integrals, whose spread is added to the Gaussian plug-in's standard error.
INTEGRALS = 8


def plugin_means(
    x0: np.ndarray, x1: np.ndarray, wanted: list[Functional], rng: np.random.Generator
) -> list[Mean]:
    """1 − BC from k-NN density estimates at the rows of x0."""
    terms = plugin_terms(*samples.varying_columns(x0, x1), PLUGIN_K)
    require_density("plugin", np.isfinite(terms).all())
    mean, error = 1 - terms.mean(), terms.std(ddof=1) / np.sqrt(len(terms))
    warnings: tuple[str, ...] = (BIAS_WARNING,)
    if mean < 0:
        warnings += (Remark("negative_plugin", value=mean),)
    return [Mean(mean, error, warnings)] * len(wanted)


def bernstein_means(
    x0: np.ndarray,
    x1: np.ndarray,
    wanted: list[Functional],
    rng: np.random.Generator,
    *,
    with_errors: bool = True,
) -> list[Mean]:
    """The Bernstein basis on the counts of labels in each row's neighbourhood."""
    pair = samples.without_ties(*samples.thinned(x0, x1, rng), rng)
    fits = [fit_bernstein(functional.g, fit_edge(functional)) for functional in wanted]

    def means(x0: np.ndarray, x1: np.ndarray) -> np.ndarray:
        shares = count_shares(*samples.labelled(x0, x1, rng))
        return np.array([fit(shares) for fit in fits])

    values, errors = _with_split_error(means, *pair, rng, with_errors)
    warnings = thinning_warnings(x0, x1)
    return [
        Mean(mean, error, warnings + floor_warnings(functional, fit))
        for functional, fit, mean, error in zip(wanted, fits, values, errors, strict=True)
    ]


def mst_means(
    x0: np.ndarray,
    x1: np.ndarray,
    wanted: list[Functional],
    rng: np.random.Generator,
    *,
    with_errors: bool = True,
) -> list[Mean]:
    """The Henze–Penrose divergence, and its bounds on total variation and the Bayes error."""
    pair = samples.thinned(x0, x1, rng)

    def divergence(x0: np.ndarray, x1: np.ndarray) -> np.ndarray:
        return np.array(mst_divergence(*samples.labelled(x0, x1, rng)))

    value, error = map(float, _with_split_error(divergence, *pair, rng, with_errors))
    warnings = thinning_warnings(x0, x1)
    return [
        Mean(value, error, warnings)
        if functional.g is functionals.henze_penrose
        else _between_bounds(functional, value, error, warnings)
        for functional in wanted
    ]


def ensemble_plugin_means(
    x0: np.ndarray,
    x1: np.ndarray,
    wanted: list[Functional],
    rng: np.random.Generator,
    *,
    with_errors: bool = True,
) -> list[Mean]:
    """The weighted ensemble of k-NN density plug-ins."""
    pair = samples.thinned(x0, x1, rng)
    size, d = pair[0].shape
    weights = ensemble_plugin.member_weights(d, size)

    def means(x0: np.ndarray, x1: np.ndarray) -> np.ndarray:
        points, labels = samples.labelled(x0, x1, rng)
        ks = ensemble_plugin.neighbour_counts(len(x0))
        eta = ensemble_plugin.plugin_posteriors(points, labels, ks)
        values = (functional.g(eta.ravel()).reshape(eta.shape) for functional in wanted)
        return np.array([ensemble_plugin.member_means(each, labels) @ weights for each in values])

    values, errors = _with_split_error(means, *pair, rng, with_errors)
    require_density("ensemble_plugin", np.isfinite(values).all())
    if with_errors:
        require_density("ensemble_plugin", np.isfinite(errors).all())
    warnings = thinning_warnings(x0, x1)
    return [Mean(mean, error, warnings) for mean, error in zip(values, errors, strict=True)]


def gaussian_means(
    x0: np.ndarray,
    x1: np.ndarray,
    wanted: list[Functional],
    rng: np.random.Generator,
    *,
    with_errors: bool = True,
) -> list[Mean]:
    """The divergences between fitted Gaussians, on every row of both samples."""
    seeds = rng.integers(2**63, size=INTEGRALS)

    def means(pair: GaussianPair, seed: int) -> np.ndarray:
        return np.array([_gaussian_mean(pair, functional, seed) for functional in wanted])

    pair = fit_gaussians(x0, x1)
    warnings = (BIAS_WARNING, Remark("gaussian_model"))
    if not with_errors:
        return [Mean(mean, math.nan, warnings) for mean in means(pair, seeds[0])]

    integrals = np.array([means(pair, seed) for seed in seeds])
    sampling = jackknife_error(lambda *x: means(fit_gaussians(*x), seeds[0]), x0, x1, rng)
    errors = np.sqrt(sampling**2 + integrals.var(axis=0, ddof=1) / INTEGRALS)
    return [
        Mean(mean, error, warnings)
        for mean, error in zip(integrals.mean(axis=0), errors, strict=True)
    ]


def kde_means(
    x0: np.ndarray,
    x1: np.ndarray,
    wanted: list[Functional],
    rng: np.random.Generator,
    *,
    with_errors: bool = True,
) -> list[Mean]:
    """The kernel density plug-in, on every row of both samples."""

    def means(x0: np.ndarray, x1: np.ndarray) -> np.ndarray:
        return kde_plugin(x0, x1, [functional.g for functional in wanted], rng)

    values, errors = _with_split_error(means, x0, x1, rng, with_errors)
    return [Mean(mean, error, (BIAS_WARNING,)) for mean, error in zip(values, errors, strict=True)]


def _with_split_error(
    statistic: Statistic,
    x0: np.ndarray,
    x1: np.ndarray,
    rng: np.random.Generator,
    with_errors: bool,
) -> tuple[np.ndarray, np.ndarray]:
    """The statistic on all the rows, and its standard error or NaN."""
    values = statistic(x0, x1)
    if not with_errors:
        return values, np.full_like(values, np.nan)
    return values, split_error(statistic, x0, x1, rng)


def _gaussian_mean(pair: GaussianPair, functional: Functional, seed: int) -> float:
    """E[g(η)] in closed form where there is one, and otherwise by a Sobol integral."""
    if functional.g is functionals.kl:
        return pair.kl()
    if functional.g is functionals.hellinger2:
        return pair.chernoff_gap(0.5)
    if getattr(functional.g, "func", None) is functionals.chernoff_gap:
        return pair.chernoff_gap(functional.g.keywords["order"])  # type: ignore[attr-defined]
    return pair.mean_of(functional.g, np.random.default_rng(seed))


def _between_bounds(
    functional: Functional, divergence: float, error: float, warnings: tuple[str, ...]
) -> Mean:
    """The midpoint of the tree's bounds on total variation, with an interval that spans them."""
    low, high = total_variation_bounds(divergence)
    # The upper bound is a square root, and so is the noisier one near 0.
    error = max(error, math.sqrt(low + error) - high)
    least, most = sorted(map(functional.link, (low, high)))
    warnings += (Remark("only_bounds", name=functional.name, low=least, high=most),)
    reach = (high - low) / 2
    return Mean(low + reach, error, warnings, (reach, reach))
