"""Paired rows of two classes, as two samples."""

import math

import numpy as np
from scipy.special import log_expit, rel_entr

from knndiv._data.dataset import Column, Dataset
from knndiv._data.tables.selection import MIN_ROWS
from knndiv._information.sides import Sides
from knndiv._information.tasks import HeldOut
from knndiv.functionals import Functional


def has_two_samples(sides: Sides) -> bool:
    """Whether y has two classes, each with units enough to be a sample."""
    return len(sides.y.counts) == 2 and all(
        len(np.unique(sides.units[sides.y.codes == label])) >= MIN_ROWS for label in (0, 1)
    )


def split(columns: list[Column], parts: list[np.ndarray], groups: np.ndarray | None) -> Dataset:
    """The Dataset whose samples are these two sets of rows."""
    order, sizes = np.concatenate(parts), (len(parts[0]), len(parts[1]))
    return Dataset(
        [column.take(order) for column in columns],
        (np.arange(sizes[0]), np.arange(sizes[1])),
        sizes,
        groups=None if groups is None else groups[order],
    )


def held_out(rows: np.ndarray, log_ratio: np.ndarray, shares: np.ndarray) -> HeldOut:
    """log p(class | x) / p(class), from log f1/f0 at these rows."""
    log_odds = log_ratio + math.log(shares[1] / shares[0])
    ratios = log_expit(np.column_stack([-log_odds, log_odds])) - np.log(shares)
    return HeldOut(rows, rows[:, None], ratios, ratios)


def error_functional(shares: np.ndarray) -> Functional:
    """∫ min(π0·f0, π1·f1), through ∫ |π1·f1 − π0·f0|."""

    def g(eta: np.ndarray) -> np.ndarray:
        return 2 * np.abs(shares[1] * eta - shares[0] * (1 - eta))

    return Functional("bayes_error", g, (abs(shares[1] - shares[0]), 1), lambda d: (1 - d) / 2)


def information_functional(shares: np.ndarray) -> Functional:
    """The Jensen–Shannon divergence with these weights (Lin 1991)."""

    def g(eta: np.ndarray) -> np.ndarray:
        mixed = shares[0] * (1 - eta) + shares[1] * eta
        return 2 * (shares[0] * rel_entr(1 - eta, mixed) + shares[1] * rel_entr(eta, mixed))

    return Functional("mutual_information", g, (0, -sum(p * math.log(p) for p in shares)))
