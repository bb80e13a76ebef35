"""Check the arguments of `Ensemble`. Each function returns one of them in its plain form."""

import math
from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any, Literal

import numpy as np

from knndiv._seeds import entropy_of

# The binomial coefficients of r_k overflow soon after this.
LARGEST_K = 999
# As many as a table may have columns.
LARGEST_D = 4096


def checked_lam(lam: Any) -> float:
    if not _is_number(lam) or lam <= 0:
        raise ValueError(f"lam must be a positive number, such as 1, not {lam!r}.")
    return float(lam)


def checked_rho(rho: Any) -> float:
    if not _is_number(rho) or rho < 0:
        raise ValueError(f"rho must be 0 or a positive number, such as 1e-4, not {rho!r}.")
    return float(rho)


def checked_ks(ks: Any) -> tuple[int, ...]:
    listed = _listed(ks)
    are_odd = all(_is_count(k, most=LARGEST_K) and k % 2 == 1 for k in listed)
    if not listed or not are_odd or len(set(listed)) < len(listed):
        raise ValueError(
            f"ks must list different odd numbers from 1 to {LARGEST_K}, such as (1, 3, 5), not "
            f"{ks!r}. An even k can tie its vote."
        )
    return tuple(map(int, listed))


def checked_fractions(fractions: Any) -> tuple[float, ...]:
    listed = _listed(fractions)
    if not listed or not all(_is_number(each) and 0 < each <= 1 for each in listed):
        raise ValueError(
            "fractions must list shares of the training rows, above 0 and at most 1, such as "
            f"(0.1, 0.3, 1), not {fractions!r}."
        )
    return tuple(map(float, listed))


def checked_d(d: Any) -> int | Literal["auto"] | None:
    if d is None:
        return None
    if isinstance(d, str) and d == "auto":
        return "auto"
    if not _is_count(d, most=LARGEST_D):
        raise ValueError(
            f"d must be a whole number from 1 to {LARGEST_D}, 'auto' to estimate it, or None for "
            f"the number of columns, not {d!r}."
        )
    return int(d)


def checked_flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def fit_stream(rng: Any) -> np.random.Generator:
    """The stream that `knndiv.estimate` gives to a method, so that one seed gives one answer."""
    return np.random.default_rng(entropy_of(rng)).spawn(1)[0]


def _listed(values: Any) -> list[Any]:
    is_single = not isinstance(values, Iterable) or getattr(values, "ndim", 1) == 0
    return [] if is_single else list(values)


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def _is_count(value: Any, most: int) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and 1 <= int(value) <= most
