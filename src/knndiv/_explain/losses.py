"""How much of the joint hellinger2 is lost without a column.

This is leave-one-covariate-out importance (Lei et al. 2018; Williamson et al. 2023). It is measured
by a refit for the leading columns, and only bounded for the others.
"""

import math
from dataclasses import dataclass

from knndiv._estimate import Estimate
from knndiv._explain.fits import FitSummary
from knndiv._explain.rows import Rows
from knndiv._explain.shuffling import PermutationImportance
from knndiv._inference.uncertainty import TUNED

UNNOTICED = 16  # the χ² below which the learners may make no use of a column


@dataclass(frozen=True)
class Loss:
    value: float
    low: float
    high: float
    is_measured: bool  # by a refit; otherwise only `high` is to be trusted


def measured_loss(whole: FitSummary, without: FitSummary, rows: Rows) -> Loss:
    """The difference of two estimates. They share their rows, so the error is that of pairs."""
    total = whole.hellinger2
    difference = total.value - without.hellinger2.value
    held_out, sampling_error = rows.mean((whole.terms - without.terms)[rows.source])
    margin = rows.margin(math.hypot(sampling_error, TUNED.noise * (difference - held_out)))
    value = max(difference, 0.0)
    # The column has its share of what the estimate allows for bias, and the refit's counts too.
    share = value / total.value if value else 0.0
    missed_by_whole = max(share * total.bias_allowance[1], UNNOTICED * rows.chance)
    missed_by_refit = min(without.hellinger2.bias_allowance[1], value / 2)
    high = min(value + margin + missed_by_whole, total.confidence_interval()[1])
    # Two fits of the same difference also disagree by luck, which the pairs do not show in full.
    is_clear = value > 1.5 * margin
    low = max(value - margin - missed_by_refit, value / 10) if is_clear else 0.0
    return Loss(value, low, high, is_measured=True)


def whole_loss(total: Estimate) -> Loss:
    """The loss of the only column."""
    return Loss(total.value, *total.confidence_interval(), is_measured=True)


def bounded_loss(shuffled: PermutationImportance, total: Estimate, rows: Rows) -> Loss:
    """From 0 to as much as the kept ratio relies on the column, or on its group."""
    high = shuffled.fall + rows.margin(shuffled.error) + UNNOTICED * rows.chance
    return Loss(
        value=shuffled.fall / shuffled.group_size,
        low=0.0,
        high=min(high, total.confidence_interval()[1]),
        is_measured=False,
    )
