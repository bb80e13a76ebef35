"""The library's default estimator, called as a user calls it, on one thread."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from knndiv.api import compare
from knndiv.experiments._estimators.answers import answer_of
from knndiv.experiments.protocols import Answers, one_fit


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
