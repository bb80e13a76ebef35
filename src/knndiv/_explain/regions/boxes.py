"""Search for boxes, each a few conditions on columns, that hold too much of one sample.

This is bump hunting with covering (Friedman and Fisher 1999), by coordinate ascent on the
likelihood ratio of a scan statistic (Kulldorff 1997). The constants were set by simulation.
"""

import math
from collections.abc import Iterable
from functools import cache
from itertools import product as cartesian

import numpy as np
from scipy.special import rel_entr

from knndiv._explain.regions.screening import Product, Screen
from knndiv._explain.rows import Rows
from knndiv._explain.slots import Slots

MOST_CONDITIONS = 4
MOST_LEVELS = 5  # that one condition names
SEARCHED_COLUMNS, STARTS = 12, 3
# In log-likelihood: the price of each bound, and what a condition must show beyond its price and
# the log of the number of columns. A level costs the log of the number of levels.
BOUND_PRICE = 2.0
LEAST_EVIDENCE = 3.5
ONE_VALUE = 0.05  # a slot with a larger share of the rows holds one value, which needs no bounds

Box = dict[int, np.ndarray]  # for each of its columns, which slots are inside


def contains(box: Box, table: list[Slots], rows: np.ndarray) -> np.ndarray:
    inside = np.ones(len(rows), bool)
    for column, slots in box.items():
        inside &= slots[table[column].codes[rows]]
    return inside


def find_boxes(
    table: list[Slots], rows: Rows, train: np.ndarray, screen: Screen, tries: int
) -> list[Box]:
    """The best first. Each tells something about the rows that those before it leave."""
    labels, weights = rows.labels[train], rows.weights[train]
    found = []
    for side in 0, 1:
        is_own, covered = labels == side, np.zeros(len(train), bool)
        rate = weights @ is_own / weights.sum()
        whole = _Search(table, train, is_own, weights, rate)
        for _ in range(tries):
            rest = _Search(table, train, is_own, weights * ~(covered & is_own), rate)
            rough = rest.best_box(screen)
            if not (box := whole.prune(whole.refine(rough))):
                break
            inside = contains(box, table, train)
            if whole.gain(box) > 0 and weights @ (inside & covered) < weights @ inside / 2:
                found.append((whole.gain(box), box))
            covered |= inside | contains(rough, table, train)

    # "x is missing" implies "x is not missing", and one is enough.
    boxes, left = [], weights.copy()
    for _, box in sorted(found, key=lambda each: -each[0]):
        inside = contains(box, table, train)
        if _evidence(np.bincount(2 * inside + labels, left, 4)) > _least_evidence(table):
            boxes.append(box)
            left[inside] = 0
    return boxes


