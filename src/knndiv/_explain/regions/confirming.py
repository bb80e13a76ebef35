"""Regions with honest shares: found on half of the rows, and counted on the other half.

The split is that of Athey and Imbens (2016). It keeps a group, or a stretch of a series, whole.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import betaincinv, ndtri, stdtrit

from knndiv._data.dataset import Column
from knndiv._data.dependence import count_units
from knndiv._explain.regions.boxes import contains, find_boxes
from knndiv._explain.regions.derived import broken_orders, gap_counts
from knndiv._explain.regions.rules import write_rule
from knndiv._explain.regions.screening import screen
from knndiv._explain.rows import Rows
from knndiv._explain.slots import to_slots

MOST_REGIONS = 4
BOX_TRIES = 3
TAIL = 0.025
UNEXPECTED_TAIL = 0.0005  # for a region that contradicts the test of all columns


@dataclass(frozen=True)
class Share:
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Region:
    rule: str
    shares: tuple[Share, Share]
    columns: frozenset[str]  # the input columns that the rule names
    compares_columns: bool


def find_regions(columns: list[Column], rows: Rows, is_expected: bool) -> list[Region]:
    """Those that the counting half confirms, with Bonferroni's correction."""
    train, test = rows.halves()
    if not len(train) or len(np.unique(rows.labels[test])) < 2:
        return []
    table = [to_slots(column, rows) for column in columns]
    table += broken_orders(columns, rows, train) + gap_counts(columns, rows)
    boxes = find_boxes(table, rows, train, screen(table, rows, train), BOX_TRIES)[:MOST_REGIONS]
    labels, weights = rows.labels[test], rows.weights[test]
    units = count_units(rows.pool.units[test], labels, weights)
    sizes = np.bincount(labels, weights) ** 2 / np.bincount(labels, weights**2)
    regions, signs = [], 4 * rows.labels - 2  # their mean is share1 − share0
    for box in boxes:
        direction = np.sign(rows.mean(contains(box, table, train) * signs[train], train)[0])
        inside = contains(box, table, test)
        excess, error = rows.mean(inside * signs[test] * direction, test)
        pooled = np.average(inside, weights=weights)
        error = max(error, np.sqrt(pooled * (1 - pooled) * np.sum(1 / sizes)))
        tail = (TAIL if is_expected else UNEXPECTED_TAIL) / len(boxes)
        if excess > error * stdtrit(max(units.sum() - 2, 1), 1 - tail):
            first, second = (_share(inside, rows, test, y, sizes[y], units[y]) for y in (0, 1))
            named = [c.input_name for j in box for c in table[j].compared or [table[j].column]]
            compares = any(table[j].compared for j in box)
            rule = write_rule(box, table, rows)
            regions.append(Region(rule, (first, second), frozenset(named), compares))
    return regions


def _share(
    inside: np.ndarray, rows: Rows, test: np.ndarray, label: int, size: float, units: float
) -> Share:
    """Clopper and Pearson's interval, at the effective size of Korn and Graubard (1998)."""
    own = rows.labels[test] == label
    share = float(np.average(inside[own], weights=rows.weights[test][own]))
    if rows.units is not None:
        variance = rows.mean(2.0 * inside * own, test)[1] ** 2
        # Where no row differs from the others, only the units are known to be independent.
        size = min(size, share * (1 - share) / variance) if 0 < share < 1 and variance else units
        size *= (ndtri(TAIL) / stdtrit(max(units - 1, 1), TAIL)) ** 2
    hits, misses = size * share, size * (1 - share)
    low = betaincinv(hits, misses + 1, TAIL) if hits > 0 else 0
    high = betaincinv(hits + 1, misses, 1 - TAIL) if misses > 0 else 1
    return Share(share, float(low), float(high))
