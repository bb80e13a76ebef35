"""Check what an estimator returns, and name its parts as a trial file does."""

import math
import reprlib
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

# The column of estimates.csv that stores each key of an answer.
COLUMNS = {
    "value": "estimate",
    "standard_error": "standard_error",
    "ci_low": "ci_low",
    "ci_high": "ci_high",
    "p_value": "p_value",
}


class Nonsense(Exception):
    """An estimator ended, but gave no answer that can be scored."""


def checked_results(estimator: str, answers: Any) -> dict[str, float]:
    """The numbers in a mapping from functionals to answers, by "estimator/quantity/column".

    >>> checked_results("mine", {"kl": 0.5, "hellinger2": None})
    {'mine/kl/estimate': 0.5}
    """
    if not isinstance(answers, Mapping):
        raise Nonsense(f"returned {reprlib.repr(answers)}, not a mapping of functionals to answers")
    results = {}
    for key, answer in answers.items():
        name, quantity = key if isinstance(key, tuple) else (estimator, key)
        if "/" in f"{name}{quantity}":
            raise Nonsense(f"returned the key {key!r}, in which a slash is not allowed")
        if answer is not None:
            for field, number in _checked(answer).items():
                results[f"{name}/{quantity}/{COLUMNS[field]}"] = number
    return results


def _checked(answer: Any) -> dict[str, float]:
    if not isinstance(answer, Mapping):
        answer = {"value": answer}
    for key in answer:
        if key not in COLUMNS:
            raise Nonsense(f"returned the key {key!r}, which is none of {', '.join(COLUMNS)}")
    fields = {key: _number(key, given) for key, given in answer.items() if given is not None}
    if "value" not in fields and fields.keys() != {"p_value"}:
        raise Nonsense("returned a mapping with no value")
    if not math.isfinite(fields.get("value", 0)):
        raise Nonsense(f"returned the value {fields['value']}, which is not finite")
    if fields.get("ci_low", -math.inf) > fields.get("ci_high", math.inf):
        raise Nonsense(f"returned the interval ({fields['ci_low']}, {fields['ci_high']})")
    if not 0 <= fields.get("p_value", 0) <= 1:
        raise Nonsense(f"returned the p_value {fields['p_value']}, which is not from 0 to 1")
    if fields.get("standard_error", 0) < 0:
        raise Nonsense(f"returned the standard_error {fields['standard_error']}, which is negative")
    if "ci_low" in fields or "ci_high" in fields:
        # An interval with one end is open at the other.
        return {"ci_low": -math.inf, "ci_high": math.inf} | fields
    return fields


def _number(key: str, given: Any) -> float:
    if isinstance(given, np.ndarray) and given.size == 1:
        given = given.item()
    if isinstance(given, bool) or not isinstance(given, Real) or math.isnan(given):
        raise Nonsense(f"returned the {key} {reprlib.repr(given)}, which is not a number")
    return float(given)
