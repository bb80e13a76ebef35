"""What a rule may ask beyond single columns: which of two is greater, and how many are missing."""

from dataclasses import replace
from itertools import permutations

import numpy as np

from knndiv._data.dataset import Column
from knndiv._explain.rows import Rows
from knndiv._explain.slots import Slots, to_slots

MOST_COLUMNS, MOST_PAIRS = 30, 3  # these bound the cost
# An order is a rule of one sample if it is broken so many times as often in the other.
LEAST_FACTOR = 10
LEAST_BREAKS = 8  # rows, in that other sample


def broken_orders(columns: list[Column], rows: Rows, train: np.ndarray) -> list[Slots]:
    """For pairs such as a loan and a price, whose order one sample keeps and the other breaks.

    Only the `train` rows choose the pairs, so the others can still confirm a rule.
    """
    numbers = [column for column in columns if column.kind != "category"][:MOST_COLUMNS]
    values = {c.name: c.values[rows.source[train]] + c.offset for c in numbers}
    sizes, found = np.bincount(rows.labels[train]), []
    for first, second in permutations(numbers, 2):
        a, b = values[first.name], values[second.name]
        counts = np.bincount(rows.labels[train][a > b], minlength=2)
        shares = counts / sizes
        is_broken = counts.max() >= LEAST_BREAKS and shares.max() > LEAST_FACTOR * shares.min()
        if first.kind == second.kind and is_broken:
            # If the columns hardly overlap where the order holds, one of them tells it alone.
            keeps = rows.labels[train] == shares.argmin()
            if np.mean(a[keeps] > np.roll(b[keeps], keeps.sum() // 2)) > shares.max() / 3:
                found.append((shares.max(), first, second))
    derived = []
    for _, first, second in sorted(found, key=lambda each: -each[0])[:MOST_PAIRS]:
        is_greater = first.values + first.offset > second.values + second.offset
        slots = to_slots(Column(first.name, "number", np.where(is_greater, 1.0, 0.0)), rows)
        derived.append(replace(slots, compared=(first, second)))
    return derived


def gap_counts(columns: list[Column], rows: Rows) -> list[Slots]:
    """The number of missing cells in a row, if several columns have some."""
    gaps = [is_gap for column in columns if (is_gap := np.isnan(column.values)).any()]
    if len(gaps) < 3:
        return []
    return [to_slots(Column("the number of missing cells", "number", np.sum(gaps, 0, float)), rows)]
