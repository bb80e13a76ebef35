"""What a method finds for one functional, and the warnings that go with it."""

from typing import NamedTuple

import numpy as np

from knndiv._messages import Remark
from knndiv.functionals import NAMED, Functional
from knndiv.paper.basis import BasisFit, fit_edge

BIAS_WARNING = Remark("method_bias")


class Mean(NamedTuple):
    """An estimate of E[g(η)], before it is clipped to its range and put through the link."""

    value: float
    standard_error: float
    warnings: tuple[str, ...]
    allowance: tuple[float, float] = (0.0, 0.0)


def thinning_warnings(x0: np.ndarray, x1: np.ndarray) -> tuple[str, ...]:
    """The warnings of a method that thins the larger sample."""
    if len(x0) == len(x1):
        return (BIAS_WARNING,)
    return BIAS_WARNING, Remark("thinned", size=min(len(x0), len(x1)))


def floor_warnings(
    functional: Functional, fit: BasisFit, *, is_documented: bool = True
) -> tuple[str, ...]:
    """How far the basis misses g, unless docs/method.md covers this basis and functional."""
    edge = fit_edge(functional)
    if is_documented and functional in NAMED.values() and not edge:
        return ()
    beyond = ", which has no bound where η is outside that range" if edge else ""
    details = {"low": edge, "high": 1 - edge, "miss": fit.largest_miss, "beyond": beyond}
    return (Remark("basis_floor", name=functional.name, **details),)
