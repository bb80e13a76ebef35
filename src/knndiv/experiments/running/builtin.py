"""The library's own methods, with the interface of any other estimator."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from knndiv.experiments.protocols import Answers, one_fit
from knndiv.functionals import Functional, henze_penrose, resolve
from knndiv.paper._methods.values import method_values


@one_fit
def default(
    x0: Any,
    x1: Any,
    functionals: Sequence[str],
    rng: np.random.Generator,
    groups: Any = None,
    weights: Any = None,
    ordered: bool = False,
    categories: Any = None,
    given: Any = None,
) -> Answers:
    """The default estimator, called as a user calls it, on one thread."""
    from knndiv import compare

    comparison = compare(
        x0,
        x1,
        functionals=functionals,
        given=given,
        groups=groups,
        weights=weights,
        ordered=ordered,
        categories=categories,
        rng=rng,
        n_jobs=1,
    )
    test = {"p_value": comparison.p_value}
    return {name: answer_of(each) | test for name, each in comparison.estimates.items()}


# r_1(η) = 2η(1 − η), so R1 is (1 − D)/2 for the Henze–Penrose divergence D.
R1 = Functional("r1", henze_penrose, (0, 1), link=lambda divergence: (1 - divergence) / 2)
SPANNING_TREE_GIVES = ("r1", "henze_penrose", "total_variation", "bayes_error")


@one_fit
def method(
    x0: np.ndarray, x1: np.ndarray, functionals: Sequence[str], rng: np.random.Generator, name: str
) -> dict[str, float]:
    """The paper's method or a rival. As in the paper's experiment, values are not clipped."""
    if name == "mst":
        functionals = [each for each in functionals if each in SPANNING_TREE_GIVES]
    if not functionals:
        return {}
    wanted = [R1 if each == "r1" else resolve(each) for each in functionals]
    return dict(zip(functionals, method_values(name, x0, x1, wanted, rng), strict=True))


def answer_of(estimate: Any) -> dict[str, float]:
    """The answer that one of the library's `Estimate`s gives."""
    low, high = estimate.confidence_interval()
    return {
        "value": estimate.value,
        "standard_error": estimate.standard_error,
        "ci_low": low,
        "ci_high": high,
    }