class _Search:
    def __init__(
        self,
        table: list[Slots],
        train: np.ndarray,
        is_own: np.ndarray,
        weights: np.ndarray,
        rate: float,
    ) -> None:
        self.table, self.train, self.is_own, self.weights = table, train, is_own, weights
        self.rates = np.array([1 - rate, rate])
        self._prices: dict[int, np.ndarray] = {}

    def best_box(self, screen: Screen) -> Box:
        columns = screen.ranked[:SEARCHED_COLUMNS]
        starts = self._extensions({}, columns)[:STARTS]
        # Neither column of an interaction need show anything until the others are in place.
        starts += [max(self._corners(each), key=self.gain) for each in screen.products[:STARTS]]
        return max((self._grow(box, columns) for box in starts), key=self._profit)

    def gain(self, box: Box) -> float:
        inside = contains(box, self.table, self.train)
        return float(self._gains(np.bincount(self.is_own, self.weights * inside, 2)))

    def refine(self, box: Box) -> Box:
        for column in [*box] * (1 + (len(box) > 1)):
            (box,) = self._extensions(_without(box, column), [column])
        return box

    def prune(self, box: Box) -> Box:
        """Drop the conditions whose outside is no different from their inside."""
        while box:
            evidence = {j: self._evidence_for(box, j) - self._price(j, box[j]) for j in box}
            weakest = min(evidence, key=lambda j: float(evidence[j]))
            if evidence[weakest] > _least_evidence(self.table):
                break
            box = self.refine(_without(box, weakest))
        return box

    def _profit(self, box: Box) -> float:
        return self.gain(box) - sum(1 + self._price(j, box[j]) for j in box)

    def _price(self, column: int, inside: np.ndarray) -> np.ndarray:
        """Of one condition, or of each of several."""
        slots, size = self.table[column], inside.sum(axis=-1)
        if slots.is_category:
            named = np.where(inside[..., -2], inside.shape[-1] - size, size)
            return named * math.log(len(slots.shares) - 1)
        bounds = np.count_nonzero(np.diff(inside[..., :-1]), axis=-1)
        return BOUND_PRICE * bounds * ((size > 1) | (inside @ slots.shares < ONE_VALUE))

    def _grow(self, box: Box, columns: list[int]) -> Box:
        box = self.refine(box)
        while len(box) < min(MOST_CONDITIONS, len(columns)):
            larger = self._extensions(box, [j for j in columns if j not in box])[0]
            if self._profit(larger) < self._profit(box):
                break
            box = self.refine(larger)
        return self.prune(box)

    def _corners(self, product: Product) -> Iterable[Box]:
        for signs in cartesian((-1, 1), repeat=len(product)):
            yield {
                j: self.table[j].scores[k] * sign > 0
                for (j, k), sign in zip(product, signs, strict=True)
            }

    def _extensions(self, box: Box, columns: list[int]) -> list[Box]:
        """The box with the best condition on each of the columns, the best first."""
        inside = contains(box, self.table, self.train)
        rows, is_own, weights = self.train[inside], self.is_own[inside], self.weights[inside]
        found = []
        for column in columns:
            slots = self.table[column]
            size = len(slots.shares)
            counts = np.bincount(slots.codes[rows] + size * is_own, weights, 2 * size)
            counts = counts.reshape(2, size).T
            options = self._level_sets(counts) if slots.is_category else _ranges(size)
            if slots.is_category or column not in self._prices:
                self._prices[column] = self._price(column, options)
            gains = self._gains(options @ counts) - self._prices[column]
            found.append((gains.max(), box | {column: options[gains.argmax()] > 0}))
        return [each for _, each in sorted(found, key=lambda each: -each[0])]

    def _level_sets(self, counts: np.ndarray) -> np.ndarray:
        """The few levels that lean most to this sample, or all but those that lean away."""
        leaning = (counts[:, 1] + self.rates[1]) / (counts.sum(axis=1) + 1)
        # The rare levels have no name, so they can only be among the rest.
        nameable = np.flatnonzero(counts.any(axis=1) & (np.arange(len(counts)) != len(counts) - 2))
        order = np.eye(len(counts))[nameable[np.argsort(leaning[nameable], kind="stable")]]
        most, least = (each[:MOST_LEVELS].cumsum(axis=0) for each in (order[::-1], order))
        return np.vstack([most, 1 - least, np.ones(len(counts))])

    def _gains(self, counts: np.ndarray) -> np.ndarray:
        expected = counts.sum(axis=-1, keepdims=True) * self.rates
        return rel_entr(counts, expected).sum(axis=-1) * np.sign(counts - expected)[..., 1]

    def _evidence_for(self, box: Box, column: int) -> float:
        others = contains(_without(box, column), self.table, self.train)
        cells = 2 * contains(box, self.table, self.train) + self.is_own
        return _evidence(np.bincount(cells, self.weights * others, 4))


@cache
def _ranges(size: int) -> np.ndarray:
    """Every run of slots, and the gaps alone."""
    first, last = (np.append(each, size - 1)[:, None] for each in np.triu_indices(size - 1))
    return ((np.arange(size) >= first) & (np.arange(size) <= last)).astype(float)


def _least_evidence(table: list[Slots]) -> float:
    return LEAST_EVIDENCE + math.log(len(table))


def _without(box: Box, column: int) -> Box:
    return {j: slots for j, slots in box.items() if j != column}


def _evidence(cells: np.ndarray) -> float:
    """The log-likelihood ratio against independence in a two-by-two table."""
    table = cells.reshape(2, 2)
    expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / (table.sum() or 1)
    return float(rel_entr(table, expected).sum())
