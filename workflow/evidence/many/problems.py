"""Periods with and without a change, and candidates at known distances from a reference.

In each draw, x0 is one table, and x1 has the number of each row's sample, from 0 for the reference.
"""

import numpy as np
from scipy.optimize import brentq
from scipy.signal import lfilter

from knndiv.experiments.protocols import Draw
from workflow.evidence.simulation import simulation

Rng = np.random.Generator

STEADY_PERIODS, STEADY_ROWS, GROUPS = 24, 100, 30
CHANGING_PERIODS, CHANGING_ROWS = 12, 500
CANDIDATE_ROWS, CANDIDATE_COLUMNS = 300, 4


@simulation
def steady(rng: Rng) -> Draw:
    """A skewed number and a count that rises with it."""
    amounts = rng.lognormal(size=STEADY_PERIODS * STEADY_ROWS)
    table = np.column_stack([amounts, rng.poisson(amounts)])
    return Draw(table, np.arange(len(table)) // STEADY_ROWS)


@simulation
def steady_groups(rng: Rng) -> Draw:
    """Groups of 1 to about 20 rows, which vary as much within as between."""
    sizes = np.ceil(rng.lognormal(0.8, 0.8, STEADY_PERIODS * GROUPS)).astype(int)
    groups = np.repeat(np.arange(len(sizes)), sizes)
    table = rng.normal(size=(len(sizes), 2))[groups] + rng.normal(size=(len(groups), 2))
    return Draw(table, groups // GROUPS, {"groups": groups})


@simulation
def steady_series(rng: Rng, rows: int = 200, run_in: int = 100) -> Draw:
    """One autoregression that runs on through all the periods."""
    shocks = rng.normal(size=(STEADY_PERIODS * rows + run_in, 2))
    table = lfilter([1], [1, -0.7], shocks, axis=0)[run_in:]
    return Draw(table, np.arange(len(table)) // rows, {"ordered": True})


@simulation
def changing(rng: Rng, kind: str, size: float, columns: int) -> Draw:
    """Normal columns, which change for good in one of the fourth to the ninth period."""
    periods = np.repeat(np.arange(CHANGING_PERIODS), CHANGING_ROWS)
    table, began = rng.normal(size=(len(periods), columns)), int(rng.integers(3, 9))
    table[periods >= began] = changed(table[periods >= began], kind, size)
    return Draw(table, periods, {"began": began})


@simulation
def candidates(rng: Rng, a: tuple[str, float], b: tuple[str, float]) -> Draw:
    """A reference and two candidates. `a` and `b` are the kind and the H² of each one's flaw."""
    reference, first, second = rng.normal(size=(3, CANDIDATE_ROWS, CANDIDATE_COLUMNS))
    table = np.vstack([reference, changed(first, *a), changed(second, *b)])
    return Draw(table, np.arange(len(table)) // CANDIDATE_ROWS, {"truth": a[1] - b[1]})


def changed(rows: np.ndarray, kind: str, hellinger2: float) -> np.ndarray:
    """Move standard normal rows so far, by the first mean or the first correlation."""
    rows = rows.copy()
    if kind == "correlation":
        rho = brentq(lambda rho: 1 - _overlap_at_correlation(rho) - hellinger2, 0, 1)
        rows[:, 1] = rho * rows[:, 0] + np.sqrt(1 - rho**2) * rows[:, 1]
    else:
        # A shift of δ gives H² = 1 − exp(−δ²/8).
        sign = {"mean": 1, "lower mean": -1}[kind]
        rows[:, 0] += sign * np.sqrt(-8 * np.log1p(-hellinger2))
    return rows


def _overlap_at_correlation(rho: float) -> float:
    """1 − H² of two standard normals with this correlation, against two with none."""
    return (1 - rho**2) ** 0.25 / (1 - rho**2 / 4) ** 0.5
