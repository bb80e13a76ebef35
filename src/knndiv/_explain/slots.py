"""A column as a few dozen slots: ranges between short numbers, or levels. Gaps have the last."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from knndiv._data.dataset import Column
from knndiv._explain.rows import Rows
from knndiv._text import FEWEST_TO_NAME

CUTS = 41
# Closer in the tails, where a few rows say much.
_QUANTILES = np.sin(np.linspace(0, np.pi / 2, CUTS + 2)[1:-1]) ** 2
_HEAVY = 0.02  # a value with this share of the rows has a slot to itself
_COMMON_LEVELS = 8  # so many get a score of their own
_SLOTS_IN_A_BIN = 3
_STEPS_OF_TIME = (86400, 3600, 60, 1)  # in seconds


@dataclass(frozen=True)
class Slots:
    column: Column
    codes: np.ndarray  # each row's slot
    # A number's slot reaches up to and including its edge, and one more holds what is beyond them.
    # For a category these are its commonest levels, and one more slot holds all others.
    edges: np.ndarray
    shares: np.ndarray  # of the rows, by slot
    bins: np.ndarray  # each row's level, however rare, or its range of a few slots
    # If set, the column is 1 where the first of these is greater than the second, and otherwise 0.
    compared: tuple[Column, Column] | None = None

    @property
    def is_category(self) -> bool:
        return self.column.kind == "category"

    @cached_property
    def scores(self) -> np.ndarray:
        """By (score, slot), standardised: normal score, its square and gap, or common levels."""
        shares, indicators = self.shares, np.eye(len(self.shares))
        if self.is_category:
            count = min(np.count_nonzero(shares) - 1, _COMMON_LEVELS)
            scores = indicators[np.argsort(-shares, kind="stable")[:count]]
        else:
            present = shares[:-1] / (shares[:-1].sum() or 1)
            normal = ndtri(np.clip(present.cumsum() - present / 2, 1e-4, 1 - 1e-4))
            powers = [normal, normal**2][: max(int(np.count_nonzero(present)) - 1, 0)]
            scores = np.array([*(np.append(p - p @ present, 0) for p in powers), indicators[-1]])
        scores = scores - scores @ shares[:, None]
        spreads = np.sqrt(scores**2 @ shares)
        return (scores[spreads > 1e-6] / spreads[spreads > 1e-6, None]).astype(np.float32)


def to_slots(column: Column, rows: Rows) -> Slots:
    distinct, index = np.unique(column.values[rows.source], return_inverse=True)
    masses, is_gap = np.bincount(index, rows.shares) / 2, np.isnan(distinct)
    counts = np.bincount(index)
    if column.kind == "category":
        common = np.argsort(-masses[~is_gap].round(12), kind="stable")
        common = common[counts[common] >= FEWEST_TO_NAME][:CUTS]
        edges, slots = distinct[common], np.full(len(distinct), len(common))
        slots[common] = np.arange(len(common))
    else:
        edges = round_cuts(distinct, masses, counts, column.kind == "date")
        slots = np.searchsorted(edges, distinct)
    slots[is_gap] = len(edges) + 1
    codes = slots.astype(np.uint8)[index]
    is_fine = column.kind != "category" and len(distinct) > CUTS / _SLOTS_IN_A_BIN
    # Counted from the top, so that gaps have the first bin to themselves.
    bins = (len(edges) + _SLOTS_IN_A_BIN - codes) // _SLOTS_IN_A_BIN if is_fine else index
    return Slots(column, codes, edges, np.bincount(slots, masses, len(edges) + 2), bins)


def round_cuts(
    distinct: np.ndarray, masses: np.ndarray, counts: np.ndarray, is_date: bool
) -> np.ndarray:
    """A few dozen short numbers that part the `distinct` values, given their weights and rows."""
    values, masses, counts = (each[np.isfinite(distinct)] for each in (distinct, masses, counts))
    places = np.arange(len(values) - 1)
    if len(places) > CUTS:
        found = np.searchsorted(masses.cumsum(), _QUANTILES * masses.sum())
        found = np.union1d(found, found[masses[found] > _HEAVY] - 1)
        places = found[(found >= 0) & (found < len(places))]
    # A cut at one of the outermost rows would give its value away.
    below = counts.cumsum()[places]
    places = places[np.minimum(below, counts.sum() - below) >= FEWEST_TO_NAME]
    # A cut may move part of the way to its neighbours, to become a shorter number.
    spacing = np.diff(places, prepend=-1, append=len(values) - 1)
    reach = np.minimum(spacing[:-1], spacing[1:]) // 3
    windows = np.column_stack([values[places + each] for each in (0, -reach, reach + 1)])
    cuts = [_shortest(value, low, high, is_date) for value, low, high in windows.tolist()]
    if np.inf in distinct:
        cuts.append(values[-1] if len(values) else 0)
    if distinct[0] == -np.inf:
        cuts.append(-np.inf)
    return np.unique(cuts)


def _shortest(value: float, low: float, high: float, is_date: bool) -> float:
    """A round number near `value`, from `low` up to but not including `high`."""
    if is_date:
        rounded = [round(value * 86400 / step) * step / 86400 for step in _STEPS_OF_TIME]
    elif value == low == float(f"{value:.4g}"):
        return value
    else:
        digits = -math.floor(math.log10(min(high - low, 1e300)))
        rounded = [round(value, digits + more) for more in (-1, 0, 1)]
        rounded.append(round(low / 2 + high / 2, digits + 1))
    return next((each for each in rounded if low <= each < high), value)
