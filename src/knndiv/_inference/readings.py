"""One answer that holds under several readings of how the rows depend on each other."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import NormalDist

from knndiv._estimate import Estimate
from knndiv._messages import Remark

LEVEL = 0.05


def spanning(main: Estimate, others: Sequence[Estimate]) -> Estimate:
    """The `main` estimate, with a 95% interval that holds those of all, and the largest p-value."""
    lows, highs = zip(*(each.confidence_interval() for each in (main, *others)), strict=True)
    margin = NormalDist().inv_cdf(1 - LEVEL / 2) * main.standard_error
    below, above = main.bias_allowance
    allowance = (
        max(below, main.value - margin - min(lows)),
        max(above, max(highs) - main.value - margin),
    )
    # A test can only raise the lower end, so the weakest counts, and none if a reading has none.
    tests = [each._test for each in (main, *others) if each._test]
    test = max(tests) if len(tests) > len(others) else None
    return replace(main, bias_allowance=allowance, _test=test)


def compare_readings(
    sign: Remark,
    independent: Estimate,
    dependent: Estimate,
    null: float,
    *,
    is_series: bool,
) -> Remark:
    """Say whether two readings agree. `null` is the value that no difference would give."""
    (low, high), (other_low, other_high) = (
        e.confidence_interval() for e in (independent, dependent)
    )
    verdicts_differ = (low <= null <= high) != (other_low <= null <= other_high)
    is_unbounded = math.isinf(other_high) and math.isfinite(high)
    if not (verdicts_differ or is_unbounded) and max(low, other_low) <= min(high, other_high):
        return Remark("readings_agree", sign=sign)
    return Remark(
        "may_be_series" if is_series else "may_be_groups",
        sign=sign,
        independent=_in_words(independent),
        dependent=_in_words(dependent),
    )


def _in_words(estimate: Estimate) -> str:
    low, high = estimate.confidence_interval()
    p_value = f", p = {estimate._test[0]:.2g}" if estimate._test else ""
    return f"{estimate.value:.3f} ({estimate.functional}, {low:.3f} to {high:.3f}{p_value})"
