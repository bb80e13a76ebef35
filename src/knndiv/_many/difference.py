"""Which of two samples is closer to the reference, and the ranking that follows."""

import math
from dataclasses import dataclass
from itertools import combinations
from statistics import NormalDist

import numpy as np

from knndiv._data.dataset import Dataset
from knndiv._estimate import Estimate
from knndiv._inference.one_step import limited_terms
from knndiv._many.copies import NOTABLE_SHARE
from knndiv._many.model import LEVEL, Outcome, Overview, Row
from knndiv.functionals import Functional

# Independent rows are summed in so many lots, which bounds what a result keeps of a comparison.
LOTS = 1024
SERIES_BLOCKS = 30  # rows in time order are summed in so many blocks


def reference_influence(
    dataset: Dataset, log_ratios: np.ndarray, functional: Functional, estimate: Estimate
) -> np.ndarray:
    """How far each lot of the reference's rows moves the estimate, in standard errors.

    The product of two such vectors is the correlation that the shared reference gives two
    estimates. `log_ratios` are the held-out ones of the dataset's rows.
    """
    labels = dataset.labels
    weights = np.ones(len(labels)) if dataset.weights is None else dataset.weights
    shares = weights / np.bincount(labels, weights)[labels]
    # No single row may decide the correlation, so the slope of g is limited as in the estimate.
    terms = limited_terms(functional, log_ratios, labels, sizes=np.bincount(labels))
    moves = shares * (terms - np.bincount(labels, shares * terms)[labels]) / 2

    units, lots = _units_and_lots(dataset)
    error = float(np.linalg.norm(np.bincount(units, moves)))
    if functional.link is float:
        # The estimate's own error also counts the noise of its correction, which is not shared.
        error = max(error, estimate.standard_error)
    is_shared = lots >= 0
    by_lot = np.bincount(lots[is_shared], moves[is_shared], LOTS)
    return (by_lot / error if error > 0 else 0 * by_lot).astype(np.float32)


def _units_and_lots(dataset: Dataset) -> tuple[np.ndarray, np.ndarray]:
    """Each row's independent unit, and its lot, which is −1 if the unit is not in the reference.

    A lot goes by a row's place in the reference, so it is the same in every comparison.
    """
    labels, places = dataset.labels, np.concatenate(dataset.rows)
    if dataset.groups is None and dataset.ordered:
        blocks = places * SERIES_BLOCKS // np.array(dataset.input_sizes)[labels]
        return blocks + SERIES_BLOCKS * labels, np.where(labels == 0, blocks, -1)
    groups = np.arange(len(labels)) if dataset.groups is None else dataset.groups
    # The reference's rows come first, so a group that it has begins there.
    _, first_rows, units = np.unique(groups, return_index=True, return_inverse=True)
    first = first_rows[units]
    return units, np.where(labels[first] == 0, places[first] % LOTS, -1)


def estimate_difference(
    first: Outcome, second: Outcome, functional: str, level: float = 1 - LEVEL
) -> Estimate:
    """The first's divergence from the reference, less the second's.

    The interval is by the method of variance estimates recovery (Zou 2007). If the
    first interval reaches l below its value, and the second u above, then the difference's reaches
    √(l² + u² − 2·r·l·u) below, where r is their correlation. So the skew of each carries over.
    `level` is that at which the result's interval follows this formula.
    """
    a, b = first.estimates[functional], second.estimates[functional]
    if first.influence is None or second.influence is None:
        correlation = -1.0  # the worst case, in which the two intervals add up
    else:
        correlation = float(np.clip(first.influence @ second.influence, -1, 1))

    def combined(one: float, other: float) -> float:
        if math.isinf(one) or math.isinf(other):
            return math.inf
        return math.sqrt(max(one**2 + other**2 - 2 * correlation * one * other, 0))

    (a_low, a_high), (b_low, b_high) = a.confidence_interval(level), b.confidence_interval(level)
    below = combined(a.value - a_low, b_high - b.value)
    above = combined(a_high - a.value, b.value - b_low)
    error = combined(a.standard_error, b.standard_error)
    margin = NormalDist().inv_cdf((1 + level) / 2) * error
    width = a.bounds[1] - a.bounds[0]
    return Estimate(
        f"{functional} difference",
        a.value - b.value,
        error,
        warnings=tuple(dict.fromkeys(each.text for each in first.warnings + second.warnings)),
        bias_allowance=(max(below - margin, 0), max(above - margin, 0)),
        bounds=(-width, width),
    )


@dataclass(frozen=True)
class Standing:
    """A sample's place by closeness to the reference. One that copies the reference has none."""

    row: Row
    rank: int | None = None  # from 1 for the closest
    best: int | None = None  # the ranks that the intervals leave open
    worst: int | None = None


def is_copier(row: Row) -> bool:
    return row.outcome is not None and (row.outcome.near_copies or 0) >= NOTABLE_SHARE


def rank(overview: Overview) -> list[Standing]:
    """The samples from the closest on, and then those that copy the reference.

    All pairs share the level by Bonferroni's rule, so the ranges of the ranks hold together.
    """
    sign = 1 if overview.lower_is_closer else -1
    rows = sorted(overview.contenders, key=lambda row: sign * overview.estimate(row).value)
    ranked = [row for row in rows if not is_copier(row)]
    outcomes = [row.outcome for row in ranked if row.outcome is not None]
    level = 1 - LEVEL / max(math.comb(len(ranked), 2), 1)
    clearly_closer, clearly_further = [0] * len(ranked), [0] * len(ranked)
    for near, far in combinations(range(len(ranked)), 2):
        gap = estimate_difference(outcomes[far], outcomes[near], overview.functional, level)
        low, high = gap.confidence_interval(level)
        if low > 0 or high < 0:
            clearly_closer[far] += 1
            clearly_further[near] += 1
    standings = [
        Standing(row, place + 1, 1 + clearly_closer[place], len(ranked) - clearly_further[place])
        for place, row in enumerate(ranked)
    ]
    return standings + [Standing(row) for row in rows if is_copier(row)]
