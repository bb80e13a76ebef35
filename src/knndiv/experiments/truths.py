"""The true values that estimates are judged against, from sampling and log densities alone."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, logit
from scipy.stats import qmc

from knndiv.experiments.protocols import Truth
from knndiv.functionals import hellinger2, kl, resolve
from knndiv.paper.basis import class_basis, limit_error
from knndiv.paper.scenarios import Scenario

# An integral is the mean of independent blocks, and its error comes from their spread.
BLOCK_POINTS = 2**13
BLOCKS = 2**7
SOBOL_BITS = 30
# The mean of η is ½. A miss of so many standard errors is no chance.
MISMATCH_ERRORS = 6
# `functionals.kl` keeps η above the smallest float, and so sees no log ratio below this.
LEAST_LOG_RATIO = np.log(np.finfo(float).tiny)

# log f1/f0, by (block, class of the point, point).
LogRatios = NDArray[np.float64]


def scenario_truths(scenario: Scenario, quantities: Sequence[str]) -> dict[str, Truth]:
    """The truths of functionals, and of the limits "r3" and "s3" of `class_basis` for k = 3.

    A functional does not depend on the prior, and those limits do.
    """
    f0, f1 = sides = scenario.f0, scenario.f1
    is_one_family = type(f0) is type(f1) and hasattr(f0, "bhattacharyya_coefficient")
    log_ratios = sobol_log_ratios(*sides) if is_one_family else sampled_log_ratios(*sides)
    check_densities(log_ratios)

    limits = [name for name in quantities if re.fullmatch(r"[rs]\d+", name)]
    truths = functional_truths(log_ratios, [name for name in quantities if name not in limits])
    for name in truths if is_one_family else ():
        if resolve(name).g is hellinger2:
            gap = 1 - f0.bhattacharyya_coefficient(f1)  # type: ignore[attr-defined]
            truths[name] = Truth(resolve(name).link(gap))

    posteriors = expit(log_ratios + logit(scenario.prior))
    for name in limits:
        k = int(name[1:])
        if name.startswith("r"):
            values = np.array([limit_error(block, k) for block in posteriors])
        else:
            values = class_basis(posteriors.ravel(), [k])[:, -1].reshape(posteriors.shape)
        truths[name] = _mean(values, scenario.prior)
    return {name: truths[name] for name in quantities}


def functional_truths(log_ratios: LogRatios, functionals: Sequence[str]) -> dict[str, Truth]:
    """link(E[g(η)]) for each name, with its standard error by the delta method."""
    truths = {}
    for name in functionals:
        functional = resolve(name)
        values = np.array([functional.g(expit(block)) for block in log_ratios])
        if functional.g is kl:
            values += 2 * np.maximum(LEAST_LOG_RATIO - log_ratios, 0)
        with np.errstate(invalid="ignore"):
            mean, error = _mean(values)
        value = functional.link(mean)
        if not np.isfinite(value):
            raise ValueError(
                f"{name} is infinite here, since f1 has no density where f0 has some."
                " Take it out of functionals."
            )
        truths[name] = Truth(value, abs(value - functional.link(mean - error)))
    return truths


def sampled_log_ratios(
    f0: Any, f1: Any, blocks: int = BLOCKS, points: int = BLOCK_POINTS
) -> LogRatios:
    """At random points of each distribution."""
    rng = np.random.default_rng(0)
    return np.array(
        [
            _log_ratios(f0, f1, [side.sample(points, rng) for side in (f0, f1)])
            for _ in range(blocks)
        ]
    )


def sobol_log_ratios(f0: Any, f1: Any) -> LogRatios:
    """At scrambled Sobol points of each. Their blocks vary more than the whole errs."""
    sobol = qmc.Sobol(f0.d, bits=SOBOL_BITS, rng=np.random.default_rng(0))
    blocks = []
    for _ in range(BLOCKS):
        # Half a grid step keeps a point off the cube's face, where a quantile is infinite.
        uniform = sobol.random(BLOCK_POINTS) + 2.0 ** -(SOBOL_BITS + 1)
        blocks.append(_log_ratios(f0, f1, [f0.from_uniform(uniform), f1.from_uniform(uniform)]))
    return np.array(blocks)


def _log_ratios(f0: Any, f1: Any, samples: list[np.ndarray]) -> NDArray[np.float64]:
    points = np.vstack(samples)
    with np.errstate(invalid="ignore"):
        return (f1.log_density(points) - f0.log_density(points)).reshape(2, -1)


def _mean(values: NDArray[np.float64], prior: float = 0.5) -> Truth:
    """The mean under the mixture with this share of f1."""
    by_block = values.mean(axis=2) @ [1 - prior, prior]
    return Truth(float(by_block.mean()), float(by_block.std(ddof=1) / np.sqrt(len(by_block))))


def check_densities(log_ratios: LogRatios) -> None:
    """A density that is not normalised, or not that of the draws, would give wrong truths."""
    mean, error = _mean(expit(log_ratios))
    if not abs(mean - 0.5) <= MISMATCH_ERRORS * error + 1e-9:
        raise ValueError(
            f"The log densities do not match the draws: f1/(f0 + f1) has the mean {mean:.4f} over"
            " both, where it must have 0.5. Check that each logpdf is normalised, and belongs to"
            " its rvs, and that f0 and f1 are both continuous or both discrete."
        )
